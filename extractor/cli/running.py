"""What the long-running commands share: their options, signals, log and closing summary."""

import logging
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from extractor.cli.analysis import open_analyzer
from extractor.cli.compiling import announcing_compilation, compiling_acceptance_meanwhile
from extractor.cli.logs import logging_to_stderr
from extractor.cli.output import counted
from extractor.cli.tuning import spare_loaded_objects, tune_allocator, tune_collector
from extractor.config import Settings
from extractor.documents import Refusal
from extractor.pipeline.deliveries import Delivery, Tally, log_refusal
from extractor.pipeline.settings import WorkerSettings
from extractor.stream.kafka.settings import KafkaSettings

if TYPE_CHECKING:
    from extractor.acceptance.acceptance import Acceptance
    from extractor.analysis import Analyzer
    from extractor.lexicon.storage.store import Store
    from extractor.stream.feeds.polling import Poller
    from extractor.stream.kafka.cluster import Cluster
    from extractor.stream.kafka.consuming import TopicSource

log = logging.getLogger(__name__)

BrokersOption = Annotated[
    str | None,
    typer.Option("--brokers", metavar="HOST:PORT", help="Kafka's address; several with commas."),
]
TopicOption = Annotated[
    str | None,
    typer.Option("--topic", metavar="NAME", help="The topic of documents (default: news)."),
]
JobsOption = Annotated[
    int | None,
    typer.Option("--jobs", min=1, metavar="N", help="Cores for the analysis (default: all)."),
]
NoFeedbackOption = Annotated[
    bool, typer.Option("--no-feedback", help="Keep accepted words out of the analysis.")
]

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def open_steps(
    settings: Settings, flags: dict[str, Any], jobs: int
) -> "tuple[Analyzer, Acceptance]":
    """The analysis and the acceptance that the settings and flags describe, compiled and ready."""
    from extractor.pipeline.loading import analysis_settings, load_acceptance

    tune_allocator()
    with compiling_acceptance_meanwhile() if jobs > 1 else nullcontext():
        analyzer = open_analyzer(settings, **flags)
    with announcing_compilation():
        acceptance = load_acceptance(analyzer, analysis_settings(settings, **flags), settings)
    spare_loaded_objects()
    return analyzer, acceptance


class Run:
    """One run of a command. `stop` is set when a signal asks it to end."""

    def __init__(self, settings: Settings, **flags: Any) -> None:
        tune_collector()
        from extractor.pipeline.outage import Outage

        self.settings = settings
        self.options = settings.section("worker", WorkerSettings, **flags)
        self.stop = threading.Event()
        self.redis_outage = Outage("Redis", self.stop)
        self.signal: int | None = None
        self._started = time.monotonic()

    def logged(self, *, service: bool) -> AbstractContextManager[None]:
        return logging_to_stderr(self.options.log_format, service=service)

    def cluster(self, **flags: Any) -> "Cluster":
        from extractor.stream.kafka.cluster import Cluster

        return Cluster(self.settings.section("kafka", KafkaSettings, **flags))

    @contextmanager
    def lexicon(self, place: str | None, *, create: bool = True) -> "Iterator[Store]":
        """Waits for a server that answers but is not ready. A silent one may be mistyped."""
        from extractor.lexicon.storage.connection import RedisNotReady, connect
        from extractor.lexicon.storage.store import Store

        with ExitStack() as stack:
            with self.stoppable():
                opening = partial(connect, place, settings=self.settings, create=create)
                connection = stack.enter_context(self.redis_outage.retry(opening, RedisNotReady))
                store = self.redis_outage.retry(lambda: Store(connection, self.settings))
            yield store

    @contextmanager
    def stoppable(self) -> Iterator[None]:
        """The first signal lets the batch in hand finish. A second ends the process at once."""

        def ask_to_stop(number: int, _: object) -> None:
            self.signal = number
            self.stop.set()
            for each in _STOP_SIGNALS:
                signal.signal(each, signal.SIG_DFL)

        before = {each: signal.signal(each, ask_to_stop) for each in _STOP_SIGNALS}
        try:
            yield
        finally:
            for each, handler in before.items():
                signal.signal(each, handler)

    def work(
        self,
        source: Iterable[Delivery],
        *,
        store: "Store",
        analysis: dict[str, Any],
        feedback: bool,
        jobs: int | None = 1,
        on_failure: Callable[[Refusal], None] = log_refusal,
        topic: "TopicSource | None" = None,
        poller: "Poller | None" = None,
    ) -> Tally:
        """A source into the lexicon. `topic` or `poller` is where it comes from, if it is live."""
        from extractor.pipeline.analysing import checked_jobs
        from extractor.pipeline.in_redis import RedisLedger
        from extractor.pipeline.loading import analysis_for
        from extractor.pipeline.loop import Loop

        jobs, wait = checked_jobs(jobs), self.redis_outage.retry
        wait(lambda: analysis_for(store, **analysis))
        analyzer, acceptance = open_steps(store.all_settings, analysis, jobs)
        with self.stoppable(), ExitStack() as stack:
            ledger = wait(
                lambda: RedisLedger(
                    store,
                    acceptance,
                    feedback=feedback,
                    outage=self.redis_outage,
                    lag=lambda: topic.lag if topic else None,
                )
            )
            loop = Loop(
                analyzer,
                ledger,
                batch_documents=self.options.batch_documents,
                jobs=jobs,
                stop=self.stop,
                on_failure=on_failure,
            )
            # With files, the port may be a running worker's, which has the same settings.
            if (topic or poller) and (port := self.options.metrics_port):
                from extractor.stream.metrics import Source, serve_metrics

                host = self.options.metrics_host
                stack.enter_context(serve_metrics(loop, ledger, Source(topic, poller), host, port))
            with ledger.running(model=analysis.get("model")):
                tally = loop.run(source)
        self.summarize(
            f"{counted(tally.documents, 'document')}, {counted(tally.duplicates, 'duplicate')} and "
            f"{tally.refused:,} refused into {store.connection.name}",
            **asdict(tally),
        )
        return tally

    def produce(
        self,
        source: Iterable[Delivery],
        cluster: "Cluster",
        on_failure: Callable[[Refusal], None] = log_refusal,
    ) -> Tally:
        """A source into the cluster's topic."""
        from extractor.stream.kafka.producing import produce

        with self.stoppable():
            tally = produce(source, cluster, stop=self.stop, on_failure=on_failure)
        self.summarize(
            f"{counted(tally.documents, 'document')} to the topic {cluster.settings.topic}",
            documents=tally.documents,
            refused=tally.refused,
        )
        return tally

    def summarize(self, outcome: str, **counts: int) -> None:
        seconds = round(time.monotonic() - self._started, 1)
        fields = {"event": "stopped" if self.signal else "finished", "seconds": seconds, **counts}
        log.info("%s%s in %s s", "stopped: " if self.signal else "", outcome, seconds, extra=fields)
