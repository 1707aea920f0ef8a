"""The way in, for the stream, `discover` and training alike."""

from collections import defaultdict

import numpy as np

from extractor.acceptance.batch import AnalysedBatch, Arrays
from extractor.acceptance.core import Core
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

    def __init__(self, core: Core) -> None:
        self._core = core
        self._characters = 0

    def judge(self, batch: AnalysedBatch) -> dict[str, Record]:
        """A record, by its folded form, for each string that is reported or may be a word."""
        self._characters += len(batch.text)
        size = min(int(_STEP_SHARE * self._characters), _USUAL_STEP_CHARACTERS)
        starts, ends = [], []
        totals: dict[str, Unreported] = {}
        verdicts: dict[str, Verdict] = {}
        for offset, step in batch.steps(size, _MAX_STEP_CHARACTERS):
            news = self._core.read(step)
            starts.append(news.unreported["start"] + offset)
            ends.append(news.unreported["end"] + offset)
            totals |= news.totals
            for word, verdict in news.verdicts.items():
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
        return {**self._core.arrays(), "characters": np.array(self._characters)}

    def load(self, arrays: Arrays | None) -> None:
        """Goes on from saved arrays, or with None from nothing."""
        evidence = dict(arrays or {})
        self._characters = int(evidence.pop("characters", 0))
        self._core.load(evidence or None)


def _combined(earlier: Verdict, later: Verdict) -> Verdict:
    """The one verdict that has the effect of two in a row."""
    if earlier.status != "accepted":
        return (
            later if later.status or not earlier.status else later._replace(status=earlier.status)
        )
    if later.status == "accepted":
        kind = later.kind or earlier.kind
        return Verdict(later.probability, "accepted", kind, later.checks, earlier.time, earlier.day)
    return later if later.status else earlier
