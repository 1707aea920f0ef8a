"""The one place that says how kernels are compiled, and where their machine code is kept."""

import os
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE = Path(__file__).resolve().parents[1]
_OPTIONS: dict[str, Any] = {
    "cache": True,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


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
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: F, **options: Any) -> F:
    config: Any = numba.config
    users_folder = config.CACHE_DIR
    part = function.__module__.removeprefix("extractor.").partition(".")[0]
    # numba reads this setting while it decorates, and has no argument for it.
    config.CACHE_DIR = str(Path(users_folder or _writable_folder()) / _version(part))
    try:
        return cast(F, numba.njit(**_OPTIONS, **options)(function))
    finally:
        config.CACHE_DIR = users_folder


@cache
def _writable_folder() -> Path:
    if os.access(_PACKAGE, os.W_OK):
        return _PACKAGE / "__pycache__"
    from platformdirs import user_cache_path

    return user_cache_path("newwords")


@cache
def _version(part: str) -> str:
    """A name that changes with the source of a subpackage and of the analysis.

    numba watches only a kernel's own file, so after an update it would mix new kernels with
    stale copies of those that they call.
    """
    checksum = 0
    for folder in sorted({"analysis", part}):
        for path in sorted((_PACKAGE / folder).rglob("*.py")):
            checksum = zlib.crc32(path.read_bytes(), checksum)
    return f"{part}-{checksum:08x}"
