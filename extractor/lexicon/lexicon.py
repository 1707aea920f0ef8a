"""The lexicon as its users see it: queries and decisions."""

import json
import os
import threading
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime
from itertools import islice
from typing import TYPE_CHECKING, Literal, Self

from extractor.config import Settings
from extractor.errors import NewwordsError
from extractor.folding import word_key
from extractor.lexicon.queries import trends
from extractor.lexicon.queries.details import read_details
from extractor.lexicon.queries.feedback import FeedbackReader
from extractor.lexicon.queries.listing import Filter, Listing, one_of, read_entries
from extractor.lexicon.rows import (
    SORTS,
    STATUSES,
    Decision,
    Details,
    Entry,
    Period,
    RecentRefusal,
    Sort,
    Stats,
    Status,
    Version,
)
from extractor.lexicon.storage import review
from extractor.lexicon.storage.connection import Place, connect
from extractor.lexicon.storage.store import Store, fields
from extractor.results import KINDS, Feedback, Kind

if TYPE_CHECKING:
    from extractor.stream.batches import Tally
    from extractor.stream.given import Texts
    from extractor.stream.ingesting import Ingester

PathLike = str | os.PathLike[str]
Statuses = Status | Literal["all"]
Kinds = Kind | Iterable[Kind] | None


