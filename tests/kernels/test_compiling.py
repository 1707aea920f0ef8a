"""What the command says and does while it compiles."""

import subprocess

import numba
import pytest

from extractor.cli import compiling
from extractor.cli.compiling import announcing_compilation, compiling_acceptance_meanwhile
from extractor.kernels import code_cache


@pytest.mark.parametrize("is_writable", [True, False])
def test_without_a_cache_the_message_says_how_to_get_one(
    is_writable, monkeypatch, tmp_path, capsys
):
    (tmp_path / "file").touch()
    folder = tmp_path / ("folder" if is_writable else "file")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder))
    monkeypatch.setattr(code_cache, "user_cache_path", lambda _: folder)
    monkeypatch.setattr(code_cache, "_ROOT", folder)
    monkeypatch.setattr(code_cache, "cache_folder", code_cache.cache_folder.__wrapped__)
    compiling._announce_once.cache_clear()
    with announcing_compilation():
        numba.njit(lambda: 1)()
    said = capsys.readouterr().err
    assert ("the first time only" in said) == is_writable
    assert ("NUMBA_CACHE_DIR" in said) != is_writable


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


def test_the_second_process_ends_when_the_first_is_killed(started, monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))  # So that it has work to do.
    with compiling_acceptance_meanwhile():
        numba.njit(lambda: 1)()
        started[0].stdin.close()  # As the end of this process would.
    assert started[0].returncode == 1
