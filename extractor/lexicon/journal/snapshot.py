"""The evidence as it stood after one batch. It is kept in pieces, so it may have any size."""

import io
import secrets
from collections.abc import Callable
from typing import Any

from extractor.acceptance.batch import Arrays
from extractor.lexicon.journal.damage import Damage, damaged, is_sound, snapshot_pieces
from extractor.lexicon.journal.packing import read_arrays, write_arrays
from extractor.lexicon.storage.store import Store, fields

PIECE_BYTES = 4 << 20


class Deposed(Exception):
    """Another worker judges now, or Redis has lost what this one had read."""


def save_snapshot(store: Store, arrays: Arrays, judge: dict[str, Any]) -> None:
    """Replaces the snapshot and cuts the journal. Until its last step, the old ones stand."""
    upload = _Upload(store, judge)
    write_arrays(upload, arrays)
    upload.send(is_last=True)


def load_snapshot(store: Store, still_judge: Callable[[], object]) -> tuple[int, Arrays | None]:
    """The number of its batch and its arrays. Those are None if there is no evidence yet."""
    meta, pieces = fields(store.ask("HGETALL", store.keys.meta)), []
    for piece in snapshot_pieces(store.connection, store.keys, meta):
        pieces.append(piece)
        still_judge()
    token = store.ask("HGET", store.keys.meta, "snapshot_token") or b""
    if token.decode() != meta.get("snapshot_token", ""):
        raise Deposed
    batch = int(meta.get("snapshot", 0))
    if not pieces:
        return batch, None
    packed = b"".join(pieces)
    del pieces
    if not is_sound(packed):
        raise damaged(store.connection, Damage(batch, is_snapshot=True))
    return batch, read_arrays(io.BytesIO(packed))


class _Upload:
    """A file that is written to Redis."""

    def __init__(self, store: Store, judge: dict[str, Any]) -> None:
        self._store = store
        self._request = {"judge": judge, "snapshot": secrets.token_hex(8)}
        self._unsent = bytearray()
        self._pieces = 0

    def write(self, data: bytes) -> None:
        self._unsent += data
        while len(self._unsent) > PIECE_BYTES:
            self.send(is_last=False)

    def flush(self) -> None:
        """Pieces are sent only whole."""

    def send(self, *, is_last: bool) -> None:
        request = self._request | {"piece": self._pieces, "is_last": is_last}
        # A full Redis takes it too, since only a new snapshot frees the old one and the journal.
        piece = bytes(self._unsent[:PIECE_BYTES])
        if not self._store.run("snapshot", request, piece, even_if_full=True):
            raise Deposed
        del self._unsent[:PIECE_BYTES]
        self._pieces += 1
