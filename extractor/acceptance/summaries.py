"""Sums up the places where strings stand in a batch. Python is only used once for each string."""

from collections.abc import Callable
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from extractor.acceptance.batch import AnalysedBatch
from extractor.acceptance.records import Record, Seen, as_tuples, iso_day
from extractor.analysis.normalize import code_points, fold_codes, spell
from extractor.analysis.occurrences import first_equal
from extractor.results import KINDS

_TERM = KINDS.index("term")


def summarize(batch: AnalysedBatch, starts: np.ndarray, ends: np.ndarray) -> dict[str, Record]:
    """Records of the batch's reports, and of these spans, at which a string was not reported."""
    folded = fold_codes(batch.text)
    text = _Text(batch, code_points(batch.text), folded, spell(folded))
    reports = batch.reports.compress(~batch.reports["doubtful"])
    words, seen, rows, owners = _group(text, reports["start"], reports["end"])
    reports, confidences = reports.take(rows), np.zeros(len(words))
    np.maximum.at(
        confidences, owners, reports["confidence"].astype(float) * ~reports["from_lexicon"]
    )
    # The analysis calls a string a term only because the lexicon does.
    votes = reports["kind"] != _TERM
    kinds = _tally(owners[votes], reports["kind"][votes], len(words), KINDS.__getitem__)
    records = dict(zip(words, map(Record, seen, kinds, confidences.tolist()), strict=True))
    words, seen, _, _ = _group(text, starts, ends)
    for word, own in zip(words, seen, strict=True):
        if word in records:
            records[word].unreported = own
        else:
            records[word] = Record(unreported=own)
    return records


class _Text(NamedTuple):
    batch: AnalysedBatch
    codes: np.ndarray
    folded_codes: np.ndarray
    folded: str


def _group(
    text: _Text, starts: np.ndarray, ends: np.ndarray
) -> tuple[list[str], list[Seen], np.ndarray, np.ndarray]:
    """The distinct folded strings of some spans, and where each is seen.

    Then for each string's first span in each document: its position, and the string's number.
    """
    batch, anywhere = text.batch, np.zeros(len(starts), np.int64)
    starts, ends = starts.astype(np.int64), ends.astype(np.int64)
    firsts = first_equal(text.folded_codes, starts, ends, anywhere)
    is_first = firsts == np.arange(len(firsts))
    owners = (np.cumsum(is_first) - 1)[firsts]
    spans = zip(starts[is_first].tolist(), ends[is_first].tolist(), strict=True)
    words = [text.folded[start:end] for start, end in spans]

    def spelling(row: int) -> str:
        return batch.text[starts.item(row) : ends.item(row)]

    alike = first_equal(text.codes, starts, ends, anywhere)
    spellings = _tally(owners, alike, len(words), spelling)

    numbers = np.searchsorted(batch.documents["start"], starts, side="right") - 1
    rows = np.unique(owners << 32 | numbers, return_index=True)[1]
    owners, documents = owners[rows], batch.documents.take(numbers[rows])
    bounds, places = np.searchsorted(owners, np.arange(len(words) + 1)), starts[rows].tolist()
    sources, source_numbers = batch.numbered_sources
    seen = as_tuples(
        Seen,
        [places[first:stop] for first, stop in pairwise(bounds.tolist())],
        _tally(owners, documents["day"], len(words), iso_day),
        np.minimum.reduceat(documents["time"], bounds[:-1]).tolist(),
        np.maximum.reduceat(documents["time"], bounds[:-1]).tolist(),
        spellings,
        _tally(owners, source_numbers[numbers[rows]], len(words), sources.__getitem__),
    )
    return words, seen, rows, owners


def _tally(
    owners: np.ndarray, values: np.ndarray, size: int, name: Callable[[int], Any]
) -> list[dict[Any, int]]:
    """For each of so many owners, how often it has each value, by name and from the lowest on."""
    keys, counts = np.unique(owners << 32 | values, return_counts=True)
    pairs = zip(map(name, (keys & 0xFFFFFFFF).tolist()), counts.tolist(), strict=True)
    return [dict(islice(pairs, own)) for own in np.bincount(keys >> 32, minlength=size).tolist()]
