"""The one place that says how kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first use, and keep the result on disk. Indices are not checked."""
    return cast(F, njit(cache=True, nogil=True, error_model="numpy")(function))


def vector_kernel(function: F) -> F:
    """A kernel whose sums of floats may be reordered, so that they can use vector instructions."""
    reordering = {"reassoc", "contract", "nsz", "arcp"}
    return cast(F, njit(cache=True, nogil=True, error_model="numpy", fastmath=reordering)(function))
