"""Decides from their figures which strings are accepted, and of which kind they are."""

from typing import Any, NamedTuple

import numpy as np

from extractor.acceptance.checks import Threshold, as_json, is_compound, is_hopeless, thresholds
from extractor.acceptance.figures import Figures
from extractor.acceptance.settings import AcceptanceSettings
from extractor.acceptance.table import ACCEPTED, NOMINATED, REPORTED
from extractor.acceptance.trees import Forests
from extractor.results import KINDS

# An unreported string this far below its threshold gets an entry, for a person to look at.
_NEAR = 0.2
# A rare string matters less than a frequent one, and so must be surer: from the first number of
# documents to the second, it may have this share of the doubt that the settings allow.
_DOUBT_ALLOWED = (4, 8), (0.4, 1)
# A string is judged again when its documents have grown so much: soon if it has a chance.
_SOON, _LATER, _LONGEST_WAIT, _HAS_A_CHANCE = 1.2, 1.6, 100, 0.15
# What is left of the probability of a string that fails a check which speaks against it.
_IF_REFUTED = 0.1
_TERM, _COMMON_WORD = KINDS.index("term"), KINDS.index("word")
_STATUSES, _KINDS = np.array(["accepted", "candidate", "weak", None]), np.array([*KINDS, None])


class Verdicts(NamedTuple):
    """Each list has an element for each of the judged strings that has an entry."""

    positions: np.ndarray
    """Where they stand among all the judged strings."""
    probabilities: list[float]
    statuses: list[Any]
    kinds: list[Any]
    checks: list[str]
    documents_needed: np.ndarray


def without_hopeless(
    rows: np.ndarray, sightings: np.ndarray, limits: AcceptanceSettings
) -> np.ndarray:
    """Puts off the strings that have no entry and cannot get one yet, as `judge` would."""
    own = rows.take(sightings["slot"])
    skipped = is_hopeless(own, limits) & (own["flags"] & (REPORTED | NOMINATED | ACCEPTED) == 0)
    documents = own["documents"][skipped].astype(np.float32)
    rows["due"][sightings["slot"][skipped]] = _next_due(documents, np.zeros(len(documents)))
    return sightings.compress(~skipped)


def _next_due(documents: np.ndarray, strengths: np.ndarray) -> np.ndarray:
    growth = np.where(strengths >= _HAS_A_CHANCE, _SOON, _LATER)
    wait = np.clip(documents * (growth - 1), 1, _LONGEST_WAIT)
    return np.minimum(documents + wait, np.iinfo(np.uint16).max)


def judge(
    rows: np.ndarray,
    slots: np.ndarray,
    figures: Figures,
    limits: AcceptanceSettings,
    forests: Forests,
) -> Verdicts:
    """Judges the strings in these slots of the table's rows, and notes the outcome there."""
    flags, documents = rows["flags"][slots], figures["documents"]
    checks, as_term = thresholds(figures, limits), is_compound(figures, limits)
    qualifies = np.all([check.passes() for check in checks], axis=0) & ~figures["own_known"]
    has_entry = flags & (REPORTED | NOMINATED) > 0
    strengths = (1 / (1 + np.exp(-forests.strength.predict(figures)[:, 0]))).astype(float)
    strengths[~(qualifies | has_entry)] = 0
    least = np.where(as_term, limits.min_term_strength, limits.min_word_strength)
    least = (1 - (1 - least) * np.interp(documents, *_DOUBT_ALLOWED)).round(3)
    # A word of which the analysis has had no opinion of its own has no strength to lose.
    can_fall = as_term | (figures["confidence"] > 0)
    strength = Threshold("strength", strengths.round(3).clip(0, 0.999), ">=", least, can_fall)

    failed = np.any([check.withdraws & ~check.passes() for check in checks], axis=0)
    is_ample = documents >= limits.min_documents
    refuted = is_ample & np.any([c.withdraws & ~c.passes(limits.slack) for c in checks], axis=0)
    weak = is_ample & strength.withdraws & ~strength.passes(limits.slack)
    accepted = (qualifies & strength.passes()) | ((flags & ACCEPTED > 0) & ~refuted & ~weak)
    nominated = qualifies & strength.passes(_NEAR) & (least < 1)
    flags = flags & ~np.uint8(ACCEPTED) | ACCEPTED * accepted | NOMINATED * nominated
    rows["flags"][slots] = flags
    rows["due"][slots] = _next_due(documents, strengths)

    outcomes: np.ndarray = np.argmax([accepted, refuted, weak, np.ones_like(weak)], axis=0)
    told = np.flatnonzero(has_entry | nominated)
    kinds = forests.kind.predict(figures, told).argmax(axis=1)
    kinds[(kinds == _COMMON_WORD) & (as_term & (figures["length"] > 2))[told]] = _TERM
    # Evidence of format 1 has no votes, so its word keeps its kind until enough have come.
    keeps_kind = (figures["votes"] < 2) & (figures["cut_share"] * documents > 4)
    return Verdicts(
        told,
        (strength.values * np.where(failed, _IF_REFUTED, 1))[told].round(4).tolist(),
        _STATUSES.take(outcomes[told]).tolist(),
        _KINDS.take(np.where(keeps_kind[told], len(KINDS), kinds)).tolist(),
        as_json([*checks, strength], told),
        checks[0].limit[told],
    )
