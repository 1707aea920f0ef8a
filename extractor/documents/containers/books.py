"""Word files, EPUB books and saved web pages."""

import email
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any

from extractor import encoding_detection as decoding
from extractor.documents.containers.archives import Archive, attribute, linked
from extractor.documents.containers.files import read_whole, why_not_text
from extractor.documents.containers.plain_text import read_paragraphs
from extractor.documents.fields.records import to_document
from extractor.documents.model import InputSettings, Items, Refusal
from extractor.documents.prose.markup import parse_to_text, read_page
from extractor.errors import Unreadable

WORD_PARTS = re.compile(r"word/(document\d*|footnotes|endnotes)\.xml", re.I)
# A shape's copy for older readers, text that was moved away, and the reading above a character.
_NOT_SHOWN = ("Fallback", "moveFrom", "del", "rt", "pPr")
_CHARACTERS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
BOOK_INDEX, _LOCKS = "META-INF/container.xml", "META-INF/encryption.xml"
# Ruby as a field, with the base text last: EQ \* jc2 \o\ad(\s\up 9(jì),霁).
_RUBY_FIELD = re.compile(r"\s*EQ\b(?=.*\\o).*[,;]([^(),;]+)\)\s*", re.I)
_MIME_HEADER = re.compile(rb"\s*(?:MIME-Version|From|Content-Type):", re.I)


def read_word_file(archive: Archive, name: str, settings: InputSettings) -> Items:
    refusals = []

    def embedded(member: str) -> list[str]:
        try:
            return _embedded_text(archive, member, settings).split("\n")
        except Unreadable as error:
            refusals.append(Refusal(f"{name}/{member}", str(error)))
            return []

    parts = sorted(filter(WORD_PARTS.fullmatch, archive.names), key=str.lower)
    paragraphs = (text for part in parts for text in _paragraphs(archive, part, embedded))
    yield from read_paragraphs(paragraphs, name, settings)
    yield from refusals


def _paragraphs(archive: Archive, part: str, embedded: Callable[[str], list[str]]) -> Iterator[str]:
    # A text box has paragraphs of its own in the middle of another.
    unfinished: list[list[str]] = [[]]
    hidden, field, links = 0, "", cache(archive.links)
    for ends, tag, element in archive.events(part):
        if tag in _NOT_SHOWN:
            hidden += -1 if ends else 1
        elif hidden:
            continue
        elif tag == "p" and not ends:
            unfinished.append([])
        elif tag == "p":
            yield "".join(unfinished.pop())
        elif not ends:
            field = attribute(element, "instr") if tag == "fldSimple" else field
        elif text := element.text if tag == "t" else _CHARACTERS.get(tag):
            unfinished[-1].append(text)
            field = ""  # It has a result, which is what is shown.
        elif tag == "instrText":
            field += element.text or ""
        elif tag in ("fldSimple", "fldChar") and attribute(element, "fldCharType") != "separate":
            unfinished[-1] += [ruby[1]] if (ruby := _RUBY_FIELD.fullmatch(field[:1000])) else []
            field = ""
        elif tag == "altChunk":
            yield from embedded(links(part).get(attribute(element, "id"), ""))


def _embedded_text(archive: Archive, member: str, settings: InputSettings) -> str:
    """Web exporters leave a page, an MHTML file or plain text for Word to convert."""
    head = next(archive.chunks(member), b"")
    if why_not_text(head):
        raise Unreadable("this embedded file is not read; open the whole in Word and save it again")
    if member.lower().endswith(".txt"):
        return read_whole(
            decoding.decode_chunks(archive.chunks(member), None), "the text", settings
        )
    if not _MIME_HEADER.match(head):
        return _page_text(archive.chunks(member), settings)
    parts = email.message_from_bytes(b"".join(archive.chunks(member))).walk()
    pages: Any = (p.get_payload(decode=True) for p in parts if p.get_content_subtype() == "html")
    return "\n".join(_page_text([page], settings) for page in pages)


def read_book(archive: Archive, name: str, settings: InputSettings) -> Items:
    """Each chapter is a document, in the order of reading."""
    locks = archive.attributes(_LOCKS, "CipherReference") if _LOCKS in archive.names else []
    locked = {linked("", each.get("URI", "")) for each in locks}
    for root in archive.attributes(BOOK_INDEX, "rootfile")[:1]:
        index = root.get("full-path", "")
        parts = {each.get("id"): each.get("href", "") for each in archive.attributes(index, "item")}
        for each in archive.attributes(index, "itemref"):
            member = linked(index, parts.get(each.get("idref"), ""))
            if member in locked:
                raise Unreadable("the book is locked against copying")
            try:
                paragraphs = _page_text(archive.chunks(member), settings).split("\n")
                yield from read_paragraphs(paragraphs, f"{name}/{member}", settings)
            except Unreadable as error:
                if archive.expansion.is_too_great:
                    raise
                yield Refusal(f"{name}/{member}", str(error))


def _page_text(chunks: Iterable[bytes], settings: InputSettings) -> str:
    """All of it: in a book, an aside or a footer is a note and no advertisement."""
    page = read_whole(decoding.decode_chunks(chunks, None), "the page", settings)
    text = parse_to_text(decoding.for_markup_parser(page), settings, trims_page=False)
    return text.replace(decoding.UNDECODED_IN_MARKUP, decoding.UNDECODED)


def read_web_page(chunks: Iterator[str], name: str, settings: InputSettings) -> Items:
    """A page is often one line, so a damaged byte costs the paragraph that it ends up in."""
    page = read_page(decoding.for_markup_parser(read_whole(chunks, "the page", settings)), settings)
    damage = decoding.UNDECODED_IN_MARKUP
    for part, value in page.items():
        lines = value.split("\n") if value and damage in value else []
        for line in filter(lambda line: damage in line, lines):
            start = re.sub(f"{damage}+", "?", line)[:20]
            yield Refusal(name, f"the paragraph {start!r} {decoding.UNDECODED_REASON}")
        page[part] = "\n".join(line for line in lines if damage not in line) if lines else value
    yield to_document(page, name, settings.without_field_names(), "none")
