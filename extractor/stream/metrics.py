"""A worker's figures for Prometheus. They are read when scraped, so the loop pays nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING

from prometheus_client import CollectorRegistry, ProcessCollector, start_http_server
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from extractor.errors import NewwordsError
from extractor.pipeline.loop import Worker

if TYPE_CHECKING:
    from extractor.stream.kafka.consuming import TopicSource

_COUNTS = {
    "documents": "Documents counted.",
    "duplicates": "Documents that the lexicon already had.",
    "refused": "Records and messages that could not be read.",
    "characters": "Characters of the documents taken.",
    "feedback_updates": "Times that the analysis took changes from the lexicon.",
}


class _WorkerCollector(Collector):
    def __init__(self, worker: Worker, topic: "TopicSource | None") -> None:
        self._worker = worker
        self._topic = topic

    def collect(self) -> Iterator[Metric]:
        worker = self._worker
        counts = asdict(worker.tally)
        counts |= {"characters": worker.characters, "feedback_updates": worker.feedback_updates}
        for name, meaning in _COUNTS.items():
            yield CounterMetricFamily(f"newwords_worker_{name}", meaning, counts[name])
        if (lag := worker.lag()) is not None:
            yield GaugeMetricFamily("newwords_worker_lag", "Messages waiting for it.", lag)
        waiting = GaugeMetricFamily(
            "newwords_worker_waiting", "1 while it waits for a service.", labels=["service"]
        )
        waits_for_redis = worker.outage.ongoing
        if topic := self._topic:
            positions = topic.positions
            waits_for_redis |= positions.outage.ongoing
            waiting.add_metric(["kafka"], topic.outage.ongoing)
            yield CounterMetricFamily("newwords_worker_gaps", "Gaps found.", positions.gaps_found)
            yield CounterMetricFamily(
                "newwords_worker_lost", "Messages in gaps of known size.", positions.messages_lost
            )
        waiting.add_metric(["redis"], waits_for_redis)
        yield waiting


@contextmanager
def serve_metrics(
    worker: Worker, topic: "TopicSource | None", host: str, port: int
) -> Iterator[None]:
    registry = CollectorRegistry()
    registry.register(_WorkerCollector(worker, topic))
    ProcessCollector(registry=registry)
    try:
        server, _ = start_http_server(port, host, registry)
    except OSError as error:
        raise NewwordsError(f"cannot serve metrics on {host}:{port}: {error.strerror}") from error
    try:
        yield
    finally:
        server.shutdown()
        server.server_close()
