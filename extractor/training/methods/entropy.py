"""Fits a maximum-entropy model of binary features, with SciPy's L-BFGS."""

from collections.abc import Iterable

import numpy as np
from scipy.optimize import minimize

from extractor.kernels.compiled import kernel
from extractor.methods.lookup import Sparse

UNUSED = -1
# L-BFGS remembers this many steps; each costs time and memory in proportion to the weights.
_MEMORY = 6
_TOLERANCE = 1e-5
# Roughly p(1 - p) for a typical example.
_CURVATURE = 0.05


def fit_weights(
    keys: np.ndarray,
    truth: np.ndarray,
    *,
    outcomes: int,
    variance: float,
    steps: Iterable[int],
    offsets: np.ndarray | None = None,
) -> Sparse:
    """A weight for each key and outcome, from the examples' `keys[feature, example]`.

    Keys of different features differ, and rise with the feature; UNUSED is no key.
    The search takes one of `steps` for each iteration, and ends with them at the latest.
    `offsets[example, outcome]` are the scores of a model that these weights are added to.
    """
    distinct, features = _numbered(keys)
    if not len(distinct):
        return Sparse(distinct, np.zeros((0, outcomes)))
    offsets = np.zeros((len(truth), outcomes), np.float32) if offsets is None else offsets
    truth = truth.astype(np.int64)
    # Measured in these units, the weights of rare and frequent features converge alike.
    counts = np.bincount(features[features != UNUSED])
    units = (_CURVATURE * counts + 1 / variance)[:, None] ** -0.5

    def objective(point: np.ndarray) -> tuple[float, np.ndarray]:
        weights = point.reshape(-1, outcomes) * units
        gradient = weights / variance
        prior = np.vdot(weights, gradient) / 2
        loss = _add_gradient(features, truth, offsets, weights, gradient)
        return loss + prior, (gradient * units).ravel()

    remaining = iter(steps)
    next(remaining)

    def after_step(point: np.ndarray) -> None:
        next(remaining)  # StopIteration ends the search.

    start, options = np.zeros(len(distinct) * outcomes), {"maxcor": _MEMORY, "ftol": _TOLERANCE}
    found = minimize(
        objective, start, jac=True, method="L-BFGS-B", options=options, callback=after_step
    )
    list(remaining)  # Completes the progress bar after an early end.
    return Sparse(distinct, found.x.reshape(-1, outcomes) * units)


def _numbered(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct keys, and each key's place among them by `[example, feature]`."""
    distinct = np.empty(0, np.int64)
    numbers = np.full(keys.shape[::-1], UNUSED, np.int32)
    for feature, row in enumerate(keys):
        own, places = np.unique(row[row != UNUSED], return_inverse=True)
        numbers[row != UNUSED, feature] = places + len(distinct)
        distinct = np.concatenate([distinct, own])
    return distinct, numbers


@kernel
def _add_gradient(
    features: np.ndarray,
    truth: np.ndarray,
    offsets: np.ndarray,
    weights: np.ndarray,
    gradient: np.ndarray,
) -> float:
    """Return the examples' negative log likelihood, and add its gradient to `gradient`."""
    outcomes, loss = weights.shape[1], 0.0
    scores = np.empty(outcomes)
    for example in range(len(truth)):
        top, total = -np.inf, 0.0
        for outcome in range(outcomes):
            score = np.float64(offsets[example, outcome])
            for column in range(features.shape[1]):
                if features[example, column] != UNUSED:
                    score += weights[features[example, column], outcome]
            scores[outcome], top = score, max(top, score)
        loss += top - scores[truth[example]]
        for outcome in range(outcomes):
            scores[outcome] = np.exp(scores[outcome] - top)
            total += scores[outcome]
        loss += np.log(total)
        for outcome in range(outcomes):
            excess = scores[outcome] / total - (outcome == truth[example])
            for column in range(features.shape[1]):
                if features[example, column] != UNUSED:
                    gradient[features[example, column], outcome] += excess
    return loss
