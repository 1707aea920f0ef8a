"""`vet`, and the options and the progress that it shares with `discover --vet`."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from extractor.cli.options import ConfigOption, LexiconOption
from extractor.cli.running import Run
from extractor.config import Settings

if TYPE_CHECKING:
    from extractor.lexicon.storage.store import Store
    from extractor.vetting.in_redis import Vetted
    from extractor.vetting.reader import Reader

log = logging.getLogger(__name__)

EncoderOption = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="The encoder's files, in place of a download."),
]

_PROGRESS_SECONDS = 30
# `--follow` looks for due entries after so many, or else after a pause. A long search is rarer.
_ENTRIES_A_ROUND, _PAUSE_SECONDS, _PAUSE_TO_SEARCH = 2000, 2, 20


def vet(
    follow: Annotated[bool, typer.Option("--follow", help="Keep up with the workers.")] = False,
    drop: Annotated[bool, typer.Option("--drop", help="Remove all opinions.")] = False,
    encoder: EncoderOption = None,
    jobs: Annotated[
        int | None, typer.Option("--jobs", min=1, metavar="N", help="Cores (default: all).")
    ] = None,
    lexicon: LexiconOption = None,
    config: ConfigOption = None,
) -> None:
    """Weigh a Chinese encoder's opinion of each entry with the evidence."""
    from extractor.pipeline.analysing import checked_jobs
    from extractor.vetting.in_redis import Vetted, drop_opinions
    from extractor.vetting.reader import Reader

    if drop and follow:
        raise typer.BadParameter("--drop and --follow exclude each other")
    run, tally = Run(Settings(config)), Vetted()
    with run.logged(service=follow), run.lexicon(lexicon, create=False) as store:
        if drop:
            tally = drop_opinions(store)
        else:
            reader = Reader(encoder, checked_jobs(jobs))
            with run.stoppable():
                (_follow if follow else _once)(run, store, reader, tally)
        run.summarize(
            f"opinions {'dropped' if drop else 'written'}: {tally.entries:,}; words accepted: "
            f"{tally.accepted:,}, withdrawn: {tally.withdrawn:,}, of another kind: "
            f"{tally.other_kind:,}",
            **asdict(tally),
        )
    if run.signal and not follow:
        raise typer.Exit(128 + run.signal)


def with_progress(words: list[str]) -> Iterator[str]:
    """A bar in a terminal, and elsewhere a line now and then."""
    from rich.console import Console
    from rich.progress import track

    if words and sys.stderr.isatty():
        yield from track(words, "Vetting", console=Console(stderr=True), transient=True)
        return
    told = time.monotonic()
    for number, word in enumerate(words):
        if time.monotonic() - told >= _PROGRESS_SECONDS:
            told, fields = time.monotonic(), {"event": "progress", "due": len(words) - number}
            log.info("vetted %s of %s", f"{number:,}", f"{len(words):,}", extra=fields)
        yield word


def _once(run: Run, store: "Store", reader: "Reader", tally: "Vetted") -> None:
    from extractor.vetting.in_redis import due_words

    _vet(run, store, run.redis_outage.retry(partial(due_words, store)), reader, tally)


def _follow(run: Run, store: "Store", reader: "Reader", tally: "Vetted") -> None:
    from extractor.lexicon.storage.connection import LexiconUnavailable
    from extractor.vetting.in_redis import due_words

    # An outage raises this only once the command has been told to stop.
    with suppress(LexiconUnavailable):
        while not run.stop.is_set():
            started, before = time.monotonic(), tally.entries
            due = run.redis_outage.retry(partial(due_words, store))
            pause = _PAUSE_SECONDS + _PAUSE_TO_SEARCH * (time.monotonic() - started)
            _vet(run, store, due[:_ENTRIES_A_ROUND], reader, tally)
            if len(due) <= _ENTRIES_A_ROUND or tally.entries == before:
                run.stop.wait(pause)


def _vet(run: Run, store: "Store", words: list[str], reader: "Reader", tally: "Vetted") -> None:
    from extractor.lexicon.queries.listing import chunks
    from extractor.vetting.in_redis import vet_words
    from extractor.vetting.opinions import ENTRIES_AT_ONCE

    for some in chunks(with_progress(words), ENTRIES_AT_ONCE):
        if run.stop.is_set():
            return
        run.redis_outage.retry(partial(vet_words, store, some, reader, tally))
