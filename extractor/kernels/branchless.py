"""For conditions that no processor can foresee, where a wrong guess costs more than the work."""

import numpy as np

from extractor.kernels.compiled import helper


@helper
def append_if(array: np.ndarray, count: int, value: int, wanted: bool) -> int:
    """The new count of the array's items. It writes `array[count]` even if that is not wanted."""
    array[count] = value
    return count + wanted


@helper
def both_nonzero(first: int, second: int) -> bool:
    return min(np.uint64(first), np.uint64(second)) != 0
