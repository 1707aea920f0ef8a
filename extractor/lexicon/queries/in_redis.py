"""A stored lexicon as a source of entries."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date

from extractor.lexicon.queries.emergence import Curve, Timeline
from extractor.lexicon.queries.emerging import read_shortlist
from extractor.lexicon.queries.listing import Filter, Listing, read_entries
from extractor.lexicon.queries.trends import as_curve
from extractor.lexicon.rows import Entry
from extractor.lexicon.settings import LexiconSettings
from extractor.lexicon.storage.store import Store, fields


class StoredEntries:
    def __init__(self, store: Store) -> None:
        self._store = store

    @property
    def settings(self) -> LexiconSettings:
        return self._store.settings

    def page(self, wanted: Filter, order: str, offset: int, limit: int | None) -> Iterable[str]:
        return map(bytes.decode, Listing(self._store, wanted).page(order, offset, limit))

    def entries(self, words: Iterable[str]) -> Iterator[tuple[str, Entry]]:
        found = read_entries(self._store, map(str.encode, words), step=100)
        return ((key.decode(), entry) for key, entry in found)

    def totals(self) -> Curve:
        return as_curve(fields(self._store.ask("HGETALL", self._store.keys("growth", "documents"))))

    def documents_on(self, days: list[date]) -> Counter[str]:
        counts: Counter[str] = Counter()
        lists = (("ZRANGE", self._store.keys("trend", day), 0, -1, "WITHSCORES") for day in days)
        for reply in self._store.ask_all(lists):
            for word, count in zip(reply[::2], reply[1::2], strict=True):
                counts[word.decode()] += int(count)
        return counts

    def curves(self, wanted: Filter, timeline: Timeline, as_of: date | None) -> Mapping[str, Curve]:
        return read_shortlist(self._store, wanted, timeline, as_of)
