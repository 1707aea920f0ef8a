"""The chunker's network. It scores the four places that a character can have in a word.

Each feature adds a row to the hidden units of its character and of both neighbours. The scores
are read off the hidden units of five characters, and each pair of characters adds its own.
"""

from typing import NamedTuple

import numpy as np

from extractor.analysis.chunker.templates import FIRST_ROWS, TEMPLATE_COUNT, Template
from extractor.analysis.compiled import helper, kernel, vector_kernel
from extractor.analysis.prefetch import prefetch
from extractor.analysis.tables import position_of, slot_of

HIDDEN = 32
LABELS = 4
# A row spans the hidden units of three characters, a score five; a pair's row has four's scores.
ROW, WINDOW, PAIR_ROW = 3 * HIDDEN, 5 * HIDDEN, 4 * LABELS
# The hidden units and the scores have this many spare characters at each end.
MARGIN = 2
# A pair of characters is known by one number, with their entries as its two digits.
PAIR_BASE = 1 << 20
_AHEAD = 6
# The templates that can be summed six at a time.
_IN_SIXES = TEMPLATE_COUNT - TEMPLATE_COUNT % 6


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
        pairs[at] = position_of(table, keys[at])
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
        target = hidden[(at + MARGIN - 1) * HIDDEN :]
        # The other templates have so few rows that they stay in the cache.
        for template in (Template.CHARACTER, Template.WORD):
            row = FIRST_ROWS[template] + features[min(at + _AHEAD, len(features) - 1), template]
            prefetch(rows, row)
            prefetch(rows, row + 1)  # A row is longer than a line of the cache.
        # Six rows a pass: with more, the compiler no longer uses vector instructions.
        for first in range(0, _IN_SIXES, 6):
            a = rows[FIRST_ROWS[first] + features[at, first]]
            b = rows[FIRST_ROWS[first + 1] + features[at, first + 1]]
            c = rows[FIRST_ROWS[first + 2] + features[at, first + 2]]
            d = rows[FIRST_ROWS[first + 3] + features[at, first + 3]]
            e = rows[FIRST_ROWS[first + 4] + features[at, first + 4]]
            f = rows[FIRST_ROWS[first + 5] + features[at, first + 5]]
            for unit in range(ROW):
                target[unit] += a[unit] + b[unit] + c[unit] + d[unit] + e[unit] + f[unit]
        for later in range(_IN_SIXES, TEMPLATE_COUNT):
            a = rows[FIRST_ROWS[later] + features[at, later]]
            for unit in range(ROW):
                target[unit] += a[unit]
    for unit in range(len(hidden)):
        hidden[unit] = hidden[unit] if hidden[unit] > 0 else hidden.dtype.type(0)
    for unit in range(MARGIN * HIDDEN):
        hidden[unit] = hidden[len(hidden) - 1 - unit] = 0


@kernel
def label_scores(hidden: np.ndarray, pairs: np.ndarray, network: Network) -> np.ndarray:
    """`[character, label]`."""
    scores = np.zeros((len(pairs) + 2 * MARGIN) * LABELS, np.float32)
    add_pair_rows(pairs, network.pair_rows, network.scales[1], scores)
    _add_outputs(hidden, network.output, network.scales[0], scores[MARGIN * LABELS :], len(pairs))
    return scores.reshape(-1, LABELS)[MARGIN:-MARGIN]


@helper
def add_pair_rows(
    pairs: np.ndarray, rows: np.ndarray, scale: np.float32, scores: np.ndarray
) -> None:
    for at in range(len(pairs)):
        target, row = scores[(at + MARGIN - 1) * LABELS :], rows[pairs[at]]
        for column in range(len(row)):
            target[column] += scale * np.float32(row[column])


@helper
def _add_outputs(
    hidden: np.ndarray, output: np.ndarray, scale: np.float32, scores: np.ndarray, size: int
) -> None:
    for at in range(size):
        window = hidden[at * HIDDEN :]
        # The casts keep numba from widening the sums to 64 bits.
        alone = begin = middle = last = np.int32(0)
        for unit in range(WINDOW):
            alone = np.int32(alone + window[unit] * output[0, unit])
            begin = np.int32(begin + window[unit] * output[1, unit])
            middle = np.int32(middle + window[unit] * output[2, unit])
            last = np.int32(last + window[unit] * output[3, unit])
        for label, score in enumerate((alone, begin, middle, last)):
            scores[at * LABELS + label] += scale * np.float32(score)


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
