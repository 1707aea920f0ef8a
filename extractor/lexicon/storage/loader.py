"""Loads a backup beside the lexicon, and swaps the two in one step.

Where there is no lexicon, or no room for both, a hold keeps readers and writers out until then.
"""

import json
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import redis

from extractor.errors import NewwordsError
from extractor.lexicon.storage.backup_file import Piece, read_backup
from extractor.lexicon.storage.layout import BESIDE, TRANSIENT, UNFINISHED, Keys
from extractor.lexicon.storage.store import script_source

PAGE = 1000
_ADD = {"string": "APPEND", "list": "RPUSH", "set": "SADD", "hash": "HSET", "zset": "ZADD"}
# The swap leaves these. Going back must not sign anyone in again.
_KEPT = (*TRANSIENT, "signed-out")


class Loader:
    def __init__(self, client: Any, keys: Keys, path: Path, size: int) -> None:
        """`size` is the number of keys in the file."""
        self._client, self._keys, self._path, self._size = client, keys, path, size
        self._token = secrets.token_hex(6)
        self._beside = keys(BESIDE, self._token, "")
        # Counts the pages that Redis has taken, so that a restart which lost some is noticed.
        self._progress, self._pages = keys(BESIDE), 0
        self._is_untouched = True

    def load_if_room(self) -> bool:
        try:
            self.load()
        except redis.OutOfMemoryError:
            return False
        return True

    def load(self) -> None:
        self._clear_earlier_loads()
        pieces, beside = read_backup(self._path), os.fsencode(self._beside)
        while page := list(islice(pieces, PAGE)):
            pipeline = self._client.pipeline(transaction=False)
            for piece in page:
                for command in _commands(beside + piece.key, piece):
                    pipeline.execute_command(*command)
            pipeline.hincrby(self._progress, self._token)
            for reply in pipeline.execute(raise_on_error=False):
                if isinstance(reply, Exception):
                    raise reply
            self._pages += 1

    def discard_lexicon(self) -> None:
        self._clear_earlier_loads()
        self._is_untouched = False
        self._client.set(self._keys("hold"), UNFINISHED)
        self._client.unlink(self._keys.meta)
        self._clear(self._keys.prefix)

    def swap(self) -> None:
        request = {
            "token": self._token,
            "pages": self._pages,
            "keys": self._size,
            "prefix": self._keys.prefix,
            "pattern": _pattern_of(self._keys.prefix),
            "beside": self._beside,
            "kept": _KEPT,
        }
        declared, self._is_untouched = (self._keys("hold"), self._progress), False
        if not self._client.eval(script_source("swap"), 2, *declared, json.dumps(request)):
            raise NewwordsError(
                f"{self._path}: Redis lost a part of it while it was loaded, to a restart, "
                "an eviction or another restore"
            )

    def give_up(self) -> str:
        """Frees what was loaded, and says how the lexicon stands."""
        with suppress(redis.RedisError, NewwordsError):
            self._client.hdel(self._progress, self._token)
            self._clear(self._beside)
            if self._client.hget(self._keys.meta, "restoration") == self._token.encode():
                return "The backup has been restored all the same"
            if self._client.ttl(self._keys("hold")) == -1:
                return "The old lexicon is gone, and nothing is served until a restore succeeds"
            self._is_untouched = True
        if self._is_untouched:
            return "The lexicon is as it was"
        return "The old lexicon may be gone: run the restore again"

    def _clear_earlier_loads(self) -> None:
        """Also those of a restore that was killed. One that still runs then fails at its swap."""
        self._client.unlink(self._progress)
        self._pages = 0
        self._clear(self._keys(BESIDE, ""))

    def _clear(self, prefix: str) -> None:
        kept = {os.fsencode(self._keys(name)) for name in _KEPT}
        for page in scan(self._client, prefix):
            if names := page - kept:
                self._client.delete(*names)  # UNLINK would free the memory too late.


def _pattern_of(prefix: str) -> str:
    return re.sub(r"[][*?\\]", r"\\\g<0>", prefix) + "*"


def scan(client: Any, prefix: str) -> Iterator[set[bytes]]:
    """The keys that begin so, in pages. A key may come twice."""
    names = client.scan_iter(_pattern_of(prefix), count=PAGE)
    while page := set(islice(names, PAGE)):
        yield page


def _commands(name: bytes, piece: Piece) -> list[tuple[Any, ...]]:
    if piece.type == "stream":
        return [("XADD", name, *piece.values)]
    if piece.type == "stream-end":
        last_id, added = piece.values
        return [
            # A group's making is the one way to make a stream that has no entries.
            ("XGROUP", "CREATE", name, "restore", "$", "MKSTREAM"),
            ("XGROUP", "DESTROY", name, "restore"),
            ("XSETID", name, last_id, "ENTRIESADDED", added),
        ]
    return [(_ADD[piece.type], name, *piece.values)]
