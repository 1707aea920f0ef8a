"""One lexicon in one Redis: its keys, calendar and settings, and the scripts that change it."""

import json
import logging
import secrets
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

import redis

from extractor.config import PathLike, Settings
from extractor.errors import ConfigError
from extractor.fast_json import as_json
from extractor.lexicon.settings import DEFAULT_ZONE, LexiconSettings
from extractor.lexicon.storage import recorded_settings
from extractor.lexicon.storage.connection import Connection, RedisNotReady
from extractor.lexicon.storage.layout import (
    FORMAT,
    HOLD_SECONDS,
    UNFINISHED,
    Identity,
    Keys,
    check_format,
)

log = logging.getLogger(__name__)

T = TypeVar("T")

_SCRIPTS = Path(__file__).with_name("scripts")


class Store:
    def __init__(self, connection: Connection, settings: Settings) -> None:
        self.connection = connection
        self.keys = Keys.of(settings)
        self.is_migrating = False
        """Its scripts may write to a lexicon whose migration has not ended."""
        self._given = settings
        self._unrecorded = recorded_settings.named_in(settings)
        check_format(connection, self.keys)
        self.read_settings()
        self.zone = ZoneInfo(self._zone_name())

    def names(self, setting: str) -> bool:
        """Whether this command sets it, and has not yet recorded that."""
        return setting in self._unrecorded

    def record_settings(self, *, model: PathLike | None = None) -> None:
        """Comes before a command's writes. The settings that it names become the lexicon's."""
        if model:
            self._unrecorded |= recorded_settings.naming_model(model)
        meta = self.read_settings()
        if not self._unrecorded.items() <= self._recorded.items():
            self._record(self._unrecorded)
            if "format" in meta:
                message = "the lexicon's %s changes from %s to %s, for all commands that use it"
                recorded_settings.tell_changes(message, self._recorded, self._in_force)
        self._unrecorded = {}
        self.read_settings()

    def follow_settings(self, stamp: str) -> None:
        """Keeps a running worker to the lexicon's settings, whose latest stamp this is."""
        if stamp == self._settings_stamp:
            return
        before = self._in_force
        if not stamp:  # The lexicon was lost, or restored from before it had any.
            self._record(before)
        self.read_settings()
        message = "the lexicon's %s has changed from %s to %s"
        recorded_settings.tell_changes(message, before, self._in_force)
        if before.get(recorded_settings.MODEL) != self._in_force.get(recorded_settings.MODEL):
            log.warning("restart this worker to use that model", extra={"event": "risk"})

    def migrate(self) -> None:
        """Brings a lexicon of an earlier format up to date. `run` does so before any write."""
        from extractor.lexicon.migration import migrate

        check_format(self.connection, self.keys)
        migrate(self)

    def ask(self, *command: Any) -> Any:
        """The reply to one command, with text as bytes."""
        return self.ask_all([command])[0]

    def ask_all(self, commands: Iterable[Sequence[Any]], *, atomic: bool = False) -> list[Any]:
        """The replies to several commands, in one round trip. Every query comes through here.

        It is an error if a restore has left no whole lexicon.
        """
        checked = [*commands, ("TTL", self.keys("hold"))]
        with self.connection.explained():
            *replies, hold_seconds = self._send(checked, atomic=atomic)
        if hold_seconds == -1:
            raise RedisNotReady(f"{self.connection.name}: {UNFINISHED}")
        return replies

    def identity(self) -> Identity:
        zone, *found = self.ask("HMGET", self.keys.meta, "zone", *Identity._fields)
        if zone:  # A backup brings its own.
            self.zone = ZoneInfo(zone.decode())
        return Identity(*((value or b"").decode() for value in found))

    def whole(self, query: Callable[[], T]) -> T:
        """The answer to a query of several steps, which is repeated if the lexicon is replaced."""
        while True:
            before = self.identity()
            answer = query()
            if before.goes_on_as(self.identity()):
                return answer

    def whole_stream(self, items: Callable[[], Iterable[T]]) -> Iterator[T]:
        """For a query that cannot be repeated: it ends with an error instead."""
        before = self.identity()
        yield from items()
        if not before.goes_on_as(self.identity()):
            raise RedisNotReady(
                f"{self.connection.name}: the lexicon was lost or restored while it was read"
            )

    def remember(self, identity: Identity, key: str, values: Mapping[str, str]) -> None:
        """Notes in a hash how far a follower has come, unless its lexicon has been replaced."""
        arguments = identity.identity, identity.restoration, *chain(*values.items())
        client: Any = self.connection.client
        with self.connection.explained():
            client.eval(script_source("remember"), 2, self.keys.meta, key, *arguments)

    def run(
        self,
        script: str,
        request: dict[str, Any] | bytes,
        blob: Any = b"",
        *,
        even_if_full: bool = False,
    ) -> Any:
        """The reply of `scripts/<script>.lua`. Both the request and the reply travel as JSON.

        A Redis that is out of memory refuses a script before it begins, unless `even_if_full`.
        It never stops one halfway.
        """
        context = vars(self.settings) | {
            "prefix": self.keys.prefix,
            "format": str(FORMAT),
            "is_migrating": self.is_migrating,
            "zone": self.zone.key,
            "hold_seconds": HOLD_SECONDS,
            "now": int(time.time()),
            "nonce": secrets.token_hex(6),
        }
        flags = b"#!lua flags=allow-oom\n" if even_if_full else b"#!lua\n"
        # The text goes along each time, so a flushed script cache does no harm.
        source = flags + script_source("shared") + script_source(script)
        encoded = request if isinstance(request, bytes) else as_json(request)
        # The client copies bytes twice before it sends them, and a view not at all.
        arguments = as_json(context), memoryview(encoded), blob
        with self.connection.explained():
            try:
                reply: Any = self.connection.client.execute_command(
                    "EVAL", source, 1, self.keys.meta, *arguments
                )
            except redis.ResponseError as error:
                if "OTHERFORMAT" not in str(error) or not check_format(self.connection, self.keys):
                    raise
                self.migrate()
                return self.run(script, request, blob, even_if_full=even_if_full)
        return json.loads(reply)

    def moment(self, seconds: float) -> datetime:
        return datetime.fromtimestamp(seconds, self.zone)

    def read_settings(self) -> dict[str, str]:
        """Works out the settings in force, and gives the hash `meta` from which they were read."""
        meta = fields(self.ask("HGETALL", self.keys.meta))
        self._recorded = recorded_settings.recorded_in(meta)
        self._settings_stamp = meta.get("settings_stamp", "")
        self._in_force = self._recorded | self._unrecorded
        self.all_settings = self._given.overridden(self._in_force, self.connection.name)
        self.settings = self.all_settings.section("lexicon", LexiconSettings)
        return meta

    def _send(self, commands: list[Sequence[Any]], *, atomic: bool) -> list[Any]:
        client: Any = self.connection.client
        if atomic:
            # Not MULTI, which a Redis that is out of memory refuses even for reading.
            request = script_source("read"), 1, self.keys.meta, as_json(commands)
            with suppress(redis.exceptions.NoPermissionError):  # A reader may have no scripts.
                return client.execute_command("EVAL_RO", *request)
        pipeline = client.pipeline(transaction=False)
        for command in commands:
            pipeline.execute_command(*command)
        return pipeline.execute()

    def _record(self, values: recorded_settings.Values) -> None:
        as_text = {name: json.dumps(value) for name, value in values.items()}
        self.run("settings", as_text, even_if_full=True)

    def _zone_name(self) -> str:
        stored, wanted = self.ask("HGET", self.keys.meta, "zone"), self.settings.zone
        if stored and wanted and stored.decode() != wanted:
            raise ConfigError(
                f"{self.connection.name}: the lexicon counts its days in {stored.decode()}, "
                f"so lexicon.zone cannot be {wanted}"
            )
        return stored.decode() if stored else wanted or DEFAULT_ZONE


def fields(reply: dict[bytes, bytes] | list[bytes]) -> dict[str, str]:
    """A hash or a stream entry as text."""
    pairs = reply.items() if isinstance(reply, dict) else zip(reply[::2], reply[1::2], strict=True)
    return {name.decode(): value.decode() for name, value in pairs}


@cache
def script_source(script: str) -> bytes:
    return (_SCRIPTS / f"{script}.lua").read_bytes()
