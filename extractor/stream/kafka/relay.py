"""Copies the lexicon's change feed to a topic, at least once and in order."""

import json
import logging
import threading
import time
from functools import partial
from typing import Any

from extractor.lexicon.storage.connection import Connection, LexiconUnavailable
from extractor.lexicon.storage.gaps import Gaps
from extractor.lexicon.storage.layout import Keys
from extractor.pipeline.outage import Outage
from extractor.stream.kafka.cluster import Cluster
from extractor.stream.kafka.producing import Message, Sender

log = logging.getLogger(__name__)

_CHANGES_AT_ONCE = 1000
_BLOCK_MILLISECONDS = 500


def relay(
    connection: Connection,
    keys: Keys,
    cluster: Cluster,
    *,
    stop: threading.Event,
    exit_when_idle: float | None,
) -> int:
    """Goes on from where the last relay to this topic stopped. Returns the number sent."""
    topic = cluster.settings.changes_topic
    cursors = f"{keys.prefix}relays"
    client: Any = connection.client
    outage = Outage("Redis", stop)
    gaps = Gaps(connection, keys)

    def read() -> tuple[list[Any], str | None]:
        with connection.explained():
            cursor = client.hget(cursors, topic) or b"0"
            found = client.xread(
                {keys.changes: cursor}, count=_CHANGES_AT_ONCE, block=_BLOCK_MILLISECONDS
            )
            changes = found[0][1] if found else []
            return changes, _gap(client, keys, cursor, changes[0][0]) if changes else None

    def save(changes: list[Any], gap: str | None) -> None:
        if gap:
            gaps.add(topic, gap, None, mark=(f"relay/{topic}", changes[0][0].decode()))
        with connection.explained():
            client.hset(cursors, topic, changes[-1][0])

    sent = 0
    with cluster.explained(), Sender(cluster, topic, Outage("Kafka", stop)) as sender:
        cluster.ensure_topic(topic, 1)
        last_change = time.monotonic()
        while not stop.is_set():
            try:
                changes, gap = outage.retry(read)
            except LexiconUnavailable:  # Told to stop, with nothing in hand.
                break
            if gap:
                log.warning("%s", gap, extra={"event": "gap", "topic": topic})
            if changes:
                sender.send([_message(*change) for change in changes])
                # A full Redis can be read and not written: going round would send them again.
                outage.retry(partial(save, changes, gap))
                sent += len(changes)
                last_change = time.monotonic()
            elif exit_when_idle is not None and time.monotonic() - last_change >= exit_when_idle:
                break
    return sent


def _message(change_id: bytes, fields: dict[bytes, bytes]) -> Message:
    change = {"id": change_id.decode()} | {k.decode(): v.decode() for k, v in fields.items()}
    return Message(fields[b"word"], json.dumps(change, ensure_ascii=False).encode())


def _gap(client: Any, keys: Keys, cursor: bytes, first_id: bytes) -> str | None:
    feed = client.xinfo_stream(keys.changes)
    if feed["first-entry"][0] != first_id or feed["entries-added"] == feed["length"]:
        return None
    missed = "its start" if cursor == b"0" else "the last change that was relayed"
    return (
        f"the change feed no longer reaches back to {missed}: readers should load an export first"
    )
