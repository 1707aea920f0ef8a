"""What acceptance says of a string after a batch. Times are Unix seconds, and days ISO dates."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from itertools import repeat
from typing import Any, NamedTuple, TypeVar

from extractor.results import Kind

T = TypeVar("T", bound=tuple[Any, ...])

# Characters kept on each side of a word, from which its example sentence is cut.
CONTEXT = 40


class Seen(NamedTuple):
    """Some of a batch's documents that have a string."""

    places: list[int]
    """Where it first stands in each, as offsets in the batch's text."""
    days: dict[str, int]
    """How many of them are of each day, from the earliest on."""
    first_time: int
    last_time: int
    spellings: dict[str, int]
    """How often it has each."""
    sources: dict[str | None, int]
    """How many of the documents are of each."""


class Unreported(NamedTuple):
    """All documents so far in which a string stood as whole tokens but was not reported.

    They are counted before anyone knows that the string will matter, so few details are kept.
    """

    documents: int
    occurrences: int
    first_seen: int
    first_days: list[int]
    """The days of the first few, as ordinals. Those past `documents` mean nothing."""


class CheckTable(NamedTuple):
    """The checks of the strings that were judged together."""

    senses: dict[str, str]
    """Each check's name to ">=" or "<="."""
    rows: Any
    """A record array. For each string, each check's value, its threshold and whether it applies."""


class Verdict(NamedTuple):
    is_earned: bool
    """The evidence now accepts it."""
    is_refuted: bool
    """It clearly fails a check that speaks against a word, which no opinion can outweigh."""
    strength: float
    """From 0 to 1: how much the string behaves like a word."""
    kind: Kind | None
    """None leaves it the kind that the analysis gave it most often."""
    table: CheckTable
    position: int
    """Its row in the table. Most verdicts are superseded before anyone asks for their checks."""
    time: int
    day: str
    """Both are those of the document that tipped it."""
    generation: int
    """That of the trees."""

    def checks(self) -> dict[str, tuple[float, str, float]]:
        """Each check's name to its value, ">=" or "<=", and its threshold."""
        row, senses = self.table.rows.item(self.position), self.table.senses.items()
        return {
            name: (value, sense, limit)
            for (name, sense), (value, limit, applies) in zip(senses, row, strict=True)
            if applies
        }


@dataclass(slots=True)
class Record:
    """What one batch has brought for one string."""

    reported: Seen | None = None
    """The batch's documents in which the analysis reported it."""
    kinds: dict[Kind, int] = field(default_factory=dict)
    """How many of those gave it each kind."""
    confidence: float = 0.0
    """The analysis's highest, where the lexicon did not help it."""
    unreported: Seen | None = None
    """The documents in which it only stood as whole tokens."""
    all_unreported: Unreported | None = None
    verdict: Verdict | None = None
    """None if it was not due to be judged."""


def as_tuples(shape: type[T], *columns: Iterable[Any]) -> list[T]:
    """What `map(shape, *columns)` gives for a named tuple, in a third of the time."""
    return list(map(tuple.__new__, repeat(shape), zip(*columns, strict=True)))


@lru_cache(maxsize=4096)
def iso_day(ordinal: int) -> str:
    return date.fromordinal(ordinal).isoformat()
