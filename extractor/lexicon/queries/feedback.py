"""Follows the change feed, and tells the analysis what to learn and to forget."""

from typing import Any

from extractor.lexicon.queries.listing import Filter, Listing
from extractor.lexicon.storage.store import Store, fields
from extractor.results import KINDS, Feedback

_PAGE = 10_000


class FeedbackReader:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._cursor: bytes | None = None
        self._told: set[str] = set()

    def changes(self) -> Feedback | None:
        """Everything at first, then what has changed since; None if nothing has."""
        feedback = Feedback({}, {}, set(), set())
        cursor = self._follow(feedback) or self._reload(feedback)
        # Only now, since a call that fails is made again.
        self._cursor = cursor
        self._told -= feedback.forgotten
        self._told.update(feedback.accepted, feedback.pinned, feedback.rejected)
        return feedback if any(feedback) else None

    def _follow(self, feedback: Feedback) -> bytes | None:
        """None if the last event that we read is gone: the feed was cut, or Redis lost data."""
        cursor = self._cursor
        latest: dict[str, dict[str, str]] = {}
        while cursor:
            events = self._store.ask(
                "XRANGE", self._store.keys.changes, cursor, "+", "COUNT", _PAGE
            )
            if not events or events[0][0] != cursor:
                return None
            latest.update((event["word"], event) for event in (fields(e) for _, e in events[1:]))
            cursor = events[-1][0]
            if len(events) < _PAGE:
                break
        for word, event in latest.items():
            add_to_feedback(feedback, word, event["status"], event["kind"], event["by"] == "person")
        return cursor

    def _reload(self, feedback: Feedback) -> bytes | None:
        store = self._store
        last = store.ask("XREVRANGE", store.keys.changes, "+", "-", "COUNT", 1)
        if last:
            reviewed = self._reviewed()
            for status in ("accepted", "rejected"):
                for kind in KINDS:
                    for key in Listing(store, Filter((status,), (kind,))).unordered():
                        add_to_feedback(feedback, key.decode(), status, kind, key in reviewed)
        feedback.forgotten.update(
            self._told.difference(feedback.accepted, feedback.pinned, feedback.rejected)
        )
        return last[0][0] if last else None

    def _reviewed(self) -> set[bytes]:
        words, cursor = set(), None
        while cursor != 0:
            key = self._store.keys("reviewed")
            cursor, some = self._store.ask("SSCAN", key, cursor or 0, "COUNT", _PAGE)
            words.update(some)
        return words


def add_to_feedback(
    feedback: Feedback, word: str, status: str | None, kind: Any, reviewed: bool
) -> None:
    if status == "accepted":
        (feedback.pinned if reviewed or kind == "term" else feedback.accepted)[word] = kind
    elif status == "rejected":
        feedback.rejected.add(word)
    else:
        feedback.forgotten.add(word)
