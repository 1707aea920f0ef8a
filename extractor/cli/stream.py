"""`ingest`, `produce`, `consume`, `dead-letters` and `relay`."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import asdict
from typing import Annotated, Any

import typer

from extractor.cli.inputs import Inputs, reads_documents
from extractor.cli.options import ConfigOption, Format, FormatOption, LexiconOption, analyses_text
from extractor.cli.output import print_rows, say
from extractor.cli.running import BrokersOption, JobsOption, NoFeedbackOption, Run, TopicOption
from extractor.config import Settings
from extractor.pipeline.deliveries import Delivery, delivered, delivered_live

IdleOption = Annotated[
    float | None,
    typer.Option(
        "--exit-when-idle",
        min=0,
        metavar="SECONDS",
        help="End once caught up and nothing has come for this long.",
    ),
]


@reads_documents(stores=True)
@analyses_text
def ingest(
    inputs: Inputs,
    analysis: dict[str, Any],
    lexicon: LexiconOption = None,
    no_feedback: NoFeedbackOption = False,
    jobs: JobsOption = None,
    config: ConfigOption = None,
) -> None:
    """Read files into the lexicon. A document that it already has is not counted again."""
    run = Run(Settings(config))
    with run.logged(service=False):
        files = _files(inputs, run)
        with run.lexicon(lexicon) as store:
            run.work(
                files,
                store=store,
                analysis=analysis,
                feedback=not no_feedback,
                jobs=jobs,
                on_failure=inputs.report,
            )
    _exit_if_interrupted(run)


@reads_documents(stores=True, analyses=False)
def produce(
    inputs: Inputs,
    brokers: BrokersOption = None,
    topic: TopicOption = None,
    config: ConfigOption = None,
) -> None:
    """Send the documents of files to a Kafka topic."""
    run = Run(Settings(config))
    with run.logged(service=False):
        run.produce(_files(inputs, run), run.cluster(brokers=brokers, topic=topic), inputs.report)
    _exit_if_interrupted(run)


@reads_documents(stores=True, files=False)
@analyses_text
def consume(
    inputs: Inputs,
    analysis: dict[str, Any],
    brokers: BrokersOption = None,
    topic: TopicOption = None,
    group: Annotated[
        str | None,
        typer.Option("--group", metavar="NAME", help="The consumer group (default: newwords)."),
    ] = None,
    lexicon: LexiconOption = None,
    no_feedback: NoFeedbackOption = False,
    exit_when_idle: IdleOption = None,
    metrics_port: Annotated[
        int | None,
        typer.Option("--metrics-port", metavar="PORT", help="Serve metrics for Prometheus."),
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Read a Kafka topic into the lexicon. Run several to share the work."""
    from extractor.stream.kafka.consuming import TopicSource

    run = Run(Settings(config), metrics_port=metrics_port)
    with run.logged(service=True):
        cluster = run.cluster(brokers=brokers, topic=topic, group=group)
        options = inputs.options(run.settings)
        with cluster.explained(), run.lexicon(lexicon) as store:
            source = TopicSource(
                cluster, options, store, run.redis_outage, exit_when_idle=exit_when_idle
            )
            with closing(source):
                run.work(
                    source,
                    store=store,
                    analysis=analysis,
                    feedback=not no_feedback,
                    on_failure=lambda _: None,  # The source logs it, with the dead letter.
                    topic=source,
                )


def dead_letters(
    brokers: BrokersOption = None,
    topic: TopicOption = None,
    replay: Annotated[
        bool, typer.Option("--replay", help="Send them back to the topic of documents.")
    ] = False,
    form: FormatOption = Format.table,
    config: ConfigOption = None,
) -> None:
    """List the messages of a topic that could not be read, or replay them."""
    from extractor.stream.kafka.dead_letters import list_dead_letters, replay_dead_letters

    run = Run(Settings(config))
    with run.logged(service=False):
        cluster = run.cluster(brokers=brokers, topic=topic)
        if not replay:
            rows = [asdict(letter) for letter in list_dead_letters(cluster)]
            print_rows(rows, form, ["place", "time", "reason", "preview"])
            if not rows:
                say(f"no dead letters wait in {cluster.settings.dead_letters}")
            return
        replayed = 0
        for letter in replay_dead_letters(cluster):
            replayed += letter.kept
            if not letter.kept:
                say(f"warning: {letter.place} was too large to keep, and must be sent anew")
        say(f"replayed {replayed:,} message(s) to {cluster.settings.topic}")


def relay(
    brokers: BrokersOption = None,
    topic: Annotated[
        str | None,
        typer.Option("--topic", metavar="NAME", help="Where to (default: newwords.changes)."),
    ] = None,
    lexicon: LexiconOption = None,
    exit_when_idle: IdleOption = None,
    config: ConfigOption = None,
) -> None:
    """Copy the lexicon's change feed to a Kafka topic: what is accepted, withdrawn or rejected."""
    from extractor.stream.kafka.relay import relay

    run = Run(Settings(config))
    with run.logged(service=True):
        cluster = run.cluster(brokers=brokers, changes_topic=topic)
        with run.lexicon(lexicon, create=False) as store, run.stoppable():
            sent = relay(store, cluster, stop=run.stop, exit_when_idle=exit_when_idle)
        target = cluster.settings.changes_topic
        run.summarize(f"{sent:,} changes to the topic {target}", changes=sent)


def _files(inputs: Inputs, run: Run) -> Iterator[Delivery]:
    cut = delivered_live if inputs.may_block else delivered
    return cut(inputs.read(run.settings), run.options.batch_documents)


def _exit_if_interrupted(run: Run) -> None:
    """The input was not read to its end, which a script must be able to tell."""
    if run.signal:
        raise typer.Exit(128 + run.signal)
