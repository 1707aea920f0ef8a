"""From the scores of characters to words: a conditional random field over segmentations.

A segmentation's score is the sum of its characters' scores. A gap is either a cut or a join, and
a character's label is just the pair of gaps around it, so the field is a chain of two states.
"""

import numpy as np

from extractor.analysis.chunker.templates import ALONE, BEGIN, LAST, MIDDLE
from extractor.analysis.normalize import CUT, FREE, GLUED
from extractor.kernels.branchless import append_if
from extractor.kernels.compiled import helper, kernel

# The columns of a chain: that the gap before a character is a cut; that the gap after it is a
# join, if the one before is a cut; and the same if the one before is a join.
CUT_BEFORE, BEGINS, CONTINUES = range(3)
_CERTAIN = 1e150
# Near the most that exp can take in 32 bits.
_LIMIT = 80.0


@kernel
def chain_probabilities(scores: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """`[character, column]`, with a last row for the end of the text."""
    size = len(scores)
    chain = np.zeros((size + 1, 3), np.float32)
    odds = 0.0  # Of a join against a cut in the next gap, from all that follows it.
    for at in range(size - 1, -1, -1):
        if gaps[at + 1] == CUT:
            odds = 0.0
        elif gaps[at + 1] == GLUED:
            odds = _CERTAIN
        begin = _exp(scores[at, BEGIN] - scores[at, ALONE]) * odds
        middle = _exp(scores[at, MIDDLE] - scores[at, LAST]) * odds
        chain[at, BEGINS], chain[at, CONTINUES] = begin / (1 + begin), middle / (1 + middle)
        if gaps[at] == FREE:
            odds = _exp(scores[at, LAST] - scores[at, ALONE]) * (1 + middle) / (1 + begin)
            odds = min(odds, _CERTAIN)
    cut = 1.0
    for at in range(size):
        chain[at, CUT_BEFORE] = cut
        cut = cut * (1 - chain[at, BEGINS]) + (1 - cut) * (1 - chain[at, CONTINUES])
    chain[size, CUT_BEFORE] = 1
    return chain


@helper
def _exp(score: float) -> float:
    return np.exp(np.float32(min(max(score, -_LIMIT), _LIMIT)))


@kernel
def best_bounds(scores: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """The segmentation with the highest score that keeps to the CUT and GLUED gaps."""
    size = len(scores)
    joins = np.empty((size, 2), np.bool_)  # Whether to go on, after a cut and after a join.
    lead = 0.0  # Of a join over a cut in the next gap.
    for at in range(size - 1, -1, -1):
        if_cut = -np.inf if gaps[at + 1] == GLUED else 0.0
        if_join = -np.inf if gaps[at + 1] == CUT else lead
        alone, begin = scores[at, ALONE] + if_cut, scores[at, BEGIN] + if_join
        last, middle = scores[at, LAST] + if_cut, scores[at, MIDDLE] + if_join
        joins[at, 0], joins[at, 1] = begin > alone, middle > last
        lead = max(last, middle) - max(alone, begin)
    bounds = np.zeros(size + 1, np.int32)
    count, joined = 1, False
    for at in range(size):
        joined = joins[at, int(joined)]
        count = append_if(bounds, count, at + 1, not joined)
    return bounds[:count]
