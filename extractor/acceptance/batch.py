"""What acceptance takes: analysed documents as one text and a few arrays.

It holds nothing that depends on a model's vocabulary, so it can be stored and judged later.
"""

import json
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import groupby
from typing import Any, Self
from zoneinfo import ZoneInfo

import numpy as np

from extractor.acceptance.records import CONTEXT, iso_day
from extractor.analysed import AnalysedTexts, moved
from extractor.documents.model import Document
from extractor.fast_json import as_json

Arrays = Mapping[str, np.ndarray]

# `time` is in Unix seconds, and `day` is the date's ordinal.
DOCUMENT = np.dtype([("start", "<i4"), ("time", "<i8"), ("day", "<i4")])

_MAX_TITLE, _MAX_SOURCE, _MAX_URL = 200, 200, 2000
# Clocks and zones differ, and papers date the next day's edition.
_MAX_AHEAD = timedelta(days=2)


@dataclass(frozen=True)
class AnalysedBatch:
    text: str
    """The documents, each with a line end after it."""
    token_starts: np.ndarray
    """True at each character that begins a token. The added line ends are tokens too."""
    documents: np.ndarray
    reports: np.ndarray
    """In the order of the text."""
    titles: list[str]
    sources: list[str | None]
    urls: list[str | None]

    @classmethod
    def of(
        cls,
        documents: Sequence[Document],
        analysed: AnalysedTexts,
        zone: ZoneInfo,
        earliest_year: int,
    ) -> Self:
        """Of one document or more. One without a plausible date counts as of now."""
        rows = np.zeros(len(documents), DOCUMENT)
        rows["start"] = analysed.starts[:-1]
        published = [document.published for document in documents]
        # Neighbours often share a date, which is then worked out once.
        runs = [(moment, len(list(run))) for moment, run in groupby(published)]
        dates = np.array(_dates([moment for moment, _ in runs], zone, earliest_year))
        rows["time"], rows["day"] = dates.repeat([length for _, length in runs], axis=0).T
        return cls(
            analysed.text,
            analysed.token_starts,
            rows,
            analysed.reports,
            titles=[document.title[:_MAX_TITLE] for document in documents],
            sources=[document.source and document.source[:_MAX_SOURCE] for document in documents],
            urls=[each.url if len(each.url or "") <= _MAX_URL else None for each in documents],
        )

    def arrays(self) -> Arrays:
        labels = {"titles": self.titles, "sources": self.sources, "urls": self.urls}
        return {
            "text": np.frombuffer(self.text.encode("utf-16-le", "replace"), np.uint8),
            "token_starts": np.packbits(self.token_starts),
            "documents": self.documents,
            "reports": self.reports,
            "labels": np.frombuffer(as_json(labels), np.uint8),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        text = arrays["text"].tobytes().decode("utf-16-le")
        token_starts = np.unpackbits(arrays["token_starts"], count=len(text)).view(bool)
        labels = json.loads(arrays["labels"].tobytes())
        return cls(text, token_starts, arrays["documents"], arrays["reports"], **labels)

    def steps(self, min_characters: int, max_characters: int) -> Iterator[tuple[int, Self]]:
        """Cuts the batch where the day changes. Gives each step after its offset in the text.

        Days are joined until a step has `min_characters`, and cut once it has `max_characters`.
        """
        starts, size = self.starts, len(self.documents)
        changes = [*(np.flatnonzero(np.diff(self.documents["day"])) + 1).tolist(), size]
        first = 0
        while first < size:
            enough = bisect_left(starts, starts[first] + min_characters, first + 1, size)
            most = bisect_left(starts, starts[first] + max_characters, first + 1, size)
            stop = min(changes[bisect_left(changes, enough)], most)
            yield starts[first], self._documents_between(first, stop)
            first = stop

    def example(self, start: int, length: int) -> dict[str, Any]:
        """A string among its neighbours, and where it is from."""
        starts, end = self.starts, start + length
        document = bisect_right(starts, start) - 1
        first = max(start - CONTEXT, starts[document])
        return {
            "text": self.text[first : min(end + CONTEXT, starts[document + 1] - 1)],
            "start": start - first,
            "end": end - first,
            "title": self.titles[document],
            "source": self.sources[document],
            "url": self.urls[document],
            "time": self._times[document],
        }

    @cached_property
    def starts(self) -> list[int]:
        """Where each document begins, and then where the last one ends."""
        return [*self.documents["start"].tolist(), len(self.text)]

    def documents_by_day(self) -> dict[str, int]:
        days, counts = np.unique(self.documents["day"], return_counts=True)
        return dict(zip(map(iso_day, days.tolist()), counts.tolist(), strict=True))

    def documents_by_source(self) -> dict[str, tuple[int, str]]:
        """Each named source's documents, and its first day."""
        names, numbers = self.numbered_sources
        first_days = np.full(len(names), np.iinfo(np.int32).max)
        np.minimum.at(first_days, numbers, self.documents["day"])
        rows = zip(names, np.bincount(numbers).tolist(), first_days.tolist(), strict=True)
        return {name: (documents, iso_day(day)) for name, documents, day in rows if name}

    @cached_property
    def numbered_sources(self) -> tuple[list[str | None], np.ndarray]:
        """The distinct sources, and each document's position among them."""
        numbers = {name: number for number, name in enumerate(dict.fromkeys(self.sources))}
        return list(numbers), np.array(list(map(numbers.__getitem__, self.sources)))

    @cached_property
    def _times(self) -> list[int]:
        return self.documents["time"].tolist()

    def _documents_between(self, first: int, stop: int) -> Self:
        start, end = self.starts[first], self.starts[stop]
        documents = self.documents[first:stop].copy()
        documents["start"] -= start
        within = slice(*np.searchsorted(self.reports["start"], (start, end)))
        reports = moved(self.reports[within], -start)
        labels = self.titles[first:stop], self.sources[first:stop], self.urls[first:stop]
        return type(self)(
            self.text[start:end], self.token_starts[start:end], documents, reports, *labels
        )


def _dates(
    moments: list[datetime | None], zone: ZoneInfo, earliest_year: int
) -> list[tuple[int, int]]:
    """The time and the day of each."""
    now, dates = datetime.now(UTC), []
    for moment in moments:
        if moment is None or moment.year < earliest_year or moment - now > _MAX_AHEAD:
            moment = now
        dates.append((int(moment.timestamp()), moment.astimezone(zone).toordinal()))
    return dates
