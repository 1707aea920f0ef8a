"""Sparse tables: how a model stores what it knows about pairs and triples of small integers."""

from typing import NamedTuple

import numpy as np

from extractor.kernels.compiled import kernel
from extractor.kernels.tables import index_keys, position_of

# Wide enough for a code point or a vocabulary entry, and narrow enough for three in a key.
PART_BITS = 21


class Sparse(NamedTuple):
    keys: np.ndarray
    values: np.ndarray
    """A value, or a row of values, for each key."""


def pack(first: np.ndarray | int, *rest: np.ndarray | int) -> np.ndarray:
    """A key for each combination of up to three parts."""
    keys = np.asarray(first, np.int64)
    for part in rest:
        keys = keys << PART_BITS | part
    return keys


class Lookup:
    """A sparse table, made ready for reading many keys at once."""

    def __init__(self, table: Sparse) -> None:
        self._index = index_keys(table.keys)
        # MISSING is -1, which selects this last row.
        zeros = np.zeros((1, *table.values.shape[1:]), np.float32)
        self.values = np.concatenate([table.values, zeros], dtype=np.float32)

    def rows(self, keys: np.ndarray) -> np.ndarray:
        """Each key's place in `values`, or MISSING."""
        return _positions(self._index, keys.ravel()).reshape(keys.shape)

    def __getitem__(self, keys: np.ndarray) -> np.ndarray:
        """Each key's value, or zero."""
        return self.values.take(self.rows(keys), axis=0)


@kernel
def _positions(index: np.ndarray, keys: np.ndarray) -> np.ndarray:
    positions = np.empty(len(keys), np.int64)
    for number, key in enumerate(keys):
        positions[number] = position_of(index, key)
    return positions
