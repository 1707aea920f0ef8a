"""Settings for the whole process, which a command may change but a library may not."""

import ctypes
import gc
import platform
import sys

# The parameters of glibc's `mallopt`.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


def tune_allocator() -> None:
    """Left alone, glibc keeps a heap for each thread, and much of what a batch has freed there."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_ARENA_MAX, 1)
        # With lower thresholds, each step's arrays would be fresh memory, which is slow to touch.
        mallopt(_MMAP_THRESHOLD, 4 << 20)
        mallopt(_TRIM_THRESHOLD, 16 << 20)


def tune_collector() -> None:
    """Imports and batches make many objects and few cycles, so searching them seldom pays."""
    gc.set_threshold(500_000)


def tune_interpreter() -> None:
    """For when the model has been loaded."""
    gc.freeze()  # The collector need never search numba's objects again.
    # The judge's thread sets the pace, and gives up the GIL at every kernel and request. By
    # default it would wait 5 ms each time to get it back from the thread that reads.
    sys.setswitchinterval(0.0002)
