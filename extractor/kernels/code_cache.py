"""Where the kernels' machine code is kept.

That code includes the kernels that it calls and the constants that it reads, wherever they are
defined. So its folder is named after the content of all that the kernel's package imports.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

import llvmlite
import numba
from platformdirs import user_cache_path

_ROOT = Path(__file__).resolve().parents[1]
# Any mention counts as an import, since parsing would delay every start. Ruff bans relative ones.
_MENTION = re.compile(rb"extractor(?:\.([\w.]+)| import (\([^)]*|.*))")


@cache
def cache_folder() -> Path | None:
    """The first that is writable of the folder that the user names, theirs, and the package's."""
    named = [Path(name)] if (name := os.environ.get("NUMBA_CACHE_DIR")) else []
    for folder in (*named, user_cache_path("newwords"), _ROOT / "__pycache__"):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder.absolute()
    return None


def folder_for(function: Callable[..., Any]) -> Path | None:
    package = function.__module__.removeprefix("extractor.").partition(".")[0]
    return (folder := cache_folder()) and folder / f"{package}-{_digest(package)}"


def sources_of(package: str) -> list[Path]:
    """The files of a subpackage, and all that they import, directly or not."""
    reached: set[Path] = set()
    waiting = set(_files(package))
    while waiting:
        reached |= waiting
        names = {name for path in waiting for name in _mentioned_in(path)}
        waiting = {path for name in names for path in _files(name)} - reached
    return sorted(reached)


@cache
def _digest(package: str) -> str:
    # numba itself would take code without bounds checks for code with them.
    switches = [os.environ.get(name) for name in ("NUMBA_BOUNDSCHECK", "NUMBA_OPT")]
    digest = hashlib.sha256(str([numba.__version__, llvmlite.__version__, *switches]).encode())
    for path in sources_of(package):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _mentioned_in(path: Path) -> list[str]:
    """Dotted names below `extractor`."""
    mentions = _MENTION.findall(path.read_bytes())
    return re.findall(r"\w[\w.]*", b" ".join(chain(*mentions)).decode())


@cache
def _files(name: str) -> list[Path]:
    """Those of the module or the whole package that a dotted name is, or is in."""
    path = _ROOT.joinpath(*name.split("."))
    if path.with_suffix(".py").exists():
        return [path.with_suffix(".py")]
    if path.is_dir():
        return list(path.rglob("*.py"))
    return _files(name.rpartition(".")[0]) if "." in name else []
