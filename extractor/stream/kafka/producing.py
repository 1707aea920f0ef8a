"""Writing to a topic, for as long as it takes until Kafka has every message."""

import hashlib
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple, Self

from kafka import KafkaProducer, errors

from extractor.documents import Document, Refusal, encode_message
from extractor.errors import NewwordsError
from extractor.pipeline.deliveries import Delivery, Tally
from extractor.pipeline.outage import Outage
from extractor.stream.kafka.cluster import Cluster, is_passing

_TOO_LARGE = (errors.MessageSizeTooLargeError, errors.RecordListTooLargeError)
_ANSWER_SECONDS = 5


class Message(NamedTuple):
    key: bytes | None
    value: bytes | None
    headers: list[tuple[str, bytes]] | None = None
    timestamp_ms: int | None = None
    """None is now."""


class TimestampRefused(NewwordsError):
    """The broker finds it too far from its own clock."""


class Sender:
    def __init__(self, cluster: Cluster, topic: str, outage: Outage) -> None:
        self._cluster = cluster
        self._topic = topic
        self._outage = outage
        self._producer: KafkaProducer | None = None

    def send(self, messages: list[Message]) -> list[int]:
        """Delivers each message at least once, except those too large, whose indices it returns."""
        waiting = dict(enumerate(messages))
        while waiting:
            try:
                self._attempt(waiting)
            except _TOO_LARGE:
                # The error also strikes messages that were sent with the culprit, or after it.
                self.close()
                if len(messages) == 1:
                    return [0]
                return [index for index, message in waiting.items() if self.send([message])]
            except errors.KafkaError as error:
                self.close()
                if _is_about_timestamp(error):
                    raise TimestampRefused(
                        f"{self._topic}: Kafka refuses a message's timestamp; "
                        "check this machine's clock against the broker's"
                    ) from error
                if not is_passing(error) or not self._outage.wait(self._cluster.describe(error)):
                    raise
            else:
                self._outage.end()
        return []

    def close(self) -> None:
        if self._producer:
            with suppress(errors.KafkaError):
                self._producer.close(timeout=0.5)
            self._producer = None

    def _attempt(self, waiting: dict[int, Message]) -> None:
        """Removes from `waiting` what Kafka has taken, and raises the error of what is left."""
        producer = self._producer = self._producer or self._cluster.producer()
        receipts, failure = {}, None
        try:
            for index, message in waiting.items():
                receipts[index] = producer.send(self._topic, **message._asdict())
        except errors.KafkaError as error:
            failure = error
        while not all(receipt.is_done for receipt in receipts.values()):
            try:
                producer.flush(_ANSWER_SECONDS)
            except errors.KafkaTimeoutError as error:
                if not self._outage.wait(self._cluster.describe(error)):
                    raise
        for index, receipt in receipts.items():
            if receipt.succeeded():
                del waiting[index]
        if failure := next(
            (each.exception for each in receipts.values() if each.failed()), failure
        ):
            raise failure

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def produce(
    source: Iterable[Delivery],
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
        for delivery in source:
            documents = [
                (n, item) for n, item in enumerate(delivery.items) if isinstance(item, Document)
            ]
            messages = [Message(_key(each), encode_message(each)) for _, each in documents]
            too_large = sender.send(messages)
            for position in too_large:
                index, document = documents[position]
                reason = f"too large for the topic {topic}: raise its max.message.bytes"
                delivery.items[index] = refusal = Refusal(document.place, reason)
                on_failure(refusal)
            sent = len(documents) - len(too_large)
            tally.documents += sent
            tally.refused += len(delivery.items) - sent
            if delivery.done:
                delivery.done()
            if stop.is_set():
                break
    return tally


def _is_about_timestamp(error: errors.KafkaError) -> bool:
    """Where the broker names the records at fault, the client raises the more general error."""
    return isinstance(error, errors.InvalidTimestampError) or (
        isinstance(error, errors.InvalidRecordError) and "timestamp" in str(error).lower()
    )


def _key(document: Document) -> bytes:
    """Versions of one document share a partition, so the first one sent is the one counted."""
    identity = f"{document.source}\n{document.id}" if document.id else document.title_and_text
    return hashlib.blake2b(identity.encode(errors="replace"), digest_size=8).hexdigest().encode()
