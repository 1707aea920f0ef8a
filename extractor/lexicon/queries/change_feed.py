"""Reads the change feed from where its reader left off."""

from typing import NamedTuple

from extractor.lexicon.storage.store import Store, fields

_PAGE = 10_000


class Cursor(NamedTuple):
    identity: str
    """The lexicon's, and that of its latest restore."""
    event: str
    """The id of the last event that was read. It is empty if the feed had none."""


class Events(NamedTuple):
    events: list[dict[str, str]]
    """Oldest first, each with its `id`."""
    cursor: Cursor


def events_after(store: Store, cursor: Cursor | None) -> Events | None:
    """None if some may be missing: the feed was cut, or the lexicon was lost or restored."""
    if not cursor or not cursor.event:
        return Events([], cursor) if cursor and cursor == last_cursor(store) else None
    events: list[dict[str, str]] = []
    while True:
        identity, page = _ask(store, "XRANGE", cursor.event, "+", "COUNT", _PAGE)
        if not page or Cursor(identity, page[0][0].decode()) != cursor:
            return None
        events += ({"id": id.decode()} | fields(event) for id, event in page[1:])
        cursor = Cursor(identity, page[-1][0].decode())
        if len(page) < _PAGE:
            return Events(events, cursor)


def last_cursor(store: Store) -> Cursor:
    identity, last = _ask(store, "XREVRANGE", "+", "-", "COUNT", 1)
    return Cursor(identity, last[0][0].decode() if last else "")


def _ask(store: Store, command: str, *arguments: object) -> tuple[str, list]:
    """The identity, and the feed's reply at the same moment."""
    names, reply = store.ask_all(
        [
            ("HMGET", store.keys.meta, "identity", "restoration"),
            (command, store.keys.changes, *map(str, arguments)),
        ],
        atomic=True,
    )
    return b"/".join(filter(None, names)).decode(), reply
