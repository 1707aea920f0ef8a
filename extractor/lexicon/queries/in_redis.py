"""A stored lexicon as a source of entries."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date

from extractor.background.lookup import Background
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.queries.emerging import read_shortlist
from extractor.lexicon.queries.listing import Filter, Listing, chunks, read_entries
from extractor.lexicon.queries.timeline import Curve, Timeline
from extractor.lexicon.queries.trends import as_curve
from extractor.lexicon.rows import Entry, Source
from extractor.lexicon.settings import LexiconSettings
from extractor.lexicon.storage.store import Store, fields


class StoredEntries:
    def __init__(self, store: Store) -> None:
        self._store, self.zone = store, store.zone

    @property
    def settings(self) -> LexiconSettings:
        return self._store.settings

    @property
    def background(self) -> Background:
        return Background.of(self._store.all_settings)

    def page(self, wanted: Filter, order: str, offset: int, limit: int | None) -> Iterable[str]:
        return map(bytes.decode, Listing(self._store, wanted).page(order, offset, limit))

    def entries(self, words: Iterable[str]) -> Iterator[tuple[str, Entry]]:
        found = read_entries(self._store, map(str.encode, words), step=100)
        return ((key.decode(), entry) for key, entry in found)

    def stored(self, words: Iterable[str]) -> Iterator[tuple[str, StoredEntry]]:
        for chunk in chunks(words, 100):
            rows = self._store.ask_all(("HGETALL", self._store.keys("word", w)) for w in chunk)
            for word, row in zip(chunk, rows, strict=True):
                if row:
                    yield word, StoredEntry.from_hash(fields(row))

    def sources(self) -> list[Source]:
        both = [("HGETALL", self._store.keys("sources", key)) for key in ("first_day", "documents")]
        first_days, documents = map(fields, self._store.ask_all(both, atomic=True))
        return [Source(n, date.fromisoformat(d), int(documents[n])) for n, d in first_days.items()]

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
