"""The backup's format: gzipped JSON Lines of a header, the pieces of each key, and a count.

It holds values and not Redis's own dumps, which one server or version cannot read from another.
"""

import base64
import gzip
import json
import os
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from extractor.errors import NewwordsError
from extractor.lexicon.storage.atomic_file import replacing
from extractor.lexicon.storage.layout import FORMAT, READABLE_FORMATS
from extractor.lexicon.storage.store import fields

_KIND = "newwords backup"
# How many values make one element: a hash's field and value, a sorted set's score and member.
_WIDTHS = {"string": 1, "list": 1, "set": 1, "hash": 2, "zset": 2, "stream": 1, "stream-end": 2}


class BadBackup(NewwordsError):
    """The file is no backup, or a damaged one."""


class Piece(NamedTuple):
    """Part of one key. A stream has a piece an entry (id, fields), then its last id and count."""

    key: bytes
    """Without the namespace's prefix."""
    type: str
    values: list[bytes]


def write_backup(path: Path, pieces: Iterable[Piece]) -> None:
    """The file appears only when it is whole."""
    header = {"kind": _KIND, "format": FORMAT, "made": datetime.now(UTC).isoformat()}
    with replacing(path) as file, gzip.GzipFile("", "wb", 3, file) as packed:
        packed.write(_line(header))
        count = 0
        for key, kind, values in pieces:
            packed.write(_line([_text(key), kind, [_text(value) for value in values]]))
            count += 1
        packed.write(_line({"pieces": count}))


def read_backup(path: Path) -> Iterator[Piece]:
    """Raises at the first sign of damage, which may be at the very end."""
    number = 0
    try:
        with gzip.open(path) as lines:
            _check_header(path, json.loads(lines.readline(1000)))
            for number, line in enumerate(lines, 1):
                row = json.loads(line)
                if row == {"pieces": number - 1} and not lines.read(1):
                    return
                key, kind, values = row
                if not values or len(values) % _WIDTHS[kind]:
                    raise ValueError
                yield Piece(_bytes(key), kind, [_bytes(value) for value in values])
    except (gzip.BadGzipFile, zlib.error, EOFError, ValueError, TypeError, KeyError) as error:
        if not number:
            raise BadBackup(f"{path}: not a backup made by `newwords backup`") from error
    except OSError as error:
        raise NewwordsError(f"{path}: {error.strerror}") from error
    raise BadBackup(f"{path}: the backup is damaged or cut short after line {number}")


def read_meta(path: Path) -> dict[str, str] | None:
    """The hash `meta` of the lexicon in a file. None if no lexicon can be read from it."""
    with suppress(BadBackup):
        for piece in read_backup(path) if os.path.isfile(path) else ():  # noqa: PTH113
            if piece.key == b"meta":
                return fields(piece.values)
    return None


def _check_header(path: Path, header: Any) -> None:
    if header["kind"] != _KIND:
        raise ValueError
    if header["format"] not in READABLE_FORMATS:
        raise NewwordsError(
            f"{path}: the backup has format {header['format']}, and this release knows only "
            f"formats up to {FORMAT}. Upgrade newword-extractor"
        )


def _line(row: Any) -> bytes:
    return json.dumps(row, ensure_ascii=False, separators=(",", ":")).encode() + b"\n"


def _text(value: bytes) -> str | dict[str, str]:
    try:
        return value.decode()
    except UnicodeDecodeError:
        return {"base64": base64.b64encode(value).decode()}


def _bytes(value: Any) -> bytes:
    return value.encode() if isinstance(value, str) else base64.b64decode(value["base64"])
