"""`changes`: the feed's events as rows that keep a copy of the accepted list in step.

A reader adds a row's word if its status is `accepted`, and else removes it.
"""

import re
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from extractor.errors import NewwordsError
from extractor.lexicon.queries.change_feed import Cursor, Events, events_after, last_cursor
from extractor.lexicon.queries.listing import Filter, Listing, read_entries
from extractor.lexicon.rows import Change, ChangeList
from extractor.lexicon.storage.connection import LexiconUnavailable
from extractor.lexicon.storage.store import Store, fields

START = "start"
"""The cursor of a reader that has no word yet."""

_CURSOR = re.compile(r"([0-9]{1,19}-[0-9]{1,19})((?:\.[0-9a-f]+)*)")
_NO_EVENT = "0-0"
_TRIES = 5

Event = dict[str, Any]


def read_changes(
    store: Store, since: datetime | None, cursor: str | None, *, net: bool
) -> ChangeList:
    """After `cursor` if there is one, or else from `since` or the feed's first event."""
    known = None if cursor in (None, START) else parse_cursor(cursor)
    # A try fails if the feed is cut, or the lexicon restored, while it reads.
    for _ in range(_TRIES):
        if cursor == START:
            found = _whole_list(store)
        else:
            found = _after(store, known, net) if known else _since(store, since, net)
        if found:
            return found
    raise LexiconUnavailable(
        f"{store.connection.name}: the change feed is cut faster than it can be read; "
        "raise lexicon.max_changes"
    )


def parse_cursor(text: object) -> Cursor:
    if not isinstance(text, str) or not (found := _CURSOR.fullmatch(text)):
        raise NewwordsError(f"{str(text)[:40]!r} is no cursor that `changes` gave")
    return Cursor(found[2][1:].replace(".", "/"), "" if found[1] == _NO_EVENT else found[1])


def _as_text(cursor: Cursor) -> str:
    return ".".join(filter(None, [cursor.event or _NO_EVENT, *cursor.identity.split("/")]))


def _since(store: Store, since: datetime | None, net: bool) -> ChangeList | None:
    start = max(int(since.timestamp() * 1000), 0) if since else 0
    if not (found := _events_from(store, start)):
        return None
    kept_from, warning = _kept_from(store), None
    if kept_from and start <= kept_from:
        warning = (
            f"the change feed reaches back only to {store.moment(kept_from // 1000).isoformat()}, "
            "so earlier changes are missing"
        )
    return ChangeList(_rows(store, found.events, net), _as_text(found.cursor), warning)


def _after(store: Store, cursor: Cursor, net: bool) -> ChangeList | None:
    found = events_after(store, cursor)
    if not found and not cursor.event and not _kept_from(store):
        found = _events_from(store, 0)
        if found and cursor.identity not in ("", found.cursor.identity):
            found = None
    if found:
        return ChangeList(_rows(store, found.events, net), _as_text(found.cursor))
    if not (whole := _whole_list(store)):
        return None
    if not store.ask("HEXISTS", store.keys.meta, "format"):
        raise LexiconUnavailable(
            f"{store.connection.name}: the cursor's lexicon is not there; "
            "restore it, or start without the cursor"
        )
    is_same = parse_cursor(whole.cursor).identity == cursor.identity
    cause = (
        "the change feed no longer reaches back to the cursor"
        if is_same
        else "the lexicon was restored, replaced or upgraded since the cursor"
    )
    reset = Change(None, "reset", None, None, None, store.moment(int(time.time())))
    warning = f"{cause}: empty your list at the row `reset`, which every accepted word follows"
    return ChangeList([reset, *whole.changes], whole.cursor, warning)


