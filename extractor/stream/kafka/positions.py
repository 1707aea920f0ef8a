"""Where a worker goes on in each partition, and what was lost before that place."""

import logging
from collections.abc import Iterable
from typing import Any

from kafka import KafkaConsumer, OffsetAndMetadata, TopicPartition

from extractor.lexicon.storage.gaps import Gaps
from extractor.pipeline.outage import Outage
from extractor.stream.kafka.cluster import ANSWER_MILLISECONDS
from extractor.stream.kafka.settings import KafkaSettings

log = logging.getLogger(__name__)

# Begins the metadata of our commits. Offsets that an operator sets have none, and are trusted.
_TOPIC_ID = "topic-id="


class Positions:
    """An offset belongs to a topic's id, since a topic that is made again starts from 0."""

    def __init__(self, settings: KafkaSettings, gaps: Gaps, outage: Outage) -> None:
        self.outage = outage
        """Of Redis."""
        self.gaps_found = self.messages_lost = 0
        self._topic = settings.topic
        self._subscription = f"{settings.group}/{settings.topic}"
        self._topic_id: str | None = None
        self._gaps = gaps

    def channel(self, partition: int) -> str:
        """The name under which the lexicon knows how far a partition has been written."""
        return "/".join(filter(None, (self._subscription, self._topic_id, str(partition))))

    def to_commit(self, offset: int) -> OffsetAndMetadata:
        return OffsetAndMetadata(offset, f"{_TOPIC_ID}{self._topic_id}" if self._topic_id else "")

    def enter(self, topic_id: str | None) -> None:
        """Takes up the topic that now has the name. Brokers before 2.8 give no id."""
        self._topic_id = topic_id
        if topic_id is None:
            return
        known = self.outage.retry(lambda: self._gaps.mark(self._subscription))
        if known is None:
            self.outage.retry(lambda: self._gaps.set_mark(self._subscription, topic_id))
        elif known != topic_id:
            reason = "the topic was made again; whatever was unread in the old one is lost"
            self._report(self._topic, reason, (self._subscription, topic_id))

    def start(self, consumer: KafkaConsumer, partitions: Iterable[TopicPartition]) -> None:
        """Seeks to the group's commits, or to the oldest message where it has none that holds."""
        for partition, oldest in _oldest(consumer, partitions).items():
            commit = consumer.committed(partition, True, ANSWER_MILLISECONDS)
            note = commit and commit.metadata
            is_stale = note and note.startswith(_TOPIC_ID) and note != self.to_commit(0).metadata
            offset = commit.offset if commit and not is_stale else None
            self._account_for(partition.partition, offset, oldest)
            consumer.seek(partition, max(offset or 0, oldest))

    def recover(self, consumer: KafkaConsumer, absent: dict[TopicPartition, int]) -> None:
        """Goes on from the oldest message, in partitions that lack the offsets asked for."""
        for partition, oldest in _oldest(consumer, absent).items():
            if absent[partition] < oldest:
                self._account_for(partition.partition, absent[partition], oldest)
            else:
                self._report_cut(partition.partition)
            consumer.seek(partition, oldest)

    def step_back(self, consumer: KafkaConsumer, ends: dict[TopicPartition, Any]) -> None:
        """Goes on from where a new leader's log parts from the old one's, if that is known."""
        for partition, oldest in _oldest(consumer, ends).items():
            self._report_cut(partition.partition)
            consumer.seek(partition, ends[partition].offset if ends[partition] else oldest)

    def _account_for(self, partition: int, position: int | None, oldest: int) -> None:
        # Kafka forgets an idle group's commits after a week, and the lexicon does not.
        channel = self.channel(partition)
        reached = self.outage.retry(lambda: self._gaps.reached(channel))
        first = max((each for each in (position, reached) if each is not None), default=None)
        if first is None:
            self.outage.retry(lambda: self._gaps.set_mark(channel, str(oldest)))
        elif first < oldest:
            self._report(
                f"{self._topic}:{partition}:{first}-{oldest - 1}",
                "Kafka removed these messages before they were read",
                (channel, str(oldest)),
                messages=oldest - first,
                partition=partition,
                first=first,
                last=oldest - 1,
            )

    def _report_cut(self, partition: int) -> None:
        channel = self.channel(partition)
        reached = self.outage.retry(lambda: self._gaps.reached(channel))
        reason = "the partition has lost its end; whatever was unread there is lost"
        mark = (f"{channel}/cut", str(reached))
        self._report(f"{self._topic}:{partition}", reason, mark, partition=partition)

    def _report(
        self, place: str, reason: str, mark: tuple[str, str], messages: int | None = None, **at: int
    ) -> None:
        fields = {"event": "gap", "topic": self._topic, "messages": messages, **at}
        log.warning("gap at %s: %s", place, reason, extra=fields)
        self.gaps_found += 1
        self.messages_lost += messages or 0
        self.outage.retry(lambda: self._gaps.add(place, reason, messages, mark=mark))


def _oldest(consumer: KafkaConsumer, partitions: Iterable[TopicPartition]) -> dict[Any, int]:
    return consumer.beginning_offsets(list(partitions), ANSWER_MILLISECONDS)
