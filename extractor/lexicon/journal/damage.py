"""Finds the batches and the snapshot that are missing or garbled, and gives them up if asked."""

import io
import secrets
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import lz4.frame

from extractor.errors import NewwordsError
from extractor.lexicon.storage.connection import Connection
from extractor.lexicon.storage.gaps import Gaps
from extractor.lexicon.storage.layout import Keys
from extractor.lexicon.storage.store import Store, fields

GIVEN_UP = b"given up"
"""What stands in the journal for a batch that was damaged."""

_CHUNK_BYTES = 4 << 20


class Damage(NamedTuple):
    batch: int
    is_snapshot: bool

    def __str__(self) -> str:
        return f"its snapshot of batch {self.batch}" if self.is_snapshot else f"batch {self.batch}"


def damaged(connection: Connection, damage: Damage) -> NewwordsError:
    return NewwordsError(
        f"{connection.name}: the lexicon's journal has a gap at {damage}, which is missing or "
        "garbled. `newwords repair` gives up that evidence, and keeps all words and decisions. "
        "If Redis has evicted keys, set maxmemory-policy noeviction and restore a backup instead"
    )


def is_sound(packed: bytes | None) -> bool:
    """Whether a batch or a snapshot matches its checksum. Format 1 has ZIP, and the others LZ4."""
    if not packed:
        return False
    try:
        if packed.startswith(b"PK"):
            return zipfile.ZipFile(io.BytesIO(packed)).testzip() is None
        with lz4.frame.open(io.BytesIO(packed)) as content:
            while content.read(_CHUNK_BYTES):
                pass
    except (RuntimeError, EOFError, OSError, ValueError, zipfile.BadZipFile, zlib.error):
        return False
    return True


def snapshot_pieces(connection: Connection, keys: Keys, meta: dict[str, str]) -> Iterator[bytes]:
    """A missing one is empty. There are none if there is no snapshot, or it was given up."""
    with connection.explained():
        client: Any = connection.client
        if "snapshot_place" in meta:
            for piece in range(int(meta["snapshot_pieces"])):
                yield client.get(keys("snapshot", meta["snapshot_place"], piece)) or b""
        elif int(meta.get("snapshot", 0)):  # Format 1 kept it whole.
            for at in range(0, client.strlen(keys("snapshot")) or 1, _CHUNK_BYTES):
                yield client.getrange(keys("snapshot"), at, at + _CHUNK_BYTES - 1)


def find_damage(
    connection: Connection, keys: Keys, meanwhile: Callable[[], object] = lambda: None
) -> list[Damage]:
    """All that a new judge would stumble over. It holds until a judge cuts the journal."""
    client: Any = connection.client
    with connection.explained():
        meta = fields(client.hgetall(keys.meta))
        saved, pieces = int(meta.get("snapshot", 0)), list(snapshot_pieces(connection, keys, meta))
        found = [Damage(saved, True)] if pieces and not is_sound(b"".join(pieces)) else []
        for batch in range(saved + 1, int(meta.get("batches", 0)) + 1):
            meanwhile()
            packed = client.get(keys("journal", batch))
            is_listed = client.hexists(keys("journal"), str(batch))
            if not is_listed or not (packed == GIVEN_UP or is_sound(packed)):
                found.append(Damage(batch, False))
    return found


def repair(store: Store) -> list[str]:
    """Gives up what is damaged, and notes each as a gap. It returns what each has cost."""
    costs = []
    snapshot = store.ask("HGET", store.keys.meta, "snapshot") or b""
    for damage in find_damage(store.connection, store.keys):
        request = damage._asdict() | {"snapshot": snapshot.decode(), "token": secrets.token_hex(8)}
        outcome = store.run("repair", request, GIVEN_UP, even_if_full=True)
        if outcome == "outdated":  # A running judge has saved a snapshot, which mends all.
            break
        cost = "the words keep their counts, and lose its evidence"
        if outcome == "unjudged":
            cost = "its documents are in the totals, and in no word's counts"
        costs.append(reason := f"{damage} was damaged: {cost}")
        mark = "journal", request["token"]
        Gaps(store.connection, store.keys).add("journal", reason, None, mark=mark)
    return costs
