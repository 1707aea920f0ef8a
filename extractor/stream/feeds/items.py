"""A server's answer as documents."""

import html
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from urllib.parse import urljoin

from extractor.documents import Document, InputSettings, Refusal
from extractor.documents.containers.syndication import is_feed, read_feed
from extractor.documents.fields.records import Found, host_of, records_in, to_document, unwrap
from extractor.encoding_detection import (
    UNDECODED,
    UNDECODED_REASON,
    decode_chunks,
    without_cut_characters,
)
from extractor.errors import Unreadable
from extractor.lexicon.storage.identities import CHANGED_ID
from extractor.pipeline.deliveries import Item
from extractor.stream.feeds.answers import Answer, FeedError
from extractor.stream.feeds.memory import digest
from extractor.stream.feeds.settings import FeedSettings
from extractor.stream.feeds.subscriptions import public_name

_FEED_LINK = re.compile(r"<link\b[^<>]{0,500}(?:rss\+xml|atom\+xml|feed\+json)[^<>]{0,500}>", re.I)
_HREF = re.compile(r"""href=["']?([^"'\s>]+)""", re.I)
# A text of up to this length, under so many titles, is a notice such as "click to read on".
_LONGEST_NOTICE = 300
_TITLES_OF_A_NOTICE = 3


def read_answer(
    answer: Answer, name: str, options: InputSettings, settings: FeedSettings
) -> Iterator[Item]:
    """The items of the feed `name`. A FeedError may follow those that were whole."""
    try:
        text = decode_answer(answer, options, settings)
        if text.startswith(("{", "[")):
            items = _read_json(without_cut_characters(text), name, options)
        elif is_feed(text):
            items = read_feed(text, name, options)
        else:
            raise FeedError(_not_a_feed(text, answer.url))
        for item in items:
            yield _in_context(item, answer.url) if isinstance(item, Document) else item
    except Unreadable as error:
        raise FeedError(str(error)) from error


def decode_answer(answer: Answer, options: InputSettings, settings: FeedSettings) -> str:
    body = answer.unpacked(options, settings)
    try:
        return "".join(decode_chunks([body], options.encoding, answer.charset)).lstrip()
    except Unreadable as error:
        raise FeedError(str(error)) from error


def _read_json(text: str, name: str, options: InputSettings) -> Iterator[Item]:
    try:
        value = json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        raise FeedError(f"not valid JSON: {error}") from error
    if isinstance(value, dict) and unwrap(value, options) is None:
        raise FeedError("this JSON is no feed: it has no list of items")
    if UNDECODED in text:
        raise FeedError(f"it {UNDECODED_REASON}")
    found = records_in(value, name, options)
    return (to_document(*item) if isinstance(item, Found) else item for item in found)


def _not_a_feed(text: str, url: str) -> str:
    if not text:
        return "the answer is empty"
    if "<opml" in text[:2000]:
        return "this is a list of feeds; save it, and give the file"
    if (link := _FEED_LINK.search(text)) and (href := _HREF.search(link[0])):
        offered = _resolve(html.unescape(href[1]), url)
        return f"this is a web page; it names the feed {public_name(offered)}"
    return "not RSS, Atom or JSON Feed"


def _resolve(link: str, base: str) -> str:
    with suppress(ValueError):
        return urljoin(base, link)
    return link


def _in_context(document: Document, feed_url: str) -> Document:
    if document.url:
        document.url = _resolve(document.url, feed_url)
    document.source = document.source or host_of(document.url or "") or host_of(feed_url)
    return document


def memory_key(item: Item, name: str) -> str:
    """What the feed `name` remembers an item by. An edited item with its old id is not new.

    Stored states hold these keys, so their form must stay.
    """
    if isinstance(item, Refusal):
        return digest(item.reason)
    return digest(_within(name, item.id) if item.id else item.title_and_text)


def set_apart(documents: list[Document], address: str) -> None:
    """Changes what would make the lexicon take one of a feed's items for a copy of another."""
    # Ids take the whole address, since a masked parameter may be all that tells two feeds apart.
    mark = "" if public_name(address) == address else CHANGED_ID
    titles = defaultdict(set)
    for document in documents:
        titles[document.text].add(document.title)
    for document in documents:
        document.id = document.id and _within(address, document.id, mark)
        is_repeated = len(titles[document.text]) >= _TITLES_OF_A_NOTICE
        if is_repeated and document.title and len(document.text) <= _LONGEST_NOTICE:
            document.text = ""


def _within(feed: str, item_id: str, mark: str = "") -> str:
    """An id such as "7" is unique only within its feed, and one site may have several feeds."""
    return item_id if "://" in item_id else f"{mark}{digest(feed)}/{item_id}"
