"""What acceptance takes: analysed documents as one text and a few arrays.

It holds nothing that depends on a model's vocabulary, so it can be stored and judged later.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import cached_property, lru_cache
from typing import Any, Self
from zoneinfo import ZoneInfo

import numpy as np

from extractor.acceptance.records import CONTEXT, Mention
from extractor.documents import Document
from extractor.fast_json import as_json
from extractor.results import KINDS, Analysis

Arrays = Mapping[str, np.ndarray]

# `time` is in Unix seconds, and `day` is the date's ordinal.
DOCUMENT = np.dtype([("start", "<i4"), ("time", "<i8"), ("day", "<i4")])
# A place where the analysis cut a token that the dictionary lacks.
REPORT = np.dtype(
    [
        ("start", "<i4"),
        ("end", "<i4"),
        ("confidence", "<f4"),
        ("kind", "u1"),  # Its number in KINDS.
        ("from_lexicon", "?"),
        ("doubtful", "?"),  # Its confidence is too low for `extract` to show it.
    ]
)

_KIND_NUMBERS = {kind: number for number, kind in enumerate(KINDS)}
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
        cls, analysed: Sequence[tuple[Document, Analysis]], zone: ZoneInfo, earliest_year: int
    ) -> Self:
        """Of one document or more. One without a plausible date counts as of now."""
        documents, analyses = zip(*analysed, strict=True)
        text = "\n".join([analysis.text for analysis in analyses]) + "\n"
        rows = np.zeros(len(documents), DOCUMENT)
        rows["start"][1:] = np.cumsum([len(analysis.text) + 1 for analysis in analyses[:-1]])
        rows["time"], rows["day"] = zip(*_dates(documents, zone, earliest_year), strict=True)
        bounds = [analysis.bounds for analysis in analyses]
        token_starts = np.zeros(len(text), bool)
        token_starts[np.concatenate(bounds) + rows["start"].repeat(list(map(len, bounds)))] = True
        return cls(
            text,
            token_starts,
            rows,
            _reports(analyses, rows["start"].tolist()),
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

    def by_day(self, min_characters: int) -> Iterator[tuple[int, Self]]:
        """Cuts the batch where the day changes. Gives each part after its first document's number.

        Days are joined until a part has `min_characters`.
        """
        first = 0
        for change in (np.flatnonzero(np.diff(self.documents["day"])) + 1).tolist():
            if self.starts[change] - self.starts[first] >= min_characters:
                yield first, self._part(first, change)
                first = change
        yield first, self._part(first, len(self.documents))

    def mention(self, document: int, start: int, end: int) -> Mention:
        return Mention(document, start, end, self._times[document], self.days[document])

    def example(self, mention: Mention) -> dict[str, Any]:
        """The mention among its neighbours, and where it is from."""
        document, start, end, time, _ = mention
        first = max(start - CONTEXT, self.starts[document])
        return {
            "text": self.text[first : min(end + CONTEXT, self.starts[document + 1] - 1)],
            "start": start - first,
            "end": end - first,
            "title": self.titles[document],
            "source": self.sources[document],
            "url": self.urls[document],
            "time": time,
        }

    @cached_property
    def starts(self) -> list[int]:
        """Where each document begins, and then where the last one ends."""
        return [*self.documents["start"].tolist(), len(self.text)]

    @cached_property
    def days(self) -> list[str]:
        return list(map(iso_day, self.documents["day"].tolist()))

    @cached_property
    def _times(self) -> list[int]:
        return self.documents["time"].tolist()

    def _part(self, first: int, stop: int) -> Self:
        start, end = self.starts[first], self.starts[stop]
        documents = self.documents[first:stop].copy()
        reports = self.reports[slice(*np.searchsorted(self.reports["start"], (start, end)))].copy()
        for offsets in (documents["start"], reports["start"], reports["end"]):
            offsets -= start
        labels = self.titles[first:stop], self.sources[first:stop], self.urls[first:stop]
        return type(self)(
            self.text[start:end], self.token_starts[start:end], documents, reports, *labels
        )


@lru_cache(maxsize=4096)
def iso_day(ordinal: int) -> str:
    return date.fromordinal(ordinal).isoformat()


def _dates(
    documents: Sequence[Document], zone: ZoneInfo, earliest_year: int
) -> Iterator[tuple[int, int]]:
    """Each document's time and day. Neighbours often share them, which saves the work."""
    now, previous, dated = datetime.now(UTC), None, None
    for document in documents:
        if dated is None or document.published != previous:
            moment = previous = document.published
            if moment is None or moment.year < earliest_year or moment - now > _MAX_AHEAD:
                moment = now
            dated = int(moment.timestamp()), moment.astimezone(zone).toordinal()
        yield dated


def _reports(analyses: Sequence[Analysis], starts: list[int]) -> np.ndarray:
    rows = [
        (at + start, at + end, word.confidence, _KIND_NUMBERS[word.kind], word.from_lexicon, doubt)
        for analysis, at in zip(analyses, starts, strict=True)
        if analysis.words or analysis.doubtful
        for words, doubt in ((analysis.words, False), (analysis.doubtful, True))
        for word in words
        for start, end in word.spans
    ]
    reports = np.array(rows, REPORT)
    return reports[np.argsort(reports["start"])]