def _whole_list(store: Store) -> ChangeList | None:
    """Exactly as of its cursor, since the events that came while it was read are applied."""
    cursor, rows = last_cursor(store), {}
    for key, entry in read_entries(store, Listing(store, Filter.of("accepted", None)).unordered()):
        rows[key.decode()] = Change(
            word=entry.word,
            event="accepted",
            status=entry.status,
            kind=entry.kind,
            by="person" if entry.reviewed else "evidence",
            time=entry.accepted_at or store.moment(int(time.time())),
        )
    if not (meanwhile := events_after(store, cursor)):
        return None
    for event in _completed(store, meanwhile.events):
        rows[event["word"]] = _as_row(event, "accepted")
    accepted = [row for row in rows.values() if row.status == "accepted"]
    return ChangeList(sorted(accepted, key=lambda row: row.time), _as_text(meanwhile.cursor))


def _events_from(store: Store, milliseconds: int) -> Events | None:
    last = last_cursor(store)
    if not (found := store.ask("XRANGE", store.keys.changes, milliseconds, "+", "COUNT", 1)):
        return Events([], last)
    first = {"id": found[0][0].decode()} | fields(found[0][1])
    later = events_after(store, Cursor(last.identity, first["id"]))
    return Events([first, *later.events], later.cursor) if later else None


def _kept_from(store: Store) -> int | None:
    """The time of the feed's first event in milliseconds, or None if it has dropped none."""
    if not store.ask("EXISTS", store.keys.changes):
        return None
    feed = store.ask("XINFO STREAM", store.keys.changes)
    if feed["entries-added"] == feed["length"]:
        return None
    first = feed["first-entry"][0] if feed["length"] else feed["last-generated-id"]
    return int(first.split(b"-")[0])


def _completed(store: Store, events: list[Event]) -> list[Event]:
    """Events from before format 4 have no spellings, and get their entry's."""
    unspelled = {event["word"].encode() for event in events if "spelling" not in event}
    spellings = {key.decode(): entry.word for key, entry in read_entries(store, unspelled)}
    for event in events:
        if "spelling" not in event:
            event["spelling"] = spellings.get(event["word"], event["word"])
            may_have_been_accepted = event["event"] in ("withdrawn", "rejected") or (
                (event["event"], event["status"]) == ("updated", "accepted")
            )
            event["old_spelling"] = event["spelling"] if may_have_been_accepted else ""
            event["old_kind"] = ""
    return events


def _rows(store: Store, events: list[Event], net: bool) -> list[Change]:
    """In the order of each word's last event."""
    events = _completed(store, events)
    if not net:
        return [row for event in events for row in _respelled(event, event, event["event"])]
    by_word = defaultdict[str, list[Event]](list)
    for event in events:
        by_word[event["word"]].append(event)
    return [
        row
        for last in events
        if (own := by_word[last["word"]])[-1] is last and (name := _net_event(own))
        for row in _respelled(own[0], last, name)
    ]


def _net_event(events: list[Event]) -> str | None:
    """What one word's events come to. None if they cancel out."""
    first, last = events[0], events[-1]
    if first["old_spelling"] and last["status"] == "accepted":
        is_same = (first["old_spelling"], first["old_kind"]) == (last["spelling"], last["kind"])
        return None if is_same and first is not last else "updated"
    if first["old_spelling"]:
        return "rejected" if last["status"] == "rejected" else "withdrawn"
    if last["status"] == "accepted":
        return "accepted"
    moves = [event["event"] for event in events if event["event"] != "updated"]
    return moves[-1] if len(moves) % 2 and "accepted" not in moves else None


def _respelled(first: Event, last: Event, name: str) -> Iterator[Change]:
    """The row for the events from `first` to `last`. A word leaves under the spelling it had."""
    row, old = _as_row(last, name), first["old_spelling"]
    if old and row.status != "accepted":
        row = replace(row, word=old)
    elif old and old != row.word:
        yield replace(row, word=old, event="withdrawn", status=None)
    yield row


def _as_row(event: Event, name: Any) -> Change:
    return Change(
        word=event["spelling"],
        event=name,
        status=event["status"],
        kind=event["kind"],
        by=event["by"],
        time=datetime.fromisoformat(event["time"]),
    )
