"""The way in, for the stream, `discover` and training alike."""

from collections import defaultdict

import numpy as np

from extractor.acceptance.batch import AnalysedBatch, Arrays
from extractor.acceptance.core import Core, Finding
from extractor.acceptance.records import Record, Verdict
from extractor.folding import fold
from extractor.results import KINDS

# A batch of an archive may span weeks. It is judged a few days at a time, so that a word is not
# accepted on an early day for evidence that came later. Each step costs a few milliseconds.
# A step has this share of all the text so far, up to a limit.
_STEP_SHARE, _MAX_STEP_CHARACTERS = 1 / 32, 64_000


class Acceptance:
    """Gathers evidence from one batch after another. The same batches give the same records."""

    def __init__(self, core: Core) -> None:
        self._core = core
        self._characters = 0

    def judge(self, batch: AnalysedBatch) -> dict[str, Record]:
        """A record, by its folded form, for each string that is reported or may be a word."""
        records: dict[str, Record] = defaultdict(Record)
        _add_reports(records, batch)
        self._characters += len(batch.text)
        size = min(int(_STEP_SHARE * self._characters), _MAX_STEP_CHARACTERS)
        for first, step in batch.by_day(size):
            for finding in self._core.read(step):
                _add_finding(records[finding.word], finding, batch, first)
        return dict(records)

    def arrays(self) -> Arrays:
        """All the evidence so far, to be saved before the next batch changes it."""
        return {**self._core.arrays(), "characters": np.array(self._characters)}

    def load(self, arrays: Arrays | None) -> None:
        """Goes on from saved arrays, or with None from nothing."""
        evidence = dict(arrays or {})
        self._characters = int(evidence.pop("characters", 0))
        self._core.load(evidence or None)


def _add_reports(records: dict[str, Record], batch: AnalysedBatch) -> None:
    reports = batch.reports[~batch.reports["doubtful"]]
    documents = np.searchsorted(batch.documents["start"], reports["start"], side="right") - 1
    for document, report in zip(documents.tolist(), reports.tolist(), strict=True):
        start, end, confidence, kind, from_lexicon, _ = report
        spelling = batch.text[start:end]
        record = records[fold(spelling)]
        record.spellings[spelling] = record.spellings.get(spelling, 0) + 1
        if record.reported and record.reported[-1].document == document:
            continue
        record.reported.append(batch.mention(document, start, end))
        # The analysis calls a string a term only because the lexicon does.
        if KINDS[kind] != "term":
            record.kinds[KINDS[kind]] = record.kinds.get(KINDS[kind], 0) + 1
        if not from_lexicon:
            record.confidence = max(record.confidence, confidence)


def _add_finding(record: Record, finding: Finding, batch: AnalysedBatch, first: int) -> None:
    """`first` is the number of the first document of the step that the finding is about."""
    offset = batch.starts[first]
    for document, start, end in finding.unreported:
        record.unreported.append(batch.mention(first + document, offset + start, offset + end))
    record.all_unreported = finding.all_unreported or record.all_unreported
    if verdict := finding.verdict:
        record.verdict = _combined(record.verdict, verdict)


def _combined(earlier: Verdict | None, later: Verdict) -> Verdict:
    """The one verdict that has the effect of two in a row."""
    if earlier is None or earlier.status is None:
        return later
    if earlier.status != "accepted":
        return later._replace(status=later.status or earlier.status)
    if later.status == "accepted":
        return later._replace(time=earlier.time, day=earlier.day, kind=later.kind or earlier.kind)
    return later if later.status else earlier
