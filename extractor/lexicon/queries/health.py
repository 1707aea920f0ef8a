"""How the stream into a lexicon is doing."""

import json
import time
from contextlib import suppress
from typing import Any

import redis

from extractor.lexicon.rows import STATUSES, RecentRefusal, Stats, Version
from extractor.lexicon.storage.gaps import Gaps
from extractor.lexicon.storage.store import Store, fields
from extractor.results import KINDS


def read_stats(store: Store) -> Stats:
    keys = store.keys
    commands = [("HGETALL", keys.meta), ("HGETALL", keys("arrivals"))]
    commands += [("ZCARD", keys("index", s, k, "score")) for s in STATUSES for k in KINDS]
    meta, arrivals, *sizes = store.ask_all(commands, atomic=True)
    meta, hour_ago = fields(meta), time.time() // 60 - 60
    candidates, accepted, rejected = (
        sum(sizes[n : n + len(KINDS)]) for n in range(0, len(sizes), len(KINDS))
    )
    gaps, lost = Gaps(store.connection, keys).totals()
    return Stats(
        documents=int(meta.get("documents", 0)),
        duplicates=int(meta.get("duplicates", 0)),
        refused=int(meta.get("refused", 0)),
        candidates=candidates,
        accepted=accepted,
        rejected=rejected,
        last_arrival=store.moment(float(meta["last_arrival"])) if "last_arrival" in meta else None,
        documents_last_hour=sum(
            int(count) for minute, count in fields(arrivals).items() if int(minute) > hour_ago
        ),
        gaps=gaps,
        lost=lost,
    )


def recent_refusals(store: Store) -> list[RecentRefusal]:
    """The last few inputs that could not be read, latest first."""
    rows = map(json.loads, store.ask("LRANGE", store.keys("refusals"), 0, -1))
    return [RecentRefusal(row["place"], row["reason"], store.moment(row["time"])) for row in rows]


def read_version(store: Store) -> Version:
    """A stamp of the accepted list, cheap enough to poll."""
    tag, changed = store.ask("HMGET", store.keys.meta, "version", "changed")
    return Version(tag.decode() if tag else "empty", changed and store.moment(float(changed)))


def judging_progress(store: Store) -> tuple[int, int]:
    """How many batches have been judged, and how many wait for that."""
    stored_format, batches, judged = store.ask(
        "HMGET", store.keys.meta, "format", "batches", "judged"
    )
    # Format 1 kept no count of those that it had judged.
    judged = int((batches if stored_format == b"1" else judged) or 0)
    return judged, int(batches or 0) - judged


def memory_ratio(store: Store) -> float | None:
    """The share of its maxmemory that Redis uses. None if it has none, or does not tell."""
    with store.connection.explained(), suppress(redis.ResponseError):
        memory: Any = store.connection.client.info("memory")
        if memory.get("maxmemory"):
            return memory["used_memory"] / memory["maxmemory"]
    return None
