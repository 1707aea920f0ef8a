"""The evidence as it stood after one batch. It is kept in pieces, so it may have any size."""

import io
import secrets
from collections.abc import Callable, Iterable
from typing import Any

from extractor.acceptance import format1
from extractor.acceptance.batch import Arrays
from extractor.lexicon.journal.packing import read_arrays, write_arrays
from extractor.lexicon.storage.store import Store

_PIECE_BYTES = 4 << 20


class Deposed(Exception):
    """Another worker judges now, or Redis has lost what this one had read."""


class Evicted(Exception):
    """A part of the journal or of the snapshot is missing."""


def save_snapshot(store: Store, arrays: Arrays, judge: dict[str, Any]) -> None:
    """Replaces the snapshot and cuts the journal. Until its last step, the old ones stand."""
    upload = _Upload(store, judge)
    write_arrays(upload, arrays)
    upload.send(is_last=True)


def load_snapshot(store: Store, still_judge: Callable[[], object]) -> tuple[int, Arrays | None]:
    """The number of its batch and its arrays, or 0 and None if there is none yet."""
    keys = store.keys
    describe = "HMGET", keys.meta, "snapshot", "snapshot_place", "snapshot_pieces", "snapshot_token"
    batch, place, pieces, _ = description = store.ask(*describe)
    if not batch:
        return 0, None
    commands: Iterable[tuple[Any, ...]]
    if place:
        commands = (("GET", keys("snapshot", place.decode(), n)) for n in range(int(pieces)))
    else:
        starts = range(0, store.ask("STRLEN", keys("snapshot")) or 1, _PIECE_BYTES)
        commands = (("GETRANGE", keys("snapshot"), at, at + _PIECE_BYTES - 1) for at in starts)
    packed = io.BytesIO()
    for command in commands:
        piece = store.ask(*command)
        if store.ask(*describe) != description:
            raise Deposed
        if not piece:
            raise Evicted(f"its snapshot of batch {int(batch)}")
        packed.write(piece)
        still_judge()
    packed.seek(0)
    return int(batch), read_arrays(packed) if place else format1.read_snapshot(packed)


class _Upload:
    """A file that is written to Redis."""

    def __init__(self, store: Store, judge: dict[str, Any]) -> None:
        self._store = store
        self._request = {"judge": judge, "snapshot": secrets.token_hex(8)}
        self._unsent = bytearray()
        self._pieces = 0

    def write(self, data: bytes) -> None:
        self._unsent += data
        while len(self._unsent) > _PIECE_BYTES:
            self.send(is_last=False)

    def flush(self) -> None:
        """Pieces are sent only whole."""

    def send(self, *, is_last: bool) -> None:
        request = self._request | {"piece": self._pieces, "is_last": is_last}
        # A full Redis takes it too, since only a new snapshot frees the old one and the journal.
        piece = bytes(self._unsent[:_PIECE_BYTES])
        if not self._store.run("snapshot", request, piece, even_if_full=True):
            raise Deposed
        del self._unsent[:_PIECE_BYTES]
        self._pieces += 1
