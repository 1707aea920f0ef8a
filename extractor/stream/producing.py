"""Writing to a topic, for as long as it takes until Kafka has every message."""

import hashlib
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple, Self

from kafka import KafkaProducer, errors

from extractor.documents import Document, Refusal, encode_message
from extractor.stream.batches import Batch, Tally
from extractor.stream.cluster import Cluster, is_passing
from extractor.stream.outage import Outage

_TOO_LARGE = (errors.MessageSizeTooLargeError, errors.RecordListTooLargeError)
_ANSWER_SECONDS = 5


class Message(NamedTuple):
    key: bytes | None
    value: bytes | None
    headers: list[tuple[str, bytes]] | None = None


class Sender:
    def __init__(self, cluster: Cluster, topic: str, outage: Outage) -> None:
        self._cluster = cluster
        self._topic = topic
        self._outage = outage
        self._producer: KafkaProducer | None = None

    def send(self, messages: list[Message]) -> list[int]:
        """Delivers each message at least once, except those too large, whose indices it returns."""
        waiting = dict(enumerate(messages))
        too_large: list[int] = []
        while waiting:
            try:
                self._attempt(waiting, too_large)
            except errors.KafkaError as error:
                self.close()
                if not is_passing(error) or not self._outage.wait(self._cluster.describe(error)):
                    raise
            else:
                self._outage.end()
        return too_large

    def close(self) -> None:
        if self._producer:
            with suppress(errors.KafkaError):
                self._producer.close(timeout=0.5)
            self._producer = None

    def _attempt(self, waiting: dict[int, Message], too_large: list[int]) -> None:
        """Removes from `waiting` what it settles."""
        producer = self._producer = self._producer or self._cluster.producer()
        receipts: dict[int, Any] = {}
        for index, message in list(waiting.items()):
            try:
                receipts[index] = producer.send(self._topic, **message._asdict())
            except _TOO_LARGE:
                too_large.append(index)
                del waiting[index]
        while not all(receipt.is_done for receipt in receipts.values()):
            try:
                producer.flush(_ANSWER_SECONDS)
            except errors.KafkaTimeoutError as error:
                if not self._outage.wait(self._cluster.describe(error)):
                    raise
        for index, receipt in receipts.items():
            if isinstance(receipt.exception, _TOO_LARGE):
                too_large.append(index)
            elif receipt.failed():
                continue
            del waiting[index]
        if waiting:
            raise receipts[min(waiting)].exception

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def produce(
    source: Iterable[Batch],
    cluster: Cluster,
    *,
    stop: threading.Event,
    on_failure: Callable[[Refusal], None],
) -> Tally:
    """Sends a source's documents to the topic. `on_failure` hears of those that it won't take."""
    tally = Tally()
    topic = cluster.settings.topic
    with cluster.explained(), Sender(cluster, topic, Outage("Kafka", stop)) as sender:
        cluster.ensure_topic(topic, cluster.settings.partitions)
        for batch in source:
            documents = [
                (n, item) for n, item in enumerate(batch.items) if isinstance(item, Document)
            ]
            messages = [Message(_key(each), encode_message(each)) for _, each in documents]
            too_large = sender.send(messages)
            for position in too_large:
                index, document = documents[position]
                reason = f"too large for the topic {topic}: raise its max.message.bytes"
                batch.items[index] = refusal = Refusal(document.place, reason)
                on_failure(refusal)
            sent = len(documents) - len(too_large)
            tally.documents += sent
            tally.refused += len(batch.items) - sent
            if batch.done:
                batch.done()
            if stop.is_set():
                break
    return tally


def _key(document: Document) -> bytes:
    """Versions of one document share a partition, so the first one sent is the one counted."""
    identity = f"{document.source}\n{document.id}" if document.id else document.content
    return hashlib.blake2b(identity.encode(errors="replace"), digest_size=8).hexdigest().encode()
