"""The section `acceptance` of the settings, and the checks that it makes of a string's figures."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from extractor.acceptance.measures import Figures
from extractor.errors import ConfigError
from extractor.schema import Count, Positive, Share

# At each of these numbers of documents, one more neighbour is needed.
_VARIETY_STEPS = (16, 32, 64)


@dataclass(frozen=True)
class AcceptanceSettings:
    min_documents: Positive
    min_term_documents: Positive
    extra_documents_without_spread: Count
    min_variety: Count
    max_neighbour_share: Share
    max_after_number: Share
    max_inside_share: Share
    min_whole_share: Share
    min_confidence: Share
    min_cut_share: Share
    min_cohesion: float
    min_word_strength: Share
    min_term_strength: Share
    slack: Share
    word_weights: dict[str, float]
    term_weights: dict[str, float]


class Check(NamedTuple):
    """One figure of many strings. The threshold is one number, or one for each string."""

    name: str
    values: np.ndarray
    sense: str
    threshold: Any
    withdraws: Any
    """Failing it speaks against a word. Failing another shows only a lack of evidence."""

    def passes(self, slack: Any = 0) -> np.ndarray:
        if self.sense == ">=":
            return self.values >= self.threshold - slack
        return self.values <= self.threshold + slack


class Trial(NamedTuple):
    """The checks of many strings, all as words or all as terms."""

    gates: list[Check]
    strength: Check
    applies: np.ndarray
    """False for a string that was not cut in this way, and so has no strength."""

    def qualifies(self) -> np.ndarray:
        return self.applies & np.all([gate.passes() for gate in self.gates], axis=0)

    def refutes(self, slack: float) -> np.ndarray:
        failed = [gate.withdraws & ~gate.passes(slack) for gate in self.gates]
        return np.any(failed, axis=0) | (self.applies & ~self.strength.passes(slack))

    def as_json(self, chosen: np.ndarray) -> list[str]:
        """Each check's value, sense and threshold, for each of the chosen strings."""
        checks = [*self.gates, self.strength]
        template = "{" + ",".join(f'"{c.name}":[%g,"{c.sense}",%g]' for c in checks) + "}"
        columns = np.empty((2 * len(checks), len(self.applies)))
        for number, check in enumerate(checks):
            columns[2 * number], columns[2 * number + 1] = check.values, check.threshold
        return [template % tuple(row) for row in columns[:, chosen].T.tolist()]


def as_word(figures: Figures, limits: AcceptanceSettings) -> Trial:
    gates = [
        *_common(figures, limits, limits.min_documents),
        _check(figures, "confidence", ">=", limits.min_confidence),
        _check(figures, "cut_share", ">=", limits.min_cut_share),
    ]
    applies = figures["votes"] > 0
    strength = _strength(figures, limits.word_weights, applies, limits.min_word_strength)
    return Trial(gates, strength, applies)


def as_term(figures: Figures, limits: AcceptanceSettings) -> Trial:
    gates = [
        *_common(figures, limits, limits.min_term_documents),
        _check(figures, "cohesion", ">=", limits.min_cohesion),
    ]
    applies = (figures["tokens"] > 1) & ~figures["old"]
    strength = _strength(figures, limits.term_weights, applies, limits.min_term_strength)
    return Trial(gates, strength, applies)


def _common(figures: Figures, limits: AcceptanceSettings, documents: int) -> list[Check]:
    is_ample = figures["documents"] >= documents + limits.extra_documents_without_spread
    # Two neighbours are much for three documents, and little for a hundred.
    more = np.digitize(figures["documents"], _VARIETY_STEPS) * (limits.min_variety > 0)
    return [
        _check(figures, "documents", ">=", documents),
        _check(figures, "spread", ">=", np.where(is_ample, 1, 2)),
        _check(figures, "glued", "<=", 0, withdraws=True),
        _check(figures, "inside_share", "<=", limits.max_inside_share, withdraws=True),
        _check(figures, "after_number", "<=", limits.max_after_number, withdraws=True),
        _check(figures, "neighbour_share", "<=", limits.max_neighbour_share, withdraws=True),
        _check(figures, "whole_share", ">=", limits.min_whole_share, withdraws=True),
        _check(figures, "left_variety", ">=", limits.min_variety + more, withdraws=more > 0),
        _check(figures, "right_variety", ">=", limits.min_variety + more, withdraws=more > 0),
    ]


def _check(
    figures: Figures, name: str, sense: str, threshold: Any, *, withdraws: Any = False
) -> Check:
    # Rounded before it is compared, so that what `show` prints is what decided.
    return Check(name, figures[name].astype(float).round(3), sense, threshold, withdraws)


def _strength(
    figures: Figures, weights: dict[str, float], applies: np.ndarray, threshold: float
) -> Check:
    total = np.full(len(applies), weights.get("bias", 0.0))
    for name, weight in weights.items():
        if name in figures:
            total += weight * figures[name]
        elif name != "bias":
            raise ConfigError(f"acceptance: {name} has a weight, but there is no such figure")
    strength = applies / (1 + np.exp(-np.clip(total, -30, 30)))
    return Check("strength", np.minimum(strength.round(3), 0.999), ">=", threshold, True)
