"""The emerging words as the overview and the Atom feed tell of them."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple, cast

from extractor.lexicon.explanations import is_explained
from extractor.lexicon.rows import EmergingEntry, Example
from extractor.library.lexicon import Lexicon
from extractor.results import KINDS, Kind
from extractor.web import charts

GROUPS: dict[str, tuple[Kind, ...]] = {
    "common": ("word", "term"),
    "names": tuple(kind for kind in KINDS if kind not in ("word", "term")),
}
_WEEKS = 16


class Arrival(NamedTuple):
    entry: EmergingEntry
    weeks: list[int]
    example: Example | None


def emerging_words(
    lexicon: Lexicon, as_of: date | None, kind: Iterable[Kind], limit: int
) -> list[EmergingEntry]:
    found = lexicon.words(sort="emerging", kind=kind, as_of=as_of, limit=limit)
    return cast(list[EmergingEntry], found)


def without_echoes(entries: Iterable[EmergingEntry]) -> Iterator[EmergingEntry]:
    """A story often brings a word and a longer form of it. The first of them tells it."""
    told: list[str] = []
    for entry in entries:
        if not any(entry.word in word or word in entry.word for word in told):
            told.append(entry.word)
            yield entry


def arrivals(lexicon: Lexicon, entries: Iterable[EmergingEntry]) -> list[Arrival]:
    found = []
    for entry in entries:
        if details := lexicon.show(entry.word):
            last = date.fromordinal(entry.emerged.toordinal() + entry.days_since - 1)
            examples = [each for each in details.examples if each.time.date() <= last]
            example = max(examples, key=lambda each: _aptness(each, entry), default=None)
            found.append(
                Arrival(entry, charts.recent_weeks(details.history, last, _WEEKS), example)
            )
    return found


def _aptness(example: Example, entry: EmergingEntry) -> tuple[bool, bool, bool]:
    """An explanation, or else a use since it emerged that is more than the bare word."""
    return (
        is_explained(example.text, example.start, example.end),
        example.time.date() >= entry.emerged,
        len(example.text) > example.end - example.start,
    )
