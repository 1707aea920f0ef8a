"""The lexicon as its users see it: queries and decisions."""

import threading
from collections.abc import Iterable, Iterator
from datetime import date
from typing import TYPE_CHECKING, Literal, Self, Unpack

from extractor.config import Config, PathLike, Settings
from extractor.errors import NewwordsError
from extractor.folding import closed_up, word_key
from extractor.lexicon.queries import trends
from extractor.lexicon.queries.details import read_details
from extractor.lexicon.queries.feedback import FeedbackReader
from extractor.lexicon.queries.health import read_stats
from extractor.lexicon.queries.in_redis import StoredEntries
from extractor.lexicon.queries.list_changes import read_changes
from extractor.lexicon.queries.listing import (
    Filter,
    Listing,
    Narrowing,
    check_sort,
    one_of,
    read_entries,
)
from extractor.lexicon.queries.one_moment import list_at_one_moment
from extractor.lexicon.queries.ranking import is_indexed, rank
from extractor.lexicon.queries.timeline import Timeline
from extractor.lexicon.rows import (
    ChangeList,
    Decision,
    Details,
    Entry,
    History,
    Period,
    Sort,
    Source,
    Stats,
    Status,
)
from extractor.lexicon.storage import review
from extractor.lexicon.storage.connection import Place, connect
from extractor.lexicon.storage.store import Store
from extractor.library.options import Options
from extractor.moments import day_in, instant_in
from extractor.results import KINDS, Feedback, Kind

if TYPE_CHECKING:
    from extractor.library.given import Texts
    from extractor.library.ingesting import Ingester
    from extractor.pipeline.deliveries import Tally
    from extractor.vetting.in_redis import Vetted

Statuses = Status | Literal["all"]
Kinds = Kind | Iterable[Kind] | None


