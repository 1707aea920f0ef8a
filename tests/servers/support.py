"""Ports, processes and waiting."""

import os
import random
import socket
import time

import pytest

# Generous, because it is only ever spent when a test fails.
PATIENCE_SECONDS = 120


def free_port():
    """A port below the range of outgoing connections, so none takes it while a server restarts."""
    while True:
        port = random.SystemRandom().randrange(20_000, 32_000)
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        return port


def wait_until(condition, what="the condition", seconds=PATIENCE_SECONDS):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    pause = 0.005
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(pause)
        pause = min(pause * 1.5, 0.1)
    return value


def unavailable(reason):
    """Skips a test whose service is missing, except in CI, where it must run."""
    if os.environ.get("CI"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)
