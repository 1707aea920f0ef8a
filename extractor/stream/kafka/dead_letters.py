"""Messages that could not be read: kept whole with their reason, listed, and sent round again."""

import logging
import threading
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from kafka import KafkaConsumer, OffsetAndMetadata, TopicPartition, errors

from extractor.errors import NewwordsError
from extractor.pipeline.outage import Outage
from extractor.stream.kafka.cluster import Cluster
from extractor.stream.kafka.producing import Message, Sender, TimestampRefused

log = logging.getLogger(__name__)

_PLACE = "newwords.place"
_REASON = "newwords.reason"
_OMITTED = "newwords.omitted-bytes"
# It stays with a message that is replayed.
_TIMESTAMP = "newwords.timestamp"
_PREVIEW_CHARACTERS = 60
_ANSWER_MILLISECONDS = 30_000


@dataclass(frozen=True)
class DeadLetter:
    place: str
    """The original's `topic:partition:offset`."""
    time: datetime
    reason: str
    size: int | None
    """Of the original's value, in bytes; None for a null message."""
    kept: bool
    """False if the value was too large for the dead-letter topic."""
    preview: str


def place_of(record: Any) -> str:
    return f"{record.topic}:{record.partition}:{record.offset}"


def sent_at(record: Any) -> int:
    """Kafka's timestamp, in milliseconds. For a replayed letter it is that of the original."""
    for name, value in record.headers:
        if name == _TIMESTAMP and value and value.isdigit() and len(value) < 20:
            return int(value)
    return record.timestamp


def ensure_dead_letter_topic(cluster: Cluster) -> None:
    """Makes one that keeps its letters, or warns of one that drops them unasked."""
    topic = cluster.settings.dead_letters
    keeping = {"cleanup.policy": "delete", "retention.ms": "-1", "retention.bytes": "-1"}
    cluster.ensure_topic(topic, 1, keeping)
    retention = cluster.retention(topic)
    if retention and retention.is_compacted:
        risk = "keeps only the last letter of each key: set its cleanup.policy to delete"
    elif retention and retention.days is not None and not retention.is_chosen:
        risk = f"drops letters after {retention.days:g} days: set its retention.ms, to -1 for ever"
    else:
        return
    log.warning("the topic %s %s", topic, risk, extra={"event": "risk"})


def bury(sender: Sender, refused: list[tuple[Any, str]]) -> None:
    """Returns once Kafka has a dead letter for each record and reason."""
    letters = []
    for record, reason in refused:
        place = place_of(record)
        fields = {"event": "refused", "place": place, "reason": reason}
        log.warning("refused %s: %s", place, reason, extra=fields)
        notes = [(_PLACE, place.encode()), (_REASON, reason.encode(errors="replace"))]
        headers = [header for header in _own(record) if header[0] != _TIMESTAMP]
        headers.append((_TIMESTAMP, b"%d" % sent_at(record)))
        letters.append(Message(record.key or place.encode(), record.value, headers + notes))
    try:
        _send_letters(sender, letters)
    except TimestampRefused as error:
        log.warning("%s; letters get their messages' timestamps", error, extra={"event": "risk"})
        dated = zip(letters, refused, strict=True)
        _send_letters(sender, [each._replace(timestamp_ms=r.timestamp) for each, (r, _) in dated])


def _send_letters(sender: Sender, letters: list[Message]) -> None:
    stubs = []
    for index in sender.send(letters):
        _, value, headers, timestamp = letters[index]
        notes = [*(headers or [])[-2:], (_OMITTED, b"%d" % len(value or b""))]
        stubs.append(Message(notes[0][1], b"", notes, timestamp))
    if sender.send(stubs):
        raise NewwordsError("the dead-letter topic takes no messages: raise its max.message.bytes")


def list_dead_letters(cluster: Cluster) -> Iterator[DeadLetter]:
    """Those that have not been replayed, oldest first."""
    with cluster.explained(), closing(_open(cluster)) as consumer:
        for records in _waiting(consumer, cluster):
            yield from map(_letter, records)


