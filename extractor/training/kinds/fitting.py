"""Fits the weights of the kinds by stochastic gradient descent."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.kinds import (
    JUNK,
    LARGEST_WEIGHT,
    NEIGHBOUR_FEATURES,
    NEIGHBOUR_ROWS,
    SCORES,
    SPELLING_FEATURES,
    SPELLING_ROWS,
    UNIT,
    KindWeights,
)
from extractor.kernels.compiled import kernel
from extractor.kernels.tables import MISSING
from extractor.results import KINDS
from extractor.training.kinds.uses import Uses

_EPOCHS, _RATE, _DROPOUT = 3, 0.3, 0.1
# A use is often shown by its spelling alone or its neighbours alone. Otherwise the spelling would
# be learned by heart, and leave the neighbours nothing to explain.
_BOTH, _SPELLING, _NEIGHBOURS = range(3)
_VIEW_SHARES = 0.4, 0.2, 0.4
# A rare kind would lose every doubtful case, so this share of its rarity is made up for.
_EVENING = 0.7
# Where each table begins among the rows that are trained. Each sort of source has rows for its
# own mix of kinds, in each view.
_NEIGHBOURS_AT, _OPINIONS_AT = SPELLING_ROWS, SPELLING_ROWS + NEIGHBOUR_ROWS
_MIXES_AT = _OPINIONS_AT + len(KINDS)
_MOST_FEATURES = SPELLING_FEATURES + NEIGHBOUR_FEATURES + 2


class Lesson(NamedTuple):
    """The uses from one sort of source."""

    uses: list[Uses]
    weight: float


def fit_kind_weights(decisions: Lesson, others: list[Lesson]) -> KindWeights:
    """Only `decisions` have junk among them, and theirs is the mix of kinds that is expected."""
    lessons, chance = [decisions, *others], np.random.default_rng(0)
    sets = [(number, each) for number, lesson in enumerate(lessons) for each in lesson.uses]
    uses = Uses(*map(np.concatenate, zip(*(each for _, each in sets), strict=True)))
    sorts = np.concatenate([np.full(len(each.labels), number) for number, each in sets])
    uses.weights[:] *= np.array([lesson.weight for lesson in lessons])[sorts]
    weights = np.zeros((_MIXES_AT + len(lessons) * len(_VIEW_SHARES), SCORES), np.float32)
    history = np.ones(len(weights), np.float32)
    for _ in range(_EPOCHS):
        views = chance.choice(len(_VIEW_SHARES), len(sorts), p=_VIEW_SHARES)
        views[uses.neighbours[:, 0] == MISSING] = _SPELLING
        keep = chance.random(1 << 16) >= _DROPOUT
        _descend(weights, history, uses, sorts, views, chance.permutation(len(sorts)), keep)
    opinions = weights[_OPINIONS_AT:_MIXES_AT] + weights[_MIXES_AT + _BOTH]
    opinions[:, :JUNK] += _EVENING * _rarity(uses.labels[sorts == 0], uses.weights[sorts == 0])
    tables = weights[:_NEIGHBOURS_AT], weights[_NEIGHBOURS_AT:_OPINIONS_AT], opinions
    whole = (np.round(table * UNIT).clip(-LARGEST_WEIGHT, LARGEST_WEIGHT) for table in tables)
    return KindWeights(*(table.astype(np.int8) for table in whole))


def _rarity(labels: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Of each kind beside the commonest, in log odds."""
    amounts = np.array([weights[labels == 1 << kind].sum() + 1 for kind in range(JUNK)])
    return np.log(amounts.max() / amounts)


@kernel
def _descend(
    weights: np.ndarray,
    history: np.ndarray,
    uses: Uses,
    sorts: np.ndarray,
    views: np.ndarray,
    order: np.ndarray,
    keep: np.ndarray,
) -> None:
    """One pass of AdaGrad. `keep` is a long random mask for the features."""
    rows, errors, drawn = np.empty(_MOST_FEATURES, np.int64), np.empty(SCORES), 0
    for use in order:
        rows[0], found = _MIXES_AT + sorts[use] * len(_VIEW_SHARES) + views[use], 1
        if views[use] == _BOTH and uses.opinions[use] != MISSING:
            rows[1], found = _OPINIONS_AT + uses.opinions[use], 2
        for features, first, hidden_in in (
            (uses.spelling[use], 0, _NEIGHBOURS),
            (uses.neighbours[use], _NEIGHBOURS_AT, _SPELLING),
        ):
            for row in features:
                drawn += 1
                if row != MISSING and views[use] != hidden_in and keep[drawn % len(keep)]:
                    rows[found], found = first + row, found + 1
        # The error is what the weights expect, less what they expect once told the label.
        possible = allowed = 1e-300
        for score in range(SCORES):
            total = 0.0
            for row in rows[:found]:
                total += weights[row, score]
            errors[score] = np.exp(total) * (score != JUNK or sorts[use] == 0)
            possible += errors[score]
            allowed += errors[score] * (uses.labels[use] >> score & 1)
        size = 0.0
        for score in range(SCORES):
            told = (uses.labels[use] >> score & 1) / allowed
            errors[score] *= (1 / possible - told) * uses.weights[use]
            size += errors[score] ** 2
        for row in rows[:found]:
            history[row] += size
            step = _RATE / np.sqrt(history[row])
            for score in range(SCORES):
                weights[row, score] -= step * errors[score]
