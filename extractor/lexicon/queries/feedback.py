"""Follows the change feed, and tells the analysis what to learn and to forget."""

from typing import Any

from extractor.lexicon.queries.change_feed import events_after, last_cursor, reviewed_words
from extractor.lexicon.queries.listing import Filter, Listing
from extractor.lexicon.storage.store import Store
from extractor.results import KINDS, Feedback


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
        if not (events := events_after(self._store, self._cursor)):
            return None
        for word, event in events.by_word.items():
            add_to_feedback(feedback, word, event["status"], event["kind"], event["by"] == "person")
        return events.cursor

    def _reload(self, feedback: Feedback) -> bytes | None:
        if cursor := last_cursor(self._store):
            reviewed = reviewed_words(self._store)
            for status in ("accepted", "rejected"):
                for kind in KINDS:
                    keys = Listing(self._store, Filter((status,), (kind,))).unordered()
                    for word in map(bytes.decode, keys):
                        add_to_feedback(feedback, word, status, kind, word in reviewed)
        feedback.forgotten.update(
            self._told.difference(feedback.accepted, feedback.pinned, feedback.rejected)
        )
        return cursor


def add_to_feedback(
    feedback: Feedback, word: str, status: str | None, kind: Any, reviewed: bool
) -> None:
    if status == "accepted":
        (feedback.pinned if reviewed or kind == "term" else feedback.accepted)[word] = kind
    elif status == "rejected":
        feedback.rejected.add(word)
    else:
        feedback.forgotten.add(word)
