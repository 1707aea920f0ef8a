"""Counts a batch into the evidence table, and judges the strings of which there is news."""

from typing import NamedTuple

import numpy as np

from extractor.acceptance import table as tables
from extractor.acceptance.batch import DOCUMENT, AnalysedBatch, Arrays
from extractor.acceptance.counting import count
from extractor.acceptance.figures import Figures, measure
from extractor.acceptance.parts import Parts
from extractor.acceptance.records import Unreported, Verdict, as_tuples, iso_day
from extractor.acceptance.settings import AcceptanceSettings
from extractor.acceptance.table import NOMINATED, REPORTED, RETURNED
from extractor.acceptance.text import DAY_ZERO, BatchText, read
from extractor.acceptance.trees import Forests
from extractor.acceptance.verdicts import Verdicts, judge, without_hopeless
from extractor.analysed import REPORT
from extractor.analysis.normalize import spell

_BLANK = AnalysedBatch(
    "\n", np.ones(1, bool), np.zeros(1, DOCUMENT), np.zeros(0, REPORT), [""], [None], [None]
)


class News(NamedTuple):
    """Of the strings that have been reported, or have come near acceptance. Keys are folded."""

    unreported: np.ndarray
    """The sightings where one stands as whole tokens in a document that does not report it."""
    totals: dict[str, Unreported]
    """Including those."""
    verdicts: dict[str, Verdict]


class Core:
    def __init__(
        self, known: Parts, limits: AcceptanceSettings, forests: Forests, max_strings: int
    ) -> None:
        self._known, self._limits, self._forests = known, limits, forests
        self._max_strings = max_strings
        self._table = tables.empty_table(tables.WAYS)
        self.read(_BLANK)  # Compiles the kernels.
        self.load(None)

    def arrays(self) -> Arrays:
        tables.rewatch(self._table)  # As loading does.
        return self._table._replace(watched=self._table.watched[:0])._asdict()

    def load(self, arrays: Arrays | None) -> None:
        if arrays is None:
            self._table = tables.empty_table(self._max_strings)
        else:
            self._table = tables.resized(tables.Table(**arrays), self._max_strings)

    def read(self, batch: AnalysedBatch) -> News:
        text, rows, limits = read(batch, self._known), self._table.rows, self._limits
        fewest = min(limits.min_documents, limits.min_term_documents)
        sightings = count(self._table, text, fewest, limits.latin_words)
        slots = sightings["slot"]
        # The last sighting of each string that has enough news to be judged again.
        documents = rows["documents"][slots]
        may_be_judged = (documents >= min(2, fewest)) | (rows["flags"][slots] & RETURNED > 0)
        due = np.flatnonzero(may_be_judged & (documents >= rows["due"][slots]))
        latest = without_hopeless(rows, _last_of_each(sightings.take(due)), limits)
        verdicts = self._judge(text, latest, measure(self._table, text, self._known, latest))
        with_entry = sightings.compress(rows["flags"][slots] & (REPORTED | NOMINATED) > 0)
        folded = spell(text.codes)
        return News(
            with_entry.compress(with_entry["unreported"]),
            self._totals(folded, _last_of_each(with_entry)),
            _dated(verdicts, latest.take(verdicts.positions), with_entry, batch, folded),
        )

    def _judge(self, text: BatchText, sightings: np.ndarray, figures: Figures) -> Verdicts:
        return judge(self._table.rows, sightings["slot"], figures, self._limits, self._forests)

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


def _dated(
    verdicts: Verdicts, judged: np.ndarray, sightings: np.ndarray, batch: AnalysedBatch, folded: str
) -> dict[str, Verdict]:
    """Gives each verdict the date of the first document with which its string had enough of them.

    `judged` has the string's last sighting, whose date stands in if it never had.
    """
    if not len(judged):
        return {}
    owners = np.searchsorted(judged["slot"], sightings["slot"]).clip(max=len(judged) - 1)
    is_enough = judged["slot"][owners] == sightings["slot"]
    is_enough &= sightings["documents"] >= verdicts.documents_needed[owners]
    tipping = judged["document"].copy()
    np.minimum.at(tipping, owners[is_enough], sightings["document"][is_enough])
    times, days = (
        batch.documents["time"][tipping].tolist(),
        batch.documents["day"][tipping].tolist(),
    )
    rulings = verdicts.probabilities, verdicts.statuses, verdicts.kinds, verdicts.checks
    dated = as_tuples(Verdict, *rulings, times, map(iso_day, days))
    return dict(zip(_words(folded, judged), dated, strict=True))
