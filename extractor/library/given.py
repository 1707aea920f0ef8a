"""What a program hands to `discover` or `Lexicon.ingest`: files, tables, texts or records."""

import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

from extractor.documents import Document, InputSettings, Refusal, read_documents
from extractor.documents.containers.files import suffix
from extractor.documents.containers.parquet import as_json, as_record, read_rows
from extractor.documents.containers.plain_text import read_plain
from extractor.documents.fields.columns import SAMPLE_RECORDS
from extractor.documents.fields.guessing import read_records
from extractor.documents.fields.records import to_document
from extractor.documents.model import SUFFIXES, Note, Tell
from extractor.errors import Unreadable
from extractor.library.duplicates import to_be_counted
from extractor.library.frames import rows_of
from extractor.library.summary import NO_CHINESE, Summary
from extractor.pipeline.deliveries import Item, log_refusal

log = logging.getLogger(__name__)

One = str | os.PathLike[str] | Mapping[str, Any]
# Or a table of pandas, Polars or Arrow, whose types we cannot name.
Texts = One | Iterable[Any] | Any

_MAX_FILE_NAME = 1000


def read_given(texts: Texts, options: InputSettings, *, counts: bool = True) -> Iterator[Item]:
    """The documents. What a command would say of them is logged, and refusals are given too.

    A caller that `counts` nothing analyses none and drops no copies, so nothing is said of that.
    """
    told: set[str] = set()

    def tell(note: Note) -> None:
        if note.message not in told:
            told.add(note.message)
            log.warning("%s", note)

    summary = Summary(options, analyses=counts, counts=counts)
    items = _items(texts, options, tell)
    for item in to_be_counted(items, options, tell) if counts else items:
        if isinstance(item, Document):
            summary.add(item)
            for message in filter(None, (item.warning, item.note)):
                tell(Note(item.place, message))
        else:
            log_refusal(item)
        yield item
    for note in summary.notes():
        log.log(logging.WARNING if note.is_warning else logging.INFO, "%s", note)
    if not summary.documents:
        log.warning("%s: the input has no document", NO_CHINESE)


def _items(texts: Texts, options: InputSettings, tell: Tell) -> Iterator[Item]:
    if isinstance(texts, bytes):
        raise TypeError("texts must be decoded, or be given as the name of their file")
    is_one = isinstance(texts, str | os.PathLike | Mapping) or rows_of(texts) is not None
    given: Any = [texts] if is_one else texts
    # Only a list that is all names is one of files, so that no text among others can open one.
    if isinstance(given, list | tuple) and all(map(_names_file, given)):
        yield from read_documents(given, options, tell=tell)
        return
    for are_records, run in groupby(enumerate(given, 1), lambda each: isinstance(each[1], Mapping)):
        if are_records:
            records = ((f"record {number}", as_record(each)) for number, each in run)
            at_hand = SAMPLE_RECORDS if hasattr(given, "__len__") else 1
            yield from read_records(records, "the records", options, tell, at_hand=at_hand)
        else:
            for number, each in run:
                yield from _read_one(each, number, options, tell)


def _read_one(given: Any, number: int, options: InputSettings, tell: Tell) -> Iterator[Item]:
    if isinstance(given, os.PathLike):
        yield from read_documents([given], options, tell=tell)
    elif not isinstance(given, str) and (rows := rows_of(given)) is not None:
        try:
            yield from read_rows(rows, f"table {number}", options, tell)
        except Unreadable as error:
            yield Refusal(f"table {number}", str(error))
    elif not isinstance(text := as_json(given), str):
        found = "an empty cell" if text is None else type(given).__name__
        yield Refusal(f"item {number}", f"expected a text, a record or a Path, found {found}")
    elif options.split == "file":
        yield to_document({"text": text}, f"text {number}", options.without_field_names())
    else:
        plain = options.without_field_names()
        yield from read_plain(iter([text]), f"text {number}", plain, markdown=False)


def _names_file(given: object) -> bool:
    """A string does if it ends like a file of documents, such as `news.jsonl`, or if one has it."""
    if not isinstance(given, str):
        return isinstance(given, os.PathLike)
    if len(given) > _MAX_FILE_NAME or "\n" in given or "://" in given:
        return False
    if (ending := suffix(given)) and ending in SUFFIXES:
        return True
    # A comment may well be "." or "...".
    return (given.endswith("/") or bool(given.strip(". "))) and os.path.exists(given)  # noqa: PTH110
