"""Waiting for a service that is away, and saying so without flooding the log."""

import logging
import math
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from extractor.lexicon.storage.connection import LexiconUnavailable

log = logging.getLogger(__name__)

T = TypeVar("T")

_REMINDER_SECONDS = 60
_FIRST_PAUSE_SECONDS = 0.1
_LONGEST_PAUSE_SECONDS = 2.0


class Outage:
    """Several threads may wait in one. It is over when the last of them has got through."""

    def __init__(self, service: str, stop: threading.Event) -> None:
        self.service = service
        self.stop = stop
        self._lock = threading.Lock()
        self._waiters: set[int] = set()
        self._since: float | None = None
        self._told = 0.0
        self._pause = _FIRST_PAUSE_SECONDS

    @property
    def ongoing(self) -> bool:
        return self._since is not None

    def wait(self, cause: object) -> bool:
        """Pauses before another try. False if the command has been told to stop instead."""
        now = time.monotonic()
        with self._lock:
            if self._since is None:
                self._since, self._pause = now, _FIRST_PAUSE_SECONDS
                self._told = -math.inf
            if now - self._told >= _REMINDER_SECONDS:
                self._told = now
                fields = {"event": "waiting", "service": self.service}
                log.warning("waiting for %s: %s", self.service, cause, extra=fields)
            self._pause = min(2 * self._pause, _LONGEST_PAUSE_SECONDS)
        return not self.stop.wait(self._pause)

    def retry(self, request: Callable[[], T], trouble: type[Exception] = LexiconUnavailable) -> T:
        """Repeats a request while it meets `trouble`, unless told to stop."""
        try:
            while True:
                try:
                    result = request()
                    break
                except trouble as error:
                    self._waiters.add(threading.get_ident())
                    if not self.wait(error):
                        raise
        finally:
            self._waiters.discard(threading.get_ident())
        self.end()
        return result

    def end(self) -> None:
        with self._lock:
            if self._since is not None and not self._waiters:
                seconds = round(time.monotonic() - self._since, 1)
                fields = {"event": "resumed", "service": self.service, "seconds": seconds}
                log.info("%s is back after %s s", self.service, seconds, extra=fields)
                self._since = None
