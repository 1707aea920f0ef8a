"""Reads entries, and writes them back with the indexes, curves and events that follow from them.

Every write renews the lexicon's `revision`, and is refused unless it began from the current one.
So a person's decision and a verdict never overwrite each other: the later one is made again.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from extractor.lexicon.entry import StoredEntry, Update
from extractor.lexicon.storage.changes import Changes
from extractor.lexicon.storage.store import Store, fields

Outcome = Literal["stored", "conflict", "deposed"]

# Entries kept in memory between two edits, at about 1 KB each.
_MAX_REMEMBERED = 20_000
_NO_ENTRY = StoredEntry()


@dataclass
class Edit:
    """Entries to be changed in place, by their words. A word without one has a blank one."""

    entries: dict[str, StoredEntry]
    before: dict[str, StoredEntry]
    updates: dict[str, Update] = field(default_factory=dict)
    examples: dict[str, list[str]] = field(default_factory=dict)


class Editor:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._revision: str | None = None
        self._remembered: dict[str, StoredEntry] = {}

    def begin(self, words: Iterable[str]) -> Edit:
        keys, words = self._store.keys, list(words)
        # Entries that are being edited are not remembered until they have been stored.
        entries = {w: entry for w in words if (entry := self._remembered.pop(w, None))}
        unknown, prefix = [word for word in words if word not in entries], keys("word", "")
        commands = [("HGET", keys.meta, "revision"), *(("HGETALL", prefix + w) for w in unknown)]
        revision, *rows = self._store.ask_all(commands, atomic=True)
        if (revision := (revision or b"").decode()) != self._revision:
            self._revision, self._remembered = revision, {}
            if entries:
                return self.begin(words)
        for word, row in zip(unknown, rows, strict=True):
            entries[word] = StoredEntry.from_hash(fields(row)) if row else StoredEntry()
        return Edit(
            entries,
            {word: entry.copy() if entry.status else _NO_ENTRY for word, entry in entries.items()},
        )

    def commit(self, edit: Edit, judged: dict[str, Any] | None = None) -> Outcome:
        """Stores all of it or none. `judged` says which batch this completes, and by whom.

        The edit is used up, which frees memory when the worker needs most.
        """
        changes = Changes(self._store)
        for word, entry in edit.entries.items():
            changes.add(word, edit.before.pop(word), entry)
            if entry.status and word in edit.updates:
                changes.add_update(word, entry, edit.updates.pop(word))
        request = changes.request() | {"revision": self._revision, "examples": edit.examples}
        if judged:
            request["judged"] = judged
        # What has been counted must be judged, or the journal could never be cut.
        reply = self._store.run("entries", request, even_if_full=bool(judged))
        if reply["outcome"] == "stored":
            self._revision = reply["revision"]
            self._remembered.update(edit.entries)
            for word in reply["evicted"]:
                self._remembered.pop(word, None)
            for word in list(self._remembered)[:-_MAX_REMEMBERED]:
                del self._remembered[word]
        return reply["outcome"]
