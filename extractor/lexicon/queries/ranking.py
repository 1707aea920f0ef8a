"""Every sort, for a lexicon in Redis and for the entries that `discover` has in memory."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, tzinfo
from itertools import islice
from typing import Protocol

from extractor.background.lookup import Background
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.opinion import parse_opinion
from extractor.lexicon.queries import coinage, emergence, trends
from extractor.lexicon.queries.listing import Filter
from extractor.lexicon.queries.timeline import Curve, Timeline
from extractor.lexicon.rows import Entry, Sort, Source
from extractor.lexicon.settings import LexiconSettings

log = logging.getLogger(__name__)

_MOST_COINED = 20_000


class EntrySource(Protocol):
    """What the sorts need. Words are folded."""

    @property
    def settings(self) -> LexiconSettings: ...

    @property
    def zone(self) -> tzinfo: ...

    @property
    def background(self) -> Background: ...

    def page(self, wanted: Filter, order: str, offset: int, limit: int | None) -> Iterable[str]:
        """The wanted words, from the highest value of one of an entry's fields down."""

    def entries(self, words: Iterable[str]) -> Iterator[tuple[str, Entry]]:
        """Each word with its entry, unless it has none any more. It reads only a little ahead."""

    def stored(self, words: Iterable[str]) -> Iterator[tuple[str, StoredEntry]]:
        """The same, with the fields that a row lacks."""

    def sources(self) -> Sequence[Source]:
        """The stream's named sources."""

    def totals(self) -> Curve:
        """The stream's documents by day."""

    def documents_on(self, days: list[date]) -> Counter[str]:
        """Those of each word, or at least of the frequent ones."""

    def curves(self, wanted: Filter, timeline: Timeline, as_of: date | None) -> Mapping[str, Curve]:
        """Those of all words that may have emerged."""


def rank(
    source: EntrySource,
    wanted: Filter,
    sort: Sort,
    as_of: date | None,
    offset: int = 0,
    limit: int | None = None,
) -> list[Entry]:
    if is_indexed(sort):
        return [entry for _, entry in source.entries(source.page(wanted, sort, offset, limit))]
    rows = filter(wanted.admits, _COMPUTED[sort](source, wanted, as_of))
    return list(islice(rows, offset, None if limit is None else offset + limit))


def is_indexed(sort: Sort) -> bool:
    return sort not in _COMPUTED


def _narrowed(
    source: EntrySource, wanted: Filter, words: Iterable[str]
) -> Iterator[tuple[str, Entry]]:
    """The entries of those words that pass the filters which a row cannot be tested for."""
    words = filter(wanted.admits_word, words)
    if wanted.source:
        words = (word for word, entry in source.stored(words) if wanted.source in entry.sources)
    return source.entries(words)


def _trending(source: EntrySource, wanted: Filter, as_of: date | None) -> Iterator[Entry]:
    rising = trends.rising(source.totals(), source.documents_on, as_of, source.settings)
    for word, entry in _narrowed(source, wanted, rising):
        yield replace(entry, trend=round(rising[word], 2))


def _emerging(source: EntrySource, wanted: Filter, as_of: date | None) -> Iterator[Entry]:
    timeline = Timeline(source.totals(), as_of, source.sources())
    curves = source.curves(wanted, timeline, as_of) if timeline.window else {}
    rises = emergence.rank(curves, timeline, source.background)
    if timeline.newcomers:
        rises = emergence.among_sources(rises, curves, source.stored(rises), timeline)
    for word, entry in _narrowed(source, wanted, rises):
        # Past `max_days` a curve loses its start, which would make an old word look new.
        is_cut = len(curves[word]) >= source.settings.max_days
        if not is_cut or entry.documents <= sum(curves[word].values()):
            row = emergence.as_emerging(entry, curves[word], rises[word], timeline)
            yield emergence.with_status_on(as_of, row) if as_of else row


def _coined(source: EntrySource, wanted: Filter, as_of: date | None) -> Iterator[Entry]:
    words = list(source.page(wanted, "score", 0, _MOST_COINED + 1))
    if len(words) > _MOST_COINED:
        log.warning(
            "only the %d entries with the highest scores were ranked; choose a shorter period",
            _MOST_COINED,
        )
    stored = dict(source.stored(words[:_MOST_COINED]))
    entries = {word: entry.as_row(source.zone) for word, entry in stored.items()}
    vetted = {word: parse_opinion(each.opinion) for word, each in stored.items() if each.opinion}
    return coinage.rank(entries, source.totals(), source.background, vetted)


_COMPUTED = {"trending": _trending, "emerging": _emerging, "coined": _coined}
