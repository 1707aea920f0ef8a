"""Input that was lost before it could be read, kept for whoever watches the lexicon."""

import json
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from extractor.lexicon.storage.connection import Connection
from extractor.lexicon.storage.layout import Keys

_RECENT_GAPS = 20
_ADD = """#!lua
if redis.call('HGET', KEYS[1], ARGV[1]) == ARGV[2] then return end
redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
redis.call('HINCRBY', KEYS[1], 'gaps', 1)
redis.call('HINCRBY', KEYS[1], 'lost', ARGV[3])
redis.call('LPUSH', KEYS[2], ARGV[4])
redis.call('LTRIM', KEYS[2], 0, ARGV[5] - 1)
"""


@dataclass(frozen=True)
class Gap:
    place: str
    """A topic, or `topic:partition:first-last`."""
    reason: str
    messages: int | None
    """None if nobody can tell how many."""
    time: datetime


class Gaps:
    """A gap is found again after a restart, or by another worker, and must count once.

    So each moves a mark, such as a partition's position, and one that moves none is a repeat.
    """

    def __init__(self, connection: Connection, keys: Keys) -> None:
        self._connection = connection
        self._client: Any = connection.client
        self._totals, self._recent = keys("gaps"), keys("gaps", "recent")

    def add(self, place: str, reason: str, messages: int | None, *, mark: tuple[str, str]) -> None:
        row = json.dumps(
            {"place": place, "reason": reason, "messages": messages, "time": time.time()}
        )
        with self._connection.explained():
            self._client.eval(
                _ADD, 2, self._totals, self._recent, *mark, messages or 0, row, _RECENT_GAPS
            )

    def mark(self, name: str) -> str | None:
        with self._connection.explained():
            value = self._client.hget(self._totals, name)
        return None if value is None else value.decode()

    def set_mark(self, name: str, value: str) -> None:
        with self._connection.explained():
            self._client.hset(self._totals, name, value)

    def first_mark(self, name: str, value: str) -> str:
        """Sets a mark unless it is there, and gives its value."""
        if (known := self.mark(name)) is None:
            with self._connection.explained():
                self._client.hsetnx(self._totals, name, value)
        return known or self.mark(name) or value

    def totals(self) -> tuple[int, int]:
        """The gaps, and the messages in those of known size."""
        with self._connection.explained():
            gaps, lost = self._client.hmget(self._totals, "gaps", "lost")
        return int(gaps or 0), int(lost or 0)

    def recent(self) -> list[Gap]:
        """The latest first."""
        with self._connection.explained():
            rows = map(json.loads, self._client.lrange(self._recent, 0, -1))
        return [
            Gap(**row | {"time": datetime.fromtimestamp(int(row["time"]), UTC)}) for row in rows
        ]
