"""Reads entries, and writes them back with the indexes, curves and events that follow from them.

The judge and the others who edit entries never overwrite each other. Another's edit is refused if
anything was written since it read. The judge's is refused only for an edit of one of its own words.
"""

import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from extractor.fast_json import as_json
from extractor.lexicon.edit import Edit
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.storage.changes import Changes
from extractor.lexicon.storage.layout import FORMAT
from extractor.lexicon.storage.store import Store, fields

T = TypeVar("T")

_PAUSE_SECONDS = 0.01


def read_stored(store: Store, words: Iterable[str]) -> dict[str, StoredEntry]:
    """All from one moment. A word without an entry has a blank one."""
    words, prefix = list(words), store.keys("word", "")
    rows = store.ask_all([("HGETALL", prefix + word) for word in words], atomic=True)
    return {
        word: StoredEntry.from_hash(fields(row)) if row else StoredEntry()
        for word, row in zip(words, rows, strict=True)
    }


def edit_entries(
    store: Store, words: list[str], change: Callable[[dict[str, StoredEntry]], T]
) -> T:
    """For all but the judge. `change` alters the entries in place, and may be called again."""
    while True:
        revision, *formats = store.ask("HMGET", store.keys.meta, "revision", "format", "migrating")
        if not store.is_migrating and formats not in ([None, None], [b"%d" % FORMAT, None]):
            store.migrate()  # It changes the entries, so they are read afterwards.
            continue
        edits = {word: Edit.of(entry) for word, entry in read_stored(store, words).items()}
        result = change({word: edit.entry for word, edit in edits.items()})
        request = as_request(store, edits, revision=(revision or b"").decode(), edited=list(edits))
        if store.run("entries", request)["outcome"] == "stored":
            return result
        time.sleep(_PAUSE_SECONDS)


def as_request(store: Store, edits: Mapping[str, Edit], **conditions: Any) -> bytes:
    """What scripts/entries.lua takes."""
    changes = Changes(store)
    for word, edit in edits.items():
        changes.add(word, edit)
    return as_json(changes.request() | conditions)
