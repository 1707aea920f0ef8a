"""Tells the format of an input, and reads it with the right reader."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from extractor.documents import model
from extractor.documents.containers import books, dialogue, files, workbooks
from extractor.documents.containers.archives import Archive, seekable
from extractor.documents.containers.json_files import LEADING_NOTES, read_json
from extractor.documents.containers.parquet import read_parquet
from extractor.documents.containers.plain_text import read_plain
from extractor.documents.containers.syndication import is_feed, read_feed
from extractor.documents.containers.tables import is_table, read_table
from extractor.documents.containers.xml_records import is_corpus, read_corpus
from extractor.documents.fields.guessing import failing_after
from extractor.documents.model import SUFFIXES, InputSettings, Items, Note, Refusal, Tell
from extractor.documents.prose.markup import is_page
from extractor.encoding_detection import UNDECODED_REASON, decode_chunks
from extractor.errors import Unreadable

_HEAD_LENGTH = 16_384
_DEEPEST_ARCHIVE = 8
# Prose may open with a bracket too: [记者手记], [1], {注}.
_JSON = re.compile(
    r"""[\s\ufeff\x1e]*(?:\{\s*(?:["'}]|\w+\s*:|$)|\[\s*(?:[{"]|\]\s*$|\[[\[{"]|$))"""
)
_JSON_LINE = re.compile(r'^\{".*\}$', re.M)
_BLANK = re.compile(rb"(?:[\s\0\x1a]|\xef\xbb\xbf|\xff\xfe|\xfe\xff|\xe3\x80\x80)*+")
_NO_DOCUMENT = "it is not empty, but no text or record was found in it"


def read_documents(
    paths: Iterable[files.PathName],
    options: InputSettings | None = None,
    *,
    progress: files.Progress | None = None,
    tell: Tell = model.log_note,
) -> Items:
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
        yield from _read_file(chunks, files.display_name(path), tell, expansion)


def _read_file(
    chunks: Iterable[bytes], name: str, tell: Tell, expansion: files.Expansion, depth: int = 0
) -> Items:
    """`depth` counts the archives around it. No file passes without a document or a refusal."""
    settings = expansion.settings
    try:
        head, whole = files.unpack(chunks, expansion)
        if head.startswith(files.PARQUET_MAGIC):
            items = read_parquet(whole, name, settings, tell)
        elif head.startswith(files.ZIP_MAGIC):
            if depth >= (deepest := min(_DEEPEST_ARCHIVE, settings.max_nesting)):
                raise Unreadable(f"it lies inside {deepest} archives; unpack it")
            items = _read_archive(whole, name, tell, expansion, depth)
        elif what := files.why_not_text(head, "FILE" if depth or name == "stdin" else name):
            raise Unreadable(f"this is {what}")
        else:
            text = decode_chunks(whole, settings.encoding)
            items = read_text(text, name, settings, SUFFIXES.get(files.suffix(name)), tell)
        if first := next(items, None):
            yield first
            yield from items
        elif not _BLANK.fullmatch(head):
            raise Unreadable(_NO_DOCUMENT)
    except Unreadable as error:
        yield Refusal(name, str(error))


def _read_archive(
    chunks: Iterable[bytes], name: str, tell: Tell, expansion: files.Expansion, depth: int
) -> Items:
    """Workbooks, Word files and books are ZIP archives too. Any other is read like a folder."""
    with seekable(chunks) as file:
        archive, settings = Archive(file, expansion), expansion.settings
        is_office = archive.has("[Content_Types].xml") or archive.has("_rels/.rels")
        if is_office and archive.has(workbooks.INDEX):
            yield from workbooks.read_workbook(archive, name, settings, tell)
        elif is_office and any(map(books.WORD_PARTS.fullmatch, archive.names)):
            yield from books.read_word_file(archive, name, settings)
        elif archive.has(books.BOOK_INDEX):
            yield from books.read_book(archive, name, settings)
        elif is_office or archive.has("META-INF/manifest.xml") or archive.has("OFD.xml"):
            raise Unreadable("this kind of Office file is not read; save as .docx, .xlsx or text")
        else:
            shown = [each for each in archive.names if not files.HIDDEN.search(each)]
            if others := [each for each in shown if files.suffix(each) not in SUFFIXES]:
                tell(Note(name, f"passed over {len(others):,} of its files, such as {others[0]!r}"))
            for member in shown:
                if files.suffix(member) in SUFFIXES and not expansion.is_too_great:
                    inner = archive.chunks(member), f"{name}/{member}"
                    yield from _read_file(*inner, tell, expansion, depth + 1)


def read_lines(path: files.PathName, *, encoding: str | None = None) -> Iterator[tuple[int, str]]:
    """The numbered lines of a text file, compressed or not. The first fault is an InputError."""
    settings, name = InputSettings(encoding=encoding), files.display_name(path)
    chunks = files.text_chunks(files.read_chunks(path), settings)
    try:
        for item in files.sound_lines(chunks, name, settings):
            if isinstance(item, Refusal):
                advice = ", and save the file as UTF-8" * (UNDECODED_REASON in item.reason)
                raise model.InputError(item.place, item.reason.partition(" (setting")[0] + advice)
            yield item
    except Unreadable as error:
        raise model.InputError(name, without_flags(str(error))) from error


def without_flags(reason: str) -> str:
    """--encoding is about documents, so for other files the remedy is another."""
    return re.sub("give --encoding.*", "save the file as UTF-8", reason)


def read_text(
    chunks: Iterator[str],
    name: str,
    settings: InputSettings,
    suggested: model.InputFormat | None = None,
    tell: Tell | None = None,
) -> Items:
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
                yield from read_feed(files.read_whole(whole, "the feed", settings), name, settings)
            case "xml":
                yield from read_corpus(whole, head, name, settings, tell)
            case "html":
                yield from books.read_web_page(whole, name, settings)
            case "subtitles":
                yield from dialogue.read_subtitles(whole, name, settings)
            case "text" if tell and not settings.format and (header := dialogue.chat_header(head)):
                tell(Note(name, dialogue.AS_A_CHAT))
                yield from dialogue.read_chat(whole, header, name, settings.without_field_names())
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
        return head, failing_after([head], error)
    return head, chain([head], chunks)


def sniff(head: str, settings: InputSettings, suggested: model.InputFormat | None) -> str:
    if suggested in ("csv", "tsv", "json", "markdown"):
        return suggested
    if dialogue.SUBTITLES.match(head):
        return "subtitles"
    if is_corpus(head):
        return "xml"
    if is_feed(head):
        return "feed"
    if is_page(head):
        return "html"
    if suggested:
        return suggested
    has_json_lines = 2 * len(_JSON_LINE.findall(head)) >= max(head.count("\n"), 1)
    if has_json_lines or _JSON.match(LEADING_NOTES.sub("", head, count=1)):
        return "json"
    return "csv" if is_table(head, settings) else "text"
