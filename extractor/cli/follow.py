"""`follow`: live feeds into the lexicon or into Kafka."""

import logging
from contextlib import ExitStack, closing
from importlib.util import find_spec
from typing import Annotated, Any

import typer

from extractor.cli.inputs import EXIT_REFUSALS, DatesOption, EncodingOption, IdsOption
from extractor.cli.options import ConfigOption, LexiconOption, analyses_text
from extractor.cli.running import BrokersOption, NoFeedbackOption, Run, TopicOption
from extractor.config import Settings
from extractor.documents import InputSettings
from extractor.errors import NewwordsError
from extractor.stream.feeds.settings import FeedSettings

log = logging.getLogger(__name__)


@analyses_text
def follow(
    feeds: Annotated[
        list[str],
        typer.Argument(
            metavar="URL...",
            help="RSS, Atom or JSON Feed addresses, or files of them: OPML, or one a line.",
        ),
    ],
    analysis: dict[str, Any],
    once: Annotated[bool, typer.Option("--once", help="Poll each feed once, then end.")] = False,
    interval: Annotated[
        float | None,
        typer.Option("--interval", metavar="SECONDS", help="Between polls (default: 900)."),
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option("--timeout", metavar="SECONDS", help="For one poll (default: 30)."),
    ] = None,
    full_text: Annotated[
        bool, typer.Option("--full-text", help="Take each item's text from the page it links to.")
    ] = False,
    lexicon: LexiconOption = None,
    no_feedback: NoFeedbackOption = False,
    brokers: BrokersOption = None,
    topic: TopicOption = None,
    encoding: EncodingOption = None,
    dates: DatesOption = None,
    ids: IdsOption = None,
    config: ConfigOption = None,
) -> None:
    """Poll feeds into the lexicon, or into Kafka with --brokers."""
    from platformdirs import user_data_path

    from extractor.stream.feeds.memory import FolderMemory, LexiconMemory, Memory, digest
    from extractor.stream.feeds.polling import Poller
    from extractor.stream.feeds.subscriptions import read_subscriptions

    settings = Settings(config)
    polling = settings.section(
        "feeds", FeedSettings, interval=interval, timeout=timeout, full_text=full_text or None
    )
    if polling.full_text and not all(map(find_spec, ("protego", "trafilatura"))):
        raise NewwordsError(
            "--full-text needs the extra `full-text`: "
            "in the project's folder, pip install '.[full-text]'"
        )
    options = settings.section("input", InputSettings, encoding=encoding, dates=dates, ids=ids)
    urls, bad_entries = read_subscriptions(feeds)
    run = Run(settings)
    with run.logged(service=not once), ExitStack() as stack:
        for entry in bad_entries:
            log.warning("refused %s", entry, extra={"event": "refused"})
        memory: Memory
        if brokers or topic:
            cluster = run.cluster(brokers=brokers, topic=topic)
            destination = digest(f"{cluster.settings.brokers} {cluster.settings.topic}")
            memory = FolderMemory(user_data_path("newwords") / "feeds" / destination)
        else:
            store = stack.enter_context(run.lexicon(lexicon))
            memory = LexiconMemory(store, run.redis_outage)
        poller = Poller(urls, memory, polling, options, once=once)
        source = stack.enter_context(closing(poller.deliveries()))
        if brokers or topic:
            tally = run.produce(source, cluster)
        else:
            tally = run.work(
                source, store=store, analysis=analysis, feedback=not no_feedback, poller=poller
            )
    if not once:
        return
    if run.signal:
        raise typer.Exit(128 + run.signal)
    if len(poller.failed) == len(urls) and not (tally.documents or tally.duplicates):
        raise NewwordsError("no feed could be read")
    if poller.failed or bad_entries or tally.refused:
        raise typer.Exit(EXIT_REFUSALS)
