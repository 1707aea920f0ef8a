"""Copies a whole lexicon to a file and back. Workers wait meanwhile, so the copy is of a moment."""

import logging
import os
import secrets
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import redis

from extractor.errors import NewwordsError
from extractor.lexicon.journal.damage import damaged, find_damage
from extractor.lexicon.storage.backup_file import Piece, read_backup, read_meta, write_backup
from extractor.lexicon.storage.connection import Connection
from extractor.lexicon.storage.layout import BESIDE, HOLD_SECONDS, TRANSIENT, Keys, check_format
from extractor.lexicon.storage.loader import PAGE, Loader, scan
from extractor.lexicon.storage.store import fields

log = logging.getLogger(__name__)

_STRING_PAGE_BYTES = 1 << 20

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
    """The last good backup is not replaced by that of a damaged, older or other lexicon."""
    check_format(connection, keys)
    saved = read_meta(path)
    client: Any = connection.client
    ours = f"a backup is being made ({secrets.token_hex(4)})"

    def hold(expected: str, seconds: int = HOLD_SECONDS) -> None:
        other = client.eval(_HOLD, 1, keys("hold"), expected, ours, seconds, HOLD_SECONDS)
        if other is not None:
            cause = other.decode() or "the backup stalled, or met a restart or restore; try again"
            raise NewwordsError(f"{connection.name}: {cause}")

    def pieces() -> Iterator[Piece]:
        for count, piece in enumerate(_read_all(client, keys)):
            if count % 100 == 0:
                hold(ours)
            yield piece
        hold(ours, 0)

    with connection.explained():
        hold("")
        try:
            if "format" not in (meta := fields(client.hgetall(keys.meta))):
                raise NewwordsError(f"{connection.name}: there is no lexicon to back up")
            if saved:
                _check_succession(path, saved, meta)
            # The journal of format 1 has other checksums, until it is migrated.
            is_checked = meta["format"] != "1" and "format_1_batches" not in meta
            if is_checked and (found := find_damage(connection, keys, lambda: hold(ours))):
                raise damaged(connection, found[0])
            write_backup(path, pieces())
        except BaseException:
            with suppress(NewwordsError, redis.RedisError):
                hold(ours, 0)
            raise


def restore(connection: Connection, keys: Keys, path: Path, *, replace: bool) -> None:
    """Nothing is changed unless the whole file is sound. An error says what is left."""
    names = {piece.key for piece in read_backup(path)}
    if b"meta" not in names:
        raise NewwordsError(f"{path}: the backup holds no lexicon")
    exists = check_format(connection, keys)
    if exists and not replace:
        raise NewwordsError(f"{connection.name}: a lexicon is already there; --replace discards it")
    loader = Loader(connection.client, keys, path, len(names))
    try:
        with connection.explained():
            if not (exists and loader.load_if_room()):
                loader.discard_lexicon()
                if exists:
                    log.warning(
                        "Redis has no room for both, so the old lexicon was discarded first"
                    )
                loader.load()
            loader.swap()
    except NewwordsError as error:
        raise NewwordsError(f"{str(error).rstrip('.')}. {loader.give_up()}") from error
    except KeyboardInterrupt:
        raise NewwordsError(f"{connection.name}: interrupted. {loader.give_up()}") from None


def _check_succession(path: Path, saved: dict[str, str], meta: dict[str, str]) -> None:
    """The lexicon must follow on from the one in the file. Both are given by their `meta`."""
    before, now = (int(each.get("documents", 0)) for each in (saved, meta))
    # A lexicon of an earlier format has no identity until it is migrated.
    is_same = saved.get("identity") == meta.get("identity") or (
        "identity" not in saved and "migrated" in meta
    )
    was_restored = meta.get("restoration") not in (None, saved.get("restoration"))
    if not is_same or (now < before and not was_restored):
        raise NewwordsError(
            f"{path}: it holds {'a later state of this' if is_same else 'another'} lexicon "
            f"({before:,} documents, against {now:,} now), and was left as it is. "
            "If Redis has lost data, restore it; otherwise move it away, or name another file"
        )


def _read_all(client: Any, keys: Keys) -> Iterator[Piece]:
    prefix, beside = os.fsencode(keys.prefix), os.fsencode(keys(BESIDE))
    seen = {os.fsencode(keys(name)) for name in TRANSIENT}
    # The next backup then need not read far for `meta`.
    for page in chain([{os.fsencode(keys.meta)}], scan(client, keys.prefix)):
        names = sorted(name for name in page - seen if not name.startswith(beside))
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
            return client.hscan(name, cursor, count=PAGE)
        case "set":
            return client.sscan(name, cursor, count=PAGE)
        case "zset":
            return client.zrange(name, cursor, cursor + PAGE - 1, withscores=True)
        case "list":
            return client.lrange(name, cursor, cursor + PAGE - 1)
        case "string":
            return client.getrange(name, cursor, cursor + _STRING_PAGE_BYTES - 1)
        case "stream":
            return client.xrange(name, cursor or "-", count=PAGE)
    raise NewwordsError(f"{name.decode(errors='replace')}: cannot back up a key of type {kind}")


def _read_key(client: Any, name: bytes, kind: str, reply: Any) -> Iterator[list[bytes]]:
    """The values of a key, in pieces, given its first page."""
    cursor: Any = 0
    while True:
        if kind == "stream":
            yield from ([entry_id, *chain(*fields.items())] for entry_id, fields in reply)
            cursor = len(reply) == PAGE and b"(" + reply[-1][0]
        elif kind == "string":
            yield [reply]
            cursor = len(reply) == _STRING_PAGE_BYTES and cursor + len(reply)
        else:
            if kind in ("hash", "set"):
                cursor, reply = reply
            else:
                cursor = len(reply) == PAGE and cursor + PAGE
            if kind == "hash":
                reply = chain(*reply.items())
            elif kind == "zset":
                reply = chain(*((repr(score).encode(), member) for member, score in reply))
            if values := list(reply):
                yield values
        if not cursor:
            return
        reply = _ask(client, name, kind, cursor)
