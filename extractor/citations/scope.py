"""Which documents are asked for, and what to say when there are none."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Self
from zoneinfo import ZoneInfo

from extractor.documents import Document
from extractor.moments import period_in

_SOURCES_NAMED = 8


@dataclass(frozen=True)
class Scope:
    """The documents of `source` in [start, end). None is no condition."""

    start: datetime | None = None
    end: datetime | None = None
    source: str | None = None

    @classmethod
    def of(
        cls,
        zone: str,
        since: date | str | None,
        until: date | str | None,
        source: str | None = None,
    ) -> Self:
        return cls(*period_in(ZoneInfo(zone), since, until), source)

    def lacks_date(self, document: Document) -> bool:
        """Whether it cannot be told if the document is in the period."""
        return document.published is None and bool(self.start or self.end)

    def admits(self, document: Document) -> bool:
        if self.source is not None and document.source != self.source:
            return False
        if (time := document.published) is None:
            return not (self.start or self.end)
        return not ((self.start and time < self.start) or (self.end and time >= self.end))


class Extent:
    """The dates and sources of the documents that were read."""

    def __init__(self) -> None:
        self._first: datetime | None = None
        self._last: datetime | None = None
        self._sources: dict[str, None] = {}

    def add(self, document: Document) -> None:
        if time := document.published:
            self._first, self._last = min(self._first or time, time), max(self._last or time, time)
        if document.source and len(self._sources) <= _SOURCES_NAMED:
            self._sources[document.source] = None

    def __str__(self) -> str:
        dates = "have no dates"
        if self._first and self._last:
            dates = f"run from {self._first:%Y-%m-%d} to {self._last:%Y-%m-%d}"
        sources = f"come from {first_few(list(self._sources), _SOURCES_NAMED)}"
        return f"The documents {dates}, and {sources if self._sources else 'name no source'}."


def first_few(names: list[str], most: int) -> str:
    return ", ".join(names[:most]) + ", ..." * (len(names) > most)


def describe_undated(count: int) -> str:
    return (
        f"Documents without a date are in no period, and were left out: {count:,}. "
        "--date-field names the field with the date."
    )
