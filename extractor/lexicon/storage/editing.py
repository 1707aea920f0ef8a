"""Reads entries, and writes them back with the indexes, curves and events that follow from them.

A person's decision and a verdict never overwrite each other: the later one is made again.
A decision is refused if anything was written since it read. A verdict is refused only for a
decision on one of its own words.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from extractor.fast_json import as_json
from extractor.lexicon.entry import StoredEntry, Update
from extractor.lexicon.storage.changes import Changes
from extractor.lexicon.storage.store import Store, fields

_NO_ENTRY = StoredEntry()


@dataclass
class Edit:
    """Entries to be changed in place, by their words. A word without one has a blank one."""

    entries: dict[str, StoredEntry]
    before: dict[str, StoredEntry]
    revision: str
    """It changes with every write."""
    last_event: str
    """The id of the change feed's latest event, if it has any."""
    updates: dict[str, Update] = field(default_factory=dict)
    examples: dict[str, list[str]] = field(default_factory=dict)


def read_edit(
    store: Store, words: Iterable[str], known: dict[str, StoredEntry] | None = None
) -> Edit:
    """The `known` entries are taken as they are, and the others are read at one moment."""
    keys, entries = store.keys, dict(known or {})
    unknown, prefix = [word for word in words if word not in entries], keys("word", "")
    revision, events, *rows = store.ask_all(
        [
            ("HGET", keys.meta, "revision"),
            ("XREVRANGE", keys.changes, "+", "-", "COUNT", "1"),
            *(("HGETALL", prefix + word) for word in unknown),
        ],
        atomic=True,
    )
    for word, row in zip(unknown, rows, strict=True):
        entries[word] = StoredEntry.from_hash(fields(row)) if row else StoredEntry()
    return Edit(
        entries,
        {word: entry.copy() if entry.status else _NO_ENTRY for word, entry in entries.items()},
        (revision or b"").decode(),
        events[0][0].decode() if events else "",
    )


def write_edit(store: Store, edit: Edit, judged: dict[str, Any] | None = None) -> dict[str, Any]:
    """Stores all of it or none, and gives the reply of scripts/entries.lua.

    `judged` says which batch this completes, and by whom.
    """
    # What has been counted must be judged, or the journal could never be cut.
    return store.run("entries", _request(store, edit, judged), even_if_full=bool(judged))


def _request(store: Store, edit: Edit, judged: dict[str, Any] | None) -> bytes:
    """It uses the edit up and leaves only JSON, which frees memory when the worker needs most."""
    changes = Changes(store)
    for word, entry in edit.entries.items():
        changes.add(word, edit.before.pop(word), entry)
        if entry.status and word in edit.updates:
            changes.add_update(word, entry, edit.updates.pop(word))
    request = changes.request() | {"revision": edit.revision, "examples": edit.examples}
    if judged:
        request["judged"] = judged
    edit.examples = {}
    return as_json(request)
