"""Settings for the whole process, which a command may change but a library may not."""

import ctypes
import gc
import platform

# The parameters of glibc's `mallopt`.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


def tune_allocator() -> None:
    """Left alone, glibc keeps a heap for each thread, and much of what a batch has freed there."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_ARENA_MAX, 1)
        # With lower thresholds, each step's arrays would be fresh memory, which is slow to touch.
        # With higher ones, a whole batch's arrays would leave holes in the heap.
        mallopt(_MMAP_THRESHOLD, 1 << 20)
        mallopt(_TRIM_THRESHOLD, 16 << 20)


def tune_collector() -> None:
    """Imports and batches make many objects and few cycles, so searching them seldom pays."""
    gc.set_threshold(500_000)


def spare_loaded_objects() -> None:
    """The collector need never search the model's and numba's objects again."""
    gc.freeze()
