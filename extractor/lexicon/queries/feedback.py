"""Follows the change feed, and tells the analysis what to learn and to forget."""

from collections.abc import Mapping
from typing import Any

from extractor.lexicon.entry import Filing
from extractor.lexicon.queries.change_feed import Cursor, events_after, last_cursor
from extractor.lexicon.queries.listing import Filter, Listing, reviewed_words
from extractor.lexicon.storage.store import Store
from extractor.results import KINDS, Feedback

Filings = Mapping[str, Filing | None]
"""By folded word. None is a word that is neither accepted nor rejected."""


class FeedbackReader:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._cursor: Cursor | None = None
        self._stored: dict[str, Filing | None] = {}
        self._unwritten: Filings = {}

    def changes(self, unwritten: Filings | None = None) -> Feedback | None:
        """Everything at first, then what has changed since; None if nothing has.

        `unwritten` is what this worker's judge has decided, and the feed does not have yet.
        """
        news, self._cursor = self._follow() or self._store.whole(self._reload)
        earlier, self._unwritten = self._unwritten, unwritten or {}
        changed = {}
        for word in {**news, **earlier, **self._unwritten}:
            stored = self._stored.pop(word, None)
            before = earlier.get(word, stored)
            if stored := news.get(word, stored):
                self._stored[word] = stored
            if (now := self._unwritten.get(word, stored)) != before:
                changed[word] = now
        return as_feedback(changed)

    def _follow(self) -> tuple[Filings, Cursor] | None:
        if not (found := events_after(self._store, self._cursor)):
            return None
        events: Any = found.events
        news = {e["word"]: Filing.of(e["status"], e["kind"], e["by"] == "person") for e in events}
        return news, found.cursor

    def _reload(self) -> tuple[Filings, Cursor]:
        news: dict[str, Filing | None] = dict.fromkeys(self._stored)
        cursor, reviewed = last_cursor(self._store), reviewed_words(self._store)
        for status in ("accepted", "rejected"):
            for kind in KINDS:
                for key in Listing(self._store, Filter((status,), (kind,))).unordered():
                    news[key.decode()] = Filing.of(status, kind, key.decode() in reviewed)
        return news, cursor


def as_feedback(filings: Filings) -> Feedback | None:
    feedback = Feedback({}, {}, set(), set())
    for word, filing in filings.items():
        if not filing:
            feedback.forgotten.add(word)
        elif filing.status == "rejected":
            feedback.rejected.add(word)
        elif filing.reviewed or filing.kind == "term":
            feedback.pinned[word] = filing.kind
        else:
            feedback.accepted[word] = filing.kind
    return feedback if filings else None
