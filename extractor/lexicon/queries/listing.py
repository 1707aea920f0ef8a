"""Filters, orders and pages, from the indexes. There is one for each status, kind and order."""

import heapq
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import Any, Self, TypeVar

from extractor.errors import NewwordsError
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.rows import DATED_SORTS, SORTS, STATUSES, Entry, Status
from extractor.lexicon.storage.store import Store, fields
from extractor.results import KINDS, Kind

T = TypeVar("T")

_STEP = 1000
# The most words that one command reads by their time.
_FEW = 20_000


@dataclass(frozen=True)
class Filter:
    statuses: tuple[Status, ...]
    kinds: tuple[Kind, ...]
    prefix: bytes = b""
    since: float | None = None

    @classmethod
    def of(cls, status: str, kind: str | Iterable[str] | None) -> Self:
        """From a user's arguments: the status may be `all`, and no kind is every kind."""
        one_of("status", status, [*STATUSES, "all"])
        kinds = {
            one_of("kind", k, KINDS) for k in ([kind] if isinstance(kind, str) else kind or ())
        }
        return cls(
            tuple(each for each in STATUSES if status in (each, "all")),
            tuple(each for each in KINDS if each in kinds or not kinds),
        )

    def admits_word(self, word: str) -> bool:
        return word.encode().startswith(self.prefix)

    def admits(self, entry: Entry) -> bool:
        """Whether all but the prefix hold."""
        return (
            entry.status in self.statuses
            and entry.kind in self.kinds
            and (
                self.since is None
                or entry.first_seen is None
                or entry.first_seen.timestamp() >= self.since
            )
        )


class Listing:
    """The words that pass one filter. The indexes of one status and kind are called a shelf."""

    def __init__(self, store: Store, wanted: Filter) -> None:
        self._store = store
        self._prefix, self._since = wanted.prefix, wanted.since
        # No UTF-8 text has the byte FF.
        self._spelled = (b"[" + wanted.prefix, b"(" + wanted.prefix + b"\xff")
        shelves = [
            store.keys("index", status, kind, "")
            for status in wanted.statuses
            for kind in wanted.kinds
        ]
        since = "-inf" if wanted.since is None else wanted.since
        by_prefix = store.ask_all(("ZLEXCOUNT", s + "spelling", *self._spelled) for s in shelves)
        by_time = store.ask_all(("ZCOUNT", s + "newest", since, "+inf") for s in shelves)
        self._shelves = {
            shelf: sizes
            for shelf, *sizes in zip(shelves, by_prefix, by_time, strict=True)
            if min(sizes)
        }

    def count(self) -> int:
        if self._prefix and self._since is not None:
            return sum(1 for _ in self.unordered())
        return sum(map(min, self._shelves.values()))

    def unordered(self) -> Iterator[bytes]:
        for shelf in self._shelves:
            yield from self._matches(shelf)

    def page(self, order: str, offset: int, limit: int | None) -> list[bytes]:
        end = None if limit is None else offset + limit
        ranked = heapq.merge(
            *(self._ranked(shelf, order, end) for shelf in self._shelves), reverse=True
        )
        return [word for _, word in islice(ranked, offset, end)]

    def _ranked(self, shelf: str, order: str, end: int | None) -> Iterator[tuple[float, bytes]]:
        """Reads down the index, unless the matches are so few that sorting them is quicker."""
        matching, is_filtered = min(self._shelves[shelf]), self._prefix or self._since is not None
        start, step = 0, min(end or _STEP, _STEP)
        last = None
        while not is_filtered or start + step < matching:
            reply = self._store.ask(
                "ZREVRANGE", shelf + order, start, start + step - 1, "WITHSCORES"
            )
            scores = dict(zip(reply[::2], map(float, reply[1::2]), strict=True))
            for word in self._passing(shelf, list(scores)):
                last = scores[word], word
                yield last
            if len(scores) < step:
                return
            start, step = start + step, min(2 * step, _STEP)
        words = list(self._matches(shelf))
        pairs = zip(self._scores(shelf + order, words), words, strict=True)
        ranked = [(score, word) for score, word in pairs if score is not None]
        yield from sorted((pair for pair in ranked if not last or pair < last), reverse=True)

    def _matches(self, shelf: str) -> Iterator[bytes]:
        by_prefix, by_time = self._shelves[shelf]
        if by_time < by_prefix and by_time <= _FEW:
            words = self._store.ask("ZRANGEBYSCORE", shelf + "newest", self._since or 0, "+inf")
            yield from (word for word in words if word.startswith(self._prefix))
            return
        # Going on from the last word, not from a rank, misses none while others are added.
        start, stop = self._spelled
        while words := self._store.ask(
            "ZRANGEBYLEX", shelf + "spelling", start, stop, "LIMIT", 0, _STEP
        ):
            yield from self._passing(shelf, words)
            if len(words) < _STEP:
                return
            start = b"(" + words[-1]

    def _passing(self, shelf: str, words: list[bytes]) -> list[bytes]:
        words = [word for word in words if word.startswith(self._prefix)]
        if self._since is None:
            return words
        times = zip(words, self._scores(shelf + "newest", words), strict=True)
        return [word for word, time in times if time is not None and time >= self._since]

    def _scores(self, index: str, words: list[bytes]) -> list[float | None]:
        reply = self._store.ask("ZMSCORE", index, *words) if words else []
        return [None if score is None else float(score) for score in reply]


def reviewed_words(store: Store) -> set[str]:
    words, cursor = set[str](), None
    while cursor != 0:
        cursor, some = store.ask("SSCAN", store.keys("reviewed"), cursor or 0, "COUNT", _STEP)
        words.update(word.decode() for word in some)
    return words


def one_of(name: str, value: Any, choices: Collection[str]) -> Any:
    if value not in choices:
        raise NewwordsError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def check_sort(sort: str, as_of: date | None) -> None:
    one_of("sort", sort, SORTS)
    if as_of and sort not in DATED_SORTS:
        raise NewwordsError(
            "a date to look back from applies only to the sorts `trending` and `emerging`"
        )


def chunks(items: Iterable[T], size: int = _STEP) -> Iterator[list[T]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


def read_entries(
    store: Store, words: Iterable[bytes], step: int = _STEP
) -> Iterator[tuple[bytes, Entry]]:
    """Each word with its entry, unless it has none any more."""
    prefix = store.keys("word", "").encode()
    for chunk in chunks(words, step):
        rows = store.ask_all(("HGETALL", prefix + word) for word in chunk)
        for word, row in zip(chunk, rows, strict=True):
            if row:
                yield word, as_entry(store, fields(row))


def as_entry(store: Store, row: dict[str, str]) -> Entry:
    return StoredEntry.from_hash(row).as_row(store.zone)
