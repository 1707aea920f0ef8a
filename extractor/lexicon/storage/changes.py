"""From entries before and after an edit to the request that scripts/entries.lua takes."""

import math
import time
from collections import Counter, defaultdict
from typing import Any

from extractor.fast_json import as_json
from extractor.lexicon.edit import Edit
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.opinion import parse_opinion, probability
from extractor.lexicon.storage.store import Store

# Each status and kind has an index in each of these orders.
_ORDERS = "score", "documents", "newest", "accepted", "spelling"
_CURVES = "candidates", "accepted"


class Changes:
    def __init__(self, store: Store) -> None:
        self._now = store.moment(int(time.time()))
        self._now_as_text = self._now.isoformat()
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
        self._add_days: dict[str, dict[str, int]] = {}
        self._set_days: dict[str, dict[str, int]] = {}
        self._checks: dict[str, str] = {}
        self._examples: dict[str, list[str]] = {}
        self._growth: dict[str, Counter[str | None]] = {curve: Counter() for curve in _CURVES}
        self._new_version = False

    def add(self, word: str, edit: Edit) -> None:
        """An entry without a status does not exist."""
        before, after = edit.before, edit.entry
        if after.status:
            self._add_beside(word, edit)
            to_set, to_delete = after.changes_since(before)
            if to_set:
                self._set_fields[word] = to_set
            if to_delete:
                self._delete_fields[word] = to_delete
        elif before.status:
            self._lists["dropped"].append(word)
        else:
            return
        self._index(word, before, after)
        if after.first_day != before.first_day:
            self._move("candidates", before.first_day, after.first_day)
        if after.accepted_day != before.accepted_day:
            self._move("accepted", before.accepted_day, after.accepted_day)
        if after.opinion or before.opinion:
            self._index_opinion(word, before, after)
        if after.may_expire:
            if after.documents != before.documents or not before.may_expire:
                self._lists["fresh"].append(word)
        elif before.may_expire:
            self._unranks["stale"].append(word)
        if not (after.status == "candidate" == (before.status or "candidate")):
            self._announce(word, before, after)

    def request(self) -> dict[str, Any]:
        return self._lists | {
            "set_fields": self._set_fields,
            "delete_fields": self._delete_fields,
            "ranks": self._ranks,
            "unranks": self._unranks,
            "add_days": self._add_days,
            "set_days": self._set_days,
            "checks": self._checks,
            "examples": self._examples,
            "growth": {
                curve: {day: amount for day, amount in days.items() if day and amount}
                for curve, days in self._growth.items()
            },
            "new_version": self._new_version,
        }

    def _add_beside(self, word: str, edit: Edit) -> None:
        """The entry's checks, examples and curve."""
        if edit.restarts_curve:
            self._lists["restarted_curves"].append(word)
        if edit.verdict:
            self._checks[word] = as_json(edit.verdict.checks()).decode()
        if edit.examples:
            examples = (batch.example(place, len(word)) for batch, place in edit.examples)
            self._examples[word] = [as_json(example).decode() for example in examples]
        days, end = edit.days, edit.entry.curve_end
        if days and edit.entry.documents > self._max_days:
            self._lists["long_curves"].append(word)
        # A day that the curve cannot have yet is set, which is much cheaper than adding to it.
        if days and (end is None or min(days) <= end):
            self._add_days[word] = {d: n for d, n in days.items() if end is None or d <= end}
            days = {d: n for d, n in days.items() if d not in self._add_days[word]}
        if days:
            self._set_days[word] = days

    def _move(self, curve: str, old_day: str | None, new_day: str | None) -> None:
        self._growth[curve][old_day] -= 1
        self._growth[curve][new_day] += 1

    def _index(self, word: str, before: StoredEntry, after: StoredEntry) -> None:
        moves = after.status != before.status or after.kind != before.kind
        if moves and before.status:
            for order in _ORDERS:
                self._unranks[f"index:{before.status}:{before.kind}:{order}"].append(word)
        if not after.status:
            return
        shelf, ranks = f"index:{after.status}:{after.kind}:", self._ranks
        if moves:
            ranks[shelf + "spelling"] += "0", word
        if moves or after.score != before.score:
            ranks[shelf + "score"] += str(after.score), word
        if moves or after.documents != before.documents:
            ranks[shelf + "documents"] += str(after.documents), word
        if moves or after.first_seen != before.first_seen:
            # A word that only a person has named is new as of now.
            since = int(self._now.timestamp()) if after.first_seen is None else after.first_seen
            ranks[shelf + "newest"] += str(since), word
        if after.accepted_at is not None and (moves or after.accepted_at != before.accepted_at):
            ranks[shelf + "accepted"] += str(after.accepted_at), word

    def _index_opinion(self, word: str, before: StoredEntry, after: StoredEntry) -> None:
        if (before.opinion, before.standing) == (after.opinion, after.standing):
            return
        opinion = parse_opinion(after.opinion) if after.opinion else None
        ranks = {"vetted": opinion and opinion.documents, "disputed": _dispute(after)}
        for key, rank in ranks.items():
            if rank:
                self._ranks[key] += str(rank), word
            else:
                self._unranks[key].append(word)

    def _announce(self, word: str, before: StoredEntry, after: StoredEntry) -> None:
        """For an entry that is or was accepted or rejected."""
        was, status = before.status, after.status or "candidate"
        if after.decided != before.decided:
            self._lists["reviewed" if after.decided else "unreviewed"].append(word)
        is_refiled = (status, after.kind, after.spelling) != (was, before.kind, before.spelling)
        if "accepted" in (was, status) and not self._new_version:
            self._new_version = is_refiled or after.spellings.keys() != before.spellings.keys()
        if not is_refiled and after.decided == before.decided:
            return
        event: str = "updated" if status == was else status
        if status == "candidate":
            event = "withdrawn" if was == "accepted" else "restored"
        self._lists["events"].append(
            {
                "word": word,
                "spelling": after.spelling,
                "old_spelling": before.spelling if was == "accepted" else "",
                "old_kind": before.kind if was == "accepted" else "",
                "event": event,
                "status": status,
                "kind": after.kind,
                "by": "person" if after.decided else "evidence",
                "time": self._now_as_text,
            }
        )


def _dispute(entry: StoredEntry) -> float:
    """0, unless the opinion and the evidence disagree. Then more, the more the word matters."""
    if not entry.opinion or entry.decided:
        return 0
    opinion = parse_opinion(entry.opinion)
    gap = abs(probability(opinion.log_odds) - entry.is_earned)
    if gap <= 0.5 and entry.is_earned == (entry.status == "accepted"):
        return 0
    return round(max(gap, 0.1) * math.log1p(opinion.documents), 3)
