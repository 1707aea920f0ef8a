"""The best path through a scored lattice, and the probability of each word on it."""

from typing import NamedTuple

import numpy as np

from extractor.kernels.compiled import kernel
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
    shares = _shares(lattice.sources, lattice.targets, scores.astype(np.float32, copy=False))
    nodes = lattice.pieces.starts, lattice.pieces.ends, lattice.node_pieces, lattice.node_tags
    return _weigh_tokens(lattice.sources, lattice.targets, shares, *nodes, bounds)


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
def _weigh_tokens(
    sources: np.ndarray,
    targets: np.ndarray,
    shares: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    pieces: np.ndarray,
    tags: np.ndarray,
    bounds: np.ndarray,
) -> np.ndarray:
    # The weight of the paths through a node, and the share of it that has been one word since
    # the start of the token in which the node lies.
    through, inside = np.zeros(len(tags)), np.zeros(len(tags))
    through[-1] = 1.0
    for arc in range(len(sources) - 1, -1, -1):
        through[sources[arc]] += through[targets[arc]] * shares[arc]
    weights, token, arc = np.zeros(len(bounds) - 1), 0, 0
    for node in range(1, len(tags) - 1):
        start, end, arriving = starts[pieces[node]], ends[pieces[node]], 0.0
        while targets[arc] == node:
            arriving, arc = arriving + inside[sources[arc]] * shares[arc], arc + 1
        while start >= bounds[token + 1]:
            token += 1
        joined = tags[node] & JOINS_PREVIOUS != 0
        if end <= bounds[token + 1] and joined == (start > bounds[token]):
            inside[node] = arriving if joined else 1.0
            if end == bounds[token + 1] and not tags[node] & JOINS_NEXT:
                weights[token] += through[node] * inside[node]
    return weights
