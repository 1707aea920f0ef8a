"""Reads entries, and writes them back with the indexes, curves and events that follow from them.

Every write renews the lexicon's `revision`, and is refused unless it began from the current one.
So a person's decision and a verdict never overwrite each other: the later one is made again.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from extractor.lexicon.entry import StoredEntry, Update
from extractor.lexicon.storage.store import Store, fields

Hash = dict[str, Any]
Outcome = Literal["stored", "conflict", "deposed"]

# Entries kept in memory between two edits, at about 1 KB each.
_MAX_REMEMBERED = 20_000
# Each index, and the field that orders it. The index `spelling` has the same score for all.
_ORDERS = {
    "score": "score",
    "documents": "documents",
    "newest": "first_seen",
    "accepted": "accepted_at",
}
_CURVES = {"candidates": "first_day", "accepted": "accepted_day"}


@dataclass
class Edit:
    """Entries to be changed in place, by their words. A word without one has a blank one."""

    entries: dict[str, StoredEntry]
    before: dict[str, Hash]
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
        return Edit(entries, {word: entry.as_hash() for word, entry in entries.items()})

    def commit(self, edit: Edit, judged: dict[str, Any] | None = None) -> Outcome:
        """Stores all of it or none. `judged` says which batch this completes, and by whom.

        The edit is used up, which frees memory when the worker needs most.
        """
        changes = _Changes(self._store)
        for word, entry in edit.entries.items():
            changes.add(word, edit.before.pop(word), entry.as_hash())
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


class _Changes:
    """The differences between entries before and after, as scripts/entries.lua takes them."""

    def __init__(self, store: Store) -> None:
        self._now = store.moment(int(time.time()))
        self._max_days = store.settings.max_days
        # Redis takes text, and Lua is slow to make it of numbers.
        self._set_fields: dict[str, list[str]] = {}
        self._delete_fields: dict[str, list[str]] = {}
        self._ranks: dict[str, list[str]] = defaultdict(list)
        self._unranks: dict[str, list[str]] = defaultdict(list)
        self._lists: dict[str, list[Any]] = {
            name: []
            for name in (
                "dropped",
                "fresh",
                "restarted_curves",
                "long_curves",
                "reviewed",
                "unreviewed",
                "events",
            )
        }
        self._add_days: dict[str, dict[str, str]] = defaultdict(dict)
        self._set_days: dict[str, list[str]] = defaultdict(list)
        self._trends: dict[str, list[str]] = defaultdict(list)
        self._checks: dict[str, str] = {}
        self._growth: dict[str, Counter[str]] = {curve: Counter() for curve in _CURVES}
        self._new_version = False

    def add(self, word: str, before: Hash, after: Hash) -> None:
        changed = {name: value for name, value in after.items() if before.get(name) != value}
        removed = before.keys() - after.keys()
        if not changed and not removed:
            return
        if changed:
            self._set_fields[word] = [str(part) for pair in changed.items() for part in pair]
        if not after:
            self._lists["dropped"].append(word)
        elif removed:
            self._delete_fields[word] = list(removed)
        self._index(word, before, after, changed)
        for curve, name in _CURVES.items():
            if name in changed or name in removed:
                self._growth[curve][before.get(name, "")] -= 1
                self._growth[curve][after.get(name, "")] += 1
        if after.get("status") == before.get("status", "candidate") == "candidate":
            if "documents" in changed:
                self._lists["fresh"].append(word)
        else:
            self._announce(word, before, after, {*changed, *removed})

    def request(self) -> dict[str, Any]:
        return self._lists | {
            "set_fields": self._set_fields,
            "delete_fields": self._delete_fields,
            "ranks": self._ranks,
            "unranks": self._unranks,
            "add_days": self._add_days,
            "set_days": self._set_days,
            "trends": self._trends,
            "checks": self._checks,
            "growth": {
                curve: {day: amount for day, amount in days.items() if day and amount}
                for curve, days in self._growth.items()
            },
            "new_version": self._new_version,
        }

    def add_update(self, word: str, entry: StoredEntry, update: Update) -> None:
        if update.restarts_curve:
            self._lists["restarted_curves"].append(word)
        if update.checks:
            self._checks[word] = update.checks
        if not update.days:
            return
        if entry.documents > self._max_days:
            self._lists["long_curves"].append(word)
        # A day that the curve cannot have yet is set, which is much cheaper than adding to it.
        for day, documents in update.days.items():
            if entry.curve_end is None or day <= entry.curve_end:
                self._add_days[word][day] = str(documents)
            else:
                self._set_days[word] += day, str(documents)
                self._trends[day] += str(documents), word
        if entry.curve_end is not None:
            entry.curve_end = max(entry.curve_end, *update.days)

    def _index(self, word: str, before: Hash, after: Hash, changed: Hash) -> None:
        moves = "status" in changed or "kind" in changed or not after
        if moves and before:
            for order in (*_ORDERS, "spelling"):
                self._unranks[f"index:{before['status']}:{before['kind']}:{order}"].append(word)
        if not after:
            return
        shelf, scores = f"index:{after['status']}:{after['kind']}:", changed
        if moves:
            # A word that only a person has named is new as of now.
            scores = {"documents": 0, "first_seen": int(self._now.timestamp())} | after
            self._ranks[shelf + "spelling"] += "0", word
        for order, name in _ORDERS.items():
            if name in scores:
                self._ranks[shelf + order] += str(scores[name]), word

    def _announce(self, word: str, before: Hash, after: Hash, touched: set[str]) -> None:
        """For an entry that is or was accepted or rejected."""
        was, status = before.get("status"), after.get("status", "candidate")
        if "decided" in touched:
            self._lists["reviewed" if "decided" in after else "unreviewed"].append(word)
        if status != was and status == "candidate":
            self._lists["fresh"] += [word] if after else []
        elif status != was:
            self._unranks["stale"].append(word)
        if "accepted" in (was, status):
            new_spelling = any(name.startswith("as:") for name in before.keys() ^ after.keys())
            self._new_version |= new_spelling or "status" in touched or "kind" in touched
        if touched.isdisjoint(("status", "kind", "decided")):
            return
        event = "updated" if status == was else status
        if status == "candidate":
            event = "withdrawn" if was == "accepted" else "restored"
        self._lists["events"].append(
            {
                "word": word,
                "event": event,
                "status": status,
                "kind": (after or before)["kind"],
                "by": "person" if "decided" in after else "evidence",
                "time": self._now.isoformat(),
            }
        )
