"""Compiled code is found again, but never once anything that went into it has changed."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import extractor
from extractor.kernels.code_cache import sources_of

PACKAGE = Path(extractor.__file__).parent
# The constant reaches the kernel through two modules outside its package.
PROBE = {
    "far.py": "LIMIT = 1\n",
    "near.py": "from extractor import (\n    errors,\n    far,\n)\nLIMIT = far.LIMIT\n",
    "probe/__init__.py": """
from extractor.kernels.compiled import kernel
from extractor.near import LIMIT

@kernel
def limit():
    return LIMIT
""",
}
PROGRAM = """
import numba, sys
numba.__version__ = sys.argv[1] or numba.__version__
from extractor.probe import limit
print(limit(), sum(getattr(limit, "_for_python", limit).stats.cache_hits.values()))
"""


def install(folder):
    unneeded = shutil.ignore_patterns("__pycache__", "default", "web")
    # Without their times, as an installer writes them.
    shutil.copytree(PACKAGE, folder / "extractor", ignore=unneeded, copy_function=shutil.copy)
    (folder / "extractor/probe").mkdir()
    for name, source in PROBE.items():
        (folder / "extractor" / name).write_text(source)
    return folder


def run(folder, version="", **variables):
    """The kernel's result, and whether its code came from the cache."""
    cache = str(folder.parent / "cache")
    environment = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": cache} | variables
    command = [sys.executable, "-P", "-c", PROGRAM, version]
    return tuple(map(int, subprocess.check_output(command, env=environment).split()))


def test_the_cache_survives_a_reinstall_and_damage_but_no_change(tmp_path):
    assert run(install(tmp_path / "first")) == (1, False)
    second = install(tmp_path / "second")
    (second / "extractor/cli/output.py").write_text("# No kernel reads this.")
    assert run(second) == (1, True)
    [index] = tmp_path.glob("cache/*/*.nbi")
    index.write_bytes(b"")
    assert run(second) == (1, False)
    assert run(second, NUMBA_BOUNDSCHECK="1") == (1, False)
    (second / "extractor/far.py").write_text("LIMIT = 20\n")
    assert run(second) == (20, False)


def test_with_an_untested_numba_the_cache_does_not_go_stale_either(tmp_path):
    folder = install(tmp_path / "installed")
    assert [run(folder, "99.0"), run(folder, "99.0")] == [(1, False), (1, True)]
    (folder / "extractor/far.py").write_text("LIMIT = 20\n")
    assert run(folder, "99.0") == (20, False)


def imported_files(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            parent = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                named = PACKAGE.parent.joinpath(*(parent + alias.name).split("."))
                choices = [named.with_suffix(".py"), named / "__init__.py"]
                choices += [named.parent.with_suffix(".py"), named.parent / "__init__.py"]
                yield from [choice for choice in choices if choice.is_file()][:1]


@pytest.mark.parametrize("package", ["analysis", "acceptance", "methods", "training"])
def test_the_key_covers_every_import_that_a_parser_finds(package):
    sources = set(sources_of(package))
    imported = {
        file for path in sources for file in imported_files(path) if PACKAGE in file.parents
    }
    assert PACKAGE / "results.py" in imported
    assert imported <= sources
