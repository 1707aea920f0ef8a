"""What a Redis server would keep in a crash, and waiting until it would."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import redis

from extractor.lexicon.storage.connection import (
    Connection,
    LexiconUnavailable,
    is_passing,
    is_refused_command,
)

log = logging.getLogger(__name__)

_WAIT_MILLISECONDS = 3000
_ADVICE = "set appendonly yes and appendfsync always"
_UNSYNCED = f"a crash of Redis's machine may lose the last writes: {_ADVICE}"
_WITHOUT = {
    "WAITAOF": _UNSYNCED,
    "WAIT": "a failover may lose the last writes: allow that command",
}
# INFO has this field only with min-replicas-to-write.
_GUARDED = "min_slaves_good_slaves"


class Durability:
    def __init__(self, connection: Connection, prefix: str) -> None:
        self._connection = connection
        self._marker = f"{prefix}synced"
        self._refused: set[str] = set()
        with connection.explained():
            self._survey()
        self._history = _history(self._info)

    def warn_of_risks(self) -> None:
        if self._can_wait and "appendfsync" not in self._config:
            # Only a try shows whether a server that hides its settings ever syncs.
            with suppress(LexiconUnavailable), self._connection.explained():
                self._wait_for_disk(warns=False)
        for risk in self.risks():
            log.warning("%s", risk, extra={"event": "risk"})

    def risks(self) -> list[str]:
        """How the server's settings could lose what it has acknowledged."""
        risks = []
        policy = self._info.get("maxmemory_policy", "noeviction")
        # The `volatile` policies take only keys that expire, and none of those holds data.
        if self._info.get("maxmemory") and policy.startswith("allkeys"):
            risks.append(
                f"Redis may evict keys (maxmemory-policy {policy}), which corrupts the lexicon: "
                "set maxmemory-policy noeviction"
            )
        if not self._info:
            risks.append("Redis refuses INFO, so its settings and restarts cannot be checked")
        elif not self._info["aof_enabled"] and self._config.get("save") == "":
            risks.append(f"Redis saves nothing, so a restart loses the lexicon: {_ADVICE}")
        elif not self._info["aof_enabled"]:
            risks.append(f"a crash of Redis loses all since its last snapshot, if any: {_ADVICE}")
        elif not self.immediate and not self._can_wait and "WAITAOF" not in self._refused:
            risks.append(_UNSYNCED)
        if self._info.get("connected_slaves") and _GUARDED not in self._info:
            risks.append(
                "a failover may lose what Redis takes while its replicas are away: "
                "set min-replicas-to-write 1"
            )
        return risks

    def secure(self) -> bool:
        """Waits until all writes so far are on disk and on the replicas, as far as Redis allows.

        False if the server has been replaced since the last call, and may have lost some.
        """
        with self._connection.explained():
            if self._can_wait and not self.immediate:
                self._wait_for_disk()
            self._wait_for_replicas()
            if _history(self._ask_info("server", "replication")) == self._history:
                return True
            self._refused.clear()
            self._survey()
            self._history = _history(self._info)
            return False

    def _wait_for_disk(self, *, warns: bool = True) -> None:
        try:
            on_disk, _ = self._after_all_writes("WAITAOF", 1, 0, _WAIT_MILLISECONDS)
        except redis.ResponseError as error:
            self._note_refusal("WAITAOF", error)
            self._survey()  # Its settings may have changed under us.
            if self._can_wait:
                raise
            on_disk = True
        if on_disk:
            return
        self._survey()
        # A slow disk has a sync under way. Without one, the server is set never to begin any.
        if "appendfsync" not in self._config and self._info.get("aof_pending_bio_fsync") == 0:
            self._can_wait &= bool(self._info.get("aof_rewrite_in_progress"))
        if self._can_wait:
            raise LexiconUnavailable(
                f"{self._connection.name}: Redis's disk is behind; if that lasts, {_ADVICE}"
            )
        if warns:
            log.warning("%s", _UNSYNCED, extra={"event": "risk"})

    def _wait_for_replicas(self) -> None:
        info = self._ask_info("replication")
        if info.get("role") == "slave":
            raise self._connection.demoted()
        replicas = (info.get(f"slave{n}", {}) for n in range(info.get("connected_slaves", 0)))
        # A replica that has just left may be the next primary.
        wanted = max(sum(each.get("state") == "online" for each in replicas), int(_GUARDED in info))
        if not wanted or "WAIT" in self._refused:
            return
        try:
            if self._after_all_writes("WAIT", wanted, _WAIT_MILLISECONDS) < wanted:
                raise LexiconUnavailable(f"{self._connection.name}: a replica of Redis is behind")
        except redis.ResponseError as error:
            if not self._note_refusal("WAIT", error):
                raise

    def _note_refusal(self, command: str, error: redis.ResponseError) -> bool:
        """Whether the server lacks or forbids the command. Work then goes on without it."""
        if is_refused := is_refused_command(error) and f"({command} " in str(error):
            self._refused.add(command)
            log.warning(
                "Redis refuses %s, so %s", command, _WITHOUT[command], extra={"event": "risk"}
            )
        return is_refused

    def _after_all_writes(self, *command: Any) -> Any:
        # These commands wait for their own connection's last write, and so for all before it.
        pipeline = self._connection.client.pipeline(transaction=False)
        pipeline.set(self._marker, 1, ex=60)
        pipeline.execute_command(*command)
        return pipeline.execute()[-1]

    def _survey(self) -> None:
        self._info = self._ask_info("default")
        self._config: Any = {}
        with _unless_hidden():
            self._config = self._connection.client.config_get("appendfsync", "save")
        logged = bool(self._info.get("aof_enabled"))
        version = tuple(map(int, str(self._info.get("redis_version", "0")).split(".")[:2]))
        policy = self._config.get("appendfsync")
        self.immediate = logged and policy == "always"
        """Every write is on disk before it is acknowledged."""
        self._can_wait = logged and version >= (7, 2) and policy != "no"
        self._can_wait &= "WAITAOF" not in self._refused

    def _ask_info(self, *sections: str) -> Any:
        with _unless_hidden():
            return self._connection.client.info(*sections)
        return {}


def _history(info: Any) -> tuple[Any, Any]:
    """Changes with a restart, and when a primary has been a replica in between."""
    return info.get("run_id"), info.get("master_replid")


@contextmanager
def _unless_hidden() -> Iterator[None]:
    """Hosted servers hide CONFIG, and some INFO. A busy one hides nothing, and is waited for."""
    try:
        yield
    except redis.ResponseError as error:
        if is_passing(error):
            raise
