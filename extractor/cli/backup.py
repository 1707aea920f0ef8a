"""`backup`, `restore` and `repair`."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from extractor.cli.options import ConfigOption, LexiconOption
from extractor.cli.output import say
from extractor.config import Settings

FileArgument = Annotated[
    Path, typer.Argument(metavar="FILE", help="The backup: gzipped JSON Lines.", dir_okay=False)
]


def backup(file: FileArgument, lexicon: LexiconOption = None, config: ConfigOption = None) -> None:
    """Save the whole lexicon to a file. Running workers wait meanwhile."""
    from extractor.lexicon.storage.backup import backup
    from extractor.lexicon.storage.connection import connect
    from extractor.lexicon.storage.layout import Keys

    settings = Settings(config)
    with connect(lexicon, settings=settings, create=False) as connection:
        backup(connection, Keys.of(settings), file)
    say(f"saved {connection.name} to {file} ({file.stat().st_size:,} bytes)")


def restore(
    file: FileArgument,
    replace: Annotated[
        bool, typer.Option("--replace", help="Discard the lexicon that is there.")
    ] = False,
    lexicon: LexiconOption = None,
    config: ConfigOption = None,
) -> None:
    """Load a backup, into the embedded server or any other."""
    from extractor.cli.logs import logging_to_stderr
    from extractor.lexicon.storage.backup import restore
    from extractor.lexicon.storage.connection import connect
    from extractor.lexicon.storage.layout import Keys

    settings = Settings(config)
    # Either signal lets the restore say what it has left.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with (
        logging_to_stderr("text", service=False),
        connect(lexicon, settings=settings) as connection,
    ):
        restore(connection, Keys.of(settings), file, replace=replace)
    say(f"restored {file} to {connection.name}")


def repair(lexicon: LexiconOption = None, config: ConfigOption = None) -> None:
    """Give up the damaged batches of a journal, and keep all words and decisions."""
    from extractor.lexicon.journal.damage import repair
    from extractor.lexicon.storage.connection import connect
    from extractor.lexicon.storage.store import Store

    settings = Settings(config)
    with connect(lexicon, settings=settings, create=False) as connection:
        costs = repair(Store(connection, settings))
    for cost in costs:
        say(cost)
    say(f"{connection.name} is sound{' again' if costs else ''}")
