"""A topic as a source. Redis has each fetch on disk before the next is handed over."""

import functools
import heapq
import logging
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, NamedTuple

from kafka import ConsumerRebalanceListener, KafkaAdminClient, KafkaConsumer, errors

from extractor.documents import InputError, InputSettings, Refusal, decode_message
from extractor.errors import NewwordsError
from extractor.lexicon.storage.store import Store
from extractor.pipeline.deliveries import Delivery, Item
from extractor.pipeline.outage import Outage
from extractor.stream.kafka.cluster import ANSWER_MILLISECONDS, Cluster, is_passing
from extractor.stream.kafka.dead_letters import bury, ensure_dead_letter_topic, place_of, sent_at
from extractor.stream.kafka.positions import Fetched, Positions
from extractor.stream.kafka.producing import Sender

log = logging.getLogger(__name__)

_POLL_MESSAGES, _POLL_MILLISECONDS = 1024, 500
# In a backlog, polls are joined into one fetch until it has so many messages, bytes or seconds.
_FETCH_MESSAGES, _FETCH_BYTES = 10_000, 3 << 20
_FETCH_SECONDS, _BACKLOG_MILLISECONDS = 2, 100
_PROBE_SECONDS = 5
# kafka-python can lose the answer to a join that arrives between two polls, and then waits on.
_LONGEST_JOIN_SECONDS = 45
_NOT_A_MEMBER = (errors.CommitFailedError, errors.RebalanceInProgressError)
_POSITION_IN_DOUBT = (errors.NoOffsetForPartitionError, errors.IllegalStateError, *_NOT_A_MEMBER)


class _Topic(NamedTuple):
    id: str | None
    partitions: int


class _Membership(ConsumerRebalanceListener):
    """Its calls come on the client's own thread, where nothing may wait for a server."""

    def __init__(self, consumer: KafkaConsumer) -> None:
        self.joined = False
        self.since = time.monotonic()
        self._consumer = consumer

    @property
    def is_stuck(self) -> bool:
        return not self.joined and time.monotonic() - self.since > _LONGEST_JOIN_SECONDS

    def on_partitions_revoked(self, revoked: Any) -> None:
        self.joined, self.since = False, time.monotonic()

    def on_partitions_assigned(self, assigned: Any) -> None:
        # Paused until their positions are known. Without any, each poll would raise an error.
        self._consumer.pause(*assigned)
        for partition in assigned:
            self._consumer.seek(partition, 0)
        self.joined, self.since = True, time.monotonic()
        numbers = sorted(each.partition for each in assigned)
        fields = {"event": "assigned", "partitions": numbers}
        log.info("reading the partitions %s", numbers, extra=fields)


def _with_backlog(
    consumer: KafkaConsumer, polled: Fetched
) -> tuple[Fetched, errors.KafkaError | None]:
    """A poll's messages, more while the broker says that more wait, and the error after them."""
    fetched: Fetched = {}
    messages = size = 0
    deadline = time.monotonic() + _FETCH_SECONDS
    while polled:
        for partition, records in polled.items():
            fetched.setdefault(partition, []).extend(records)
            messages += len(records)
            size += sum(len(record.value or b"") for record in records)
        if messages >= _FETCH_MESSAGES or size >= _FETCH_BYTES or time.monotonic() > deadline:
            break
        try:
            ends = ((consumer.highwater(each), its[-1].offset + 1) for each, its in fetched.items())
            is_behind = fetched.keys() <= consumer.assignment() and any(
                (a or 0) > b for a, b in ends
            )
            polled = consumer.poll(_BACKLOG_MILLISECONDS) if is_behind else {}
        except errors.KafkaError as error:
            return fetched, error
    return fetched, None


@functools.lru_cache(maxsize=64)
def _moment(seconds: int) -> datetime | None:
    """None for a message without a timestamp, or with one that no calendar has."""
    with suppress(ValueError, OverflowError, OSError):
        return datetime.fromtimestamp(seconds, UTC) if seconds > 0 else None
    return None


