"""Finds the new words in Chinese text, and keeps them in a lexicon.

The names in `__all__` are the library's interface; the subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from extractor.errors import NewwordsError
from extractor.results import NewWord

if TYPE_CHECKING:
    from extractor.library.citing import neighbours, uses
    from extractor.library.comparing import compare
    from extractor.library.discovery import discover
    from extractor.library.extractor import Extractor
    from extractor.library.lexicon import Lexicon

__all__ = [
    "Extractor",
    "Lexicon",
    "NewWord",
    "NewwordsError",
    "compare",
    "discover",
    "neighbours",
    "uses",
]

# Imported on first use, so that a query never waits for numba nor an extraction for Redis.
_LAZY = {
    "Extractor": "extractor.library.extractor",
    "Lexicon": "extractor.library.lexicon",
    "compare": "extractor.library.comparing",
    "discover": "extractor.library.discovery",
    "neighbours": "extractor.library.citing",
    "uses": "extractor.library.citing",
}


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(_LAZY[name]), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
