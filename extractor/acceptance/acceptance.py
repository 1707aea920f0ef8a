"""The way in, for a lexicon, `discover` and training alike."""

from collections import defaultdict

import numpy as np

from extractor.acceptance.batch import AnalysedBatch, Arrays
from extractor.acceptance.evidence import Evidence
from extractor.acceptance.records import Record, Unreported, Verdict
from extractor.acceptance.summaries import summarize

# A batch of an archive may span weeks. It is judged a few days at a time, so that a word is not
# accepted on an early day for evidence that came later. Each step costs a few milliseconds.
# A step has this share of all the text so far, up to a limit.
_STEP_SHARE, _USUAL_STEP_CHARACTERS = 1 / 32, 64_000
# A longer day is judged in several steps, which bounds the memory.
_MAX_STEP_CHARACTERS = 150_000


class Acceptance:
    """Gathers evidence from one batch after another. The same batches give the same records."""

    def __init__(self, evidence: Evidence, *, step_characters: int | None = None) -> None:
        """With `step_characters`, all steps are of that length, wherever the days change."""
        self.evidence = evidence
        self._step_characters = step_characters
        self._characters = 0

    def judge(self, batch: AnalysedBatch) -> dict[str, Record]:
        """A record, by its folded form, for each string that is reported or may be a word."""
        self._characters += len(batch.text)
        starts, ends = [], []
        totals: dict[str, Unreported] = {}
        verdicts: dict[str, Verdict] = {}
        for offset, step in batch.steps(*self._step_lengths()):
            result = self.evidence.read(step)
            starts.append(result.unreported["start"] + offset)
            ends.append(result.unreported["end"] + offset)
            totals |= result.totals
            for word, verdict in result.verdicts.items():
                verdicts[word] = _combined(verdicts[word], verdict) if word in verdicts else verdict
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

    def _step_lengths(self) -> tuple[int, int]:
        """The least and the most."""
        if self._step_characters:
            return self._step_characters, self._step_characters
        usual = min(int(_STEP_SHARE * self._characters), _USUAL_STEP_CHARACTERS)
        return usual, _MAX_STEP_CHARACTERS


def _combined(earlier: Verdict, later: Verdict) -> Verdict:
    """The one verdict that has the effect of two in a row. An acceptance keeps its first date."""
    if earlier.is_earned and later.is_earned:
        return later._replace(kind=later.kind or earlier.kind, time=earlier.time, day=earlier.day)
    return later
