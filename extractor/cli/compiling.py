"""The first run's compiling: says that it happens, and gives a second core its share."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache

from extractor.cli.output import say


def announcing_compilation() -> AbstractContextManager[None]:
    return _when_compiling(_announce_once)


@cache
def _announce_once() -> None:
    from extractor.kernels.code_cache import cache_folder
    from extractor.kernels.compiled import IS_TUNED

    time = "about half a minute" if IS_TUNED else "a minute or two with this version of numba"
    if cache_folder():
        say(f"Compiling for this machine. That takes {time}, the first time only.")
    else:
        say(
            f"Compiling for this machine. That takes {time}, at every start, because the result "
            "cannot be kept. Set NUMBA_CACHE_DIR to a folder that this user may write to."
        )


@contextmanager
def compiling_acceptance_meanwhile() -> Iterator[None]:
    """If the block has to compile, a second process puts acceptance's kernels into the cache.

    Should it fail, they are compiled where they are first called, as ever.
    """
    from extractor.kernels.code_cache import cache_folder

    processes: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if not processes and cache_folder():
            command = [sys.executable, "-P", "-m", __name__]
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
            pipe, quiet = subprocess.PIPE, subprocess.DEVNULL
            processes.append(
                subprocess.Popen(command, env=environment, stdin=pipe, stdout=quiet, stderr=quiet)
            )

    try:
        with _when_compiling(start):
            yield
        for process in processes:
            process.wait()
    finally:
        for process in processes:
            with process:
                process.kill()


@contextmanager
def _when_compiling(action: Callable[[], None]) -> Iterator[None]:
    from numba.core.event import Event, Listener, install_listener

    class Watcher(Listener):
        def on_start(self, event: Event) -> None:
            action()

        def on_end(self, event: Event) -> None:
            pass

    with install_listener("numba:compile", Watcher()):
        yield


def _compile_acceptance() -> None:
    """The shipped model will do, since the code depends only on the arrays' types."""
    from extractor.analysis import AnalysisSettings
    from extractor.config import Settings
    from extractor.pipeline.loading import load_acceptance, load_analyzer

    analysis = AnalysisSettings()
    load_acceptance(load_analyzer(analysis), analysis, Settings(None))


def _end_with_parent() -> None:
    """Standard input is a pipe from the parent, which closes however that ends."""
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _compile_acceptance()