class Lexicon:
    """An open lexicon, safe to share between threads. Close it, or use it in a `with`."""

    def __init__(self, store: Store) -> None:
        self._store, self._entries = store, StoredEntries(store)
        self._ingester: Ingester | None = None
        self._ingesting = threading.Lock()

    @classmethod
    def open(
        cls,
        place: Place = None,
        *,
        config: Config | Settings | None = None,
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
        **options: Unpack[Options],
    ) -> "Tally":
        """Counts documents, as the command does: whatever `discover` takes, with its options.

        It returns how many were `documents`, `duplicates` and `refused`, once all are judged.
        After an error, the same texts can be given again: none is counted twice.
        """
        from extractor.library.ingesting import Ingester

        with self._ingesting:
            self._ingester = self._ingester or Ingester(self._store)
            return self._ingester.ingest(texts, feedback, jobs, options)

    def vet(self, *, encoder: PathLike | None = None, jobs: int | None = None) -> "Vetted":
        """Writes an opinion on each entry that is due. Without a folder, the encoder is fetched."""
        from extractor.pipeline.analysing import checked_jobs
        from extractor.vetting.in_redis import vet_all
        from extractor.vetting.reader import Reader

        return vet_all(self._store, Reader(encoder, checked_jobs(jobs)))

    def drop_opinions(self) -> "Vetted":
        """Leaves every word to the evidence and to people again."""
        from extractor.vetting.in_redis import drop_opinions

        return drop_opinions(self._store)

    def words(
        self,
        *,
        status: Statuses = "accepted",
        sort: Sort = "score",
        kind: Kinds = None,
        as_of: date | str | None = None,
        limit: int | None = 50,
        offset: int = 0,
        **filters: Unpack[Narrowing],
    ) -> list[Entry]:
        """A page of entries, highest or latest first; with `limit=None`, all of them.

        `prefix` and `contains` match any spelling. `since` and `until` keep the words first seen
        in a period, `accepted_since` and `accepted_until` those accepted in it; it includes its
        last day. `source` keeps those that have it among their main sources. `as_of` is the day
        from which `trending` and `emerging` look back; by default, the latest with documents.
        """
        wanted = self._filter(status, kind, filters)
        check_sort(sort, as_of)
        if offset < 0 or (limit or 0) < 0:
            raise NewwordsError("limit and offset must be 0 or more")
        if limit is None and is_indexed(sort):
            return self._store.whole(lambda: list_at_one_moment(self._store, wanted, sort)[offset:])
        day = day_in(self._store.zone, as_of)
        return self._store.whole(lambda: rank(self._entries, wanted, sort, day, offset, limit))

    def count(
        self, *, status: Statuses = "accepted", kind: Kinds = None, **filters: Unpack[Narrowing]
    ) -> int:
        """How many entries pass the filters, which are those of `words`."""
        wanted = self._filter(status, kind, filters)
        return self._store.whole(lambda: Listing(self._store, wanted).count())

    def scan(
        self, *, status: Statuses = "accepted", kind: Kinds = None, **filters: Unpack[Narrowing]
    ) -> Iterator[Entry]:
        """Every entry that passes the filters of `words`, by status and kind, a few at a time."""
        wanted = self._filter(status, kind, filters)
        found = self._store.whole_stream(
            lambda: read_entries(self._store, Listing(self._store, wanted).unordered())
        )
        return (entry for _, entry in found if entry.status in wanted.statuses)

    def show(self, word: str) -> Details | None:
        """One word, in any of its spellings, or None if it has no entry."""
        key = word_key(word).encode(errors="replace").decode()
        # The text may have had "AI 伴读" for AI伴读.
        found = (read_details(self._store, each) for each in dict.fromkeys((key, closed_up(key))))
        return next(filter(None, found), None)

    def changes(
        self, *, since: date | str | None = None, cursor: str | None = None, net: bool = True
    ) -> ChangeList:
        """The changes after `cursor`, or else from `since` by the clock, oldest first.

        The cursor `start` gives every accepted word. With `net`, each word's events are summed up.
        """
        moment = instant_in(self._store.zone, since) if since else None
        return read_changes(self._store, moment, cursor, net=net)

    def growth(self, *, by: Literal["day", "week", "month"] = "day") -> list[Period]:
        """The periods in which anything happened, oldest first."""
        return trends.growth(self._store, one_of("by", by, trends.PERIOD_STARTS))

    def history(self, *, as_of: date | str | None = None) -> History:
        """How much of the stream stands behind the emerging words."""
        return Timeline(self._entries.totals(), day_in(self._store.zone, as_of)).history

    def sources(self) -> list[Source]:
        """The sources that documents have named, the largest first."""
        return sorted(self._entries.sources(), key=lambda each: (-each.documents, each.name))

    def stats(self) -> Stats:
        return self._store.whole(lambda: read_stats(self._store))

    def accept(self, words: str | Iterable[str], *, kind: Kind | None = None) -> list[Decision]:
        """Accepts words for good, also ones that no document has had."""
        return review.decide(self._store, words, "accepted", kind and one_of("kind", kind, KINDS))

    def reject(self, words: str | Iterable[str]) -> list[Decision]:
        """Rejects words for good: workers stop forming them."""
        return review.decide(self._store, words, "rejected")

    def undo(self, words: str | Iterable[str]) -> list[Decision]:
        """Takes decisions back, and leaves the words to the evidence again."""
        return review.decide(self._store, words, None)

    def _filter(self, status: str, kind: Kinds, filters: Narrowing) -> Filter:
        return Filter.of(status, kind).narrowed(self._store.zone, **filters)


def feedback_of(lexicon: Lexicon | PathLike, config: Config | Settings | None) -> Feedback:
    """All that an analysis can learn from a lexicon, which is open or named by its place."""
    if isinstance(lexicon, Lexicon):
        return FeedbackReader(lexicon._store).changes() or Feedback({}, {}, set(), set())
    with Lexicon.open(lexicon, config=config, create=False) as opened:
        return feedback_of(opened, config)
