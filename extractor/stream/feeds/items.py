"""A server's answer as documents."""

import html
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from urllib.parse import urljoin

from extractor.documents import Document, InputSettings, Refusal
from extractor.documents.charsets import UNDECODED, UNDECODED_REASON, decode_chunks
from extractor.documents.files import GZIP_MAGIC, gunzip
from extractor.documents.model import Unreadable
from extractor.documents.records import documents_in, host_of, unwrap
from extractor.documents.syndication import is_feed, read_feed
from extractor.stream.batches import Item
from extractor.stream.feeds.fetching import Answer, FeedError, too_large
from extractor.stream.feeds.memory import digest
from extractor.stream.feeds.settings import FeedSettings
from extractor.stream.feeds.subscriptions import public_name

_FEED_LINK = re.compile(r"<link\b[^<>]{0,500}(?:rss\+xml|atom\+xml|feed\+json)[^<>]{0,500}>", re.I)
_HREF = re.compile(r"""href=["']?([^"'\s>]+)""", re.I)


def read_answer(
    answer: Answer, name: str, options: InputSettings, settings: FeedSettings
) -> Iterator[Item]:
    """The items of the feed `name`. A FeedError may follow those that were whole."""
    try:
        chunks = decode_chunks(
            [_unpacked(answer.body, options, settings)], options.encoding, answer.charset
        )
        text = "".join(chunks).lstrip()
        if text.startswith(("{", "[")):
            items = _read_json(text, name, options)
        elif is_feed(text):
            items = read_feed(text, name, options)
        else:
            raise FeedError(_not_a_feed(text, answer.url))
        for item in items:
            yield _in_context(item, answer.url, name) if isinstance(item, Document) else item
    except Unreadable as error:
        raise FeedError(str(error)) from error


def _unpacked(body: bytes, options: InputSettings, settings: FeedSettings) -> bytes:
    if not body.startswith(GZIP_MAGIC):
        return body
    unpacked = bytearray()
    for chunk in gunzip([body], options):
        unpacked += chunk
        if len(unpacked) > settings.max_bytes:
            raise too_large(settings)
    return bytes(unpacked)


def _read_json(text: str, name: str, options: InputSettings) -> Iterator[Item]:
    try:
        value = json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        raise FeedError(f"not valid JSON: {error}") from error
    if isinstance(value, dict) and unwrap(value, options) is None:
        raise FeedError("this JSON is no feed: it has no list of items")
    if UNDECODED in text:
        raise FeedError(f"it {UNDECODED_REASON}")
    return documents_in(value, name, options)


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


def _in_context(document: Document, feed_url: str, name: str) -> Document:
    if document.url:
        document.url = _resolve(document.url, feed_url)
    document.source = document.source or host_of(document.url or "") or host_of(feed_url)
    # An id such as "7" is unique only within its feed, and one site may have several feeds.
    if document.id and "://" not in document.id:
        document.id = f"{digest(name)}/{document.id}"
    return document


def identity(item: Item) -> str:
    """What an item is remembered by. An edited item with its old id is not new."""
    if isinstance(item, Refusal):
        return digest(item.reason)
    return digest(item.id or item.content)
