"""The best path through a scored lattice, and the probability of each word on it."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.compiled import kernel
from extractor.methods.lattice import Lattice
from extractor.methods.pieces import JOINS_NEXT, JOINS_PREVIOUS

# Far below any path's score, and unlike infinity safe to subtract from itself.
_UNREACHED = -1e30
_LEAST = 1e-6
LONG_WORD = 4
# Near the best F1 of all four methods on held-out text.
MIN_CONFIDENCE = 0.25


class Calibration(NamedTuple):
    """From a new word's probability under a model to its measured precision, in log odds.

    `benchmarks/methods.py` fits the three numbers on held-out text with the default dictionary.
    """

    slope: float
    intercept: float
    long_word: float
    """Added from LONG_WORD characters on: such a chunk is mostly a phrase."""

    def confidences(self, lattice: Lattice, scores: np.ndarray, bounds: np.ndarray) -> np.ndarray:
        p = word_probabilities(lattice, scores, bounds).clip(_LEAST, 1 - _LEAST)
        log_odds = self.slope * np.log(p / (1 - p)) + self.intercept
        log_odds += self.long_word * (np.diff(bounds) >= LONG_WORD)
        return (1 / (1 + np.exp(-log_odds))).astype(np.float32)


def best_nodes(lattice: Lattice, scores: np.ndarray) -> np.ndarray:
    """The path whose arcs' `scores` have the greatest sum, with the two edges."""
    return _viterbi(lattice.sources, lattice.targets, scores.astype(np.float32, copy=False))


def last_nodes(lattice: Lattice, path: np.ndarray) -> np.ndarray:
    """The nodes of `path` that end a word, after the opening edge."""
    return path[lattice.node_tags[path] & JOINS_NEXT == 0][:-1]


def word_bounds(lattice: Lattice, path: np.ndarray) -> np.ndarray:
    return lattice.pieces.ends[lattice.node_pieces[last_nodes(lattice, path)]].astype(np.int32)


def word_probabilities(lattice: Lattice, scores: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """For each token, the weight of the paths that make it a word, whatever their tags.

    A path weighs the exponential of its score, and all together weigh 1.
    """
    starts = lattice.pieces.starts[lattice.node_pieces]
    ends = lattice.pieces.ends[lattice.node_pieces]
    # The closing edge lies in a token of its own.
    tokens = np.repeat(np.arange(len(bounds)), np.diff(bounds, append=bounds[-1] + 1))[starts]
    first, last = bounds[tokens], np.append(bounds, bounds[-1])[tokens + 1]
    joined = lattice.node_tags & JOINS_PREVIOUS != 0
    opens = ~joined & (starts == first) & (ends <= last)
    continues = joined & (starts > first) & (ends <= last)
    closes = (lattice.node_tags & JOINS_NEXT == 0) & (ends == last)
    shares = _shares(lattice.sources, lattice.targets, scores.astype(np.float32, copy=False))
    weights = _weigh(lattice.sources, lattice.targets, shares, opens, continues)
    return np.bincount(tokens, weights * closes)[:-1]


@kernel
def _viterbi(sources: np.ndarray, targets: np.ndarray, scores: np.ndarray) -> np.ndarray:
    nodes = targets[-1] + 1
    best, before = np.full(nodes, _UNREACHED), np.zeros(nodes, np.int64)
    best[0] = 0.0
    for arc in range(len(sources)):
        score = best[sources[arc]] + scores[arc]
        if score > best[targets[arc]]:
            best[targets[arc]], before[targets[arc]] = score, sources[arc]
    path, first = np.empty(nodes, np.int64), nodes - 1
    path[first] = nodes - 1
    while path[first]:
        path[first - 1] = before[path[first]]
        first -= 1
    return path[first:]


@kernel
def _shares(sources: np.ndarray, targets: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """The forward pass: of the paths that reach its target, the share that comes by each arc."""
    forward, shares = np.full(targets[-1] + 1, _UNREACHED), np.empty(len(sources))
    forward[0], first = 0.0, 0
    while first < len(sources):
        end, top, total = first, -np.inf, 0.0
        while end < len(sources) and targets[end] == targets[first]:
            shares[end] = forward[sources[end]] + scores[end]
            top, end = max(top, shares[end]), end + 1
        for arc in range(first, end):
            shares[arc] = np.exp(np.float32(shares[arc] - top))
            total += shares[arc]
        for arc in range(first, end):
            shares[arc] /= total
        forward[targets[first]], first = top + np.log(np.float32(total)), end
    return shares


@kernel
def _weigh(
    sources: np.ndarray,
    targets: np.ndarray,
    shares: np.ndarray,
    opens: np.ndarray,
    continues: np.ndarray,
) -> np.ndarray:
    """The weight of the paths through each node that have been in one word since an `opens`."""
    through, inside = np.zeros(len(opens)), np.zeros(len(opens))
    through[-1] = 1.0
    for arc in range(len(sources) - 1, -1, -1):
        through[sources[arc]] += through[targets[arc]] * shares[arc]
    for arc in range(len(sources)):
        if opens[targets[arc]]:
            inside[targets[arc]] = 1.0
        elif continues[targets[arc]]:
            inside[targets[arc]] += inside[sources[arc]] * shares[arc]
    for node in range(len(opens)):
        inside[node] *= through[node]
    return inside
