"""Which workers are running, for whoever watches the lexicon."""

import json
import os
import socket
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from extractor.lexicon.storage.connection import Connection

INTERVAL_SECONDS = 5
_SILENT_SECONDS = 60


@dataclass(frozen=True)
class RunningWorker:
    name: str
    """Its host and process id."""
    lag: int | None
    """Messages waiting in its Kafka partitions; None if it reads no topic, or cannot tell."""
    seen: datetime


class Heartbeats:
    """The hash `workers`: a worker's name to `{"time": SECONDS, "lag": MESSAGES}`."""

    def __init__(self, connection: Connection, prefix: str) -> None:
        self._connection = connection
        self._key = f"{prefix}workers"
        self._name = f"{socket.gethostname()}:{os.getpid()}"

    def beat(self, lag: int | None) -> None:
        """Signs this process in, and those that have died out."""
        with self._connection.explained():
            pipeline = self._connection.client.pipeline(transaction=False)
            if dead := [worker.name for worker in self._all() if _is_silent(worker)]:
                pipeline.hdel(self._key, *dead)
            pipeline.hset(self._key, self._name, json.dumps({"time": time.time(), "lag": lag}))
            pipeline.expire(self._key, _SILENT_SECONDS)
            pipeline.execute()

    def leave(self) -> None:
        with self._connection.explained():
            self._connection.client.hdel(self._key, self._name)

    def running(self) -> list[RunningWorker]:
        with self._connection.explained():
            return [worker for worker in self._all() if not _is_silent(worker)]

    def _all(self) -> list[RunningWorker]:
        stored: Any = self._connection.client.hgetall(self._key)
        beats = {os.fsdecode(name): json.loads(beat) for name, beat in stored.items()}
        return [
            RunningWorker(name, beat["lag"], datetime.fromtimestamp(beat["time"], UTC))
            for name, beat in sorted(beats.items())
        ]


def _is_silent(worker: RunningWorker) -> bool:
    return time.time() - worker.seen.timestamp() > _SILENT_SECONDS