class TopicSource:
    def __init__(
        self,
        cluster: Cluster,
        options: InputSettings,
        store: Store,
        redis_outage: Outage,
        *,
        exit_when_idle: float | None,
    ) -> None:
        self.lag: int | None = None
        """Messages waiting in this worker's partitions."""
        self.outage = Outage("Kafka", redis_outage.stop)
        self.positions = Positions(cluster.settings, store, redis_outage)
        self._cluster = cluster
        self._settings = cluster.settings
        self._options = options
        self._exit_when_idle = exit_when_idle
        self._dead_letters = Sender(cluster, self._settings.dead_letters, self.outage)
        self._consumer: KafkaConsumer | None = None
        self._admin: KafkaAdminClient | None = None
        self._deferred_error: errors.KafkaError | None = None
        self._last_message = self._last_probe = 0.0
        cluster.ensure_topic(self._settings.topic, self._settings.partitions)
        ensure_dead_letter_topic(cluster)
        if (retention := cluster.retention(self._settings.topic)) and retention.is_compacted:
            log.warning(
                "the topic %s is compacted: a message that a later one with its key replaces "
                "before it is read is lost, and no gap shows",
                self._settings.topic,
                extra={"event": "risk"},
            )

    def __iter__(self) -> Iterator[Delivery]:
        while True:
            try:
                fetched = self._next_fetch()
                if fetched is None:
                    return
            except errors.KafkaError as error:
                self._recover(error)
                fetched = {}
            yield self._delivery(fetched) if fetched else Delivery([])

    def close(self) -> None:
        self._leave()
        self._dead_letters.close()

    def _join(self) -> KafkaConsumer:
        settings = self._settings
        self._topic = self._describe_topic()
        self.positions.enter(*self._topic)
        self._consumer = consumer = self._cluster.consumer(
            settings.group,
            auto_offset_reset="none",  # Or it would pass over removed messages in silence.
            session_timeout_ms=int(settings.session_timeout * 1000),
            heartbeat_interval_ms=int(min(settings.session_timeout / 4, 1) * 1000),
            max_poll_interval_ms=int(settings.max_poll_interval * 1000),
            max_poll_records=_POLL_MESSAGES,
            # Small shares keep the partitions abreast, and so an archive near its date order.
            max_partition_fetch_bytes=256 << 10,
            fetch_max_bytes=4 << 20,
        )
        self._membership = _Membership(consumer)
        consumer.subscribe([settings.topic], listener=self._membership)
        # Fresh metadata spare the group a second rebalance right after the first.
        consumer.topics()
        return consumer

    def _leave(self) -> None:
        if self._consumer:
            with suppress(errors.KafkaError):
                self._consumer.close(autocommit=False, timeout_ms=2000)
        if self._admin:
            self._admin.close()
        self._consumer = self._admin = self._deferred_error = self.lag = None

    def _describe_topic(self) -> _Topic:
        self._admin = self._admin or self._cluster.admin(request_timeout_ms=ANSWER_MILLISECONDS)
        (found,) = self._admin.describe_topics([self._settings.topic])
        if found["error_code"]:
            raise errors.for_code(found["error_code"])(self._settings.topic)
        topic_id = found.get("topic_id")
        return _Topic(topic_id and str(topic_id), len(found["partitions"]))

    def _has_topic_changed(self) -> bool:
        """Leaves the group if so. The client fetches by name, and would not notice a new topic."""
        changed = self._describe_topic() != self._topic
        if changed:
            self._leave()
        return changed

    def _next_fetch(self) -> Fetched | None:
        """None at the end of the run."""
        consumer = self._consumer or self._join()
        try:
            fetched = self._fetch(consumer)
            is_idle = not fetched and not self._conclude([])
            return None if is_idle and self._is_finished() else fetched
        except errors.OffsetOutOfRangeError as error:
            if not self._has_topic_changed():
                self.positions.recover(consumer, error.args[0])
        except errors.LogTruncationError as error:
            if not self._has_topic_changed():
                self.positions.step_back(consumer, error.divergent_offsets)
        except errors.CorruptRecordError as error:
            raise NewwordsError(
                f"{self._settings.topic}: {error}. To pass over it, stop the workers and move the "
                f"group {self._settings.group} on with kafka-consumer-groups.sh --reset-offsets"
            ) from error
        if self._consumer:
            consumer.pause(*consumer.assignment())
        return {}

    def _fetch(self, consumer: KafkaConsumer) -> Fetched:
        error, self._deferred_error = self._deferred_error, None
        # A partition that starts again meets its error again, if that still holds.
        if error and self._membership.joined and not consumer.paused():
            raise error
        if self._membership.joined:
            consumer.pause(*self.positions.strayed(consumer, self._running()))
            if (paused := consumer.paused()) and not self._start(consumer, paused):
                return {}
        fetched, self._deferred_error = _with_backlog(consumer, consumer.poll(_POLL_MILLISECONDS))
        if fetched and self._has_topic_changed():
            return {}
        if fetched:
            self.outage.end()
            self._measure_lag({each: consumer.highwater(each) for each in consumer.assignment()})
        elif self._membership.is_stuck:
            raise errors.KafkaTimeoutError(f"the group {self._settings.group} is not forming")
        if fetched := self.positions.unread(consumer, self._running(), fetched):
            self._last_message = time.monotonic()
        return fetched

    def _running(self) -> set[Any]:
        """The partitions that are being read."""
        if not self._consumer or not self._membership.joined:
            return set()
        return self._consumer.assignment() - self._consumer.paused()

    def _start(self, consumer: KafkaConsumer, partitions: set[Any]) -> bool:
        """Goes on from where the lexicon stands. False if the worker has left its group instead."""
        if not self._has_topic_changed():
            commits = self.positions.start(consumer, partitions)
            consumer.resume(*partitions)
            self._commit(commits)
        if self._consumer:  # A rebalance may have come in between.
            consumer.pause(*self.positions.strayed(consumer, self._running()))
        return self._consumer is not None

    def _conclude(self, read: list[Any]) -> bool:
        """Commits these partitions. True if some must start again, from where the lexicon stands.

        The commit is for those who watch the group's lag. The lexicon has its own record.
        """
        if not self._consumer:
            return False
        running = self._running()
        read = read + self.positions.pass_markers(running)
        displaced = self.positions.displaced(running) if running else []
        self._consumer.pause(*self._running().intersection(displaced))
        self._commit({each: self.positions.to_commit(each) for each in set(read) - set(displaced)})
        return bool(displaced)

    def _is_finished(self) -> bool:
        """Whether to end. Silence may also mean that the broker is gone, so it is asked."""
        if not self._consumer or not self._membership.joined or self._consumer.paused():
            return False
        now = time.monotonic()
        quiet = now - max(self._last_message, self._membership.since)
        may_end = self._exit_when_idle is not None and quiet >= self._exit_when_idle
        if not (may_end or now - self._last_probe > _PROBE_SECONDS):
            return False
        self._last_probe = now
        if self._has_topic_changed():
            return False
        partitions = list(self._consumer.assignment())
        self._measure_lag(self._consumer.end_offsets(partitions, ANSWER_MILLISECONDS))
        self.outage.end()
        return may_end and self.lag == 0

    def _measure_lag(self, ends: dict[Any, int | None]) -> None:
        assert self._consumer
        lag = 0
        for partition, end in ends.items():
            position = self._consumer.position(partition, _POLL_MILLISECONDS)
            # A position past the end is about to be refused.
            if end is None or position is None or position > end:
                self.lag = None
                return
            lag += end - position
        self.lag = lag

    def _recover(self, error: errors.KafkaError) -> None:
        if not is_passing(error) and not isinstance(error, _POSITION_IN_DOUBT):
            raise error
        # A new client starts from the lexicon's positions, whatever state the old one was in.
        self._leave()
        self.outage.wait(self._cluster.describe(error))

    def _delivery(self, fetched: Fetched) -> Delivery:
        items: list[Item] = []
        records, moves = [], []
        for record in heapq.merge(*fetched.values(), key=lambda record: record.timestamp):
            if decoded := self._decode(record):
                items += decoded
                records += [record] * len(decoded)
                moves += [self.positions.move_past(record)] * len(decoded)
        return Delivery(
            items,
            functools.partial(self._done, list(fetched)),
            moves,
            keep_refused=lambda span: self._bury(items[span], records[span]),
        )

    def _done(self, read: list[Any]) -> None:
        try:
            self._conclude(read)
        except errors.KafkaError as error:
            self._recover(error)

    def _decode(self, record: Any) -> list[Item]:
        place = place_of(record)
        try:
            documents = decode_message(record.value, place, self._options)
        except InputError as error:
            return [Refusal(error.place, error.reason)]
        except MemoryError:
            raise
        except Exception as error:
            # Otherwise one message would stop the stream, again after every restart.
            return [Refusal(place, f"its decoding failed: {error!r}")]
        for document in documents:
            document.published = document.published or _moment(sent_at(record) // 1000)
            if document.warning:
                fields = {"event": "doubt", "place": document.place}
                log.warning("%s: %s", document.place, document.warning, extra=fields)
        return list(documents)

    def _bury(self, items: list[Item], records: list[Any]) -> None:
        refused = {
            place_of(record): (record, item.reason)
            for item, record in zip(items, records, strict=True)
            if isinstance(item, Refusal)
        }
        bury(self._dead_letters, list(refused.values()))

    def _commit(self, offsets: dict[Any, Any]) -> None:
        assert self._consumer
        try:
            if offsets:
                self._consumer.commit(offsets, timeout_ms=ANSWER_MILLISECONDS)
        except _NOT_A_MEMBER:
            log.warning(
                "the group has moved on without this worker; it joins again, "
                "and nothing is counted twice",
                extra={"event": "uncommitted"},
            )
            self._leave()
        except errors.KafkaError as error:
            self._recover(error)
