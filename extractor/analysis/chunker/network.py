"""The chunker's network. It scores the four places that a character can have in a word.

Each feature adds a row to the hidden units of its character and of both neighbours. The scores
are read off the hidden units of five characters, and each pair of characters adds its own.
"""

from typing import NamedTuple

import numpy as np

from extractor.analysis.chunker.features import FIRST_ROWS, TEMPLATE_COUNT
from extractor.analysis.compiled import kernel, vector_kernel
from extractor.analysis.tables import position_of

HIDDEN = 64
LABELS = 4
# A row spans three characters' hidden units, a score five, and a pair's row four characters' scores.
ROW, WINDOW, PAIR_ROW = 3 * HIDDEN, 5 * HIDDEN, 4 * LABELS
# The hidden units and the scores have this many spare characters at each end.
MARGIN = 2


class Network(NamedTuple):
    rows: np.ndarray
    """`[feature, ROW]`."""
    output: np.ndarray
    """`[label, WINDOW]`."""
    pair_rows: np.ndarray
    """`[pair, PAIR_ROW]`; the last is all zeros, for the pairs that have none."""
    word_classes: np.ndarray
    """`[class, ROW]`: scores the class of the word that the middle character is in."""


@kernel
def pair_key(left: int, right: int) -> int:
    return left << 20 | right


@kernel
def find_pairs(characters: np.ndarray, table: np.ndarray) -> np.ndarray:
    """The row of the pair that begins at each character; -1 is the empty last row."""
    pairs = np.full(len(characters), -1, np.int32)
    for at in range(len(characters) - 1):
        pairs[at] = position_of(table, pair_key(characters[at], characters[at + 1]))
    return pairs


@vector_kernel
def hidden_units(features: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """HIDDEN values a character, in one flat array, with a MARGIN of zeros."""
    hidden = np.zeros((len(features) + 2 * MARGIN) * HIDDEN, np.float32)
    for at in range(len(features)):
        target = hidden[(at + MARGIN - 1) * HIDDEN :]
        for first in range(0, TEMPLATE_COUNT, 6):
            a = rows[FIRST_ROWS[first] + features[at, first]]
            b = rows[FIRST_ROWS[first + 1] + features[at, first + 1]]
            c = rows[FIRST_ROWS[first + 2] + features[at, first + 2]]
            d = rows[FIRST_ROWS[first + 3] + features[at, first + 3]]
            e = rows[FIRST_ROWS[first + 4] + features[at, first + 4]]
            f = rows[FIRST_ROWS[first + 5] + features[at, first + 5]]
            for unit in range(ROW):
                target[unit] += a[unit] + b[unit] + c[unit] + d[unit] + e[unit] + f[unit]
    for unit in range(len(hidden)):
        hidden[unit] = max(hidden[unit], np.float32(0))
    hidden[: MARGIN * HIDDEN] = hidden[-MARGIN * HIDDEN :] = 0
    return hidden


@vector_kernel
def label_scores(
    hidden: np.ndarray, pairs: np.ndarray, output: np.ndarray, pair_rows: np.ndarray
) -> np.ndarray:
    """`[character, label]`."""
    scores = np.zeros((len(pairs) + 2 * MARGIN) * LABELS, np.float32)
    for at, pair in enumerate(pairs):
        window, target = hidden[at * HIDDEN :], scores[(at + MARGIN - 1) * LABELS :]
        alone = begin = middle = last = np.float32(0)
        for unit in range(WINDOW):
            alone += window[unit] * output[0, unit]
            begin += window[unit] * output[1, unit]
            middle += window[unit] * output[2, unit]
            last += window[unit] * output[3, unit]
        for column in range(PAIR_ROW):
            target[column] += pair_rows[pair, column]
        for label, score in enumerate((alone, begin, middle, last)):
            target[LABELS + label] += score
    return scores.reshape(-1, LABELS)[MARGIN:-MARGIN]


@vector_kernel
def class_probabilities(hidden: np.ndarray, at: int, weights: np.ndarray, out: np.ndarray) -> None:
    """How likely the character is to be in a word of each class."""
    window = hidden[(at + MARGIN - 1) * HIDDEN :]
    highest, total = np.float32(-1e30), np.float32(0)
    for word_class in range(len(weights)):
        score = np.float32(0)
        for unit in range(ROW):
            score += window[unit] * weights[word_class, unit]
        out[word_class], highest = score, max(highest, score)
    for word_class in range(len(weights)):
        out[word_class] = np.exp(out[word_class] - highest)
        total += out[word_class]
    for word_class in range(len(weights)):
        out[word_class] /= total
