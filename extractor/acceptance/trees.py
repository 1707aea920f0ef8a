"""The trained part of acceptance: boosted trees for the strength, and others for the kind."""

import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from extractor.acceptance.figures import Figures
from extractor.analysis.model import ModelError
from extractor.kernels.compiled import kernel

DEPTH = 5
FORKS = 2**DEPTH - 1
_STRINGS_AT_ONCE = 512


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

    def predict(self, figures: Figures, chosen: np.ndarray | slice = slice(None)) -> np.ndarray:
        """`[string, output]`, in log odds, for the strings at the positions `chosen`."""
        return self.predict_table(as_table(figures, self.names.tolist(), chosen))

    def predict_table(self, table: np.ndarray) -> np.ndarray:
        """`table` is `[figure, string]`."""
        totals = np.zeros((int(self.outputs.max()) + 1, table.shape[1]), np.float32)
        table = np.ascontiguousarray(table)
        _add_leaves(table, self.columns, self.thresholds, self.leaves, self.outputs, totals)
        return totals.T


@dataclass(frozen=True)
class Forests:
    strength: Forest
    kind: Forest

    @cached_property
    def generation(self) -> int:
        """A checksum of the strength's trees, which is new after every training."""
        return zlib.crc32(self.strength.thresholds.tobytes() + self.strength.leaves.tobytes())


def as_table(figures: Figures, names: list[str], chosen: np.ndarray | slice) -> np.ndarray:
    try:
        return np.array([figures[name][chosen] for name in names], np.float32)
    except KeyError as error:
        cause = f"the model's acceptance needs the figure {error}, which this release lacks"
        raise ModelError(f"{cause}: upgrade it") from error


@kernel
def _add_leaves(
    table: np.ndarray,
    columns: np.ndarray,
    thresholds: np.ndarray,
    leaves: np.ndarray,
    outputs: np.ndarray,
    totals: np.ndarray,
) -> None:
    # Each fork is put to many strings at once, which takes vector instructions and no branches.
    nodes = np.empty(_STRINGS_AT_ONCE, np.uint8)
    for first in range(0, table.shape[1], _STRINGS_AT_ONCE):
        size = min(table.shape[1] - first, _STRINGS_AT_ONCE)
        for tree in range(len(leaves)):
            nodes[:] = 0
            for fork in range(FORKS):
                values, threshold = table[columns[tree, fork], first:], thresholds[tree, fork]
                here, below = np.uint8(fork), np.uint8(2 * fork + 1)
                for string in range(size):
                    goes_to = np.uint8(below + (values[string] > threshold))
                    nodes[string] = goes_to if nodes[string] == here else nodes[string]
            sums = totals[outputs[tree], first:]
            for string in range(size):
                sums[string] += leaves[tree, np.uint8(nodes[string] - FORKS)]
