"""A worker's figures for Prometheus. They are read when scraped, so the loop pays nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING, NamedTuple

from prometheus_client import CollectorRegistry, ProcessCollector, start_http_server
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from extractor.errors import NewwordsError
from extractor.pipeline.in_redis import RedisLedger
from extractor.pipeline.loop import Loop

if TYPE_CHECKING:
    from extractor.stream.feeds.polling import Poller
    from extractor.stream.kafka.consuming import TopicSource


class Source(NamedTuple):
    """Whichever of these the worker reads."""

    topic: "TopicSource | None"
    poller: "Poller | None"


_COUNTS = {
    "documents": "Documents counted.",
    "duplicates": "Documents that the lexicon already had.",
    "refused": "Records and messages that could not be read.",
    "characters": "Characters of the documents taken.",
    "feedback_updates": "Times that the analysis took changes from the lexicon.",
}


class _WorkerCollector(Collector):
    def __init__(self, loop: Loop, ledger: RedisLedger, source: Source) -> None:
        self._loop, self._ledger, self._source = loop, ledger, source

    def collect(self) -> Iterator[Metric]:
        loop, ledger, (topic, poller) = self._loop, self._ledger, self._source
        counts = asdict(loop.tally)
        counts |= {"characters": loop.characters, "feedback_updates": loop.feedback_updates}
        for name, meaning in _COUNTS.items():
            yield CounterMetricFamily(f"newwords_worker_{name}", meaning, counts[name])
        journal = ledger.journal
        yield GaugeMetricFamily(
            "newwords_worker_unjudged_batches",
            "Batches in the lexicon's journal that wait for the judge.",
            journal.batches - journal.judged,
        )
        if (lag := ledger.lag()) is not None:
            yield GaugeMetricFamily("newwords_worker_lag", "Messages waiting for it.", lag)
        if topic:
            positions = topic.positions
            yield CounterMetricFamily("newwords_worker_gaps", "Gaps found.", positions.gaps_found)
            yield CounterMetricFamily(
                "newwords_worker_lost", "Messages in gaps of known size.", positions.messages_lost
            )
        if poller:
            for name, meaning, value in (
                ("failing_feeds", "Feeds whose last poll failed.", len(poller.failed)),
                ("waiting_items", "Items that wait for their pages.", poller.waiting_items()),
            ):
                yield GaugeMetricFamily(f"newwords_worker_{name}", meaning, value)
        waiting = GaugeMetricFamily(
            "newwords_worker_waiting", "1 while it waits for a service.", labels=["service"]
        )
        for outage in filter(
            None, (topic.outage if topic else None, ledger.judge_outage, ledger.outage)
        ):
            waiting.add_metric([outage.service.lower()], outage.ongoing)
        yield waiting


@contextmanager
def serve_metrics(
    loop: Loop, ledger: RedisLedger, source: Source, host: str, port: int
) -> Iterator[None]:
    registry = CollectorRegistry()
    registry.register(_WorkerCollector(loop, ledger, source))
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
