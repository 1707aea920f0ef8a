"""The entries that `discover` has in memory, and what it is asked of them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Self, Unpack
from zoneinfo import ZoneInfo

from extractor.background.lookup import Background
from extractor.config import Settings
from extractor.errors import NewwordsError
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.queries.listing import Filter, Narrowing, check_sort
from extractor.lexicon.queries.ranking import rank
from extractor.lexicon.queries.timeline import Curve, Timeline
from extractor.lexicon.queries.trends import as_curve
from extractor.lexicon.rows import Entry, Sort, Source
from extractor.lexicon.settings import DEFAULT_ZONE, LexiconSettings
from extractor.moments import day_in

# As many as a stored lexicon keeps.
_MAX_SOURCES = 10_000
_ORDERS = {
    "score": "score",
    "documents": "documents",
    "newest": "first_seen",
    "accepted": "accepted_at",
}


class MemoryEntries:
    """A source of entries. Its dictionaries are by folded word, and by ISO day."""

    def __init__(self, settings: LexiconSettings, background: Background) -> None:
        self.background = background
        self.settings, self.zone = settings, ZoneInfo(settings.zone or DEFAULT_ZONE)
        self.by_word: dict[str, StoredEntry] = {}
        self.days_by_word: dict[str, dict[str, int]] = {}
        self.days: Counter[str] = Counter()
        self._sources: dict[str, Source] = {}

    def count_sources(self, sources: Mapping[str, tuple[int, str]]) -> None:
        """Each has its further documents, and the first day of those."""
        for name, (documents, day) in sources.items():
            new = Source(name, date.fromisoformat(day), documents)
            if old := self._sources.get(name):
                new = Source(name, min(old.first_day, new.first_day), old.documents + documents)
            if old or len(self._sources) < _MAX_SOURCES:
                self._sources[name] = new

    def page(self, wanted: Filter, order: str, offset: int, limit: int | None) -> Iterable[str]:
        ranked = [
            (value, word)
            for word, entry in self.by_word.items()
            if entry.status in wanted.statuses
            and (value := getattr(entry, _ORDERS[order])) is not None
            and wanted.admits_word(word)
            and wanted.admits(entry.as_row(self.zone))
        ]
        return [word for _, word in sorted(ranked, reverse=True)][offset:][:limit]

    def entries(self, words: Iterable[str]) -> Iterator[tuple[str, Entry]]:
        return ((word, self.by_word[word].as_row(self.zone)) for word in words)

    def stored(self, words: Iterable[str]) -> Iterator[tuple[str, StoredEntry]]:
        return ((word, self.by_word[word]) for word in words)

    def sources(self) -> list[Source]:
        return list(self._sources.values())

    def totals(self) -> Curve:
        return as_curve(self.days)

    def documents_on(self, days: list[date]) -> Counter[str]:
        wanted, curves = set(map(str, days)), self.days_by_word.items()
        return Counter(
            {word: sum(map(own.__getitem__, wanted & own.keys())) for word, own in curves}
        )

    def curves(self, wanted: Filter, timeline: Timeline, as_of: date | None) -> Mapping[str, Curve]:
        curves = self.days_by_word.items()
        return {word: as_curve(days) for word, days in curves if wanted.admits_word(word)}


@dataclass(frozen=True)
class Query:
    wanted: Filter
    sort: Sort
    as_of: date | None
    min_documents: int
    limits: LexiconSettings

    @classmethod
    def of(
        cls,
        settings: Settings,
        *,
        status: str = "accepted",
        kind: str | Iterable[str] | None = None,
        sort: Sort = "score",
        as_of: date | str | None = None,
        min_documents: int = 0,
        **filters: Unpack[Narrowing],
    ) -> Self:
        """From a user's arguments, which are checked before anything is read."""
        check_sort(sort, as_of)
        if min_documents < 0:
            raise NewwordsError("min_documents must be 0 or more")
        limits = settings.section("lexicon", LexiconSettings)
        zone = ZoneInfo(limits.zone or DEFAULT_ZONE)
        wanted = Filter.of(status, kind).narrowed(zone, **filters)
        return cls(wanted, sort, day_in(zone, as_of), min_documents, limits)

    def answer(self, entries: MemoryEntries) -> list[Entry]:
        rows = rank(entries, self.wanted, self.sort, self.as_of)
        return [row for row in rows if row.documents >= self.min_documents]
