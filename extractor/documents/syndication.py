"""RSS and Atom as documents."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from extractor.documents.charsets import UNDECODED, UNDECODED_REASON
from extractor.documents.model import Document, InputSettings, Refusal, Unreadable
from extractor.documents.records import Record, to_document

_FEED = re.compile(r"<(?:rss|feed|rdf:RDF|atom:feed)[\s>]")
_END = re.compile(r"</(?:rss|feed|rdf:RDF|atom:feed)\s*>")
_ENTRY_END = re.compile(r"</(?:item|entry|atom:entry)\s*>")
_UNDECODED_IN_XML = "\ufdd0"  # A noncharacter: valid in XML, and in no real text.
_ROOT = re.compile(r"<[A-Za-z]")


def is_feed(head: str) -> bool:
    return head.lstrip().startswith("<") and _FEED.search(head, 0, 4000) is not None


def read_feed(text: str, name: str, settings: InputSettings) -> Iterator[Document | Refusal]:
    import feedparser

    root = _ROOT.search(text)
    if not root or not is_feed(text):
        raise Unreadable("not an RSS or Atom feed; for other markup give --input-format html")
    # The prolog goes: its encoding no longer holds, and its entities could expand without end.
    # A stream, because feedparser would take a string for an address or a file name.
    stream = io.BytesIO(text[root.start() :].replace(UNDECODED, _UNDECODED_IN_XML).encode())
    try:
        with warnings.catch_warnings(action="ignore"):
            feed = feedparser.parse(stream, sanitize_html=False, resolve_relative_uris=False)
    except Exception as error:  # Its lenient parser fails in many ways on broken XML.
        raise Unreadable(f"not a valid feed: {error!s:.100}") from error
    settings = settings.without_field_names()
    is_cut = feed.bozo and not _END.search(text)
    whole_entries = len(_ENTRY_END.findall(text)) if is_cut else None
    for number, entry in enumerate(feed.entries[:whole_entries], 1):
        record, place = _record(entry), f"{name}#{number}"
        if any(_UNDECODED_IN_XML in value for value in record.values() if value):
            yield Refusal(place, f"the item {UNDECODED_REASON}")
        else:
            yield to_document(record, place, settings)
    if is_cut:
        raise Unreadable("the feed is cut short")


def _record(entry: Any) -> Record:
    bodies = [content.get("value", "") for content in entry.get("content", ())]
    return {
        "id": entry.get("id"),
        "title": entry.get("title"),
        "text": max([*bodies, entry.get("summary") or ""], key=len),
        "url": entry.get("link"),
        # As written: feedparser's own reading takes a date without a zone for UTC.
        "published": entry.get("published") or dict.get(entry, "updated"),
    }
