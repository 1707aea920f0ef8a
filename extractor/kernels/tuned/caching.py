"""Finds machine code by the content of the sources alone.

numba's own cache also goes by their path, so it would be lost with a reinstall.
"""

from typing import Any

from numba.core import caching
from numba.core.runtime import rtsys

from extractor.kernels.code_cache import folder_for


def keep_on_disk(dispatcher: Any) -> Any:
    """What `cache=True` would do. Without a writable folder, each process compiles for itself."""
    if folder_for(dispatcher.py_func):
        dispatcher._cache = _Cache(dispatcher.py_func)
    return dispatcher


class _Locator(caching._CacheLocator):
    def __init__(self, function: Any, source: str) -> None:
        self._function, self._py_file = function, source

    @classmethod
    def from_function(cls, function: Any, source: str) -> "_Locator":
        return cls(function, source)

    def get_cache_path(self) -> str:
        return str(folder_for(self._function))

    def get_source_stamp(self) -> str:
        return ""  # The folder's name is the stamp.

    def get_disambiguator(self) -> str:
        return self._function.__module__


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes: Any = (_Locator,)


class _Cache(caching.FunctionCache):
    _impl_class = _Storage

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all that it can compile, which takes 0.4 s and 40 MB.

        Finished code needs only the runtime, unless it hashes strings. No kernel does.
        """
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception:
            # It is damaged, or another release called the kernel with a class that is gone.
            self.flush()
            return None
