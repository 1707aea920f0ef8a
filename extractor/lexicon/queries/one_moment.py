"""Reads a whole list while workers and people change it."""

from extractor.lexicon.queries.change_feed import events_after, last_cursor
from extractor.lexicon.queries.in_redis import StoredEntries
from extractor.lexicon.queries.listing import Filter, Listing, read_entries
from extractor.lexicon.rows import Entry
from extractor.lexicon.storage.connection import RedisNotReady
from extractor.lexicon.storage.store import Store

_TRIES = 10


def list_at_one_moment(store: Store, wanted: Filter, order: str) -> list[Entry]:
    """Its accepted and rejected words, with their kinds, are exactly those of one moment.

    Counts and candidates, which the change feed does not tell of, may be a little older.
    """
    for _ in range(_TRIES):
        if (entries := _read(store, wanted)) is not None:
            # Paging by rank can skip a word whose score changes, so it gives only the order.
            ranked = Listing(store, wanted).page(order, 0, None)
            if order == "accepted":  # Only accepted words have this rank.
                entries = {key: entry for key, entry in entries.items() if entry.accepted_at}
            return [entries.pop(key) for key in ranked if key in entries] + [*entries.values()]
    raise RedisNotReady(
        f"{store.connection.name}: the words change faster than they can be read; "
        "try again, or raise lexicon.max_changes"
    )


def _read(store: Store, wanted: Filter) -> dict[bytes, Entry] | None:
    """None if the change feed no longer tells what has changed meanwhile."""
    cursor = last_cursor(store)
    found = read_entries(store, Listing(store, wanted).unordered())
    entries = {key: entry for key, entry in found if entry.status in wanted.statuses}
    while (news := events_after(store, cursor)) and news.events:
        cursor = news.cursor
        changed = {event["word"] for event in news.events if wanted.admits_word(event["word"])}
        for word in changed:
            entries.pop(word.encode(), None)
        for word, stored in StoredEntries(store).stored(changed):
            entry = stored.as_row(store.zone)
            if wanted.admits(entry) and wanted.source in (None, *stored.sources):
                entries[word.encode()] = entry
    return entries if news else None
