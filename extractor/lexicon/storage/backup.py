"""Copies a whole lexicon to a file and back. Workers wait meanwhile, so the copy is of a moment."""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

import redis

from extractor.errors import NewwordsError
from extractor.lexicon.journal.damage import damaged, find_damage
from extractor.lexicon.storage.backup_file import Piece, read_backup, write_backup
from extractor.lexicon.storage.connection import Connection
from extractor.lexicon.storage.layout import HOLD_SECONDS, Keys, check_format

_PAGE = 1000
_STRING_PAGE_BYTES = 1 << 20
_TRANSIENT = (b"hold", b"lease", b"synced", b"turn", b"workers")
_RESTORING = "a restore is running, or was interrupted and must be run again with --replace"
_ADD = {"string": "APPEND", "list": "RPUSH", "set": "SADD", "hash": "HSET", "zset": "ZADD"}

# Takes, renews or (for 0 seconds) frees a hold, if it is as expected. It works on a full server.
_HOLD = """#!lua flags=allow-oom
local held = redis.call('GET', KEYS[1]) or ''
-- A clock that was put back must not prolong the hold of a backup that died.
if redis.call('TTL', KEYS[1]) > tonumber(ARGV[4]) then redis.call('EXPIRE', KEYS[1], ARGV[4]) end
if held ~= ARGV[1] then return held end
if ARGV[3] == '0' then redis.call('DEL', KEYS[1])
else redis.call('SET', KEYS[1], ARGV[2], 'EX', ARGV[3]) end
return false
"""


def backup(connection: Connection, keys: Keys, path: Path) -> None:
    """A damaged lexicon is not saved, since its backup might replace the last good one."""
    if not check_format(connection, keys):
        raise NewwordsError(f"{connection.name}: there is no lexicon to back up")
    client: Any = connection.client
    ours = f"a backup is being made ({secrets.token_hex(4)})"

    def hold(expected: str, seconds: int = HOLD_SECONDS) -> None:
        other = client.eval(_HOLD, 1, keys("hold"), expected, ours, seconds, HOLD_SECONDS)
        if other is not None:
            cause = other.decode() or "the backup stalled or Redis restarted; try again"
            raise NewwordsError(f"{connection.name}: {cause}")

    def pieces() -> Iterator[Piece]:
        for count, piece in enumerate(_read_all(client, os.fsencode(keys.prefix))):
            if count % 100 == 0:
                hold(ours)
            yield piece
        hold(ours, 0)

    with connection.explained():
        hold("")
        try:
            # The journal of format 1 has other checksums, until it is migrated.
            stored_format, unmigrated = client.hmget(keys.meta, "format", "format_1_batches")
            is_checked = stored_format != b"1" and not unmigrated
            if is_checked and (found := find_damage(connection, keys, lambda: hold(ours))):
                raise damaged(connection, found[0])
            write_backup(path, pieces())
        except BaseException:
            with suppress(NewwordsError, redis.RedisError):
                hold(ours, 0)
            raise


def restore(connection: Connection, keys: Keys, path: Path, *, replace: bool) -> None:
    """Nothing is changed unless the whole file is sound."""
    meta = [piece for piece in read_backup(path) if piece.key == b"meta"]
    if not meta:
        raise NewwordsError(f"{path}: the backup holds no lexicon")
    if check_format(connection, keys) and not replace:
        raise NewwordsError(f"{connection.name}: a lexicon is already there; --replace discards it")
    client: Any = connection.client
    prefix = os.fsencode(keys.prefix)
    with connection.explained():
        client.set(keys("hold"), _RESTORING)
        client.unlink(keys.meta)
        for names in _scan(client, prefix):
            client.unlink(*names)
        # Until `meta` is there, others see no lexicon rather than half of one.
        pieces = chain((piece for piece in read_backup(path) if piece.key != b"meta"), meta)
        while page := list(islice(pieces, _PAGE)):
            pipeline = client.pipeline(transaction=False)
            for piece in page:
                for command in _commands(prefix + piece.key, piece):
                    pipeline.execute_command(*command)
            for reply in pipeline.execute(raise_on_error=False):
                if isinstance(reply, Exception):
                    raise reply
        client.hset(keys.meta, "restoration", secrets.token_hex(6))
        client.delete(keys("hold"))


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


def _scan(client: Any, prefix: bytes) -> Iterator[list[bytes]]:
    pattern = re.sub(rb"[][*?\\]", rb"\\\g<0>", prefix) + b"*"
    names = client.scan_iter(pattern, count=_PAGE)
    lasting = (name for name in names if name.removeprefix(prefix) not in _TRANSIENT)
    while page := list(islice(lasting, _PAGE)):
        yield page


def _read_all(client: Any, prefix: bytes) -> Iterator[Piece]:
    seen: set[bytes] = set()  # SCAN may give a key twice.
    for page in _scan(client, prefix):
        names = sorted(set(page) - seen)
        seen.update(names)
        pipeline = client.pipeline(transaction=False)
        for name in names:
            pipeline.type(name)
        kinds = [kind.decode() for kind in pipeline.execute()]
        for name, kind in zip(names, kinds, strict=True):
            _ask(pipeline, name, kind, 0)
        for name, kind, reply in zip(names, kinds, pipeline.execute(), strict=True):
            key = name.removeprefix(prefix)
            yield from (Piece(key, kind, each) for each in _read_key(client, name, kind, reply))
            if kind == "stream":
                end = client.xinfo_stream(name)
                yield Piece(
                    key, "stream-end", [end["last-generated-id"], b"%d" % end["entries-added"]]
                )


def _ask(client: Any, name: bytes, kind: str, cursor: Any) -> Any:
    """Asks for the page of a key that starts at `cursor`."""
    match kind:
        case "hash":
            return client.hscan(name, cursor, count=_PAGE)
        case "set":
            return client.sscan(name, cursor, count=_PAGE)
        case "zset":
            return client.zrange(name, cursor, cursor + _PAGE - 1, withscores=True)
        case "list":
            return client.lrange(name, cursor, cursor + _PAGE - 1)
        case "string":
            return client.getrange(name, cursor, cursor + _STRING_PAGE_BYTES - 1)
        case "stream":
            return client.xrange(name, cursor or "-", count=_PAGE)
    raise NewwordsError(f"{name.decode(errors='replace')}: cannot back up a key of type {kind}")


def _read_key(client: Any, name: bytes, kind: str, reply: Any) -> Iterator[list[bytes]]:
    """The values of a key, in pieces, given its first page."""
    cursor: Any = 0
    while True:
        if kind == "stream":
            yield from ([entry_id, *chain(*fields.items())] for entry_id, fields in reply)
            cursor = len(reply) == _PAGE and b"(" + reply[-1][0]
        elif kind == "string":
            yield [reply]
            cursor = len(reply) == _STRING_PAGE_BYTES and cursor + len(reply)
        else:
            if kind in ("hash", "set"):
                cursor, reply = reply
            else:
                cursor = len(reply) == _PAGE and cursor + _PAGE
            if kind == "hash":
                reply = chain(*reply.items())
            elif kind == "zset":
                reply = chain(*((repr(score).encode(), member) for member, score in reply))
            if values := list(reply):
                yield values
        if not cursor:
            return
        reply = _ask(client, name, kind, cursor)
