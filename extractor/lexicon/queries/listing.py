"""Filters, orders and pages, from the indexes. There is one for each status, kind and order."""

import heapq
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, tzinfo
from itertools import compress, islice
from math import inf
from typing import Any, NamedTuple, Self, TypedDict, TypeVar

from extractor.errors import NewwordsError
from extractor.folding import closed_up, word_key
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.rows import DATED_SORTS, SORTS, STATUSES, Entry, Status
from extractor.lexicon.storage.store import Store, fields
from extractor.moments import period_in
from extractor.results import KINDS, Kind

T = TypeVar("T")

_STEP = 1000
# The most words that one command reads by their time.
_FEW = 20_000


class Narrowing(TypedDict, total=False):
    """The filters besides status and kind. A period includes its last day."""

    prefix: str | None
    contains: str | None
    since: date | str | None
    until: date | str | None
    accepted_since: date | str | None
    accepted_until: date | str | None
    source: str | None


class Span(NamedTuple):
    """The times in [start, end), in Unix seconds."""

    start: float
    end: float

    @classmethod
    def of(cls, zone: tzinfo, since: date | str | None, until: date | str | None) -> Self | None:
        start, end = period_in(zone, since, until)
        if not start and not end:
            return None
        return cls(start.timestamp() if start else -inf, end.timestamp() if end else inf)

    @property
    def in_redis(self) -> tuple[str, str]:
        return str(self.start), f"({self.end}"

    def has(self, time: datetime | float | None) -> bool:
        seconds = time.timestamp() if isinstance(time, datetime) else time
        return seconds is not None and self.start <= seconds < self.end


@dataclass(frozen=True)
class Filter:
    statuses: tuple[Status, ...]
    kinds: tuple[Kind, ...]
    prefix: bytes = b""
    contains: bytes = b""
    first_seen: Span | None = None
    accepted: Span | None = None
    source: str | None = None

    @classmethod
    def of(cls, status: str, kind: str | Iterable[str] | None) -> Self:
        """From a user's arguments: the status may be `all`, and no kind is every kind."""
        one_of("status", status, [*STATUSES, "all"])
        given = [kind] if isinstance(kind, str) else kind or ()
        kinds = {one_of("kind", k.strip(), KINDS) for each in given for k in str(each).split(",")}
        return cls(
            tuple(each for each in STATUSES if status in (each, "all")),
            tuple(each for each in KINDS if each in kinds or not kinds),
        )

    def narrowed(
        self,
        zone: tzinfo,
        *,
        prefix: str | None = None,
        contains: str | None = None,
        since: date | str | None = None,
        until: date | str | None = None,
        accepted_since: date | str | None = None,
        accepted_until: date | str | None = None,
        source: str | None = None,
    ) -> Self:
        return replace(
            self,
            prefix=word_key(prefix or "").encode(errors="replace"),
            contains=word_key(closed_up(contains or "")).encode(errors="replace"),
            first_seen=Span.of(zone, since, until),
            accepted=Span.of(zone, accepted_since, accepted_until),
            source=source.encode(errors="replace").decode() if source else None,
        )

    def admits_word(self, word: str) -> bool:
        """Of a folded word."""
        key = word.encode()
        return key.startswith(self.prefix) and self.contains in key

    def admits(self, entry: Entry) -> bool:
        """Whether all hold that `admits_word` does not test, but for the source."""
        return (
            entry.status in self.statuses
            and entry.kind in self.kinds
            and not (
                self.first_seen and entry.first_seen and not self.first_seen.has(entry.first_seen)
            )
            and not (self.accepted and not self.accepted.has(entry.accepted_at))
        )


class Listing:
    """The words that pass one filter. The indexes of one status and kind are called a shelf."""

    def __init__(self, store: Store, wanted: Filter) -> None:
        self._store, self._prefix, self._contains = store, wanted.prefix, wanted.contains
        self._source = wanted.source
        spans = {"newest": wanted.first_seen, "accepted": wanted.accepted}
        self._spans = {index: span for index, span in spans.items() if span}
        # No UTF-8 text has the byte FF.
        self._spelled = (b"[" + wanted.prefix, b"(" + wanted.prefix + b"\xff")
        shelves = [
            store.keys("index", status, kind, "")
            for status in wanted.statuses
            for kind in wanted.kinds
        ]
        counts = {
            "spelling": store.ask_all(
                ("ZLEXCOUNT", s + "spelling", *self._spelled) for s in shelves
            )
        }
        for index, span in self._spans.items():
            counts[index] = store.ask_all(("ZCOUNT", s + index, *span.in_redis) for s in shelves)
        # For each shelf that may have matches: the index that leaves fewest words, and how many.
        self._shelves = {
            shelf: min(zip(counts, sizes, strict=True), key=lambda pair: pair[1])
            for shelf, *sizes in zip(shelves, *counts.values(), strict=True)
            if min(sizes)
        }

    def count(self) -> int:
        if self._contains or self._source or bool(self._prefix) + len(self._spans) > 1:
            return sum(1 for _ in self.unordered())
        return sum(size for _, size in self._shelves.values())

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
        # No index tells how many words contain a text. Mostly they are few.
        matching = 0 if self._contains else self._shelves[shelf][1]
        is_filtered = self._prefix or self._contains or self._spans
        read, step = 0, min(end or _STEP, _STEP)
        too_late, last = 0, None
        if span := self._spans.get(order):
            too_late = self._store.ask("ZCOUNT", shelf + order, str(span.end), "+inf")
        while not is_filtered or read + step < matching:
            start = too_late + read
            reply = self._store.ask(
                "ZREVRANGE", shelf + order, start, start + step - 1, "WITHSCORES"
            )
            scores = dict(zip(reply[::2], map(float, reply[1::2]), strict=True))
            for word in self._passing(shelf, list(scores)):
                last = scores[word], word
                yield last
            if len(scores) < step:
                return
            read, step = read + step, min(2 * step, _STEP)
        words = list(self._matches(shelf))
        pairs = zip(self._scores(shelf + order, words), words, strict=True)
        ranked = [(score, word) for score, word in pairs if score is not None]
        yield from sorted((pair for pair in ranked if not last or pair < last), reverse=True)

    def _matches(self, shelf: str) -> Iterator[bytes]:
        index, size = self._shelves[shelf]
        if index in self._spans and size <= _FEW:
            words = self._store.ask("ZRANGEBYSCORE", shelf + index, *self._spans[index].in_redis)
            yield from self._passing(shelf, words, but_for=index)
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

    def _passing(self, shelf: str, words: list[bytes], but_for: str = "") -> list[bytes]:
        """`but_for` names an index whose span need not be tested."""
        words = [w for w in words if self._contains in w and w.startswith(self._prefix)]
        for index, span in self._spans.items():
            if index != but_for:
                times = zip(words, self._scores(shelf + index, words), strict=True)
                words = [word for word, time in times if span.has(time)]
        if self._source:
            prefix, field = self._store.keys("word", "").encode(), f"source:{self._source}"
            replies = self._store.ask_all(("HEXISTS", prefix + word, field) for word in words)
            words = list(compress(words, replies))
        return words

    def _scores(self, index: str, words: list[bytes]) -> list[float | None]:
        replies = (self._store.ask("ZMSCORE", index, *chunk) for chunk in chunks(words))
        return [None if score is None else float(score) for reply in replies for score in reply]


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


def check_sort(sort: str, as_of: date | str | None) -> None:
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
