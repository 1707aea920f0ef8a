"""The pairs of characters that the chunker knows, and what the corpus does with each."""

import numpy as np

from extractor.analysis.chunker.network import PAIR_BASE
from extractor.analysis.chunker.templates import HABIT_LEVELS
from extractor.analysis.normalize import CUT, GLUED
from extractor.training.dataset import FOLDS

# A pair of one fold alone would tell the network the very words that are to be unknown there.
MIN_FOLDS = 2
# The counts at which a pair's joins, or its cuts, reach each level.
_LEVELS = (1, 2, 5, 16, 64)


class PairCounts:
    def __init__(self, characters: np.ndarray, true_gaps: np.ndarray, folds: np.ndarray) -> None:
        """The arguments have an element for each character of the corpus; the gaps one more."""
        every = characters.astype(np.int64) * PAIR_BASE + np.append(characters[1:], 0)
        keys, pairs = np.unique(every, return_inverse=True)
        counts = np.zeros((FOLDS, len(keys), 2), np.int32)
        for column, gap in enumerate((GLUED, CUT)):
            chosen = true_gaps[1:] == gap
            np.add.at(counts, (folds[chosen], pairs[chosen], column), 1)
        shared = np.flatnonzero(counts.any(axis=2).sum(axis=0) >= MIN_FOLDS)
        # The commonest come first, so that they stay in the cache together.
        shared = shared[np.argsort(-counts[:, shared].sum(axis=(0, 2)), kind="stable")]
        rows = np.full(len(keys), -1, np.int32)
        rows[shared] = np.arange(len(shared))
        self.keys = keys[shared]
        self.rows = rows[pairs]
        """The row of the pair that begins at each character, or -1."""
        self._counts = counts[:, shared]

    def habits(self, without: int | None = None) -> np.ndarray:
        """`ChunkerTables.pair_habits`, as they would be if the corpus lacked one fold."""
        counts = self._counts[np.arange(FOLDS) != without]
        joins, cuts = np.digitize(counts.sum(axis=0), _LEVELS).T
        is_shared = counts.any(axis=2).sum(axis=0) >= MIN_FOLDS
        return np.append((joins * HABIT_LEVELS + cuts) * is_shared, 0).astype(np.uint8)
