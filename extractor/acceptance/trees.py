"""The trained part of acceptance: boosted trees for the strength, and others for the kind."""

from typing import NamedTuple

import numpy as np

from extractor.acceptance.figures import Figures
from extractor.analysis.compiled import kernel
from extractor.analysis.model import ModelError

DEPTH = 5
FORKS = 2**DEPTH - 1
_ROWS_AT_ONCE = 32


class Forest(NamedTuple):
    """Full binary trees. From fork n the way leads to 2n + 1, or above its threshold to 2n + 2."""

    names: np.ndarray
    """The figures that the trees read."""
    columns: np.ndarray
    """`[tree, fork]`: positions in `names`."""
    thresholds: np.ndarray
    leaves: np.ndarray
    outputs: np.ndarray
    """The output to which each tree adds."""

    def predict(self, figures: Figures, chosen: np.ndarray) -> np.ndarray:
        """`[string, output]`, in log odds, for the strings at the positions `chosen`."""
        return self.predict_rows(as_rows(figures, self.names.tolist(), chosen))

    def predict_rows(self, rows: np.ndarray) -> np.ndarray:
        totals = np.zeros((len(rows), int(self.outputs.max()) + 1), np.float32)
        _add_leaves(rows, self.columns, self.thresholds, self.leaves, self.outputs, totals)
        return totals


class Forests(NamedTuple):
    strength: Forest
    kind: Forest


def as_rows(figures: Figures, names: list[str], chosen: np.ndarray) -> np.ndarray:
    try:
        return np.array([figures[name][chosen] for name in names], np.float32).T.copy()
    except KeyError as error:
        cause = f"the model's acceptance needs the figure {error}, which this release lacks"
        raise ModelError(f"{cause}: upgrade it") from error


@kernel
def _add_leaves(
    rows: np.ndarray,
    columns: np.ndarray,
    thresholds: np.ndarray,
    leaves: np.ndarray,
    outputs: np.ndarray,
    totals: np.ndarray,
) -> None:
    # Many rows go down a tree side by side, so that no step waits for the one before it.
    # Unsigned indices spare numba's check for negative ones.
    forks = np.empty(_ROWS_AT_ONCE, np.uint8)
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        block, sums = rows[first : first + _ROWS_AT_ONCE], totals[first:]
        for tree in range(len(leaves)):
            forks[:] = 0
            for _ in range(DEPTH):
                for row in range(len(block)):
                    fork = forks[row]
                    value = block[row, np.uint32(columns[tree, fork])]
                    forks[row] = 2 * fork + 1 + (value > thresholds[tree, fork])
            for row in range(len(block)):
                sums[row, outputs[tree]] += leaves[tree, np.uint8(forks[row] - FORKS)]
