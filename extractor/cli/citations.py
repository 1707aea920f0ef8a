"""`uses` and `compare`, which read the user's files and need no lexicon."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from extractor.citations.rows import Side
from extractor.citations.scope import Scope
from extractor.cli.analysis import open_analyzer
from extractor.cli.citation_output import Form, print_keywords, print_neighbours, print_uses
from extractor.cli.filters import date_flag
from extractor.cli.inputs import Inputs, reads_documents
from extractor.cli.logs import logging_to_stderr
from extractor.cli.options import ConfigOption, analyses_text
from extractor.cli.output import counted, say
from extractor.cli.queries import PAGE
from extractor.cli.running import JobsOption, open_steps
from extractor.cli.tuning import tune_collector
from extractor.config import Settings
from extractor.documents import read_dictionary
from extractor.documents.model import LongTextSettings

_KEYWORDS_SHOWN = 20


def _limit_flag(each: str, in_table: int) -> Any:
    description = f"At most this many {each}; 0 is all (default: {in_table} in a table, else all)."
    return typer.Option("--limit", min=0, metavar="N", help=description)


SinceOption = Annotated[datetime | None, date_flag("--since", "Documents of this date or later.")]
UntilOption = Annotated[
    datetime | None, date_flag("--until", "Documents up to the end of this day or month.")
]
SourceOption = Annotated[
    str | None, typer.Option("--source", metavar="NAME", help="Documents of this source.")
]
FormOption = Annotated[Form, typer.Option("--format", help="A table, JSON Lines or CSV.")]


@reads_documents(stores=False, analyses=False, storing_flags=("date_field", "dates"))
@analyses_text
def uses(
    inputs: Inputs,
    analysis: dict[str, Any],
    word: Annotated[
        str | None,
        typer.Argument(metavar="WORD", help="Any string, in any spelling.", show_default=False),
    ] = None,
    words: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A list of words, in place of WORD.")
    ] = None,
    since: SinceOption = None,
    until: UntilOption = None,
    source: SourceOption = None,
    whole: Annotated[
        bool, typer.Option("--whole", help="Only uses that the analysis cuts as whole tokens.")
    ] = False,
    best: Annotated[
        bool, typer.Option("--best", help="Good citations first, without near copies.")
    ] = False,
    neighbours: Annotated[
        Side | None, typer.Option(help="Tally the words on this side of it.")
    ] = None,
    limit: Annotated[int | None, _limit_flag("for each word", PAGE)] = None,
    form: FormOption = Form.table,
    config: ConfigOption = None,
) -> None:
    """List every use of a word in your files, the earliest first."""
    from extractor.citations.concordance import Concordance
    from extractor.citations.scratch import scratch_database
    from extractor.citations.search import Search

    tune_collector()
    if best and neighbours:
        raise typer.BadParameter("give --best or --neighbours, not both")
    paths = [word, *inputs.named] if words and word else None
    if words:
        search = Search(read_dictionary(words))
    elif word is not None:
        search = Search([word])
    else:
        raise typer.BadParameter("give a WORD, or a list with --words FILE")
    settings = Settings(config)
    reading = LongTextSettings.of(inputs.options(settings))
    scope = Scope.of(reading.timezone, since, until, source)
    items = inputs.read(settings, reading, paths)
    analyzer = open_analyzer(settings, **analysis) if whole or neighbours else None
    limit = PAGE if limit is None and form is Form.table else limit or None

    with scratch_database() as database:
        concordance = Concordance(database, search, scope, analyzer, whole=whole, side=neighbours)
        concordance.read(items)
        if neighbours:
            print_neighbours(concordance.neighbours(limit), form)
        else:
            print_uses(concordance.uses(limit, best=best), form, aligned=not best)
    if found := sum(concordance.counts):
        searched = counted(concordance.documents, "document")
        say(f"{counted(found, 'use')} in the {searched} searched")
    for note in concordance.notes():
        say(note)
    if concordance.has_more:
        say(f"these are the first {limit:,}{' of each word' * bool(words)}; --limit 0 gives all")


@reads_documents(stores=True, storing_flags=("date_field", "dates", "ids", "repeats"))
@analyses_text
def compare(
    inputs: Inputs,
    analysis: dict[str, Any],
    since: SinceOption = None,
    until: UntilOption = None,
    source: SourceOption = None,
    against: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="The other side, in place of the rest. May be repeated."),
    ] = None,
    against_since: Annotated[
        datetime | None, date_flag("--against-since", "The same as --since, for the other side.")
    ] = None,
    against_until: Annotated[
        datetime | None, date_flag("--against-until", "The same as --until, for the other side.")
    ] = None,
    limit: Annotated[int | None, _limit_flag("for each side", _KEYWORDS_SHOWN)] = None,
    form: FormOption = Form.table,
    jobs: JobsOption = None,
    config: ConfigOption = None,
) -> None:
    """List the words, new or known, that set a period, an outlet or a corpus apart."""
    from extractor.citations.accepting import accepted_words
    from extractor.citations.keywords import Keywords
    from extractor.citations.scratch import scratch_database
    from extractor.citations.sides import Sides
    from extractor.pipeline.analysing import checked_jobs

    tune_collector()
    settings, jobs = Settings(config), checked_jobs(jobs)
    reading = LongTextSettings.of(inputs.options(settings))
    scope = Scope.of(reading.timezone, since, until, source)
    other_scope = Scope.of(reading.timezone, against_since, against_until)
    others = inputs.read(settings, reading, against) if against else None
    limit = _KEYWORDS_SHOWN if limit is None and form is Form.table else limit or None

    with scratch_database() as database:
        sides = Sides(database, scope, other_scope)
        documents = sides.read(inputs.read(settings, reading), others)
        analyzer, acceptance = open_steps(settings, analysis, jobs)
        with logging_to_stderr("auto", service=False):
            accepted = accepted_words(
                documents, analyzer, acceptance, settings, jobs, inputs.report
            )
        del acceptance  # Its evidence is no longer needed, and is large.
        keywords = Keywords(sides, analyzer, accepted, jobs)
        shown = print_keywords(keywords.ranked(limit), form)
    say(
        f"{counted(sides.sizes[0], 'document')} against {sides.sizes[1]:,}, "
        f"with {counted(sides.copies, 'duplicate')} left out"
    )
    for note in sides.notes():
        say(note)
    if not shown:
        say("No word is more common on one side than on the other.")
    elif shown < len(keywords):
        say(f"these are {shown:,} of {len(keywords):,} words; --limit 0 gives all")
