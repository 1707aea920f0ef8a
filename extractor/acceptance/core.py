"""Counts a batch into the evidence table, and judges the strings of which there is news."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from extractor.acceptance import table as tables
from extractor.acceptance.batch import DOCUMENT, REPORT, AnalysedBatch, Arrays, iso_day
from extractor.acceptance.checks import AcceptanceSettings
from extractor.acceptance.counting import count
from extractor.acceptance.judge import Judge
from extractor.acceptance.lore import gather_lore
from extractor.acceptance.passage import DAY_ZERO, as_passage
from extractor.acceptance.records import Unreported, Verdict
from extractor.acceptance.roles import TermRules
from extractor.acceptance.table import ACCEPTED, LISTED, REPORTED
from extractor.acceptance.text import read
from extractor.analysis.normalize import spell
from extractor.analysis.vocabulary import Vocabulary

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
        self, vocabulary: Vocabulary, limits: AcceptanceSettings, rules: TermRules, max_strings: int
    ) -> None:
        self._lore = gather_lore(vocabulary, rules)
        self._entry_roles = self._lore.words["role"].copy()
        self._judge = Judge(limits, self._lore)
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
        passage = as_passage(batch, self._lore.trie, self._entry_roles)
        text, rows = read(passage), self._table.rows
        sightings = count(self._table, passage, text)
        was_accepted = set(
            sightings["slot"][rows["flags"][sightings["slot"]] & ACCEPTED > 0].tolist()
        )
        rulings = {each.slot: each for each in self._judge.rule(self._table, text, sightings)}
        by_slot = defaultdict(list)
        for slot, *sighting in sightings[
            rows["flags"][sightings["slot"]] & (REPORTED | LISTED) > 0
        ].tolist():
            by_slot[slot].append(sighting)
        folded, times = spell(text.codes), batch.documents["time"].tolist()
        names = "flags", "term_documents", "term_occurrences", "first_seen", "early_days"
        slots = np.array(list(by_slot), int)
        columns = (rows[name][slots].tolist() for name in names)
        findings = []
        for (slot, own), flags, documents, occurrences, first_seen, days in zip(
            by_slot.items(), *columns, strict=True
        ):
            total = verdict = None
            if documents:
                first_days = [iso_day(day + DAY_ZERO) for day in days[:documents]]
                total = Unreported(documents, occurrences, first_seen, first_days)
            if ruling := rulings.get(slot):
                tipping = next((s for s in own if s[3] >= ruling.documents_needed), own[-1])[0]
                status: Any = ruling.verdict or None
                is_open = ruling.kind == "term" or not flags & REPORTED
                kind: Any = ruling.kind if is_open and slot not in was_accepted else None
                when = times[tipping], batch.days[tipping]
                verdict = Verdict(ruling.probability, status, kind, ruling.checks, *when)
            unreported = [(number, start, end) for number, start, end, _, as_term in own if as_term]
            findings.append(Finding(folded[own[0][1] : own[0][2]], unreported, total, verdict))
        return findings
