"""The chunker's network in floats, as training needs it, and its rounding for use."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.chunker.network import (
    HIDDEN,
    LABELS,
    PAIR_ROW,
    ROW,
    WINDOW,
    Network,
    pair_score,
)
from extractor.analysis.chunker.templates import FIRST_ROWS
from extractor.kernels.compiled import vector_kernel

# Small enough that no sum over a window can overflow 32 bits.
_LARGEST_OUTPUT = 900


class Weights(NamedTuple):
    """The tables of a `Network`."""

    rows: np.ndarray
    output: np.ndarray
    pair_rows: np.ndarray
    word_classes: np.ndarray

    def rounded(self) -> Network:
        rows, row_scale = _rounded(self.rows, 127)
        output, output_scale = _rounded(self.output, _LARGEST_OUTPUT)
        pair_rows, pair_scale = _rounded(self.pair_rows, 127)
        return Network(
            rows.astype(np.int8),
            output.astype(np.int16),
            pair_rows.astype(np.int8),
            self.word_classes * np.float32(row_scale),
            np.array([row_scale * output_scale, pair_scale], np.float32),
        )


def _rounded(table: np.ndarray, largest: int) -> tuple[np.ndarray, float]:
    scale = max(float(np.abs(table).max()), 1e-6) / largest
    return np.round(table / scale), scale


def random_weights(pairs: int, classes: int, random: np.random.Generator) -> Weights:
    def normal(deviation: float, *shape: int) -> np.ndarray:
        return random.normal(0, deviation, shape).astype(np.float32)

    return Weights(
        normal(0.01, FIRST_ROWS[-1], ROW),
        normal(0.1, LABELS, WINDOW),
        np.zeros((pairs + 1, PAIR_ROW), np.float32),
        normal(0.1, classes, ROW),
    )


@vector_kernel
def exact_scores(hidden: np.ndarray, pairs: np.ndarray, weights: Weights) -> np.ndarray:
    """What `label_scores` gives, before any rounding."""
    output = weights.output
    scores = np.empty((len(pairs), LABELS), np.float32)
    for at in range(len(pairs)):
        window = hidden[at * HIDDEN :]
        for label in range(LABELS):
            score = pair_score(pairs, weights.pair_rows, np.float32(1), at, label)
            for unit in range(WINDOW):
                score += window[unit] * output[label, unit]
            scores[at, label] = score
    return scores
