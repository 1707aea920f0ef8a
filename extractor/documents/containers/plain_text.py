"""Plain text and Markdown, as one document or as one for each paragraph or line."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from extractor.documents.containers.files import read_up_to, split_lines
from extractor.documents.fields.records import to_document
from extractor.documents.model import Document, InputSettings, Items, Refusal
from extractor.documents.prose.markdown import reduce_lines
from extractor.documents.prose.markup import to_text
from extractor.encoding_detection import UNDECODED, UNDECODED_REASON
from extractor.errors import Unreadable

ONE_DOCUMENT = (
    "the whole file is one document, and a word is accepted only from several;"
    " if it holds many, give --split line or --split paragraph"
)

_MANY_LINES = 50
_MANY_CHARACTERS = 10_000
_FEW_DAMAGED_LINES = 10
_PIECE_CHARACTERS = 500_000
_ENDS = "\n。！？，, "


class _Part(NamedTuple):
    """The lines of one document."""

    first: int
    lines: list[str] | None
    """None if they are too long."""


def read_plain(
    chunks: Iterator[str], name: str, settings: InputSettings, *, markdown: bool
) -> Items:
    limit, reduced = settings.max_record_length, None
    markdown = markdown and settings.markup == "auto"
    if settings.split == "file" and settings.cuts_long_texts:
        longest = limit if markdown else _PIECE_CHARACTERS
        text = read_up_to(chunks, longest)
        chunks = chain([text], chunks)
        if len(text) > longest:
            for part in _pieces(chunks):
                yield from _read_part(part, None, name, f"{name}:{part.first}", settings)
            return
    if settings.split == "file" or markdown:
        text = read_up_to(chunks, limit)
        chunks = chain([text], chunks)
        if settings.split == "file" and len(text) > limit:
            raise Unreadable(settings.past("max_record_length", "the file") + _advice(text))
        if markdown and len(text) <= limit:
            reduced = reduce_lines(text.split("\n"), settings)
        if settings.split == "file":
            yield from _read_whole(text, reduced, name, settings)
            return
    for part in _parts(split_lines(chunks, limit), settings):
        yield from _read_part(part, reduced, name, f"{name}:{part.first}", settings)


def read_paragraphs(paragraphs: Iterable[str], name: str, settings: InputSettings) -> Items:
    """For the text that was taken out of another format."""
    end = "\n\n" if settings.split == "paragraph" else "\n"
    lines = (paragraph + end for paragraph in paragraphs)
    return read_plain(lines, name, settings.without_field_names(), markdown=False)


def _read_whole(text: str, reduced: list[str] | None, name: str, settings: InputSettings) -> Items:
    lines = text.split("\n")
    if UNDECODED in text:
        damaged = [number for number, line in enumerate(lines, 1) if UNDECODED in line]
        # The other lines may then be misread too.
        if len(damaged) > max(_FEW_DAMAGED_LINES, 0.7 * sum(not line.isascii() for line in lines)):
            advice = "check --encoding, or give" if settings.encoding else "give"
            raise Unreadable(
                f"most lines do not decode, from line {damaged[0]} on;"
                f" {advice} --split line to read those that do"
            )
    for item in _read_part(_Part(1, lines), reduced, name, name, settings):
        if isinstance(item, Document):
            is_one = not settings.cuts_long_texts and _may_hold_many(lines)
            item.note = ONE_DOCUMENT if is_one else None
        elif item.place == name and len(text) > settings.max_document_length:
            item = Refusal(name, item.reason + _advice(text))
        yield item


def _advice(text: str) -> str:
    if "\n" not in text.strip():
        return ""
    paragraphs = " or --split paragraph" if "\n\n" in text.strip() else ""
    return f"; to read it as many documents give --split line{paragraphs}"


def _may_hold_many(lines: list[str]) -> bool:
    filled = [line for line in map(str.strip, lines) if line]
    is_long = len(filled) >= _MANY_LINES or sum(map(len, filled)) >= _MANY_CHARACTERS
    # A label, a tab and a text on each line is the usual form of a corpus.
    return len(filled) > 1 and (is_long or all("\t" in line for line in filled))


def _read_part(
    part: _Part, reduced: list[str] | None, name: str, place: str, settings: InputSettings
) -> Items:
    """`reduced` has the text of each line of the file, if that is Markdown."""
    if part.lines is None:
        yield Refusal(place, settings.past("max_record_length", f"the {settings.split}"))
        return
    sound = []
    for number, line in enumerate(part.lines, part.first):
        if UNDECODED in line:
            yield Refusal(f"{name}:{number}", f"the line {UNDECODED_REASON}")
        else:
            sound.append(line if reduced is None else reduced[number - 1])
    text = "\n".join(sound if reduced is None else filter(None, sound))
    if not text.strip():
        return
    item = to_document({"text": text}, place, settings, None if reduced is None else "none")
    if reduced is not None and isinstance(item, Document):
        with suppress(Unreadable, UnicodeError):
            item.former_text = to_text("\n".join(part.lines), "auto", settings)
    yield item


def _pieces(chunks: Iterator[str]) -> Iterator[_Part]:
    """Each ends with a line, or in a line that is too long, with a sentence."""
    number, text = 1, ""
    for chunk in chunks:
        text += chunk
        while len(text) > _PIECE_CHARACTERS:
            ends = (text.rfind(end, _PIECE_CHARACTERS // 2, _PIECE_CHARACTERS) for end in _ENDS)
            end = next((at + 1 for at in ends if at >= 0), _PIECE_CHARACTERS)
            piece, text = text[:end], text[end:]
            yield _Part(number, piece.split("\n"))
            number += piece.count("\n")
    yield _Part(number, text.split("\n"))


def _parts(lines: Iterable[tuple[int, str | None]], settings: InputSettings) -> Iterator[_Part]:
    """Each line, or each run of lines between empty ones."""
    limit, start, length = settings.max_record_length, 0, 0
    kept: list[str] = []
    for number, line in chain(lines, [(0, "")]):
        if is_filled := line is None or bool(line.strip()):
            start = start or number
            length += limit + 1 if line is None else len(line)
            if line and length <= limit:
                kept.append(line)
        if start and (settings.split == "line" or not is_filled):
            yield _Part(start, kept if length <= limit else None)
            start, length, kept = 0, 0, []
