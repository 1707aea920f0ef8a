"""Compiled code is found by the sources' content, and a second process helps to make it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import extractor
from extractor.cli.compiling import compiling_acceptance_meanwhile

PROGRAM = """
from extractor.kernels import tables
assert tables.table_size(100) == 256
print(tables.__file__, sum(tables.table_size._for_python.stats.cache_hits.values()))
"""


def install(folder):
    unneeded = shutil.ignore_patterns("__pycache__", "default", "web")
    # Without their times, as an installer writes them.
    source = Path(extractor.__file__).parent
    shutil.copytree(source, folder / "extractor", ignore=unneeded, copy_function=shutil.copy)
    return folder


def finds_compiled_code(folder, cache):
    environment = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, "-P", "-c", PROGRAM]
    printed = subprocess.check_output(command, env=environment, text=True)
    assert printed.startswith(str(folder))
    return printed.split()[-1] == "1"


def test_the_cache_survives_a_reinstall_but_no_change_of_source(tmp_path):
    cache = tmp_path / "cache"
    assert not finds_compiled_code(install(tmp_path / "first"), cache)
    second = install(tmp_path / "second")
    assert finds_compiled_code(second, cache)
    with (second / "extractor/analysis/merge.py").open("a") as other_file:
        other_file.write("# changed\n")
    assert not finds_compiled_code(second, cache)


@pytest.fixture
def started(monkeypatch):
    processes, start = [], subprocess.Popen

    def recording(*arguments, **options):
        processes.append(start(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", recording)
    return processes


def test_a_second_process_helps_only_when_there_is_compiling(started):
    with compiling_acceptance_meanwhile():
        pass
    assert not started
    with compiling_acceptance_meanwhile():
        numba.njit(lambda: 1)()
        numba.njit(lambda: 2)()
    assert [process.returncode for process in started] == [0]


def test_the_second_process_ends_when_the_first_fails(started):
    with pytest.raises(ZeroDivisionError), compiling_acceptance_meanwhile():
        numba.njit(lambda number: 1 // number)(0)
    assert [process.returncode < 0 for process in started] == [True]
