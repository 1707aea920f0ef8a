"""Where the kernels' machine code is kept.

It is found by the content of the sources. numba's own cache goes by their path, and in older
releases by their time, so it would be lost with a reinstall or the pull of an image.
"""

import hashlib
import os
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching
from numba.core.runtime import rtsys
from platformdirs import user_cache_path

_PACKAGE = Path(__file__).resolve().parents[1]


def keep_on_disk(dispatcher: Any) -> Any:
    """What `cache=True` would do. Without a writable folder, each process compiles for itself."""
    if cache_folder():
        dispatcher._cache = _Cache(dispatcher.py_func)
    return dispatcher


@cache
def cache_folder() -> Path | None:
    """The first that is writable of the folder that the user names, theirs, and the package's."""
    named = [Path(name)] if (name := os.environ.get("NUMBA_CACHE_DIR")) else []
    for folder in (*named, user_cache_path("newwords"), _PACKAGE / "__pycache__"):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder.absolute()
    return None


@cache
def _version(part: str) -> str:
    """A name that changes with numba, and with the source of a subpackage and of the analysis.

    A kernel's code includes that of the kernels that it calls, so its own file is not enough.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for folder in sorted({"kernels", "analysis", part}):
        for path in sorted((_PACKAGE / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return f"{part}-{digest.hexdigest()[:16]}"


class _Locator(caching._CacheLocator):
    def __init__(self, function: Any, source: str) -> None:
        self._module, self._py_file = function.__module__, source
        self._version = _version(self._module.removeprefix("extractor.").partition(".")[0])

    @classmethod
    def from_function(cls, function: Any, source: str) -> "_Locator":
        return cls(function, source)

    def get_cache_path(self) -> str:
        return str(Path(cache_folder() or "", self._version))

    def get_source_stamp(self) -> str:
        return self._version

    def get_disambiguator(self) -> str:
        return self._module


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes: Any = (_Locator,)


class _Cache(caching.FunctionCache):
    _impl_class = _Storage

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all that it can compile, which takes 0.4 s and 40 MB.

        Finished code needs only the runtime, unless it hashes strings. No kernel does.
        """
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)
