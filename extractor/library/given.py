"""What a program hands to `discover` or `Lexicon.ingest`: files, texts or records."""

import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from extractor.documents import InputSettings, Refusal, read_documents
from extractor.documents.files import suffix
from extractor.documents.model import SUFFIXES
from extractor.documents.records import documents_in, to_document
from extractor.pipeline.batches import Item, log_refusal

log = logging.getLogger(__name__)

One = str | os.PathLike[str] | Mapping[str, Any]
Texts = One | Iterable[One]

_MAX_FILE_NAME = 1000


def read_given(texts: Texts, options: InputSettings) -> Iterator[Item]:
    """The documents. Those that cannot be read are logged, and given as refusals."""
    for item in _items(texts, options):
        if isinstance(item, Refusal):
            log_refusal(item)
        elif item.warning:
            log.warning("%s: %s", item.place, item.warning)
        yield item


def _items(texts: Texts, options: InputSettings) -> Iterator[Item]:
    if isinstance(texts, bytes):
        raise TypeError("texts must be decoded, or be given as the name of their file")
    given: Any = [texts] if isinstance(texts, str | os.PathLike | Mapping) else texts
    # Only a list that is all names is one of files, so that no text among others can open one.
    if isinstance(given, list | tuple) and all(map(_names_file, given)):
        yield from read_documents(given, options)
        return
    plain = options.without_field_names()
    for number, each in enumerate(given, 1):
        if isinstance(each, str):
            yield to_document({"text": each}, f"text {number}", plain)
        elif isinstance(each, os.PathLike):
            yield from read_documents([each], options)
        elif isinstance(each, Mapping):
            record = {str(k): v.isoformat() if isinstance(v, date) else v for k, v in each.items()}
            yield from documents_in(record, f"record {number}", options)
        else:
            found = type(each).__name__
            yield Refusal(f"item {number}", f"expected a text, a record or a Path, found {found}")


def _names_file(given: object) -> bool:
    """A string does if it ends like a file of documents, such as `news.jsonl`."""
    if not isinstance(given, str):
        return isinstance(given, os.PathLike)
    if len(given) > _MAX_FILE_NAME or "\n" in given or "://" in given:
        return False
    ending = suffix(given)
    return ending in SUFFIXES if ending else given.endswith("/") and Path(given).is_dir()
