"""Asks the processor to fetch memory early, so that the waits of many look-ups overlap."""

import numpy as np

from extractor.kernels.compiled import USES_INTRINSICS, helper

if USES_INTRINSICS:
    from extractor.kernels.tuned.prefetch import prefetch
else:

    @helper
    def prefetch(array: np.ndarray, row: int) -> None:
        """Fetches the start of the row, or all of it if that is a record.

        It is only a hint: it changes no result, and any row number is safe.
        """
