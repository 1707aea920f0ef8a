"""The chunker's network. It scores the four places that a character can have in a word.

Each feature adds a row to the hidden units of its character and of both neighbours. The scores
are read off the hidden units of five characters, and each pair of characters adds its own.
"""

from typing import NamedTuple

import numpy as np

from extractor.analysis.chunker.templates import FIRST_ROWS, TEMPLATE_COUNT, Template
from extractor.kernels.compiled import helper, kernel, vector_kernel
from extractor.kernels.prefetch import prefetch
from extractor.kernels.tables import compact_position, slot_of
from extractor.kernels.vectors import dot_product, row_adder

HIDDEN = 32
LABELS = 4
# A row spans the hidden units of three characters, a score five; a pair's row has four's scores.
ROW, WINDOW, PAIR_ROW = 3 * HIDDEN, 5 * HIDDEN, 4 * LABELS
# The hidden units and the scores have this many spare characters at each end.
MARGIN = 2
# A pair of characters is known by one number, with their entries as its two digits.
PAIR_BASE = 1 << 20
# The rest of a 63-bit integer is left for the number of its row.
PAIR_ROW_BITS = 23
_AHEAD = 6

_add_feature_rows = row_adder(ROW, FIRST_ROWS[:TEMPLATE_COUNT].tolist())
_dot_window = dot_product(WINDOW)


class Network(NamedTuple):
    """The weights, rounded to small integers: memory, not arithmetic, sets the speed."""

    rows: np.ndarray
    """int8 `[feature, ROW]`."""
    output: np.ndarray
    """int16 `[label, WINDOW]`."""
    pair_rows: np.ndarray
    """int8 `[pair, PAIR_ROW]`; the last is all zeros, for the pairs that have none."""
    word_classes: np.ndarray
    """`[class, ROW]`: scores the class of the word that the middle character is in."""
    scales: np.ndarray
    """What turns the sums over `output`, and `pair_rows`, into scores."""


@kernel
def find_pairs(characters: np.ndarray, table: np.ndarray) -> np.ndarray:
    """The row of the pair that begins at each character; -1 is the empty last row."""
    pairs = np.full(len(characters), -1, np.int32)
    keys = np.empty(len(characters), np.int64)
    for at in range(len(characters) - 1):
        keys[at] = characters[at] * PAIR_BASE + characters[at + 1]
        prefetch(table, slot_of(keys[at], len(table)))
    for at in range(len(characters) - 1):
        pairs[at] = compact_position(table, keys[at], PAIR_ROW_BITS)
    return pairs


@kernel
def hidden_units(features: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """HIDDEN values a character, in one flat array, with a MARGIN of zeros."""
    hidden = np.zeros((len(features) + 2 * MARGIN) * HIDDEN, np.int16)
    add_rows(features, rows, hidden)
    return hidden


@helper
def add_rows(features: np.ndarray, rows: np.ndarray, hidden: np.ndarray) -> None:
    """Sum each feature's row into `hidden`, and rectify. Works on integers and on floats."""
    for at in range(len(features)):
        _prefetch_rows(features, rows, min(at + _AHEAD, len(features) - 1))
        _add_feature_rows(hidden, (at + MARGIN - 1) * HIDDEN, rows, features, at)
    for unit in range(len(hidden)):
        hidden[unit] = hidden[unit] if hidden[unit] > 0 else hidden.dtype.type(0)
    for unit in range(MARGIN * HIDDEN):
        hidden[unit] = hidden[len(hidden) - 1 - unit] = 0


@helper
def _prefetch_rows(features: np.ndarray, rows: np.ndarray, at: int) -> None:
    # The other templates have so few rows that they stay in the cache.
    for template in (Template.CHARACTER, Template.WORD):
        row = rows[FIRST_ROWS[template] + features[at, template]]
        prefetch(row, 0)
        prefetch(row, ROW - 1)  # A row is longer than a line of the cache.


@kernel
def label_scores(hidden: np.ndarray, pairs: np.ndarray, network: Network) -> np.ndarray:
    """`[character, label]`."""
    scores = np.empty((len(pairs), LABELS), np.float32)
    output, (output_scale, pair_scale) = network.output, network.scales
    for at in range(len(pairs)):
        prefetch(network.pair_rows, pairs[min(at + 2 * _AHEAD, len(pairs) - 1)])
        for label in range(LABELS):
            total = _dot_window(hidden, at * HIDDEN, output, label)
            from_pairs = pair_score(pairs, network.pair_rows, pair_scale, at, label)
            scores[at, label] = from_pairs + output_scale * np.float32(total)
    return scores


@helper
def pair_score(
    pairs: np.ndarray, rows: np.ndarray, scale: np.float32, at: int, label: int
) -> np.float32:
    """What the four pairs around a character add to one of its scores."""
    score = np.float32(0)
    for distance in range(3, -1, -1):
        first = at + 1 - distance
        row = pairs[first] if 0 <= first < len(pairs) else len(rows) - 1
        score += scale * np.float32(rows[row, distance * LABELS + label])
    return score


@vector_kernel
def class_probabilities(hidden: np.ndarray, at: int, weights: np.ndarray, out: np.ndarray) -> None:
    """How likely the character is to be in a word of each class."""
    window = hidden[(at + MARGIN - 1) * HIDDEN :]
    highest, total = np.float32(-1e30), np.float32(0)
    for word_class in range(len(weights)):
        score = np.float32(0)
        for unit in range(ROW):
            score += np.float32(window[unit]) * weights[word_class, unit]
        out[word_class], highest = score, max(highest, score)
    for word_class in range(len(weights)):
        out[word_class] = np.exp(out[word_class] - highest)
        total += out[word_class]
    for word_class in range(len(weights)):
        out[word_class] /= total
