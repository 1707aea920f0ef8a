"""Fits the weights that join the head's readings with the evidence."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from extractor.lexicon.opinion import SLACK, log_odds
from extractor.vetting.head import NO_WORD, READ_KINDS, word_log_odds
from extractor.vetting.opinions import Case
from extractor.vetting.weights import Joining, kind_features

# Missing a word costs more than taking a wrong one. So the bias is the highest at which the share
# of real words among the accepted examples falls by no more than this.
_PRECISION_GIVEN_UP = 0.01
_BIASES = np.arange(-3, 3, 0.05)
# A name among the common words costs so many times what the opposite mistake does.
_NAME_COST = 2


class Example(NamedTuple):
    """A decided string, as trees and a head that did not learn from its source saw it."""

    case: Case
    reading: np.ndarray
    truth: int
    """Its class."""


def fit_joining(examples: Sequence[Example]) -> Joining:
    readings = np.array([each.reading for each in examples])
    truth = np.array([each.truth for each in examples])
    is_word, cases = truth != NO_WORD, [each.case for each in examples]
    kinds = kind_features(readings, [c.entry.kind_by_evidence or c.entry.kind for c in cases])
    by_kind = LogisticRegression(fit_intercept=False, max_iter=1000)
    costs = np.where(truth == READ_KINDS.index("word"), 1, _NAME_COST)
    by_kind.fit(kinds[is_word], truth[is_word], costs[is_word])
    return Joining(_fit_strength(cases, word_log_odds(readings), is_word), by_kind.coef_.T)


def _fit_strength(cases: list[Case], by_head: np.ndarray, is_word: np.ndarray) -> np.ndarray:
    features = np.c_[[log_odds(case.checks["strength"][0]) for case in cases], by_head]
    weights = LogisticRegression().fit(features, is_word).coef_[0]
    is_earned = np.array([case.entry.is_earned for case in cases])
    needed = np.array([case.checks["strength"][2] for case in cases]) - SLACK * is_earned

    def is_clean(bias: float) -> bool:
        accepted = is_word[expit(features @ weights + bias) >= needed]
        return accepted.sum() >= len(accepted) * (is_word[is_earned].mean() - _PRECISION_GIVEN_UP)

    return np.append(weights, max(filter(is_clean, _BIASES), default=_BIASES[0]))
