"""`discover`."""

import time
from typing import Annotated, Any

import typer

from extractor.cli.export import (
    DoubtfulOption,
    OutOption,
    ReadingsOption,
    Target,
    load_readings,
    write_export,
)
from extractor.cli.filters import filters_words
from extractor.cli.inputs import Inputs, reads_documents
from extractor.cli.logs import logging_to_stderr
from extractor.cli.options import ConfigOption, Format, FormatOption, analyses_text
from extractor.cli.output import counted, print_rows, say
from extractor.cli.queries import (
    PAGE,
    AsOfOption,
    BackgroundOption,
    KindOption,
    Sort,
    SortOption,
    Status,
    StatusOption,
    columns_for,
    print_entries,
    tell_history,
    with_backgrounds,
)
from extractor.cli.running import JobsOption, open_steps
from extractor.cli.tuning import tune_collector
from extractor.cli.vet import EncoderOption, with_progress
from extractor.documents.model import LongTextSettings


@reads_documents(stores=True)
@analyses_text
@filters_words
def discover(
    inputs: Inputs,
    analysis: dict[str, Any],
    filters: dict[str, Any],
    limit: Annotated[
        int | None,
        typer.Option(
            "--limit",
            min=0,
            metavar="N",
            help=f"At most this many; 0 is no limit (default: {PAGE} in a table, or else all).",
        ),
    ] = None,
    status: StatusOption = Status.accepted,
    kind: KindOption = None,
    sort: SortOption = Sort.score,
    as_of: AsOfOption = None,
    min_documents: Annotated[
        int,
        typer.Option(
            min=0,
            metavar="N",
            show_default=False,
            help="Only words that so many documents have; 1 or 2 also accepts rarer words.",
        ),
    ] = 0,
    form: FormatOption = Format.table,
    to: Annotated[
        Target | None, typer.Option(help="Write the words for this tool, as `export` does.")
    ] = None,
    out: OutOption = None,
    readings: ReadingsOption = None,
    doubtful: DoubtfulOption = None,
    background: BackgroundOption = None,
    vet: Annotated[bool, typer.Option("--vet", help="Ask the encoder too, as `vet` does.")] = False,
    encoder: EncoderOption = None,
    jobs: JobsOption = None,
    config: ConfigOption = None,
) -> None:
    """List the new words of a corpus, or of one long text. It needs no lexicon."""
    from extractor.lexicon.queries.in_memory import Query
    from extractor.library.discovery import (
        Discovery,
        accepting_from,
        describe_consolation,
        reader_for,
    )
    from extractor.pipeline.analysing import checked_jobs

    tune_collector()
    if out and not to:
        raise typer.BadParameter("--out needs --to, such as --to csv")
    if out and not out.parent.is_dir():
        raise typer.BadParameter(f"there is no folder {out.parent} for --out")
    own_readings = load_readings(to, readings, doubtful)
    settings = accepting_from(min_documents, with_backgrounds(config, background))
    started = time.monotonic()
    query = Query.of(
        settings,
        status=status.value,
        kind=kind,
        sort=sort.value,
        as_of=as_of,
        min_documents=min_documents,
        **filters,
    )
    items = inputs.read(settings, LongTextSettings.of(inputs.options(settings)))
    jobs = checked_jobs(jobs)
    reader = reader_for(vet, encoder, jobs)
    discovery = Discovery(*open_steps(settings, analysis, jobs), settings, query, reader)
    with logging_to_stderr("auto", service=False):
        tally = discovery.read(items, jobs, inputs.report, with_progress)

    found = discovery.words()
    candidates, is_table = discovery.consolation(), not to and form is Format.table
    if limit is None and is_table:
        limit = PAGE
    entries = found[: limit or None]
    if to:
        write_export(entries, to, out, own_readings, doubtful)
    elif candidates and is_table:
        print_rows(
            map(vars, candidates[: limit or None]),
            form,
            columns_for(Sort.score if sort is Sort.coined else sort, Status.all),
        )
    else:
        print_entries(entries, form, sort, status)
    seconds = time.monotonic() - started
    say(
        f"{counted(len(found), 'word')} in {counted(tally.documents, 'document')}, with "
        f"{counted(tally.duplicates, 'duplicate')} left out, in {seconds:.1f} s"
    )
    if sort is Sort.emerging:
        tell_history(discovery.history())
    if len(entries) < len(found):
        say(f"these are the best {len(entries):,}; --limit 0 gives all")
    elif candidates and is_table:
        say("No word has enough evidence to be accepted. These are the likeliest candidates.")
    elif candidates:  # A program that reads the output must get accepted words only.
        say(f"{describe_consolation(candidates)}; --status candidate gives them all")