def replay_dead_letters(cluster: Cluster) -> Iterator[DeadLetter]:
    """Sends each back to the topic of documents, once. One that is still bad comes back anew."""
    outage = Outage("Kafka", threading.Event())
    with (
        cluster.explained(),
        closing(_open(cluster)) as consumer,
        Sender(cluster, cluster.settings.topic, outage) as sender,
    ):
        replayed = {}
        for records in _waiting(consumer, cluster):
            kept = [record for record in records if _letter(record).kept]
            if too_large := sender.send([Message(r.key, r.value, _own(r)) for r in kept]):
                place = _letter(kept[too_large[0]]).place
                raise NewwordsError(f"{place}: now too large for {cluster.settings.topic}")
            last = records[-1]
            partition = TopicPartition(last.topic, last.partition)
            consumer.commit({partition: OffsetAndMetadata(last.offset + 1)})
            replayed[partition] = last.offset + 1
            yield from map(_letter, records)
        if replayed:
            _delete(cluster, replayed)


def _delete(cluster: Cluster, ends: dict[TopicPartition, int]) -> None:
    """Kafka forgets an idle group's offsets, so letters that are kept for ever would come back."""
    topic = cluster.settings.dead_letters
    if (retention := cluster.retention(topic)) and retention.days is None:
        try:
            with closing(cluster.admin()) as admin:
                admin.delete_records(ends)
        except errors.BrokerResponseError as error:
            log.warning(
                "cannot delete the replayed letters from %s, so they will be listed again once "
                "Kafka has forgotten the replay: %s",
                topic,
                error,
                extra={"event": "risk"},
            )


def _open(cluster: Cluster) -> KafkaConsumer:
    # This group's offsets mark how far the letters have been replayed.
    return cluster.consumer(
        f"{cluster.settings.dead_letters}.replayed", auto_offset_reset="earliest"
    )


def _waiting(consumer: KafkaConsumer, cluster: Cluster) -> Iterator[list[Any]]:
    """Up to today's end, or a replay would chase the letters that its own messages cause."""
    topic = cluster.settings.dead_letters
    partitions = [TopicPartition(topic, n) for n in sorted(consumer.partitions_for_topic(topic))]
    if not partitions:
        # The first `consume` makes it. Without the topic of documents, the name is mistyped.
        if cluster.settings.topic in consumer.topics():
            return
        raise NewwordsError(
            f"{cluster.settings.brokers}: there is no topic {cluster.settings.topic}"
        )
    for partition, end in consumer.end_offsets(partitions).items():
        consumer.assign([partition])
        while (position := consumer.position(partition, _ANSWER_MILLISECONDS)) is None or (
            position < end
        ):
            fetched = consumer.poll(1000).get(partition, [])
            if records := [record for record in fetched if record.offset < end]:
                yield records
            else:
                consumer.end_offsets([partition])  # Fails if the broker has gone.


def _own(record: Any) -> list[tuple[str, bytes]]:
    """The headers that the message came with. kafka-python cannot write a null one."""
    return [(k, v or b"") for k, v in record.headers if k not in (_PLACE, _REASON, _OMITTED)]


def _letter(record: Any) -> DeadLetter:
    notes = {name: (value or b"").decode(errors="replace") for name, value in record.headers}
    size = None if record.value is None else len(record.value)
    start = (record.value or b"")[: 4 * _PREVIEW_CHARACTERS].decode(errors="replace")
    return DeadLetter(
        place=notes.get(_PLACE, place_of(record)),
        time=datetime.fromtimestamp(record.timestamp / 1000, UTC),
        reason=notes.get(_REASON, "unknown"),
        size=int(notes[_OMITTED]) if _OMITTED in notes else size,
        kept=_OMITTED not in notes,
        preview=" ".join(start[:_PREVIEW_CHARACTERS].split()),
    )
