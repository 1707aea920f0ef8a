"""The one place that says how kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from extractor.kernels.code_cache import folder_for

F = TypeVar("F", bound=Callable[..., Any])

# `tuned/` builds on numba's internals, which any release may change. With another version, all
# goes through the public interface: the results are the same, and the first run is slower.
TESTED_VERSIONS = ("0.68.0", "0.68.1")
IS_TUNED = numba.__version__ in TESTED_VERSIONS
# Code in LLVM's own instructions would escape the checks of NUMBA_BOUNDSCHECK=1.
USES_INTRINSICS = IS_TUNED and not numba.config.BOUNDSCHECK  # type: ignore[attr-defined]

if IS_TUNED:
    from extractor.kernels.tuned.compiling import LinkedKernel


def kernel(function: F) -> F:
    """Compile on first use, and keep the result on disk. Indices are not checked."""
    return _compiled(function)


def vector_kernel(function: F) -> F:
    """A kernel whose sums of floats may be reordered, so that they can use vector instructions."""
    return _compiled(function, fastmath={"reassoc", "contract", "nsz", "arcp"})


def helper(function: F) -> F:
    """A few lines for the inner loops of kernels. It may neither allocate nor return an array.

    That spares the counting of references, which would cost more than the work itself.
    """
    return _compiled(function, counts_references=False, forceinline=True)


def _compiled(function: Callable[..., Any], counts_references: bool = True, **options: Any) -> Any:
    options["error_model"] = "numpy"
    if IS_TUNED:
        return LinkedKernel(function, counts_references, options)
    return _plainly_compiled(function, options)


def _plainly_compiled(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """numba's own cache sees only the kernel's file, so it gets a folder that knows them all."""
    config: Any = numba.config
    folder, usual = folder_for(function), config.CACHE_DIR
    config.CACHE_DIR = str(folder or usual)
    try:
        return numba.njit(nogil=True, cache=folder is not None, **options)(function)
    finally:
        config.CACHE_DIR = usual
