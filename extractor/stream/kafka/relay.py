"""Copies the lexicon's change feed to a topic, at least once and in order."""

import json
import logging
import threading
import time
from functools import partial
from typing import Any, NamedTuple

from extractor.lexicon.storage.connection import LexiconUnavailable
from extractor.lexicon.storage.gaps import Gaps
from extractor.lexicon.storage.layout import Identity
from extractor.lexicon.storage.store import Store
from extractor.pipeline.outage import Outage
from extractor.stream.kafka.cluster import Cluster
from extractor.stream.kafka.producing import Message, Sender

log = logging.getLogger(__name__)

_CHANGES_AT_ONCE = 1000
_BLOCK_MILLISECONDS = 500
_REPLACED = "the lexicon was lost or restored: readers should load an export first"


class _Page(NamedTuple):
    identity: Identity
    cursor: str
    """The id of its last change, or without any that of the last one relayed."""
    changes: list[Any]
    gap: str | None


def relay(
    store: Store, cluster: Cluster, *, stop: threading.Event, exit_when_idle: float | None
) -> int:
    """Goes on from where the last relay to this topic stopped. Returns the number sent."""
    topic, outage = cluster.settings.changes_topic, Outage("Redis", stop)
    sent, last = 0, None
    with cluster.explained(), Sender(cluster, topic, Outage("Kafka", stop)) as sender:
        cluster.ensure_topic(topic, 1)
        last_change = time.monotonic()
        while not stop.is_set():
            try:
                page = outage.retry(partial(store.whole, partial(_read, store, topic, last)))
            except LexiconUnavailable:  # Told to stop, with nothing in hand.
                break
            last = page.identity
            if page.gap:
                log.warning("%s", page.gap, extra={"event": "gap", "topic": topic})
            if page.changes:
                sender.send([_message(*change) for change in page.changes])
                sent += len(page.changes)
                last_change = time.monotonic()
            if page.changes or page.gap:
                # A full Redis can be read and not written: going round would send them again.
                outage.retry(partial(_save, store, topic, page))
            elif exit_when_idle is not None and time.monotonic() - last_change >= exit_when_idle:
                break
    return sent


def _read(store: Store, topic: str, last: Identity | None) -> _Page:
    """`last` is the lexicon from which this run has read so far."""
    identity = store.identity()
    cursor, restoration = store.ask("HMGET", store.keys("relays"), topic, f"{topic}/restoration")
    if (last and not last.goes_on_as(identity)) or (
        cursor and (restoration or b"").decode() != identity.restoration
    ):
        return _Page(identity, (cursor or b"0").decode(), [], _REPLACED)
    cursor = cursor or b"0"
    with store.connection.explained():
        client: Any = store.connection.client
        found = client.xread({store.keys.changes: cursor}, _CHANGES_AT_ONCE, _BLOCK_MILLISECONDS)
    if not found:
        return _Page(identity, cursor.decode(), [], None)
    changes = found[0][1]
    return _Page(identity, changes[-1][0].decode(), changes, _gap(store, cursor, changes[0][0]))


def _save(store: Store, topic: str, page: _Page) -> None:
    if page.gap:
        mark = f"relay/{topic}", f"{page.cursor}/{page.identity.restoration}"
        Gaps(store.connection, store.keys).add(topic, page.gap, None, mark=mark)
    position = {topic: page.cursor, f"{topic}/restoration": page.identity.restoration}
    store.remember(page.identity, store.keys("relays"), position)


def _message(change_id: bytes, fields: dict[bytes, bytes]) -> Message:
    change = {"id": change_id.decode()} | {k.decode(): v.decode() for k, v in fields.items()}
    return Message(fields[b"word"], json.dumps(change, ensure_ascii=False).encode())


def _gap(store: Store, cursor: bytes, first_id: bytes) -> str | None:
    feed = store.ask("XINFO STREAM", store.keys.changes)
    if feed["first-entry"][0] != first_id or feed["entries-added"] == feed["length"]:
        return None
    missed = "its start" if cursor == b"0" else "the last change that was relayed"
    return (
        f"the change feed no longer reaches back to {missed}: readers should load an export first"
    )
