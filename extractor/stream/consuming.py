"""A topic as a source. Each fetch is committed before the next, once Redis has it on disk."""

import functools
import heapq
import logging
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from kafka import ConsumerRebalanceListener, KafkaConsumer, OffsetAndMetadata, errors

from extractor.documents import InputError, InputSettings, Refusal, decode_message
from extractor.stream.batches import Batch, Item
from extractor.stream.cluster import Cluster, is_passing
from extractor.stream.dead_letters import bury, place_of
from extractor.stream.outage import Outage
from extractor.stream.producing import Sender

log = logging.getLogger(__name__)

_FETCH_MESSAGES = 1024
_POLL_MILLISECONDS = 500
_ANSWER_MILLISECONDS = 5000
_PROBE_SECONDS = 5
# kafka-python can lose the answer to a join that arrives between two polls, and then waits on.
_LONGEST_JOIN_SECONDS = 45
_NOT_A_MEMBER = (errors.CommitFailedError, errors.RebalanceInProgressError)


class _Membership(ConsumerRebalanceListener):
    def __init__(self) -> None:
        self.joined = False
        self.since = time.monotonic()

    @property
    def is_stuck(self) -> bool:
        return not self.joined and time.monotonic() - self.since > _LONGEST_JOIN_SECONDS

    def on_partitions_revoked(self, revoked: Any) -> None:
        self.joined, self.since = False, time.monotonic()

    def on_partitions_assigned(self, assigned: Any) -> None:
        self.joined, self.since = True, time.monotonic()
        numbers = sorted(each.partition for each in assigned)
        fields = {"event": "assigned", "partitions": numbers}
        log.info("reading the partitions %s", numbers, extra=fields)


class TopicSource:
    def __init__(
        self,
        cluster: Cluster,
        options: InputSettings,
        *,
        stop: threading.Event,
        exit_when_idle: float | None,
    ) -> None:
        self.lag: int | None = None
        """Messages waiting in this worker's partitions."""
        self.outage = Outage("Kafka", stop)
        self._cluster = cluster
        self._settings = cluster.settings
        self._options = options
        self._exit_when_idle = exit_when_idle
        self._dead_letters = Sender(cluster, self._settings.dead_letters, self.outage)
        self._consumer: KafkaConsumer | None = None
        self._membership = _Membership()
        self._last_message = self._last_probe = 0.0
        cluster.ensure_topic(self._settings.topic, self._settings.partitions)
        cluster.ensure_topic(self._settings.dead_letters, 1)

    def __iter__(self) -> Iterator[Batch]:
        while True:
            try:
                fetched = self._fetch()
                if not fetched and self._is_finished():
                    return
            except errors.KafkaError as error:
                self._recover(error)
                fetched = {}
            yield self._batch(fetched) if fetched else Batch([])

    def close(self) -> None:
        self._leave()
        self._dead_letters.close()

    def _join(self) -> KafkaConsumer:
        settings = self._settings
        self._consumer = consumer = self._cluster.consumer(
            settings.group,
            session_timeout_ms=int(settings.session_timeout * 1000),
            heartbeat_interval_ms=int(min(settings.session_timeout / 4, 1) * 1000),
            max_poll_interval_ms=int(settings.max_poll_interval * 1000),
            max_poll_records=_FETCH_MESSAGES,
            # Small shares keep the partitions abreast, and so an archive near its date order.
            max_partition_fetch_bytes=128 << 10,
            fetch_max_bytes=4 << 20,
        )
        self._membership = _Membership()
        consumer.subscribe([settings.topic], listener=self._membership)
        # Fresh metadata spare the group a second rebalance right after the first.
        consumer.topics()
        return consumer

    def _leave(self) -> None:
        if self._consumer:
            with suppress(errors.KafkaError):
                self._consumer.close(autocommit=False, timeout_ms=2000)
        self._consumer = self.lag = None

    def _fetch(self) -> dict[Any, list[Any]]:
        consumer = self._consumer or self._join()
        fetched = consumer.poll(_POLL_MILLISECONDS)
        if fetched:
            self._last_message = time.monotonic()
            self.outage.end()
            self._measure_lag({each: consumer.highwater(each) for each in consumer.assignment()})
        elif self._membership.is_stuck:
            raise errors.KafkaTimeoutError(f"the group {self._settings.group} is not forming")
        return fetched

    def _is_finished(self) -> bool:
        """Whether to end. Silence may also mean that the broker is gone, so it is asked."""
        assert self._consumer
        now = time.monotonic()
        quiet = now - max(self._last_message, self._membership.since)
        may_end = self._exit_when_idle is not None and quiet >= self._exit_when_idle
        if not self._membership.joined or not (may_end or now - self._last_probe > _PROBE_SECONDS):
            return False
        self._last_probe = now
        partitions = list(self._consumer.assignment())
        self._measure_lag(self._consumer.end_offsets(partitions, _ANSWER_MILLISECONDS))
        self.outage.end()
        return may_end and self.lag == 0

    def _measure_lag(self, ends: dict[Any, int | None]) -> None:
        assert self._consumer
        lag = 0
        for partition, end in ends.items():
            position = self._consumer.position(partition, _POLL_MILLISECONDS)
            if end is None or position is None:
                self.lag = None
                return
            lag += max(end - position, 0)
        self.lag = lag

    def _recover(self, error: errors.KafkaError) -> None:
        if not is_passing(error):
            raise error
        # A new client starts from the committed offsets, whatever state the old one was in.
        self._leave()
        self.outage.wait(self._cluster.describe(error))

    def _batch(self, fetched: dict[Any, list[Any]]) -> Batch:
        items: list[Item] = []
        records = []
        for record in heapq.merge(*fetched.values(), key=lambda record: record.timestamp):
            decoded = self._decode(record)
            items += decoded
            records += [record] * len(decoded)
        origins = [(f"{self._settings.group}/{r.topic}/{r.partition}", r.offset) for r in records]
        offsets = {
            partition: OffsetAndMetadata(its_records[-1].offset + 1)
            for partition, its_records in fetched.items()
        }
        return Batch(items, functools.partial(self._commit, items, records, offsets), origins)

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
            if document.warning:
                fields = {"event": "doubt", "place": document.place}
                log.warning("%s: %s", document.place, document.warning, extra=fields)
        return list(documents)

    def _commit(self, items: list[Item], records: list[Any], offsets: dict[Any, Any]) -> None:
        assert self._consumer
        refused = {
            place_of(record): (record, item.reason)
            for item, record in zip(items, records, strict=True)
            if isinstance(item, Refusal)
        }
        bury(self._dead_letters, list(refused.values()))
        try:
            self._consumer.commit(offsets, timeout_ms=_ANSWER_MILLISECONDS)
        except _NOT_A_MEMBER:
            log.warning(
                "the group has moved on without this worker; its last messages will be "
                "delivered again, and not counted again",
                extra={"event": "uncommitted"},
            )
            self._leave()
        except errors.KafkaError as error:
            self._recover(error)
