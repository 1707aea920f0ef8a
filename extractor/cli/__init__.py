"""The `newwords` command. Commands are thin, and import what they need only when they run."""

import io
import os
import sys

import typer

from extractor.cli import (
    analysis,
    background,
    backup,
    changes,
    citations,
    discover,
    export,
    follow,
    queries,
    review,
    serve,
    stream,
    train_acceptance,
    training,
    vet,
)
from extractor.cli.output import checked_output
from extractor.errors import NewwordsError

app = typer.Typer(
    help="Find the new words in Chinese news, and keep a dictionary current.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

app.command(rich_help_panel="Analyse text")(discover.discover)
app.command(rich_help_panel="Analyse text")(analysis.extract)
app.command(rich_help_panel="Analyse text")(analysis.segment)
app.command(rich_help_panel="Analyse text")(citations.uses)
app.command(rich_help_panel="Analyse text")(citations.compare)
app.command(rich_help_panel="Fill the lexicon")(stream.ingest)
app.command(rich_help_panel="Fill the lexicon")(follow.follow)
app.command(rich_help_panel="Fill the lexicon")(stream.produce)
app.command(rich_help_panel="Fill the lexicon")(stream.consume)
app.command(rich_help_panel="Fill the lexicon")(vet.vet)
app.command(rich_help_panel="Use the lexicon")(queries.words)
app.command(rich_help_panel="Use the lexicon")(queries.show)
app.command(rich_help_panel="Use the lexicon")(queries.growth)
app.command(rich_help_panel="Use the lexicon")(queries.stats)
app.command(rich_help_panel="Use the lexicon")(review.accept)
app.command(rich_help_panel="Use the lexicon")(review.reject)
app.command(rich_help_panel="Use the lexicon")(export.export)
app.command(rich_help_panel="Use the lexicon")(changes.changes)
app.command(rich_help_panel="Use the lexicon")(serve.serve)
app.command(rich_help_panel="Operate")(backup.backup)
app.command(rich_help_panel="Operate")(backup.restore)
app.command(rich_help_panel="Operate")(backup.repair)
app.command(rich_help_panel="Operate")(stream.dead_letters)
app.command(rich_help_panel="Operate")(stream.relay)
app.command(rich_help_panel="Models")(training.train)
app.command(rich_help_panel="Models")(train_acceptance.train_acceptance)
app.command(rich_help_panel="Models")(background.background)
app.command(rich_help_panel="Models")(training.evaluate)
app.command(rich_help_panel="Models")(training.discriminators)


def main() -> None:
    # Chinese must come through under cron's ASCII locale and a Windows code page too.
    for output in (sys.stdout, sys.stderr):
        if isinstance(output, io.TextIOWrapper):
            output.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        with checked_output():
            app(prog_name="newwords")
    except NewwordsError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1)
    except BrokenPipeError:
        # The reader, `head` for one, has what it wants. Keep the final flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
