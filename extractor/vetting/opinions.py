"""Which entries are worth reading, and the opinions on them. It needs no server."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, tzinfo
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.opinion import Checks, StoredOpinion, passes_the_others
from extractor.results import KINDS, Kind
from extractor.vetting.contexts import Context
from extractor.vetting.head import READ_KINDS, kind_log_probabilities, word_log_odds
from extractor.vetting.reader import Reader
from extractor.vetting.weights import Joining, kind_features

ENTRIES_AT_ONCE = 100
# An entry is read again when it has this many times the documents.
GROWTH = 2
# No opinion would lift a weaker candidate.
_MIN_STRENGTH = 0.1
# A word came out of silence if, at its later rate, so many documents should have had it before.
_MISSING_DOCUMENTS = 5
# From so many documents on, the strength's threshold is at its lowest.
_ENOUGH_DOCUMENTS = 8
_COMMON_KINDS = "word", "term"

Curve = Mapping[str, int]
"""Documents by ISO day."""


class Case(NamedTuple):
    """All that is read about one entry."""

    entry: StoredEntry
    checks: Checks
    curve: Curve
    contexts: list[Context]


def is_promising(checks: Checks) -> bool:
    """Whether a candidate lacks nothing but strength."""
    has_some = "strength" in checks and checks["strength"][0] >= _MIN_STRENGTH
    return has_some and passes_the_others(checks)


def usefulness(documents: float, checks: Checks) -> float:
    """Highest for a frequent string of which the evidence is unsure."""
    return math.log(1 + documents) * (1 - abs(checks["strength"][0] - 0.5))


def form_opinions(cases: Sequence[Case], totals: Curve, reader: Reader) -> list[StoredOpinion]:
    """`totals` is the stream's curve."""
    if not cases:
        return []
    readings, joining = reader.read([case.contexts for case in cases]), reader.weights.joining
    opinions = [opinion_of(*each, totals, joining) for each in zip(cases, readings, strict=True)]
    common = [n for n, case in enumerate(cases) if _may_be_a_common_word(case, opinions[n])]
    surprises = reader.encoder.surprises([cases[number].contexts[0] for number in common])
    for number, surprise in zip(common, surprises, strict=True):
        opinions[number] = opinions[number]._replace(surprise=round(surprise, 2))
    return opinions


def opinion_of(case: Case, reading: np.ndarray, totals: Curve, joining: Joining) -> StoredOpinion:
    """Without its surprise."""
    odds, kinds = word_log_odds(reading[None]).item(), kind_log_probabilities(reading[None])[0]
    weight, own_weight, bias = joining.strength.tolist()
    scores = kind_features(np.tile(reading, (len(KINDS), 1)), KINDS) @ joining.kinds
    joint = zip((READ_KINDS[number] for number in scores.argmax(axis=1)), KINDS, strict=True)
    return StoredOpinion(
        documents=case.entry.documents,
        log_odds=round(odds, 2),
        kind=READ_KINDS[kinds.argmax()],
        common=round(math.exp(kinds[READ_KINDS.index("word")]), 3),
        surprise=None,
        is_sudden=_is_sudden(case.curve, totals),
        weight=round(weight, 3),
        shift=round(own_weight * odds + bias, 3),
        joint_kinds=[_word_or_term(case.entry, *each) for each in joint],
    )


def give_opinion(case: Case, opinion: StoredOpinion, zone: tzinfo) -> None:
    """If this accepts the word, it is dated by the day on which it had the documents for that."""
    entry, checks, curve, _ = case
    needed = min(max(_ENOUGH_DOCUMENTS, checks["documents"][2]), sum(curve.values()))
    days = sorted(curve)
    counts = accumulate(map(curve.__getitem__, days))
    day = next(day for day, count in zip(days, counts, strict=True) if count >= needed)
    end = int(datetime.combine(date.fromisoformat(day), time.max, zone).timestamp())
    entry.take_opinion(opinion, checks, min(end, entry.last_seen or end), day)


def _is_sudden(curve: Curve, totals: Curve) -> bool:
    first = min(curve)
    before = sum(documents for day, documents in totals.items() if day < first)
    return sum(curve.values()) * before >= _MISSING_DOCUMENTS * (sum(totals.values()) - before)


def _word_or_term(entry: StoredEntry, joint: Kind, by_evidence: Kind) -> Kind:
    """The encoder does not see how a string is cut, which is what tells the two apart."""
    if joint != "word":
        return joint
    if by_evidence in _COMMON_KINDS:
        return by_evidence
    is_never_cut = entry.unreported_documents == entry.documents
    return "term" if is_never_cut and len(entry.spelling or "") > 2 else "word"


def _may_be_a_common_word(case: Case, opinion: StoredOpinion) -> bool:
    """Surprise takes longer than all the rest, and tells nothing about a name or a fragment."""
    entry = case.entry
    is_common = opinion.joint_kind(entry.kind_by_evidence or entry.kind) in _COMMON_KINDS
    return is_common and (entry.is_earned or entry.status == "accepted" or opinion.log_odds > 0)
