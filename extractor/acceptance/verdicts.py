"""Assesses strings by their figures: what the evidence says of each, and of which kind it is."""

from typing import Any, NamedTuple

import numpy as np

from extractor.acceptance.checks import Threshold, checks_of, is_compound, pass_all
from extractor.acceptance.figures import Figures
from extractor.acceptance.records import CheckTable
from extractor.acceptance.settings import AcceptanceSettings
from extractor.acceptance.status import Finding
from extractor.acceptance.trees import Forest
from extractor.results import KINDS

# An unreported string this far below its threshold gets an entry, for a person to look at.
_NEAR = 0.2
# A rare string matters less than a frequent one, and so must be surer: from the first number of
# documents to the second, it may have this share of the doubt that the settings allow.
_FEW_DOCUMENTS, _ENOUGH_DOCUMENTS = 4, 8
_DOUBT_ALLOWED = 0.4, 1
_NEWS_SPREAD = 3
# A shape such as 5-羟色胺's is evidence, and too rare for the trees to learn. It allows more doubt.
_DOUBT_FOR_SHAPE = 0.2
# The earlier judgements have this share in a strength. Or a phrase that is judged often enough
# would get in by one lucky turn of its figures.
_MEMORY, _TENTHS = 0.3, 10
# What is left of the strength of a string that fails a check which speaks against it.
_IF_REFUTED = 0.1
_TERM, _COMMON_WORD = KINDS.index("term"), KINDS.index("word")
_KINDS_OR_NONE = np.array([*KINDS, None])


class Assessment(NamedTuple):
    """Each array has an element for each string."""

    findings: np.ndarray
    strengths: np.ndarray
    """0 where the strength cannot matter."""
    log_odds: np.ndarray
    """As a row keeps them."""
    is_near: np.ndarray
    """It is near enough to acceptance to deserve an entry."""
    checks: list[Threshold]

    def shown_strengths(self, chosen: np.ndarray) -> list[float]:
        *others, strength = self.checks
        failed = np.any([check.withdraws & ~check.passes() for check in others], axis=0)
        return (strength.values * np.where(failed, _IF_REFUTED, 1))[chosen].round(4).tolist()

    def check_table(self, chosen: np.ndarray) -> CheckTable:
        columns = {check.name: (check.values, check.limit, check.applies) for check in self.checks}
        shape = [(name, [("", np.result_type(c)) for c in own]) for name, own in columns.items()]
        rows = np.empty(len(self.findings), shape)
        for name, own in columns.items():
            rows[name]["f0"], rows[name]["f1"], rows[name]["f2"] = own
        return CheckTable({check.name: check.sense for check in self.checks}, rows.take(chosen))


def assess(figures: Figures, limits: AcceptanceSettings, forest: Forest) -> Assessment:
    checks = checks_of(figures, limits)
    qualifies = pass_all(checks) & ~figures["own_known"]
    strengths, matters = np.zeros(len(qualifies)), np.flatnonzero(qualifies | figures["has_entry"])
    kept = figures["earlier_log_odds"].copy()
    now, earlier = forest.predict(figures, matters)[:, 0], kept[matters] / _TENTHS
    mean = np.where(earlier == 0, now, now + _MEMORY * (earlier - now))
    strengths[matters] = 1 / (1 + np.exp(-mean))
    # Only a string that qualifies has figures like those that the trees learned from.
    tenths = np.round(mean * _TENTHS).clip(-120, 120)
    kept[matters] = np.where(qualifies[matters], np.where(tenths == 0, 1, tenths), kept[matters])
    strength = _strength_check(strengths, figures, limits)

    def fails_clearly(check: Threshold) -> np.ndarray:
        return check.withdraws & ~check.passes(limits.slack)

    # An accepted word that has lost its evidence starts from nothing, which is not held against it.
    fewest = np.where(figures["restarted"], _ENOUGH_DOCUMENTS, 0).clip(min=limits.min_documents)
    # The first of these that holds is the finding.
    conditions = {
        Finding.PASSES: qualifies & strength.passes(),
        Finding.TOO_THIN: figures["documents"] < fewest,
        Finding.REFUTED: np.any([fails_clearly(check) for check in checks], axis=0),
        Finding.WEAK: fails_clearly(strength),
    }
    return Assessment(
        findings=np.select(list(conditions.values()), list(conditions), Finding.FALLS_SHORT),
        strengths=strengths,
        log_odds=kept,
        is_near=qualifies & strength.passes(_NEAR) & (strength.limit < 1),
        checks=[*checks, strength],
    )


def kinds_of(
    figures: Figures, chosen: np.ndarray, limits: AcceptanceSettings, forest: Forest
) -> list[Any]:
    """The kind of each chosen string, or None where there is too little to go by."""
    kinds = forest.predict(figures, chosen).argmax(axis=1)
    is_long_compound = is_compound(figures, limits) & (figures["length"] > 2)
    kinds[(kinds == _COMMON_WORD) & is_long_compound[chosen]] = _TERM
    # A word that is often cut whole keeps its kind until enough documents have given it one.
    lacks_votes = (figures["votes"] < 2) & (figures["cut_share"] * figures["documents"] > 4)
    return _KINDS_OR_NONE.take(np.where(lacks_votes[chosen], len(KINDS), kinds)).tolist()


def _strength_check(
    strengths: np.ndarray, figures: Figures, limits: AcceptanceSettings
) -> Threshold:
    as_term = is_compound(figures, limits)
    doubt = 1 - np.where(as_term, limits.min_term_strength, limits.min_word_strength)
    doubt = np.minimum(doubt + _DOUBT_FOR_SHAPE * (figures["shaped"] & (doubt > 0)), 1)
    # A string that comes out of silence is news, and should not wait: that counts as documents.
    is_news = (figures["documents"] > _FEW_DOCUMENTS) & (figures["spread"] >= _NEWS_SPREAD)
    weight = figures["documents"] + is_news * figures["silence"]
    doubt *= np.interp(weight, (_FEW_DOCUMENTS, _ENOUGH_DOCUMENTS), _DOUBT_ALLOWED)
    # A word of which the analysis has had no opinion of its own has no strength to lose.
    can_fall = as_term | (figures["confidence"] > 0)
    values = strengths.round(3).clip(0, 0.999)
    return Threshold("strength", values, ">=", (1 - doubt).round(3), withdraws=can_fall)
