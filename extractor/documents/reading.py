"""Tells the format of an input, and reads it with the right reader."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from extractor.documents.containers import files
from extractor.documents.containers.archives import Archive, seekable
from extractor.documents.containers.books import is_book, is_word_file, read_book, read_word_file
from extractor.documents.containers.charsets import (
    UNDECODED_IN_MARKUP,
    UNDECODED_REASON,
    decode_chunks,
    without_cut_characters,
)
from extractor.documents.containers.frames import read_parquet
from extractor.documents.containers.json_files import read_json, without_notes
from extractor.documents.containers.plain_text import read_plain
from extractor.documents.containers.syndication import is_feed, read_feed
from extractor.documents.containers.tables import is_table, read_table
from extractor.documents.containers.workbooks import read_workbook
from extractor.documents.containers.xml_records import is_corpus, read_corpus
from extractor.documents.fields.records import to_document
from extractor.documents.model import (
    SUFFIXES,
    Document,
    InputError,
    InputFormat,
    InputSettings,
    Note,
    Refusal,
    Tell,
    Unreadable,
    log_note,
)
from extractor.documents.prose.markup import is_page, read_page
from extractor.encoding_detection import UNDECODED

_HEAD_LENGTH = 16_384
_DEEPEST_ARCHIVE = 8
# Prose may open with a bracket too: [记者手记], [1], {注}.
_JSON = re.compile(
    r"""[\s\ufeff\x1e]*(?:\{\s*(?:["'}]|\w+\s*:|$)|\[\s*(?:[{"]|\]\s*$|\[[\[{"]|$))"""
)
_JSON_LINE = re.compile(r'^\{".*\}$', re.M)
_DAMAGED_LINE = f"the line {UNDECODED_REASON}, and save the file as UTF-8"


def read_documents(
    paths: Iterable[files.PathName],
    options: InputSettings | None = None,
    *,
    progress: files.Progress | None = None,
    tell: Tell = log_note,
) -> Iterator[Document | Refusal]:
    """The documents in files and folders; `-` is standard input. Bad input never ends the rest.

    A missing file is an InputError before anything is read. `progress` is told of bytes read.
    """
    settings = options or InputSettings()
    found, others = files.find_files(paths)
    if others:
        tell(Note("", files.passed_over(others)))
    for path in found:
        expansion = files.Expansion(settings)
        chunks = expansion.packed(files.read_chunks(path, progress))
        yield from _read_file(chunks, files.display_name(path), settings, tell, expansion)


def _read_file(
    chunks: Iterable[bytes],
    name: str,
    settings: InputSettings,
    tell: Tell,
    expansion: files.Expansion,
    depth: int = 0,
) -> Iterator[Document | Refusal]:
    """`depth` counts the archives around it."""
    try:
        head, whole = files.unpack(chunks, expansion)
        if head.startswith(files.PARQUET_MAGIC):
            with seekable(whole) as file:
                yield from read_parquet(file, name, settings, tell)
        elif head.startswith(files.ZIP_MAGIC):
            if depth >= (deepest := min(_DEEPEST_ARCHIVE, settings.max_nesting)):
                raise Unreadable(f"it lies inside {deepest} archives; unpack it")
            with seekable(whole) as file:
                yield from _read_archive(Archive(file, expansion), name, settings, tell, depth)
        elif what := files.why_not_text(head, "FILE" if depth or name == "stdin" else name):
            raise Unreadable(f"this is {what}")
        else:
            text = decode_chunks(whole, settings.encoding)
            yield from read_text(text, name, settings, SUFFIXES.get(files.suffix(name)), tell)
    except Unreadable as error:
        yield Refusal(name, str(error))


def _read_archive(
    archive: Archive, name: str, settings: InputSettings, tell: Tell, depth: int
) -> Iterator[Document | Refusal]:
    """Workbooks, Word files and books are ZIP archives too. Any other is read like a folder."""
    if "xl/workbook.xml" in archive.names:
        yield from read_workbook(archive, name, settings, tell)
    elif is_word_file(archive):
        yield from read_word_file(archive, name, settings)
    elif is_book(archive):
        yield from read_book(archive, name, settings)
    elif not {"[Content_Types].xml", "META-INF/manifest.xml", "OFD.xml"}.isdisjoint(archive.names):
        raise Unreadable("this kind of Office file is not read; save it as .docx, .xlsx or text")
    else:
        shown = [each for each in archive.names if not any(map(files.is_hidden, _parts(each)))]
        if others := [each for each in shown if files.suffix(each) not in SUFFIXES]:
            tell(Note(name, f"passed over {len(others):,} of its files, such as {others[0]!r}"))
        for member in shown:
            if files.suffix(member) in SUFFIXES and not archive.expansion.is_too_great:
                inner = archive.chunks(member), f"{name}/{member}"
                yield from _read_file(*inner, settings, tell, archive.expansion, depth + 1)


def _parts(member: str) -> list[str]:
    return [part for part in member.split("/") if part not in (".", "..")]


def read_lines(path: files.PathName, *, encoding: str | None = None) -> Iterator[tuple[int, str]]:
    """The numbered lines of a text file, compressed or not. The first fault is an InputError."""
    settings, name = InputSettings(encoding=encoding), files.display_name(path)
    chunks = files.text_chunks(files.read_chunks(path), settings)
    try:
        for number, line in files.split_lines(chunks, settings.max_record_length):
            if line is None:
                limit = f"{settings.max_record_length:,}"
                raise InputError(f"{name}:{number}", f"the line has more than {limit} characters")
            if UNDECODED in line:
                raise InputError(f"{name}:{number}", _DAMAGED_LINE)
            yield number, line
    except Unreadable as error:
        raise InputError(name, without_flags(str(error))) from error


def without_flags(reason: str) -> str:
    """--encoding is about documents, so for other files the remedy is another."""
    return re.sub("give --encoding.*", "save the file as UTF-8", reason)


def read_text(
    chunks: Iterator[str],
    name: str,
    settings: InputSettings,
    suggested: InputFormat | None = None,
    tell: Tell | None = None,
) -> Iterator[Document | Refusal]:
    """The documents in decoded text. `suggested` is the format that its name implies.

    Without anyone to `tell`, fields are found by their names alone.
    """
    try:
        head, whole = read_head(chunks)
        if not head.strip():
            return
        match form := settings.format or sniff(head, settings, suggested):
            case "json":
                yield from read_json(whole, head, name, settings, tell)
            case "csv" | "tsv":
                yield from read_table(whole, head, name, settings, tell)
            case "feed":
                yield from read_feed(_join(whole, "the feed", settings), name, settings)
            case "xml":
                yield from read_corpus(whole, head, name, settings, tell)
            case "html":
                yield from _read_page(_join(whole, "the page", settings), name, settings)
            case "text" | "markdown":
                plain = settings.without_field_names()
                yield from read_plain(whole, name, plain, markdown=form == "markdown")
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
    if suggested in ("csv", "tsv", "json", "markdown"):
        return suggested
    if is_corpus(head):
        return "xml"
    if is_feed(head):
        return "feed"
    if is_page(head):
        return "html"
    if suggested:
        return suggested
    if _JSON.match(without_notes(head)) or 2 * len(_JSON_LINE.findall(head)) >= max(
        head.count("\n"), 1
    ):
        return "json"
    return "csv" if is_table(head, settings) else "text"


def _join(chunks: Iterator[str], what: str, settings: InputSettings) -> str:
    text = files.read_up_to(chunks, settings.max_record_length)
    if len(text) > settings.max_record_length:
        raise Unreadable(settings.past("max_record_length", what))
    return text


def _read_page(source: str, name: str, settings: InputSettings) -> Iterator[Document | Refusal]:
    """A page is often one line, so a damaged byte costs the paragraph that it ends up in."""
    source = without_cut_characters(source).replace(UNDECODED, UNDECODED_IN_MARKUP)
    page = read_page(source, settings)
    for part, value in page.items():
        if value and UNDECODED_IN_MARKUP in value:
            lines = value.split("\n")
            page[part] = "\n".join(line for line in lines if UNDECODED_IN_MARKUP not in line)
            for line in lines:
                if UNDECODED_IN_MARKUP in line:
                    start = re.sub(f"{UNDECODED_IN_MARKUP}+", "?", line)[:20]
                    yield Refusal(name, f"the paragraph {start!r} {UNDECODED_REASON}")
    yield to_document(page, name, settings.without_field_names(), "none")
