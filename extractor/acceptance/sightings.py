"""What a batch adds to each word, summed in the worker so that Redis meets a word once."""

import json
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from extractor.acceptance.records import CONTEXT
from extractor.documents import Document
from extractor.results import Analysis

EXAMPLES_A_BATCH = 3
_MAX_TITLE, _MAX_SOURCE, _MAX_URL = 200, 200, 2000
# Clocks and zones differ, and papers date the next day's edition.
_MAX_AHEAD = timedelta(days=2)


class Dated(NamedTuple):
    """When a document counts, and where it came from."""

    time: int
    day: str
    ordinal: int
    outlet: str | None
    source: str
    """The end of the JSON of each of its examples."""


def dated(document: Document, now: datetime, zone: ZoneInfo, earliest_year: int) -> Dated:
    moment = document.published
    if moment is None or moment.year < earliest_year or moment - now > _MAX_AHEAD:
        moment = now
    day, time = moment.astimezone(zone).date(), int(moment.timestamp())
    source = {
        "title": document.title[:_MAX_TITLE],
        "source": document.source and document.source[:_MAX_SOURCE],
        "url": document.url if len(document.url or "") <= _MAX_URL else None,
        "time": time,
    }
    return Dated(time, day.isoformat(), day.toordinal(), document.source, _as_json(source)[1:])


_as_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def example(number: int, text: str, start: int, end: int) -> tuple[int, str, int, int]:
    first = max(0, start - CONTEXT)
    return number, text[first : end + CONTEXT], start - first, end - first


class Sightings:
    """One word in one batch."""

    __slots__ = (
        "confidence",
        "days",
        "documents",
        "examples",
        "first",
        "kinds",
        "last",
        "occurrences",
        "spellings",
    )

    def __init__(self, first: Dated) -> None:
        self.documents = self.occurrences = 0
        self.confidence = 0.0
        self.first, self.last = first, first.time
        self.days: dict[str, int] = {}
        self.spellings: dict[str, int] = {}
        self.kinds: dict[str, int] = {}
        self.examples: list[tuple[int, str, int, int]] = []

    def row(self) -> list[Any]:
        """As `count` in scripts/shared.lua takes it."""
        first = self.first
        counts = self.documents, self.occurrences, first.time, self.last, first.day
        return [*counts, self.days, self.spellings, self.examples]


def sum_words(batch: Iterable[tuple[Dated, Analysis]]) -> dict[str, Sightings]:
    """The batch's reported words, by key."""
    words: dict[str, Sightings] = {}
    for number, (when, analysis) in enumerate(batch):
        text, folded, time, day = analysis.text, analysis.folded, when.time, when.day
        for word in analysis.words:
            start, end = word.spans[0]
            key = folded[start:end]
            seen = words.get(key)
            if seen is None:
                seen = words[key] = Sightings(when)
            elif time < seen.first.time:
                seen.first = when
            elif time > seen.last:
                seen.last = time
            seen.documents += 1
            seen.occurrences += len(word.spans)
            seen.days[day] = seen.days.get(day, 0) + 1
            for begin, stop in word.spans:
                spelling = text[begin:stop]
                seen.spellings[spelling] = seen.spellings.get(spelling, 0) + 1
            if word.kind != "term":
                seen.kinds[word.kind] = seen.kinds.get(word.kind, 0) + 1
            if not word.from_lexicon:
                seen.confidence = max(seen.confidence, word.confidence)
            if seen.documents <= (1 if word.from_lexicon else EXAMPLES_A_BATCH):
                seen.examples.append(example(number, text, start, end))
    return words
