"""Where a worker goes on in each partition, and what was lost before that place.

The lexicon says where, whatever the group has committed, so a restore takes the workers back with
it. Only an offset that an operator has set for the group overrules it.
"""

import logging
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from kafka import KafkaConsumer, OffsetAndMetadata, TopicPartition

from extractor.lexicon.move import Move
from extractor.lexicon.storage.gaps import Gaps
from extractor.lexicon.storage.positions import (
    channel_of,
    knows_other_topic,
    read_positions,
)
from extractor.lexicon.storage.store import Store
from extractor.pipeline.outage import Outage
from extractor.stream.kafka.cluster import ANSWER_MILLISECONDS
from extractor.stream.kafka.settings import KafkaSettings

log = logging.getLogger(__name__)

T = TypeVar("T")

# Begins the metadata of our commits. Offsets that an operator sets have none.
_TOPIC_ID = "topic-id="


class Positions:
    def __init__(self, settings: KafkaSettings, store: Store, outage: Outage) -> None:
        """`outage` is that of Redis."""
        self.gaps_found = self.messages_lost = 0
        self._topic = settings.topic
        self._subscription = f"{settings.group}/{settings.topic}"
        self._topic_id: str | None = None
        self._partitions = 1
        self._store, self._outage = store, outage
        self._gaps = Gaps(store.connection, store.keys)
        # By partition, where the lexicon will stand once all that was handed over is written.
        self._expected: dict[int, int] = {}

    def to_commit(self, offset: int) -> OffsetAndMetadata:
        return OffsetAndMetadata(offset, f"{_TOPIC_ID}{self._topic_id or ''}")

    def enter(self, topic_id: str | None, partitions: int) -> None:
        """Takes up the topic that now has the name. Brokers before 2.8 give no id."""
        self._topic_id, self._partitions, self._expected = topic_id, partitions, {}
        if topic_id is None:
            return
        known = self._patiently(self._gaps.mark, self._subscription)
        if known is None and not self._patiently(
            knows_other_topic, self._store, self._topic, topic_id
        ):
            self._patiently(self._gaps.set_mark, self._subscription, topic_id)
        elif known != topic_id:
            reason = "the topic was made again; whatever was unread in the old one is lost"
            self._report(self._topic, reason, (self._subscription, topic_id))

    def start(
        self, consumer: KafkaConsumer, partitions: Iterable[TopicPartition]
    ) -> dict[TopicPartition, OffsetAndMetadata]:
        """Seeks to where each partition goes on. Gives the commits by which the group follows."""
        commits = {}
        for partition, oldest in _oldest(consumer, partitions).items():
            commit = consumer.committed(partition, True, ANSWER_MILLISECONDS)
            stored = self._stored([partition.partition]).get(partition.partition)
            wanted = self._wanted(partition.partition, stored, commit, oldest)
            offset = self._go_to(consumer, partition, stored, wanted)
            is_in_step = commit and (commit.offset, commit.metadata) == self.to_commit(offset)[:2]
            if not is_in_step and (commit or offset > oldest):
                commits[partition] = self.to_commit(offset)
        return commits

    def move_past(self, partition: int, offset: int) -> Move:
        """The step that a message is, from the one that was handed over before it."""
        move = Move(self._channel(partition), self._expected[partition], offset + 1)
        self._expected[partition] = move.end
        return move

    def displaced(self, partitions: Iterable[TopicPartition]) -> list[TopicPartition]:
        """Those in which the lexicon does not stand where this worker left it."""
        started = [each for each in partitions if each.partition in self._expected]
        stored, displaced = self._stored([each.partition for each in started]), []
        for each in started:
            expected, found = self._expected[each.partition], stored.get(each.partition)
            if found != expected:
                displaced.append(each)
            if found is None or found < expected:
                log.warning(
                    "the lexicon has gone back in %s:%s, as after a restore: reading on from %s",
                    self._topic,
                    each.partition,
                    "the oldest message" if found is None else f"offset {found}",
                    extra={"event": "rewound", "partition": each.partition, "offset": found},
                )
        return displaced

    def recover(self, consumer: KafkaConsumer, absent: dict[TopicPartition, int]) -> None:
        """Goes on in partitions that lack the offsets asked for."""
        for partition, oldest in _oldest(consumer, absent).items():
            if absent[partition] < oldest:
                self._report_removed(
                    partition.partition, self._expected[partition.partition], oldest
                )
                self._go_to(consumer, partition, self._expected[partition.partition], oldest)
            else:
                self.step_back(consumer, {partition: None})

    def step_back(self, consumer: KafkaConsumer, ends: dict[TopicPartition, Any]) -> None:
        """Goes on from where a new leader's log parts from the old one's, if that is known."""
        for partition, oldest in _oldest(consumer, ends).items():
            number, expected = partition.partition, self._expected[partition.partition]
            reason = "the partition has lost its end; whatever was unread there is lost"
            mark = f"{self._channel(number)}/cut", str(expected)
            self._report(f"{self._topic}:{number}", reason, mark, partition=number)
            wanted = ends[partition].offset if ends[partition] else oldest
            if not ends[partition] and self._topic_id:
                # It is the same topic, so go no further back than the lexicon knows its documents.
                end = consumer.end_offsets([partition], ANSWER_MILLISECONDS)[partition]
                wanted = max(oldest, end - self._store.settings.max_identities // self._partitions)
            self._go_to(consumer, partition, expected, wanted)

    def _wanted(self, partition: int, stored: int | None, commit: Any, oldest: int) -> int:
        is_operators = bool(commit) and not (commit.metadata or "").startswith(_TOPIC_ID)
        reached = stored
        if stored is None and (earlier := self._without_id(partition)) is not None:
            # Whoever read up to there may have left no mark on the group's commits.
            reached, is_operators = earlier, False
        if is_operators:
            self._report_removed(partition, max(commit.offset, reached or 0), oldest)
            return max(commit.offset, oldest)
        if reached is None:
            # A new lexicon is owed nothing from before its time, unless its group has read here.
            has_read = commit and commit.metadata == self.to_commit(0).metadata
            reached = 0 if has_read else oldest
        self._report_removed(partition, reached, oldest)
        return max(reached, oldest)

    def _without_id(self, partition: int) -> int | None:
        """The position from before the lexicon knew the topic's id, unless it was made again."""
        if self._topic_id is None or self._patiently(
            knows_other_topic, self._store, self._topic, self._topic_id
        ):
            return None
        channel = channel_of(self._topic, None, partition)
        return self._patiently(read_positions, self._store, [channel]).get(channel)

    def _go_to(
        self, consumer: KafkaConsumer, partition: TopicPartition, start: int | None, end: int
    ) -> int:
        """Moves the lexicon, unless another worker just has, and seeks to where it then stands."""
        channel = self._channel(partition.partition)
        moves = [Move(channel, start, end)] if start != end else []
        offset = self._patiently(read_positions, self._store, [channel], moves).get(channel, end)
        self._expected[partition.partition] = offset
        consumer.seek(partition, offset)
        return offset

    def _stored(self, partitions: list[int]) -> dict[int, int]:
        channels = {self._channel(partition): partition for partition in partitions}
        found = self._patiently(read_positions, self._store, list(channels))
        return {channels[channel]: offset for channel, offset in found.items()}

    def _channel(self, partition: int) -> str:
        return channel_of(self._topic, self._topic_id, partition)

    def _report_removed(self, partition: int, first: int, oldest: int) -> None:
        if first < oldest:
            self._report(
                f"{self._topic}:{partition}:{first}-{oldest - 1}",
                "Kafka removed these messages before the lexicon had them",
                (f"{self._channel(partition)}/removed", str(oldest)),
                messages=oldest - first,
                partition=partition,
                first=first,
                last=oldest - 1,
            )

    def _report(
        self, place: str, reason: str, mark: tuple[str, str], messages: int | None = None, **at: int
    ) -> None:
        fields = {"event": "gap", "topic": self._topic, "messages": messages, **at}
        log.warning("gap at %s: %s", place, reason, extra=fields)
        self.gaps_found += 1
        self.messages_lost += messages or 0
        self._patiently(self._gaps.add, place, reason, messages, mark=mark)

    def _patiently(self, request: Callable[..., T], *arguments: Any, **options: Any) -> T:
        return self._outage.retry(lambda: request(*arguments, **options))


def _oldest(consumer: KafkaConsumer, partitions: Iterable[TopicPartition]) -> dict[Any, int]:
    return consumer.beginning_offsets(list(partitions), ANSWER_MILLISECONDS)
