"""Rulings as scripts/settle.lua takes them."""

from collections import Counter
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from extractor.acceptance.judge import Ruling
from extractor.acceptance.passage import DAY_ZERO, Passage
from extractor.acceptance.sightings import EXAMPLES_A_BATCH, example
from extractor.acceptance.table import LISTED, Table

# The fields of a sighting.
_SLOT, _DOCUMENT, _START, _END, _DOCUMENTS, _AS_TERM = range(6)
_MAX_UNDATED = 10_000


def verdicts(
    table: Table, passage: Passage, sightings: np.ndarray, rulings: list[Ruling]
) -> dict[str, Any]:
    slots = np.array([ruling.slot for ruling in rulings], np.int32)
    by_slot: dict[int, list[Any]] = {ruling.slot: [] for ruling in rulings}
    for sighting in sightings[np.isin(sightings["slot"], slots, kind="table")].tolist():
        by_slot[sighting[_SLOT]].append(sighting)
    times = passage.documents["time"].tolist()
    days = [_day(number) for number in passage.documents["day"].tolist()]
    rows = table.rows.take(slots)
    listed = (rows["flags"] & LISTED).tolist()
    written = []
    for number, ruling in enumerate(rulings):
        own = by_slot[ruling.slot]
        # A batch of an archive may span weeks: the word is accepted on the day it had enough.
        ripe = next((s for s in own if s[_DOCUMENTS] >= ruling.documents_needed), own[-1])
        when = times[ripe[_DOCUMENT]], days[ripe[_DOCUMENT]]
        verdict = [ruling.word, ruling.verdict, ruling.score, ruling.checks, *when, ruling.kind]
        if listed[number] and (as_term := [sighting for sighting in own if sighting[_AS_TERM]]):
            verdict.append(_term_counts(rows[number], ruling.is_new, as_term, passage, times, days))
        written.append(verdict)
    return {"verdicts": written, "sources": passage.sources}


def _term_counts(
    row: Any,
    is_new: bool,
    sightings: list[Any],
    passage: Passage,
    times: list[int],
    days: list[str],
) -> list[Any]:
    documents = int(row["term_documents"])
    early = [_day(number) for number in row["early_days"][:documents].tolist()]
    recent = [days[sighting[_DOCUMENT]] for sighting in sightings]
    if is_new and (undated := documents - len(early) - len(recent)) > 0:
        # The table has no days for these. Spread evenly, they at least make no false peak.
        ends = row["early_days"][-1], passage.documents["day"][sightings[0][_DOCUMENT]]
        early += map(_day, np.linspace(*ends, min(undated, _MAX_UNDATED)).astype(int).tolist())
    last = max(times[sighting[_DOCUMENT]] for sighting in sightings)
    spellings = Counter(passage.text[sighting[_START] : sighting[_END]] for sighting in sightings)
    examples = [_example(passage, sighting) for sighting in sightings[:EXAMPLES_A_BATCH]]
    seen: list[Any] = [
        0,
        0,
        int(row["first_seen"]),
        last,
        min(*early, *recent),
        {},
        spellings,
        examples,
    ]
    return [documents, int(row["term_occurrences"]), early, recent, seen]


def _example(passage: Passage, sighting: Any) -> tuple[int, str, int, int]:
    # Every document ends with a line end, at which a query cuts the text.
    return example(sighting[_DOCUMENT], passage.text, sighting[_START], sighting[_END])


@lru_cache(maxsize=4096)
def _day(number: int) -> str:
    return date.fromordinal(number + DAY_ZERO).isoformat()