class Lexicon:
    """An open lexicon, safe to share between threads. Close it, or use it in a `with`."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._ingester: Ingester | None = None
        self._ingesting = threading.Lock()

    @classmethod
    def open(
        cls,
        place: Place = None,
        *,
        config: PathLike | Settings | None = None,
        create: bool = True,
    ) -> Self:
        """Opens a folder, a redis:// or rediss:// URL, or with None the default folder.

        Without `create`, a folder that does not exist is an error.
        """
        settings = config if isinstance(config, Settings) else Settings(config)
        connection = connect(place, settings=settings, create=create)
        try:
            return cls(Store(connection, settings))
        except BaseException:
            connection.close()
            raise

    def close(self) -> None:
        self._store.connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def ingest(
        self,
        texts: "Texts",
        *,
        feedback: bool = True,
        jobs: int | None = None,
        model: PathLike | None = None,
        dictionary: PathLike | None = None,
        add_dictionary: PathLike | Iterable[PathLike] = (),
        rules: PathLike | None = None,
    ) -> "Tally":
        """Counts documents, as the command does: files, or any iterable of texts or records.

        It returns how many were `documents`, `duplicates` and `refused`, once all are judged.
        After an error, the same texts can be given again: none is counted twice.
        """
        from extractor.stream.ingesting import Ingester

        flags = {"model": model, "dictionary": dictionary, "add_dictionary": add_dictionary}
        with self._ingesting:
            self._ingester = self._ingester or Ingester(self._store)
            return self._ingester.ingest(texts, feedback, jobs, rules=rules, **flags)

    def words(
        self,
        *,
        status: Statuses = "accepted",
        sort: Sort = "score",
        kind: Kinds = None,
        prefix: str | None = None,
        since: date | None = None,
        as_of: date | None = None,
        limit: int | None = 50,
        offset: int = 0,
    ) -> list[Entry]:
        """A page of entries, highest or latest first; with `limit=None`, all of them.

        `since` keeps words first seen then or later. `as_of` is the last day of the trend;
        by default, the latest day with documents.
        """
        wanted = self._filter(status, kind, prefix, since)
        one_of("sort", sort, SORTS)
        if offset < 0 or (limit or 0) < 0:
            raise NewwordsError("limit and offset must be 0 or more")
        if as_of and sort != "trending":
            raise NewwordsError("a date to look back from applies only to the sort `trending`")
        if sort == "trending":
            end = None if limit is None else offset + limit
            return list(islice(self._trending(wanted, as_of), offset, end))
        page = Listing(self._store, wanted).page(sort, offset, limit)
        return [entry for _, entry in read_entries(self._store, page)]

    def count(
        self,
        *,
        status: Statuses = "accepted",
        kind: Kinds = None,
        prefix: str | None = None,
        since: date | None = None,
    ) -> int:
        """How many entries pass the filters."""
        return Listing(self._store, self._filter(status, kind, prefix, since)).count()

    def scan(
        self,
        *,
        status: Statuses = "accepted",
        kind: Kinds = None,
        prefix: str | None = None,
        since: date | None = None,
    ) -> Iterator[Entry]:
        """Every entry that passes the filters, by status, kind and spelling, a few at a time."""
        wanted = self._filter(status, kind, prefix, since)
        found = read_entries(self._store, Listing(self._store, wanted).unordered())
        return (entry for _, entry in found if entry.status in wanted.statuses)

    def show(self, word: str) -> Details | None:
        """One word, in any of its spellings, or None if it has no entry."""
        return read_details(self._store, word_key(word).encode(errors="replace").decode())

    def growth(self, *, by: Literal["day", "week", "month"] = "day") -> list[Period]:
        """The periods in which anything happened, oldest first."""
        return trends.growth(self._store, one_of("by", by, trends.PERIOD_STARTS))

    def stats(self) -> Stats:
        keys = self._store.keys
        commands = [("HGETALL", keys.meta), ("HGETALL", keys("arrivals"))]
        commands += [("ZCARD", keys("index", s, k, "score")) for s in STATUSES for k in KINDS]
        meta, arrivals, *sizes = self._store.ask_all(commands, atomic=True)
        meta, hour_ago = fields(meta), time.time() // 60 - 60
        candidates, accepted, rejected = (
            sum(sizes[n : n + len(KINDS)]) for n in range(0, len(sizes), len(KINDS))
        )
        return Stats(
            documents=int(meta.get("documents", 0)),
            duplicates=int(meta.get("duplicates", 0)),
            refused=int(meta.get("refused", 0)),
            candidates=candidates,
            accepted=accepted,
            rejected=rejected,
            last_arrival=self._moment(meta.get("last_arrival")),
            documents_last_hour=sum(
                int(count) for minute, count in fields(arrivals).items() if int(minute) > hour_ago
            ),
        )

    def _refusals(self) -> list[RecentRefusal]:
        """The last few inputs that could not be read, latest first."""
        rows = map(json.loads, self._store.ask("LRANGE", self._store.keys("refusals"), 0, -1))
        return [RecentRefusal(r["place"], r["reason"], self._store.moment(r["time"])) for r in rows]

    def _version(self) -> Version:
        """A stamp of the accepted list, cheap enough to poll."""
        tag, changed = self._store.ask("HMGET", self._store.keys.meta, "version", "changed")
        return Version(tag.decode() if tag else "empty", self._moment(changed))

    def accept(self, words: str | Iterable[str], *, kind: Kind | None = None) -> list[Decision]:
        """Accepts words for good, also ones that no document has had."""
        return review.decide(self._store, words, "accepted", kind and one_of("kind", kind, KINDS))

    def reject(self, words: str | Iterable[str]) -> list[Decision]:
        """Rejects words for good: workers stop forming them."""
        return review.decide(self._store, words, "rejected")

    def undo(self, words: str | Iterable[str]) -> list[Decision]:
        """Takes decisions back, and leaves the words to the evidence again."""
        return review.decide(self._store, words, None)

    def _feedback(self) -> Feedback:
        """All that an analysis can learn from the lexicon."""
        return FeedbackReader(self._store).changes() or Feedback({}, {}, set(), set())

    def _moment(self, seconds: str | bytes | None) -> datetime | None:
        return self._store.moment(float(seconds)) if seconds else None

    def _trending(self, wanted: Filter, as_of: date | None) -> Iterator[Entry]:
        last_day = as_of and self._instant(as_of).astimezone(self._store.zone).date()
        rising = trends.rising(self._store, last_day)
        words = (word for word in rising if word.startswith(wanted.prefix))
        for word, entry in read_entries(self._store, words, step=100):
            if wanted.admits(entry):
                yield replace(entry, trend=round(rising[word], 2))

    def _filter(self, status: str, kind: Kinds, prefix: str | None, since: date | None) -> Filter:
        return replace(
            Filter.of(status, kind),
            prefix=word_key(prefix or "").encode(errors="replace"),
            since=self._instant(since).timestamp() if since else None,
        )

    def _instant(self, when: date) -> datetime:
        """A day's beginning, or a time without a zone, is taken in the lexicon's zone."""
        if not isinstance(when, date):
            raise NewwordsError(f"since and as_of must be a date or a datetime, not {when!r}")
        moment = when if isinstance(when, datetime) else datetime(when.year, when.month, when.day)
        return moment.replace(tzinfo=moment.tzinfo or self._store.zone)
