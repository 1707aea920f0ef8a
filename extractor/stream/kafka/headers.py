"""Lets a consumer read a message whose header has a name that is not UTF-8.

Brokers take such a message, and Java's client reads it. kafka-python raises an error in place
of the message, at every try, and has no option against that.
"""

from typing import Any

from kafka import KafkaConsumer
from kafka.consumer.fetcher import Fetcher
from kafka.record.default_records import DefaultRecordBatch


def tolerate_any_header_name(consumer: KafkaConsumer) -> None:
    """Other consumers in the process stay as they are."""
    consumer._fetcher.PartitionRecords = _lenient_partition_records


def _lenient_partition_records(offset: int, partition: Any, records: Any, **options: Any) -> Any:
    return Fetcher.PartitionRecords(offset, partition, _LenientRecords(records), **options)


class _LenientRecords:
    def __init__(self, records: Any) -> None:
        self._records = records

    def next_batch(self) -> Any:
        batch = self._records.next_batch()
        if isinstance(batch, DefaultRecordBatch):
            batch.__class__ = _LenientBatch
        return batch


class _LenientBatch(DefaultRecordBatch):
    __slots__ = ()

    def _read_msg(self) -> Any:
        try:
            return super()._read_msg()
        except UnicodeDecodeError:
            batch: Any = self
            batch._buffer = _LenientBytes(batch._buffer)
            return super()._read_msg()


class _LenientBytes(bytearray):
    def __getitem__(self, index: Any) -> Any:
        item = super().__getitem__(index)
        return _LenientBytes(item) if isinstance(index, slice) else item

    def decode(self, encoding: str = "utf-8", errors: str = "replace") -> str:
        return super().decode(encoding, errors)
