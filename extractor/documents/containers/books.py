"""Word files and EPUB books, which are read like plain text."""

import re
from collections.abc import Iterator

from extractor.documents.containers.archives import Archive, linked
from extractor.documents.containers.charsets import UNDECODED_IN_MARKUP, decode_chunks
from extractor.documents.containers.files import read_up_to
from extractor.documents.containers.plain_text import read_plain
from extractor.documents.model import Document, InputSettings, Refusal, Unreadable
from extractor.documents.prose.markup import parse_to_text
from extractor.encoding_detection import UNDECODED

_WORD_PARTS = re.compile(r"word/(document\d*|footnotes|endnotes)\.xml")
# A shape's copy for older readers, text that was moved away, and the reading above a character.
_NOT_SHOWN = ("Fallback", "moveFrom", "del", "rt", "pPr")
_CHARACTERS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_BOOK_INDEX, _LOCKS = "META-INF/container.xml", "META-INF/encryption.xml"
_ASIDE = re.compile(r"(</?)aside\b")


def is_word_file(archive: Archive) -> bool:
    return any(name.startswith("word/document") for name in archive.names)


def read_word_file(
    archive: Archive, name: str, settings: InputSettings
) -> Iterator[Document | Refusal]:
    parts = filter(_WORD_PARTS.fullmatch, archive.names)
    paragraphs = (text for part in parts for text in _paragraphs(archive, part))
    return _read_paragraphs(paragraphs, name, settings)


def _paragraphs(archive: Archive, part: str) -> Iterator[str]:
    # A text box has paragraphs of its own in the middle of another.
    unfinished: list[list[str]] = [[]]
    hidden = 0
    for ends, tag, element in archive.events(part):
        if tag in _NOT_SHOWN:
            hidden += -1 if ends else 1
        elif hidden:
            continue
        elif tag == "p" and not ends:
            unfinished.append([])
        elif tag == "p":
            yield "".join(unfinished.pop())
        elif ends and (text := element.text if tag == "t" else _CHARACTERS.get(tag)):
            unfinished[-1].append(text)


def is_book(archive: Archive) -> bool:
    return _BOOK_INDEX in archive.names


def read_book(archive: Archive, name: str, settings: InputSettings) -> Iterator[Document | Refusal]:
    """Each chapter is a document, in the order of reading."""
    locks = archive.attributes(_LOCKS, "CipherReference") if _LOCKS in archive.names else []
    locked = {linked("", each.get("URI", "")) for each in locks}
    for root in archive.attributes(_BOOK_INDEX, "rootfile")[:1]:
        index = root.get("full-path", "")
        parts = {each.get("id"): each.get("href", "") for each in archive.attributes(index, "item")}
        for each in archive.attributes(index, "itemref"):
            member = linked(index, parts.get(each.get("idref"), ""))
            if member in locked:
                raise Unreadable("the book is locked against copying")
            try:
                paragraphs = _chapter(archive, member, settings).split("\n")
                yield from _read_paragraphs(iter(paragraphs), f"{name}/{member}", settings)
            except Unreadable as error:
                if archive.expansion.is_too_great:
                    raise
                yield Refusal(f"{name}/{member}", str(error))


def _chapter(archive: Archive, member: str, settings: InputSettings) -> str:
    page = read_up_to(decode_chunks(archive.chunks(member), None), settings.max_record_length)
    if len(page) > settings.max_record_length:
        raise Unreadable(settings.past("max_record_length", "the chapter"))
    # In a book, an aside is a footnote and no advertisement.
    page = _ASIDE.sub(r"\1div", page).replace(UNDECODED, UNDECODED_IN_MARKUP)
    return parse_to_text(page, settings).replace(UNDECODED_IN_MARKUP, UNDECODED)


def _read_paragraphs(
    paragraphs: Iterator[str], name: str, settings: InputSettings
) -> Iterator[Document | Refusal]:
    end = "\n\n" if settings.split == "paragraph" else "\n"
    lines = (paragraph + end for paragraph in paragraphs)
    return read_plain(lines, name, settings.without_field_names(), markdown=False)
