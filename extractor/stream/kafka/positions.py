"""Where a worker goes on in each partition, and what was lost before that place.

The lexicon says where, whatever the group has committed, so a restore takes the workers back with
it. Only an offset that an operator has set for the group overrules it.
"""

import logging
from bisect import bisect_left
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from kafka import KafkaConsumer, OffsetAndMetadata, TopicPartition

from extractor.lexicon.move import UNKNOWN, Move, Position
from extractor.lexicon.storage.gaps import Gaps
from extractor.lexicon.storage.positions import channel_of, read_positions, topics_read
from extractor.lexicon.storage.store import Store
from extractor.pipeline.outage import Outage
from extractor.stream.kafka.cluster import ANSWER_MILLISECONDS
from extractor.stream.kafka.settings import KafkaSettings

log = logging.getLogger(__name__)

T = TypeVar("T")
Fetched = dict[TopicPartition, list[Any]]

# Begins the metadata of our commits. Offsets that an operator sets have none.
_TOPIC_ID = "topic-id="


class Positions:
    def __init__(self, settings: KafkaSettings, store: Store, outage: Outage) -> None:
        """`outage` is that of Redis."""
        self.gaps_found = self.messages_lost = 0
        self._topic, self._group = settings.topic, settings.group
        self._subscription = f"{settings.group}/{settings.topic}"
        self._store, self._outage = store, outage
        self._gaps = Gaps(store.connection, store.keys)
        self._topic_id: str | None = None
        # Whether the lexicon has read another topic of this name, and whether it has read that or
        # one of which this is a mirror.
        self._has_namesake = self._has_predecessor = False
        self._is_change_unreported = False
        # The partitions from this number on began while the lexicon was following the topic.
        self._first_added = 0
        # By partition, where the lexicon will stand once all that was handed over is written,
        # and where the client stood after its last fetch.
        self._expected: dict[int, Position] = {}
        self._client_at: dict[int, int | None] = {}

    def to_commit(self, partition: TopicPartition) -> OffsetAndMetadata:
        return OffsetAndMetadata(self._expected[partition.partition].offset, self._signature)

    def enter(self, topic_id: str | None, partitions: int) -> None:
        """Takes up the topic that now has the name. Brokers before 2.8 give no id."""
        self._topic_id, self._expected, self._client_at = topic_id, {}, {}
        topics = self._patiently(topics_read, self._store)
        others = {name for name, its_id in topics if topic_id not in (its_id, None)}
        self._has_namesake = self._topic in others
        self._has_predecessor = any(_is_mirrored(name, self._topic) for name in others)
        if topic_id is not None:
            is_new = self._has_namesake and (self._topic, topic_id) not in topics
            known = self._patiently(self._gaps.mark, self._subscription)
            self._is_change_unreported = known != topic_id if known else is_new
            if not known and not is_new:
                self._patiently(self._gaps.set_mark, self._subscription, topic_id)
        at_first = 0 if self._is_change_unreported else partitions
        mark = f"{self._topic}/{topic_id or ''}/partitions"
        self._first_added = int(self._patiently(self._gaps.first_mark, mark, str(at_first)))

    def start(
        self, consumer: KafkaConsumer, partitions: Iterable[TopicPartition]
    ) -> dict[TopicPartition, OffsetAndMetadata]:
        """Seeks to where each partition goes on. Gives the commits by which the group follows."""
        oldest = _oldest(consumer, partitions)
        found = {each: consumer.committed(each, True, ANSWER_MILLISECONDS) for each in oldest}
        if self._is_change_unreported:
            self._report_change(is_guided=all(map(_is_set_by_others, found.values())))
        commits = {}
        for partition, commit in found.items():
            stored = self._stored([partition.partition]).get(partition.partition)
            wanted = self._wanted(consumer, partition, stored, commit, oldest[partition])
            self._go_to(consumer, partition, stored, wanted, oldest[partition])
            ours = self.to_commit(partition)
            if commit[:2] != ours[:2] if commit else ours.offset > oldest[partition]:
                commits[partition] = ours
        return commits

    def strayed(
        self, consumer: KafkaConsumer, running: Iterable[TopicPartition]
    ) -> list[TopicPartition]:
        """Those in which the client has moved since the last fetch that was handed over."""
        return [p for p in running if consumer.position(p, 0) != self._client_at.get(p.partition)]

    def unread(
        self, consumer: KafkaConsumer, running: Iterable[TopicPartition], fetched: Fetched
    ) -> Fetched:
        """Checks and drops what was only read again. All the rest must then be handed over."""
        kept = {}
        for partition, records in fetched.items():
            known = self._expected[partition.partition]
            again = bisect_left(records, known.offset, key=lambda record: record.offset)
            last = known.last_offset, known.last_epoch, known.last_timestamp
            if any(_fingerprint(record) != last for record in records[:again]):
                self.step_back(consumer, {partition: None})
            elif again < len(records):
                kept[partition] = records[again:]
        self._client_at = {each.partition: consumer.position(each, 0) for each in running}
        return kept

    def move_past(self, record: Any) -> Move:
        """The step that a message is, from the one that was handed over before it."""
        start = self._expected[record.partition]
        latest = max(start.latest, record.timestamp)
        end = Position(record.offset + 1, latest, *_fingerprint(record))
        self._expected[record.partition] = end
        return Move(self._channel(record.partition), start, end)

    def pass_markers(self, partitions: Iterable[TopicPartition]) -> list[TopicPartition]:
        """Follows the client past transactions' markers, whose removal would look like a loss."""
        moves = {}
        for each in partitions:
            start, offset = self._expected.get(each.partition), self._client_at.get(each.partition)
            if start and offset and offset > start.offset:
                end = self._expected[each.partition] = start._replace(offset=offset)
                moves[each] = Move(self._channel(each.partition), start, end)
        if moves:
            self._patiently(read_positions, self._store, [], list(moves.values()))
        return list(moves)

    def displaced(self, partitions: Iterable[TopicPartition]) -> list[TopicPartition]:
        """Those in which the lexicon does not stand where this worker left it."""
        started = [each for each in partitions if each.partition in self._expected]
        stored, displaced = self._stored([each.partition for each in started]), []
        for each in started:
            expected, found = self._expected[each.partition], stored.get(each.partition)
            if found != expected:
                displaced.append(each)
            if found is None or found.offset < expected.offset:
                offset = found.offset if found else None
                log.warning(
                    "the lexicon has gone back in %s:%s, as after a restore: reading on from %s",
                    self._topic,
                    each.partition,
                    "the oldest message" if offset is None else f"offset {offset}",
                    extra={"event": "rewound", "partition": each.partition, "offset": offset},
                )
        return displaced

    def recover(self, consumer: KafkaConsumer, absent: dict[TopicPartition, int]) -> None:
        """For offsets that the log lacks. Those that were removed are left to the next start."""
        oldest = _oldest(consumer, absent)
        self.step_back(consumer, {each: None for each in absent if absent[each] >= oldest[each]})

    def step_back(self, consumer: KafkaConsumer, cuts: dict[TopicPartition, Any]) -> None:
        """Goes on from where each log was cut, which its leader tells if it knows our epoch."""
        for partition, cut in cuts.items():
            number, known = partition.partition, self._expected[partition.partition]
            offset = cut.offset if cut else _first_newer(consumer, partition, known)
            wanted = Position(min(offset, known.offset), known.latest)
            reason = "the partition has lost its end; whatever was unread there is lost"
            mark = f"{self._channel(number)}/cut", str(known)
            self._report(f"{self._topic}:{number}", reason, mark, partition=number)
            self._go_to(consumer, partition, known, wanted, oldest=0)

    def _wanted(
        self,
        consumer: KafkaConsumer,
        partition: TopicPartition,
        stored: Position | None,
        commit: Any,
        oldest: int,
    ) -> Position:
        number = partition.partition
        # Whoever read up to an earlier position may have left no mark on the group's commits.
        earlier = None if stored else self._without_id(number)
        if not earlier and _is_set_by_others(commit):
            if stored or self._has_predecessor:
                reached = stored or Position(0, latest=0)
                self._report_removed(number, max(commit.offset, reached.offset), oldest)
                return Position(max(commit.offset, oldest), reached.latest)
            self._disregard(consumer, partition, commit.offset, oldest)
        # A new lexicon is owed nothing from before its time, unless its group has read here.
        is_owed = number >= self._first_added or (commit and commit.metadata == self._signature)
        reached = stored or earlier or Position(0 if is_owed else oldest, latest=0)
        self._report_removed(number, reached.offset, oldest)
        return reached if reached.offset >= oldest else Position(oldest, reached.latest)

    def _disregard(
        self, consumer: KafkaConsumer, partition: TopicPartition, offset: int, oldest: int
    ) -> None:
        """Replaces the offset first. Once there is a position, it would pass for an operator's."""
        consumer.commit({partition: OffsetAndMetadata(oldest, _TOPIC_ID)}, ANSWER_MILLISECONDS)
        if offset > oldest:
            log.warning(
                "the group %s stood at offset %s of %s:%s, but this lexicon has read nothing "
                "there: reading from the oldest message",
                *(self._group, offset, self._topic, partition.partition),
            )

    def _without_id(self, partition: int) -> Position | None:
        """The position from before the lexicon knew the topic's id, unless it was made again."""
        if self._topic_id is None or self._has_namesake:
            return None
        channel = channel_of(self._topic, None, partition)
        return self._patiently(read_positions, self._store, [channel]).get(channel)

    def _go_to(
        self,
        consumer: KafkaConsumer,
        partition: TopicPartition,
        start: Position | None,
        end: Position,
        oldest: int,
    ) -> None:
        """Moves the lexicon, unless another worker just has, and seeks to where it then stands."""
        channel = self._channel(partition.partition)
        moves = [Move(channel, start, end)] if start != end else []
        end = self._patiently(read_positions, self._store, [channel], moves).get(channel, end)
        # The last message is read again, for `unread` to check.
        has_last = end.last_offset >= oldest
        offset, epoch = (end.last_offset, end.last_epoch) if has_last else (end.offset, UNKNOWN)
        self._expected[partition.partition], self._client_at[partition.partition] = end, offset
        # The client's own `seek` takes no epoch, without which no leader is asked about a cut.
        consumer._subscription.seek(partition, OffsetAndMetadata(offset, "", epoch))

    def _stored(self, partitions: list[int]) -> dict[int, Position]:
        channels = {self._channel(partition): partition for partition in partitions}
        found = self._patiently(read_positions, self._store, list(channels))
        return {channels[channel]: position for channel, position in found.items()}

    def _channel(self, partition: int) -> str:
        return channel_of(self._topic, self._topic_id, partition)

    @property
    def _signature(self) -> str:
        return f"{_TOPIC_ID}{self._topic_id or ''}"

    def _report_change(self, *, is_guided: bool) -> None:
        """Of the topic's id. It is no gap if an operator has said where to go on."""
        mark = self._subscription, self._topic_id or ""
        if is_guided:
            self._patiently(self._gaps.set_mark, *mark)
        else:
            reason = "the topic was made again; whatever was unread in the old one is lost"
            self._report(self._topic, reason, mark)
        self._is_change_unreported = False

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


def _is_set_by_others(commit: Any) -> bool:
    return bool(commit) and not (commit.metadata or "").startswith(_TOPIC_ID)


def _is_mirrored(one: str, other: str) -> bool:
    """MirrorMaker keeps a topic's name, or puts its cluster's before it."""
    return f".{one}".endswith(f".{other}") or other.endswith(f".{one}")


def _fingerprint(record: Any) -> tuple[int, int, int]:
    return record.offset, record.leader_epoch, record.timestamp


def _first_newer(consumer: KafkaConsumer, partition: TopicPartition, known: Position) -> int:
    """The first offset that is later than all that was read, and so cannot count twice."""
    if known.latest != UNKNOWN:
        found = consumer.offsets_for_times({partition: known.latest + 1}, ANSWER_MILLISECONDS)
        if found[partition]:
            return found[partition].offset
    return consumer.end_offsets([partition], ANSWER_MILLISECONDS)[partition]


def _oldest(consumer: KafkaConsumer, partitions: Iterable[TopicPartition]) -> dict[Any, int]:
    return consumer.beginning_offsets(list(partitions), ANSWER_MILLISECONDS)
