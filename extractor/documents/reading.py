"""Tells the format of an input, and reads it with the right reader."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from extractor.documents import files
from extractor.documents.charsets import UNDECODED, UNDECODED_REASON
from extractor.documents.json_files import read_json, without_notes
from extractor.documents.markup import is_page, read_page
from extractor.documents.model import (
    Document,
    InputError,
    InputFormat,
    InputSettings,
    Refusal,
    Unreadable,
)
from extractor.documents.records import to_document
from extractor.documents.syndication import is_feed, read_feed
from extractor.documents.tables import is_table, read_table

_HEAD_LENGTH = 16_384
# Prose may open with a bracket too: [记者手记], [1], {注}.
_JSON = re.compile(
    r"""[\s\ufeff\x1e]*(?:\{\s*(?:["'}]|\w+\s*:|$)|\[\s*(?:[{"]|\]\s*$|\[[\[{"]|$))"""
)
_JSON_LINE = re.compile(r'^\{".*\}$', re.M)


def read_documents(
    paths: Iterable[files.PathName],
    options: InputSettings | None = None,
    *,
    progress: files.Progress | None = None,
) -> Iterator[Document | Refusal]:
    """The documents in files and folders; `-` is standard input. Bad input never ends the rest.

    A missing file is an InputError before anything is read. `progress` is told of bytes read.
    """
    settings = options or InputSettings()
    for path in files.find_files(paths)[0]:
        chunks = files.text_chunks(files.read_chunks(path, progress), settings)
        suggested = files.SUFFIXES.get(files.suffix(path))
        yield from read_text(chunks, files.display_name(path), settings, suggested)


def read_lines(path: files.PathName, *, encoding: str | None = None) -> Iterator[tuple[int, str]]:
    """The numbered lines of a text file, gzipped or not. The first fault is an InputError."""
    settings, name = InputSettings(encoding=encoding), files.display_name(path)
    chunks = files.text_chunks(files.read_chunks(path), settings)
    try:
        for number, line in files.split_lines(chunks, settings.max_record_length):
            if line is None:
                limit = f"{settings.max_record_length:,}"
                raise InputError(f"{name}:{number}", f"the line has more than {limit} characters")
            if UNDECODED in line:
                raise InputError(f"{name}:{number}", without_flags(f"the line {UNDECODED_REASON}"))
            yield number, line
    except Unreadable as error:
        raise InputError(name, without_flags(str(error))) from error


def without_flags(reason: str) -> str:
    """--encoding is about documents, so for other files the remedy is another."""
    return re.sub("give --encoding.*", "save the file as UTF-8", reason)


def read_text(
    chunks: Iterator[str], name: str, settings: InputSettings, suggested: InputFormat | None = None
) -> Iterator[Document | Refusal]:
    """The documents in decoded text. `suggested` is the format that its name implies."""
    try:
        head, whole = read_head(chunks)
        if not head.strip():
            return
        match settings.format or sniff(head, settings, suggested):
            case "json":
                yield from read_json(whole, head, name, settings)
            case "csv" | "tsv":
                yield from read_table(whole, head, name, settings)
            case "feed":
                if (feed := files.join_chunks(whole, settings.max_record_length)) is None:
                    raise Unreadable(settings.past("max_record_length", "the feed"))
                yield from read_feed(feed, name, settings)
            case "html":
                page = read_page(_join(whole, "the page", settings), settings)
                yield to_document(page, name, settings.without_field_names(), "none")
            case "text":
                yield from _read_plain(whole, name, settings.without_field_names())
    except Unreadable as error:
        yield Refusal(name, str(error))


def read_head(chunks: Iterator[str]) -> tuple[str, Iterator[str]]:
    """Enough text to tell the format by, and all the chunks again.

    A whole JSON record is enough, so that a pipe can flow.
    """
    head = ""
    try:
        for chunk in chunks:
            head += chunk
            if len(head) >= _HEAD_LENGTH and head.strip():
                break
            if head.startswith("{") and head.endswith("}\n"):
                break
            if len(head) > 64 * _HEAD_LENGTH:
                raise Unreadable("it starts with over a million blank characters")
    except Unreadable as error:
        if not head.strip():
            raise
        return head, _failing_after(head, error)
    return head, chain([head], chunks)


def _failing_after(head: str, error: Unreadable) -> Iterator[str]:
    yield head
    raise error


def sniff(head: str, settings: InputSettings, suggested: InputFormat | None) -> InputFormat:
    if suggested in ("csv", "tsv", "json"):
        return suggested
    if is_feed(head):
        return "feed"
    if head.lstrip().startswith("<") and is_page(head):
        return "html"
    if suggested:
        return suggested
    if _JSON.match(without_notes(head)) or 2 * len(_JSON_LINE.findall(head)) >= max(
        head.count("\n"), 1
    ):
        return "json"
    return "csv" if is_table(head, settings) else "text"


def _join(chunks: Iterable[str], what: str, settings: InputSettings, hint: str = "") -> str:
    text = files.join_chunks(chunks, settings.max_record_length)
    if text is None:
        raise Unreadable(settings.past("max_record_length", what) + hint)
    if (fault := text.find(UNDECODED)) >= 0:
        line = text.count("\n", 0, fault) + 1
        raise Unreadable(f"line {line} {UNDECODED_REASON}")
    return text


def _read_plain(
    chunks: Iterator[str], name: str, settings: InputSettings
) -> Iterator[Document | Refusal]:
    if settings.split == "file":
        hint = "; to read it as many documents give --split line or --split paragraph"
        text = _join(chunks, "the file", settings, hint)
        document = to_document({"text": text}, name, settings)
        if isinstance(document, Refusal) and len(text) > settings.max_document_length:
            raise Unreadable(document.reason + hint)
        yield document
        return
    lines = files.split_lines(chunks, settings.max_record_length)
    for number, part in lines if settings.split == "line" else _paragraphs(lines, settings):
        place = f"{name}:{number}"
        if part is None:
            yield Refusal(place, settings.past("max_record_length", f"the {settings.split}"))
        elif UNDECODED in part:
            yield Refusal(place, f"the {settings.split} {UNDECODED_REASON}")
        elif part.strip():
            yield to_document({"text": part}, place, settings)


def _paragraphs(
    lines: Iterable[tuple[int, str | None]], settings: InputSettings
) -> Iterator[tuple[int, str | None]]:
    """Runs of lines between empty ones; None for a run that is too long."""
    limit = settings.max_record_length
    start = length = 0
    kept: list[str] = []
    for number, line in chain(lines, [(0, "")]):
        if line is None or line.strip():
            start = start or number
            length += limit + 1 if line is None else len(line)
            if line and length <= limit:
                kept.append(line)
        elif start:
            yield start, "\n".join(kept) if length <= limit else None
            start, length, kept = 0, 0, []
