"""The evidence table, and the three steps that use it: count, measure and write."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from extractor.acceptance import standings
from extractor.acceptance import table as tables
from extractor.acceptance.batch import AnalysedBatch, Arrays
from extractor.acceptance.checks import first_checks, pass_all
from extractor.acceptance.counting import count
from extractor.acceptance.figures import Figures, Group, first_figures, measure
from extractor.acceptance.parts import Parts
from extractor.acceptance.records import Unreported, as_tuples
from extractor.acceptance.settings import AcceptanceSettings
from extractor.acceptance.standings import AFTER, IGNORED, IS_EARNED, NUMBERS, STANDINGS
from extractor.acceptance.status import Standing
from extractor.acceptance.table import HAS_ENTRY, NOMINATED, RETURNED
from extractor.acceptance.text import DAY_ZERO, BatchText, read
from extractor.acceptance.verdicts import Assessment
from extractor.analysis.normalize import spell

# A string is judged again when its documents have grown so much: soon if it has a chance.
_SOON, _LATER, _LONGEST_WAIT, _HAS_A_CHANCE = 1.2, 1.6, 100, 0.15


class Counts(NamedTuple):
    """One step's text, and the sightings that counting it gave."""

    text: BatchText
    folded: str
    sightings: np.ndarray

    def words(self, sightings: np.ndarray) -> list[str]:
        spans = zip(sightings["start"].tolist(), sightings["end"].tolist(), strict=True)
        return [self.folded[start:end] for start, end in spans]


class Measures(NamedTuple):
    due: np.ndarray
    """The last sighting of each string that is to be assessed, in the order of the slots."""
    groups: dict[Group, Figures]
    hopeless: np.ndarray
    """The slots of strings that were due, but have no entry and cannot get one yet."""

    @property
    def figures(self) -> Figures:
        return {name: values for group in self.groups.values() for name, values in group.items()}


class Evidence:
    def __init__(self, known: Parts, limits: AcceptanceSettings, max_strings: int) -> None:
        self.limits = limits
        self.max_strings = max_strings
        """A change takes effect at the next `load`."""
        self._known = known
        self._table: tables.Table = tables.empty_table(max_strings)

    def count(self, step: AnalysedBatch) -> Counts:
        text, weights = read(step, self._known), self._known.kind_weights.neighbours
        sightings = count(self._table, text, weights, self._fewest, self.limits.latin_words)
        return Counts(text, spell(text.codes), sightings)

    def measure(self, counts: Counts) -> Measures:
        """The strings that have had enough documents to be judged again. It changes nothing."""
        rows, slots = self._table.rows, counts.sightings["slot"]
        documents = rows["documents"][slots]
        is_due = (documents >= min(2, self._fewest)) | (rows["flags"][slots] & RETURNED > 0)
        is_due &= documents >= rows["due"][slots]
        due = _last_of_each(counts.sightings.compress(is_due | counts.sightings["in_records"]))
        own = rows.take(due["slot"])
        has_hope = pass_all(first_checks(first_figures(own), self.limits))
        has_hope |= (own["flags"] & HAS_ENTRY > 0) | due["in_records"]
        due, hopeless = due.compress(has_hope), due["slot"][~has_hope]
        return Measures(due, measure(self._table, counts.text, self._known, due), hopeless)

    def write(self, measures: Measures, assessment: Assessment) -> tuple[np.ndarray, list[bool]]:
        """Gives the positions of the findings that entries are to take, and which are earned."""
        rows, slots = self._table.rows, measures.due["slot"]
        rows["log_odds"][slots] = assessment.log_odds
        state = measures.groups[Group.STATE]
        in_records = measures.due["in_records"] & ~state["own_known"] & ~state["no_word"]
        rows["flags"][slots[assessment.is_near | in_records]] |= NOMINATED
        self._put_off(slots, assessment.strengths)
        self._put_off(measures.hopeless, 0)

        keys = self._table.keys[slots]
        before = standings.numbers_of(self._table.standings, keys)
        after = AFTER[before, assessment.findings]
        taken = np.flatnonzero((rows["flags"][slots] & HAS_ENTRY > 0) & (after != IGNORED))
        changed = taken[after[taken] != before[taken]]
        self._set_standings(keys[changed], after[changed])
        return taken, IS_EARNED[after[taken]].tolist()

    def with_entries(self, sightings: np.ndarray) -> np.ndarray:
        return sightings.compress(self._table.rows["flags"][sightings["slot"]] & HAS_ENTRY > 0)

    def unreported(self, counts: Counts, sightings: np.ndarray) -> dict[str, Unreported]:
        """The totals of these sightings' strings, where they have any."""
        rows, last = self._table.rows, _last_of_each(sightings)
        last = last.compress(rows["unreported_documents"][last["slot"]] > 0)
        names = "unreported_documents", "unreported_occurrences", "first_seen"
        columns = [rows[name][last["slot"]].tolist() for name in names]
        days = rows["early_days"][last["slot"]].astype(int) + DAY_ZERO
        totals = as_tuples(Unreported, *columns, days.tolist())
        return dict(zip(counts.words(last), totals, strict=True))

    def take_rulings(self, stored: Mapping[str, Standing]) -> None:
        """Takes what people and opinions have made of these words, and keeps what they earned."""
        keys = standings.keys_of(stored)
        before = standings.numbers_of(self._table.standings, keys).tolist()
        after = [
            NUMBERS[STANDINGS[number]._replace(ruling=new.ruling, is_upheld=new.is_upheld)]
            for number, new in zip(before, stored.values(), strict=True)
        ]
        self._set_standings(keys, np.array(after))

    def replace_standings(self, stored: Mapping[str, Standing]) -> None:
        self._table = self._table._replace(standings=standings.no_standings(len(stored)))
        numbers = np.array([NUMBERS[standing] for standing in stored.values()])
        self._set_standings(standings.keys_of(stored), numbers)

    def arrays(self) -> Arrays:
        return self._table._asdict()

    def load(self, arrays: Arrays | None) -> None:
        if arrays is None:
            self._table = tables.empty_table(self.max_strings)
        else:
            self._table = tables.resized(tables.Table(**arrays), self.max_strings)

    @property
    def _fewest(self) -> int:
        return min(self.limits.min_documents, self.limits.min_term_documents)

    def _set_standings(self, keys: np.ndarray, numbers: np.ndarray) -> None:
        changed = standings.with_numbers(self._table.standings, keys, numbers)
        self._table = self._table._replace(standings=changed)

    def _put_off(self, slots: np.ndarray, strengths: np.ndarray | float) -> None:
        documents = self._table.rows["documents"][slots].astype(float)
        growth = np.where(strengths >= _HAS_A_CHANCE, _SOON, _LATER)
        wait = np.clip(documents * (growth - 1), 1, _LONGEST_WAIT)
        self._table.rows["due"][slots] = np.minimum(documents + wait, tables.MOST_DOCUMENTS)


def _last_of_each(sightings: np.ndarray) -> np.ndarray:
    """Each string's last sighting, in the order of the slots."""
    order = np.sort(sightings["slot"].astype(np.int64) << 32 | np.arange(len(sightings)))
    is_last = np.diff(order >> 32, append=-1) != 0
    return sightings.take(order[is_last] & 0xFFFFFFFF)
