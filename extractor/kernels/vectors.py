"""The network's two inner loops. `tuned/vectors.py` does the same in half the time."""

from typing import Any

import numpy as np

from extractor.kernels.compiled import USES_INTRINSICS, helper

if USES_INTRINSICS:
    from extractor.kernels.tuned import vectors as tuned


def row_adder(width: int, first_rows: list[int]) -> Any:
    """Makes a helper that adds a row of `width` integers or floats for each template."""
    firsts = tuple(first_rows)

    def add(
        target: np.ndarray, start: int, rows: np.ndarray, features: np.ndarray, at: int
    ) -> None:
        window = target[start:]
        for template, first in enumerate(firsts):
            row = rows[first + features[at, template]]
            for column in range(width):
                window[column] += row[column]

    return tuned.row_adder(width, first_rows) if USES_INTRINSICS else helper(add)


def dot_product(size: int) -> Any:
    """Makes a helper that multiplies `size` numbers of an array by a row: int16 in, int32 out."""

    def dot(left: np.ndarray, start: int, rows: np.ndarray, row: int) -> np.int32:
        window, total = left[start:], np.int32(0)
        for column in range(size):
            total = np.int32(total + np.int32(window[column]) * np.int32(rows[row, column]))
        return total

    return tuned.dot_product(size) if USES_INTRINSICS else helper(dot)
