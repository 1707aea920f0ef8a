"""Judges a batch: count, measure, assess and write, for a few days of it at a time."""

from collections import defaultdict

import numpy as np

from extractor.acceptance.batch import DOCUMENT, AnalysedBatch, Arrays
from extractor.acceptance.checks import documents_needed
from extractor.acceptance.evidence import Counts, Evidence
from extractor.acceptance.records import Record, Unreported, Verdict, as_tuples, iso_day
from extractor.acceptance.status import Finding, Standing
from extractor.acceptance.summaries import summarize
from extractor.acceptance.trees import Forests
from extractor.acceptance.verdicts import assess, kinds_of
from extractor.analysed import REPORT

# A batch of an archive may span weeks. It is judged a few days at a time, so that a word is not
# accepted on an early day for evidence that came later. Each step costs a few milliseconds.
# A step has this share of all the text so far, up to a limit.
_STEP_SHARE, _USUAL_STEP_CHARACTERS = 1 / 32, 64_000
# A longer day is judged in several steps, which bounds the memory.
_MAX_STEP_CHARACTERS = 150_000
_BLANK = AnalysedBatch(
    "\n", np.ones(1, bool), np.zeros(1, DOCUMENT), np.zeros(0, REPORT), [""], [None], [None]
)


class Acceptance:
    """Gathers evidence from one batch after another. The same batches give the same records."""

    def __init__(self, evidence: Evidence, forests: Forests) -> None:
        self.evidence, self.forests = evidence, forests
        self._characters = 0
        # These compile the kernels, so that no batch has to wait for that.
        self.judge(_BLANK)
        evidence.replace_standings({"": Standing()})
        self.load(None)

    def judge(self, batch: AnalysedBatch) -> dict[str, Record]:
        """A record, by its folded form, for each string that is reported or may be a word."""
        self._characters += len(batch.text)
        usual = min(int(_STEP_SHARE * self._characters), _USUAL_STEP_CHARACTERS)
        starts, ends = [], []
        totals: dict[str, Unreported] = {}
        verdicts: dict[str, Verdict] = {}
        for offset, step in batch.steps(usual, _MAX_STEP_CHARACTERS):
            counts = self.evidence.count(step)
            for word, verdict in self._verdicts(step, counts):
                verdicts[word] = _combined(verdicts[word], verdict) if word in verdicts else verdict
            sightings = self.evidence.with_entries(counts.sightings)
            totals |= self.evidence.unreported(counts, sightings)
            starts.append(sightings["start"][sightings["unreported"]] + offset)
            ends.append(sightings["end"][sightings["unreported"]] + offset)
        records = defaultdict(
            Record, summarize(batch, np.concatenate(starts), np.concatenate(ends))
        )
        for word, total in totals.items():
            records[word].all_unreported = total
        for word, verdict in verdicts.items():
            records[word].verdict = verdict
        return dict(records)

    def arrays(self) -> Arrays:
        """All the evidence so far, to be saved before the next batch changes it."""
        return {**self.evidence.arrays(), "characters": np.array(self._characters)}

    def load(self, arrays: Arrays | None) -> None:
        """Goes on from saved arrays, or with None from nothing."""
        saved = dict(arrays or {})
        self._characters = int(saved.pop("characters", 0))
        self.evidence.load(saved or None)

    def _verdicts(self, step: AnalysedBatch, counts: Counts) -> list[tuple[str, Verdict]]:
        limits, measures = self.evidence.limits, self.evidence.measure(counts)
        figures = measures.figures
        assessment = assess(figures, limits, self.forests.strength)
        taken, is_earned = self.evidence.write(measures, assessment)

        judged, needed = measures.due.take(taken), documents_needed(figures, limits)[taken]
        tipping = step.documents.take(_tipping_documents(judged, needed, counts.sightings))
        verdicts = as_tuples(
            Verdict,
            is_earned,
            (assessment.findings[taken] == Finding.REFUTED).tolist(),
            assessment.shown_strengths(taken),
            kinds_of(figures, taken, limits, self.forests.kind),
            [assessment.check_table(taken)] * len(taken),
            range(len(taken)),
            tipping["time"].tolist(),
            map(iso_day, tipping["day"].tolist()),
            [self.forests.generation] * len(taken),
        )
        return list(zip(counts.words(judged), verdicts, strict=True))


def _combined(earlier: Verdict, later: Verdict) -> Verdict:
    """The one verdict that has the effect of two in a row. An acceptance keeps its first date."""
    if earlier.is_earned and later.is_earned:
        return later._replace(kind=later.kind or earlier.kind, time=earlier.time, day=earlier.day)
    return later


def _tipping_documents(judged: np.ndarray, needed: np.ndarray, sightings: np.ndarray) -> np.ndarray:
    """For each judged string, the first document with which it had the documents that it needed.

    `judged` has the string's last sighting, whose document is taken if it never had.
    """
    tipping = judged["document"].copy()
    if len(judged):
        owners = np.searchsorted(judged["slot"], sightings["slot"]).clip(max=len(judged) - 1)
        is_enough = judged["slot"][owners] == sightings["slot"]
        is_enough &= sightings["documents"] >= needed[owners]
        np.minimum.at(tipping, owners[is_enough], sightings["document"][is_enough])
    return tipping
