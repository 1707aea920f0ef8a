"""The filters and orders of a lexicon, for the entries that `discover` has in memory."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, tzinfo
from typing import Self
from zoneinfo import ZoneInfo

from extractor.config import Settings
from extractor.errors import NewwordsError
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.queries import emergence, trends
from extractor.lexicon.queries.emergence import Curve, Timeline
from extractor.lexicon.queries.listing import Filter, check_sort
from extractor.lexicon.rows import Entry, Sort
from extractor.lexicon.settings import DEFAULT_ZONE, LexiconSettings
from extractor.moments import day_in, instant_in

_ORDERS = {
    "score": "score",
    "documents": "documents",
    "newest": "first_seen",
    "accepted": "accepted_at",
}


class Curves:
    """Documents by ISO day: of the stream, and of each word."""

    def __init__(self) -> None:
        self.totals: Counter[str] = Counter()
        self.words: dict[str, dict[str, int]] = {}

    def add(self, word: str, days: Mapping[str, int]) -> None:
        curve = self.words.setdefault(word, {})
        for day, documents in days.items():
            curve[day] = curve.get(day, 0) + documents


@dataclass(frozen=True)
class Query:
    wanted: Filter
    sort: Sort
    as_of: date | None
    min_documents: int
    limits: LexiconSettings
    zone: tzinfo

    @classmethod
    def of(
        cls,
        settings: Settings,
        *,
        status: str,
        kind: str | Iterable[str] | None,
        sort: Sort,
        since: date | None,
        as_of: date | None,
        min_documents: int,
    ) -> Self:
        """From a user's arguments, which are checked before anything is read."""
        check_sort(sort, as_of)
        if min_documents < 0:
            raise NewwordsError("min_documents must be 0 or more")
        limits = settings.section("lexicon", LexiconSettings)
        zone = ZoneInfo(limits.zone or DEFAULT_ZONE)
        start = instant_in(zone, since).timestamp() if since else None
        wanted = replace(Filter.of(status, kind), since=start)
        return cls(wanted, sort, day_in(zone, as_of), min_documents, limits, zone)

    def timeline(self, curves: Curves) -> Timeline:
        return Timeline(_dated(curves.totals), self.as_of)

    def answer(self, entries: Mapping[str, StoredEntry], curves: Curves) -> list[Entry]:
        if self.sort in _ORDERS:
            rows = self._ordered(entries)
        else:
            rows = (self._emerging if self.sort == "emerging" else self._trending)(entries, curves)
        return [r for r in rows if self.wanted.admits(r) and r.documents >= self.min_documents]

    def _ordered(self, entries: Mapping[str, StoredEntry]) -> Iterator[Entry]:
        ranked = [
            (value, word)
            for word, entry in entries.items()
            if entry.status in self.wanted.statuses
            and (value := getattr(entry, _ORDERS[self.sort])) is not None
        ]
        return (entries[word].as_row(self.zone) for _, word in sorted(ranked, reverse=True))

    def _emerging(self, entries: Mapping[str, StoredEntry], curves: Curves) -> Iterator[Entry]:
        timeline, dated = self.timeline(curves), {w: _dated(c) for w, c in curves.words.items()}
        for word, rise in emergence.rank(dated, timeline).items():
            entry = entries[word].as_row(self.zone)
            row = emergence.as_emerging(entry, dated[word], rise, timeline)
            yield emergence.with_status_on(self.as_of, row) if self.as_of else row

    def _trending(self, entries: Mapping[str, StoredEntry], curves: Curves) -> Iterator[Entry]:
        def documents_on(days: list[date]) -> Counter[str]:
            wanted = set(map(str, days))
            return Counter(
                {
                    word: sum(documents for day, documents in curve.items() if day in wanted)
                    for word, curve in curves.words.items()
                }
            )

        rising = trends.rising_in(_dated(curves.totals), documents_on, self.as_of, self.limits)
        for word, trend in rising.items():
            yield replace(entries[word].as_row(self.zone), trend=round(trend, 2))


def _dated(days: Mapping[str, int]) -> Curve:
    return {date.fromisoformat(day): documents for day, documents in days.items()}
