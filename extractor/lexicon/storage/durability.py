"""What a Redis server would keep in a crash, and waiting until it would."""

from contextlib import suppress
from typing import Any

import redis

from extractor.lexicon.storage.connection import Connection, LexiconUnavailable

_WAIT_MILLISECONDS = 3000
_ADVICE = "set appendonly yes and appendfsync always"


class Durability:
    def __init__(self, connection: Connection, prefix: str) -> None:
        self._connection = connection
        self._marker = f"{prefix}synced"
        with connection.explained():
            self._survey()

    def risks(self) -> list[str]:
        """How the server's settings could lose what it has acknowledged."""
        risks = []
        policy = self._info.get("maxmemory_policy", "noeviction")
        if self._info.get("maxmemory") and policy != "noeviction":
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
        elif not self.immediate and not self._can_wait:
            risks.append(f"a crash of Redis's machine may lose the last writes: {_ADVICE}")
        return risks

    def secure(self) -> bool:
        """Waits until all writes so far are on disk, as far as the server's settings allow.

        False if the server has been replaced since the last call, and may have lost some.
        """
        with self._connection.explained():
            if self._can_wait and not self.immediate:
                # WAITAOF waits for this connection's last write, and so for all before it.
                pipeline = self._connection.client.pipeline(transaction=False)
                pipeline.set(self._marker, 1, ex=60)
                pipeline.execute_command("WAITAOF", 1, 0, _WAIT_MILLISECONDS)
                try:
                    on_disk, _ = pipeline.execute()[-1]
                except redis.ResponseError:
                    self._survey_keeping_identity()
                    if self._can_wait:
                        raise
                    on_disk = True
                if not on_disk:
                    raise LexiconUnavailable(f"{self._connection.name}: Redis's disk is behind")
            if self._ask_info("server").get("run_id") == self._info.get("run_id"):
                return True
            self._survey()
            return False

    def _survey(self) -> None:
        self._info = self._ask_info("default")
        self._config: Any = {}
        with suppress(redis.ResponseError):  # Hosted servers hide CONFIG.
            self._config = self._connection.client.config_get("appendfsync", "save")
        logged = bool(self._info.get("aof_enabled"))
        version = tuple(map(int, str(self._info.get("redis_version", "0")).split(".")[:2]))
        policy = self._config.get("appendfsync")
        self.immediate = logged and policy == "always"
        """Every write is on disk before it is acknowledged."""
        self._can_wait = logged and version >= (7, 2) and policy != "no"

    def _survey_keeping_identity(self) -> None:
        """For a server whose settings may have changed under us."""
        run_id = self._info.get("run_id")
        self._survey()
        self._info["run_id"] = run_id

    def _ask_info(self, section: str) -> Any:
        try:
            return self._connection.client.info(section)
        except redis.ResponseError as error:
            if str(error).startswith("BUSY"):
                raise
            return {}
