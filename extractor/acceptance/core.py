"""Counts a batch into the evidence table, and judges the strings of which there is news."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from extractor.acceptance import table as tables
from extractor.acceptance.batch import DOCUMENT, REPORT, AnalysedBatch, Arrays, iso_day
from extractor.acceptance.counting import count
from extractor.acceptance.figures import Figures, measure
from extractor.acceptance.parts import Parts
from extractor.acceptance.records import Unreported, Verdict
from extractor.acceptance.settings import AcceptanceSettings
from extractor.acceptance.table import NOMINATED, REPORTED, RETURNED
from extractor.acceptance.text import DAY_ZERO, BatchText, read
from extractor.acceptance.trees import Forests
from extractor.acceptance.verdicts import Verdicts, judge
from extractor.analysis.normalize import spell

_BLANK = AnalysedBatch(
    "\n", np.ones(1, bool), np.zeros(1, DOCUMENT), np.zeros(0, REPORT), [""], [None], [None]
)


class Finding(NamedTuple):
    """News of a string that has been reported, or has come near acceptance."""

    word: str
    """Folded."""
    unreported: list[tuple[int, int, int]]
    """Each document that has it as whole tokens without reporting it: number, start and end."""
    all_unreported: Unreported | None
    """Including those."""
    verdict: Verdict | None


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

    def read(self, batch: AnalysedBatch) -> list[Finding]:
        text, rows, limits = read(batch, self._known), self._table.rows, self._limits
        fewest = min(limits.min_documents, limits.min_term_documents)
        sightings = count(self._table, text, fewest, limits.latin_words)
        slots = sightings["slot"]
        # The last sighting of each string that has enough news to be judged again.
        documents = rows["documents"][slots]
        may_be_judged = (documents >= min(2, fewest)) | (rows["flags"][slots] & RETURNED > 0)
        due = np.flatnonzero(may_be_judged & (documents >= rows["due"][slots]))
        latest = sightings[due[::-1][np.unique(slots[due[::-1]], return_index=True)[1]]]
        verdicts = self._judge(text, latest, measure(self._table, text, self._known, latest))
        with_entry = sightings[rows["flags"][slots] & (REPORTED | NOMINATED) > 0]
        return self._findings(batch, spell(text.codes), with_entry, verdicts)

    def _judge(self, text: BatchText, sightings: np.ndarray, figures: Figures) -> Verdicts:
        return judge(self._table.rows, sightings["slot"], figures, self._limits, self._forests)

    def _findings(
        self, batch: AnalysedBatch, folded: str, sightings: np.ndarray, verdicts: Verdicts
    ) -> list[Finding]:
        judged = {slot: rest for slot, *rest in zip(*verdicts, strict=True)}
        is_news = sightings["unreported"] | np.isin(sightings["slot"], verdicts.slots)
        is_news |= self._table.rows["unreported_documents"][sightings["slot"]] > 0
        by_slot = defaultdict(list)
        for slot, *sighting in sightings[is_news].tolist():
            by_slot[slot].append(sighting)
        names = "unreported_documents", "unreported_occurrences", "first_seen", "early_days"
        columns = (self._table.rows[name][list(by_slot)].tolist() for name in names)
        times, findings = batch.documents["time"].tolist(), []
        for (slot, own), documents, occurrences, first_seen, days in zip(
            by_slot.items(), *columns, strict=True
        ):
            total = verdict = None
            if documents:
                first_days = [iso_day(day + DAY_ZERO) for day in days[:documents]]
                total = Unreported(documents, occurrences, first_seen, first_days)
            if slot in judged:
                probability, status, kind, checks, needed = judged[slot]
                tipping = next((s for s in own if s[3] >= needed), own[-1])[0]
                when = times[tipping], batch.days[tipping]
                verdict = Verdict(probability, status or None, kind or None, checks, *when)
            unreported = [(number, start, end) for number, start, end, _, is_so in own if is_so]
            findings.append(Finding(folded[own[0][1] : own[0][2]], unreported, total, verdict))
        return findings
