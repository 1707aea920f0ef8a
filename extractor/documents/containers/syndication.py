"""RSS and Atom as documents."""

import io
import re
import sys
import warnings
from contextlib import suppress
from typing import Any

from extractor.documents.fields.records import to_document
from extractor.documents.model import Document, InputSettings, Items, Record, Refusal
from extractor.documents.prose.markup import to_text
from extractor.encoding_detection import UNDECODED_IN_MARKUP, UNDECODED_REASON, for_markup_parser
from extractor.errors import Unreadable

_FEED = re.compile(r"<(?:(?:([\w.-]+):)?(?:rss|feed)|[\w.-]+:RDF)[\s>]")
_END = re.compile(r"</(?:rss|feed|[\w.-]+:RDF)\s*>")
_ENTRY_END = re.compile(r"</(?:item|entry)\s*>")
_ROOT = re.compile(r"<[A-Za-z]")
_MEDIA_PREFIX = re.compile(r"""xmlns:([\w.-]+)\s*=\s*["']https?://search\.yahoo\.com/mrss""")
_CDATA_OR_REFERENCES = re.compile(
    r"<!\[CDATA\[.*?(?:\]\]>|\Z)|((?:&#(?:[0-9]{5,20}|[xX][0-9a-fA-F]{4,20});)+)", re.S
)
# In GBK and Big5, half a character and the first `]` of `]]>` make a whole one.
_SPOILED_CDATA_END = re.compile(r"[^\0-\x7f]\]>(?=\s*</)")


def is_feed(head: str) -> bool:
    return head.lstrip().startswith("<") and _FEED.search(head, 0, 4000) is not None


def read_feed(text: str, name: str, settings: InputSettings) -> Items:
    import feedparser

    root = _ROOT.search(text)
    if not root or not is_feed(text):
        advice = "give --input-format xml for records, or html for a page"
        raise Unreadable(f"not an RSS or Atom feed; {advice}")
    # The prolog goes: its encoding no longer holds, and its entities could expand without end.
    # A stream, because feedparser would take a string for an address or a file name.
    text = _mended(text[root.start() :])
    stream = io.BytesIO(text.encode(errors="replace"))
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
        if any(UNDECODED_IN_MARKUP in value for value in record.values() if value):
            yield Refusal(place, f"the item {UNDECODED_REASON}")
            continue
        item, caption = to_document(record, place, settings), entry.get("mediacaption") or ""
        if isinstance(item, Document) and len(caption) > len(record["text"]):
            with suppress(Unreadable):
                item.former_text = to_text(caption, settings.markup, settings)
        yield item
    if is_cut:
        raise Unreadable("the feed is cut short")


def _mended(text: str) -> str:
    """The feed without what feedparser would fail on or misread."""
    if (root := _FEED.search(text)) and root[1]:
        text = re.sub(f"(</?){re.escape(root[1])}:", r"\1", text)
    if text.count("<![CDATA[") > text.count("]]>"):
        text = _SPOILED_CDATA_END.sub("]]>", text)
    text = for_markup_parser(text)
    # It takes a picture's caption for the item's description, but keeps unknown elements apart.
    media = "|".join(map(re.escape, {"media", *_MEDIA_PREFIX.findall(text)}))
    text = re.sub(f"(</?)(?:{media}):description\\b[^<>]*?(/?>)", r"\1mediacaption\2", text)
    return _CDATA_OR_REFERENCES.sub(_join_surrogates, text)


def _join_surrogates(match: re.Match[str]) -> str:
    """Java and JavaScript write an emoji as two references, which XML forbids."""
    if not match[1]:
        return match[0]
    numbers = match[1].lower().replace("&#", "").split(";")[:-1]
    codes = (int(each[1:], 16) if each[0] == "x" else int(each) for each in numbers)
    halves = "".join(chr(code) if code <= sys.maxunicode else "\ufffd" for code in codes)
    whole = halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return "".join(f"&#{ord(character)};" for character in whole)


def _record(entry: Any) -> Record:
    bodies = [content.get("value", "") for content in entry.get("content", ())]
    story = max([*bodies, entry.get("summary") or ""], key=len)
    return {
        "id": entry.get("id"),
        "title": entry.get("title"),
        "text": story or entry.get("mediacaption", ""),
        "url": entry.get("link"),
        # As written: feedparser's own reading takes a date without a zone for UTC.
        "published": entry.get("published") or dict.get(entry, "updated"),
    }
