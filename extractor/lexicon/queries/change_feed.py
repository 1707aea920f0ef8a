"""Reads the change feed from where its reader left off."""

from typing import NamedTuple

from extractor.lexicon.storage.store import Store, fields

_PAGE = 10_000


class Events(NamedTuple):
    by_word: dict[str, dict[str, str]]
    """The latest event of each."""
    cursor: bytes


def events_after(store: Store, cursor: bytes | None) -> Events | None:
    """None if the event at the cursor is gone: the feed was cut, or Redis lost data."""
    latest: dict[str, dict[str, str]] = {}
    while cursor:
        events = store.ask("XRANGE", store.keys.changes, cursor, "+", "COUNT", _PAGE)
        if not events or events[0][0] != cursor:
            break
        latest.update((event["word"], event) for event in (fields(e) for _, e in events[1:]))
        cursor = events[-1][0]
        if len(events) < _PAGE:
            return Events(latest, events[-1][0])
    return None


def last_cursor(store: Store) -> bytes | None:
    """None if no word has ever been accepted or rejected."""
    last = store.ask("XREVRANGE", store.keys.changes, "+", "-", "COUNT", 1)
    return last[0][0] if last else None


def reviewed_words(store: Store) -> set[str]:
    words, cursor = set[str](), None
    while cursor != 0:
        cursor, some = store.ask("SSCAN", store.keys("reviewed"), cursor or 0, "COUNT", _PAGE)
        words.update(word.decode() for word in some)
    return words
