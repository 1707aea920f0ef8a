"""The way in, for the stream, `discover` and training alike."""

from collections import defaultdict

import numpy as np

from extractor.acceptance.batch import AnalysedBatch, Arrays
from extractor.acceptance.core import Core
from extractor.acceptance.records import Record, Unreported, Verdict
from extractor.analysis.normalize import fold_codes, spell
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
        folded = spell(fold_codes(batch.text))
        _add_reports(records, batch, folded)
        self._characters += len(batch.text)
        size = min(int(_STEP_SHARE * self._characters), _MAX_STEP_CHARACTERS)
        totals: dict[str, Unreported] = {}
        for offset, step in batch.by_day(size):
            news = self._core.read(step)
            spans = news.unreported["start"] + offset, news.unreported["end"] + offset
            for mention in batch.mentions(*spans):
                records[folded[mention.start : mention.end]].unreported.append(mention)
            totals |= news.totals
            for word, verdict in news.verdicts.items():
                record = records[word]
                record.verdict = _combined(record.verdict, verdict) if record.verdict else verdict
        for word, total in totals.items():
            records[word].all_unreported = total
        return dict(records)

    def arrays(self) -> Arrays:
        """All the evidence so far, to be saved before the next batch changes it."""
        return {**self._core.arrays(), "characters": np.array(self._characters)}

    def load(self, arrays: Arrays | None) -> None:
        """Goes on from saved arrays, or with None from nothing."""
        evidence = dict(arrays or {})
        self._characters = int(evidence.pop("characters", 0))
        self._core.load(evidence or None)


def _add_reports(records: dict[str, Record], batch: AnalysedBatch, folded: str) -> None:
    reports, text = batch.reports.compress(~batch.reports["doubtful"]), batch.text
    mentions = batch.mentions(reports["start"], reports["end"])
    kinds = map(KINDS.__getitem__, reports["kind"].tolist())
    confidences = np.where(reports["from_lexicon"], 0, reports["confidence"]).tolist()
    for mention, kind, confidence in zip(mentions, kinds, confidences, strict=True):
        document, start, end, _, _ = mention
        record, spelling = records[folded[start:end]], text[start:end]
        record.spellings[spelling] = record.spellings.get(spelling, 0) + 1
        if record.reported and record.reported[-1].document == document:
            continue
        record.reported.append(mention)
        # The analysis calls a string a term only because the lexicon does.
        if kind != "term":
            record.kinds[kind] = record.kinds.get(kind, 0) + 1
        if confidence > record.confidence:
            record.confidence = confidence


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
