"""One lexicon in one Redis: its keys, its calendar, and the scripts that change it."""

import json
import secrets
import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import date, datetime
from functools import cache
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import redis

from extractor.config import Settings
from extractor.errors import ConfigError
from extractor.lexicon.settings import LexiconSettings
from extractor.lexicon.storage.connection import Connection
from extractor.lexicon.storage.layout import FORMAT, Keys, check_format

DEFAULT_ZONE = "Asia/Shanghai"

_SCRIPTS = Path(__file__).with_name("scripts")


class Store:
    def __init__(self, connection: Connection, settings: Settings) -> None:
        self.connection = connection
        self.keys = Keys.of(settings)
        self.settings = settings.section("lexicon", LexiconSettings)
        check_format(connection, self.keys)
        self.zone = ZoneInfo(self._zone_name())

    def ask(self, *command: Any) -> Any:
        """The reply to one command, with text as bytes."""
        with self.connection.explained():
            return self.connection.client.execute_command(*command)

    def ask_all(self, commands: Iterable[Sequence[Any]], *, atomic: bool = False) -> list[Any]:
        """The replies to several commands, in one round trip."""
        with self.connection.explained():
            if atomic:
                # Not MULTI, which a Redis that is out of memory refuses even for reading.
                replies: Any = self.connection.client.execute_command(
                    "EVAL_RO", _source("read", shared=False), 0, json.dumps(list(commands))
                )
                return replies
            pipeline = self.connection.client.pipeline(transaction=False)
            for command in commands:
                pipeline.execute_command(*command)
            return pipeline.execute()

    def run(self, script: str, request: bytes, *blobs: bytes | memoryview) -> Any:
        """Runs `scripts/<script>.lua` on a request made by `encode`."""
        now = time.time()
        context = asdict(self.settings) | {
            "prefix": self.keys.prefix,
            "format": str(FORMAT),
            "zone": self.zone.key,
            "now": int(now),
            "now_iso": self.moment(int(now)).isoformat(),
            "today": self.day(now).isoformat(),
            "nonce": secrets.token_hex(6),
        }
        with self.connection.explained():
            try:
                # The text goes along each time, so a flushed script cache does no harm.
                return self.connection.client.execute_command(
                    "EVAL", _source(script), 1, self.keys.meta, encode(context), request, *blobs
                )
            except redis.ResponseError as error:
                if "NEWFORMAT" in str(error):
                    check_format(self.connection, self.keys)
                raise

    def moment(self, seconds: float) -> datetime:
        return datetime.fromtimestamp(seconds, self.zone)

    def day(self, seconds: float) -> date:
        return self.moment(seconds).date()

    def _zone_name(self) -> str:
        stored, wanted = self.ask("HGET", self.keys.meta, "zone"), self.settings.zone
        if stored and wanted and stored.decode() != wanted:
            raise ConfigError(
                f"{self.connection.name}: the lexicon counts its days in {stored.decode()}, "
                f"so lexicon.zone cannot be {wanted}"
            )
        return stored.decode() if stored else wanted or DEFAULT_ZONE


def encode(request: Any) -> bytes:
    text = json.dumps(request, ensure_ascii=False, separators=(",", ":"), check_circular=False)
    return text.encode(errors="replace")


def fields(reply: dict[bytes, bytes] | list[bytes]) -> dict[str, str]:
    """A hash or a stream entry as text."""
    pairs = reply.items() if isinstance(reply, dict) else zip(reply[::2], reply[1::2], strict=True)
    return {name.decode(): value.decode() for name, value in pairs}


@cache
def _source(script: str, shared: bool = True) -> bytes:
    own = (_SCRIPTS / f"{script}.lua").read_bytes()
    return (_SCRIPTS / "shared.lua").read_bytes() + own if shared else own
