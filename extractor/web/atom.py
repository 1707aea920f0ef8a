"""The emerging words as an Atom feed (RFC 4287)."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from uuid import NAMESPACE_URL, uuid5
from xml.etree.ElementTree import Element, SubElement, tostring

from extractor.folding import word_key
from extractor.web.emerging import Arrival
from extractor.web.language import Language
from extractor.web.rendering import web_url, word_url

MEDIA_TYPE = "application/atom+xml; charset=utf-8"

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NEVER = datetime.fromtimestamp(0, UTC)


def render_feed(
    arrivals: Sequence[Arrival],
    *,
    lexicon: str,
    home: str,
    address: str,
    path: str,
    note: str,
    t: Language,
) -> bytes:
    """`address` fetches this feed again, below `home`.

    The ids come from `lexicon` and `path`, which last when the address changes.
    """
    feed = Element("feed", {"xmlns": "http://www.w3.org/2005/Atom", "xml:lang": t("html_language")})
    _add(feed, "id", _identity(lexicon, path))
    _add(feed, "title", f"{t('emerging.title')} · newwords")
    _add(feed, "subtitle", note)
    _add(feed, "updated", max(map(_listed_at, arrivals), default=_NEVER).isoformat())
    _add(SubElement(feed, "author"), "name", "newwords")
    _add(feed, "link", rel="self", href=home + address)
    _add(feed, "link", rel="alternate", href=home + "/")
    for arrival in arrivals:
        _fill(SubElement(feed, "entry"), arrival, lexicon, home, t)
    return tostring(feed, "utf-8", xml_declaration=True)


def _fill(item: Element, arrival: Arrival, lexicon: str, home: str, t: Language) -> None:
    entry, example = arrival.entry, arrival.example
    _add(item, "id", _identity(lexicon, word_url(word_key(entry.word))))
    _add(item, "title", entry.word, type="text")
    for name in ("published", "updated"):
        _add(item, name, _listed_at(arrival).isoformat())
    _add(item, "link", rel="alternate", href=home + word_url(entry.word))
    _add(item, "category", term=entry.kind, label=t(f"kind.{entry.kind}"))
    lines = [t.rise(entry), *t.doubts(entry)]
    if example:
        lines.insert(0, example.text + (f" ({example.source})" if example.source else ""))
        if url := web_url(example.url):
            _add(item, "link", rel="related", href=url)
    _add(item, "summary", "\n".join(lines), type="text")


def _listed_at(arrival: Arrival) -> datetime:
    """It stays as the counts grow, so that a reader announces the word once."""
    return arrival.entry.accepted_at or _NEVER


def _identity(lexicon: str, path: str) -> str:
    return uuid5(NAMESPACE_URL, lexicon + path).urn


def _add(parent: Element, tag: str, text: str = "", **attributes: str) -> None:
    cleaned = {name: _NOT_XML.sub("\ufffd", value) for name, value in attributes.items()}
    SubElement(parent, tag, cleaned).text = _NOT_XML.sub("\ufffd", text)
