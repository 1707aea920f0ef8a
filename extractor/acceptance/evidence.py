"""The evidence table at work: counts a step into it, and judges the strings that are due."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from extractor.acceptance import table as tables
from extractor.acceptance.batch import DOCUMENT, AnalysedBatch, Arrays
from extractor.acceptance.checks import (
    documents_needed,
    first_checks,
    pass_all,
)
from extractor.acceptance.counting import count
from extractor.acceptance.figures import Figures, first_figures, measure
from extractor.acceptance.old_formats import upgraded
from extractor.acceptance.parts import Parts
from extractor.acceptance.records import Unreported, Verdict, as_tuples, iso_day
from extractor.acceptance.settings import AcceptanceSettings
from extractor.acceptance.standings import Standings
from extractor.acceptance.table import NOMINATED, REPORTED, RETURNED, STANDS_ACCEPTED
from extractor.acceptance.text import DAY_ZERO, read
from extractor.acceptance.trees import Forests
from extractor.acceptance.verdicts import assess, kinds_of
from extractor.analysed import REPORT
from extractor.analysis.normalize import spell

Observer = Callable[[list[str], Figures], None]
"""Sees the strings that are judged, and their figures."""

_HAS_ENTRY = REPORTED | NOMINATED
# A string is judged again when its documents have grown so much: soon if it has a chance.
_SOON, _LATER, _LONGEST_WAIT, _HAS_A_CHANCE = 1.2, 1.6, 100, 0.15
_BLANK = AnalysedBatch(
    "\n", np.ones(1, bool), np.zeros(1, DOCUMENT), np.zeros(0, REPORT), [""], [None], [None]
)


class StepResult(NamedTuple):
    """Of the strings that have been reported, or have come near acceptance. Keys are folded."""

    unreported: np.ndarray
    """The sightings where one stands as whole tokens in a document that does not report it."""
    totals: dict[str, Unreported]
    """Including those."""
    verdicts: dict[str, Verdict]


class Evidence:
    def __init__(
        self,
        known: Parts,
        limits: AcceptanceSettings,
        forests: Forests,
        max_strings: int,
        observe: Observer | None = None,
    ) -> None:
        self.limits = limits
        self.max_strings = max_strings
        """A change takes effect at the next `load`."""
        self._known, self._forests, self._observe = known, forests, observe
        self._use(tables.empty_table(tables.WAYS))
        # These two compile the kernels.
        self.read(_BLANK)
        self.standings.replace({})
        self.load(None)

    def arrays(self) -> Arrays:
        return self._table._asdict()

    def load(self, arrays: Arrays | None) -> None:
        if arrays is None:
            self._use(tables.empty_table(self.max_strings))
        else:
            self._use(tables.resized(upgraded(arrays), self.max_strings))

    def read(self, step: AnalysedBatch) -> StepResult:
        text, rows, limits = read(step, self._known), self._table.rows, self.limits
        folded, fewest = spell(text.codes), min(limits.min_documents, limits.min_term_documents)
        weights = self._known.kind_weights.neighbours
        sightings = count(self._table, text, weights, fewest, limits.latin_words)
        due = self._without_hopeless(self._due(sightings, fewest))
        figures = measure(self._table, text, self._known, due)
        if self._observe:
            self._observe(_words(folded, due), figures)

        slots = due["slot"]
        assessment = assess(figures, rows["flags"][slots] & _HAS_ENTRY > 0, limits, self._forests)
        rows["log_odds"][slots] = assessment.log_odds
        self._put_off(slots, assessment.strengths)
        rows["flags"][slots[assessment.is_near]] |= NOMINATED
        with_entry = np.flatnonzero(rows["flags"][slots] & _HAS_ENTRY)
        heeded, earned = self.standings.revise(slots[with_entry], assessment.findings[with_entry])
        told = with_entry[heeded]

        sightings = sightings.compress(rows["flags"][sightings["slot"]] & _HAS_ENTRY > 0)
        needed = documents_needed(figures, limits)[told]
        tipping = step.documents.take(_tipping_documents(due.take(told), needed, sightings))
        verdicts = as_tuples(
            Verdict,
            earned,
            assessment.shown_strengths(told),
            kinds_of(figures, told, limits, self._forests),
            [assessment.columns(told)] * len(told),
            range(len(told)),
            tipping["time"].tolist(),
            map(iso_day, tipping["day"].tolist()),
        )
        return StepResult(
            sightings.compress(sightings["unreported"]),
            self._totals(folded, _last_of_each(sightings)),
            dict(zip(_words(folded, due.take(told)), verdicts, strict=True)),
        )

    def _use(self, table: tables.Table) -> None:
        self._table, self.standings = table, Standings(table)

    def _due(self, sightings: np.ndarray, fewest: int) -> np.ndarray:
        """The last sighting of each string that has had enough documents to be judged again."""
        rows, slots = self._table.rows, sightings["slot"]
        documents = rows["documents"][slots]
        may_be_judged = (documents >= min(2, fewest)) | (rows["flags"][slots] & RETURNED > 0)
        return _last_of_each(sightings.compress(may_be_judged & (documents >= rows["due"][slots])))

    def _without_hopeless(self, sightings: np.ndarray) -> np.ndarray:
        """Puts off strings that have no entry and cannot get one yet, before they are measured."""
        own = self._table.rows.take(sightings["slot"])
        matters = own["flags"] & (_HAS_ENTRY | STANDS_ACCEPTED) > 0
        matters |= pass_all(first_checks(first_figures(own), self.limits))
        self._put_off(sightings["slot"][~matters], 0)
        return sightings.compress(matters)

    def _put_off(self, slots: np.ndarray, strengths: np.ndarray | float) -> None:
        documents = self._table.rows["documents"][slots].astype(float)
        growth = np.where(strengths >= _HAS_A_CHANCE, _SOON, _LATER)
        wait = np.clip(documents * (growth - 1), 1, _LONGEST_WAIT)
        self._table.rows["due"][slots] = np.minimum(documents + wait, tables.MOST_DOCUMENTS)

    def _totals(self, folded: str, sightings: np.ndarray) -> dict[str, Unreported]:
        rows = self._table.rows
        sightings = sightings.compress(rows["unreported_documents"][sightings["slot"]] > 0)
        slots, names = (
            sightings["slot"],
            ("unreported_documents", "unreported_occurrences", "first_seen"),
        )
        days = rows["early_days"][slots].astype(int) + DAY_ZERO
        totals = as_tuples(
            Unreported, *(rows[name][slots].tolist() for name in names), days.tolist()
        )
        return dict(zip(_words(folded, sightings), totals, strict=True))


def _last_of_each(sightings: np.ndarray) -> np.ndarray:
    """Each string's last sighting, in the order of the slots."""
    order = np.sort(sightings["slot"].astype(np.int64) << 32 | np.arange(len(sightings)))
    is_last = np.diff(order >> 32, append=-1) != 0
    return sightings.take(order[is_last] & 0xFFFFFFFF)


def _words(folded: str, sightings: np.ndarray) -> list[str]:
    spans = zip(sightings["start"].tolist(), sightings["end"].tolist(), strict=True)
    return [folded[start:end] for start, end in spans]


def _tipping_documents(judged: np.ndarray, needed: np.ndarray, sightings: np.ndarray) -> np.ndarray:
    """For each judged string, the first document with which it had the documents that it needed.

    `judged` has the string's last sighting, whose document stands in if it never had.
    """
    tipping = judged["document"].copy()
    if len(judged):
        owners = np.searchsorted(judged["slot"], sightings["slot"]).clip(max=len(judged) - 1)
        is_enough = judged["slot"][owners] == sightings["slot"]
        is_enough &= sightings["documents"] >= needed[owners]
        np.minimum.at(tipping, owners[is_enough], sightings["document"][is_enough])
    return tipping
