"""Finds the batches and the snapshot that are missing or garbled, and gives them up if asked."""

import io
import secrets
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
    """Whether a batch or a snapshot matches its checksum."""
    if not packed:
        return False
    try:
        with lz4.frame.open(io.BytesIO(packed)) as content:
            while content.read(_CHUNK_BYTES):
                pass
    except (RuntimeError, EOFError, OSError, ValueError):
        return False
    return True


def snapshot_pieces(connection: Connection, keys: Keys, meta: dict[str, str]) -> Iterator[bytes]:
    """A missing one is empty. There are none if there is no snapshot, or it was given up."""
    with connection.explained():
        client: Any = connection.client
        for piece in range(int(meta.get("snapshot_pieces", 0))):
            yield client.get(keys("snapshot", meta["snapshot_place"], piece)) or b""


def find_damage(
    connection: Connection, keys: Keys, meanwhile: Callable[[], object] = lambda: None
) -> list[Damage]:
    """All that would stop a new judge. It holds until a judge cuts the journal."""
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
    store.migrate()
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
