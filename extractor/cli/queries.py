"""The commands that read the lexicon: words, show, growth and stats."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date, datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from extractor.cli import charts
from extractor.cli.filters import date_flag, filters_words
from extractor.cli.options import ConfigOption, Format, FormatOption, LexiconOption
from extractor.cli.output import counted, print_json, print_rows, printable, say
from extractor.config import Settings
from extractor.errors import NewwordsError
from extractor.results import KINDS

if TYPE_CHECKING:
    from extractor.lexicon.rows import Details, Entry, History
    from extractor.library.lexicon import Lexicon

PAGE = 50
COLUMNS = ("word", "kind", "score", "documents", "occurrences", "first_seen", "last_seen")

_EMERGING_COLUMNS = ("word", "kind", "emerged", "documents_before", "documents_since", "trend")
_COINED_COLUMNS = ("word", "kind", "coinage", "documents", "first_seen")


class Status(StrEnum):
    candidate = "candidate"
    accepted = "accepted"
    rejected = "rejected"
    all = "all"


class Sort(StrEnum):
    score = "score"
    documents = "documents"
    newest = "newest"
    trending = "trending"
    emerging = "emerging"
    accepted = "accepted"
    coined = "coined"


class By(StrEnum):
    day = "day"
    week = "week"
    month = "month"


def _kinds(given: list[str] | None) -> list[str] | None:
    kinds = [kind.strip() for value in given or () for kind in value.split(",")]
    for kind in kinds:
        if kind not in KINDS:
            raise typer.BadParameter(f"{kind!r} is not one of {', '.join(KINDS)}")
    return kinds or None


StatusOption = Annotated[Status, typer.Option("--status", help="Which entries.")]
KindOption = Annotated[
    list[str] | None,
    typer.Option(
        "--kind",
        metavar="KIND",
        callback=_kinds,
        help=f"Only these kinds, separated by commas: {', '.join(KINDS)}.",
    ),
]
SortOption = Annotated[
    Sort,
    typer.Option(
        "--sort",
        help="emerging lists only what came into use in the last two months, trending what "
        "rose this week. coined puts the likeliest coinages first; give it --since and --until. "
        "newest is by first sighting, accepted by the time of acceptance.",
    ),
]
AsOfOption = Annotated[
    datetime | None,
    date_flag(
        "--as-of",
        "For emerging and trending: look back from this day, not from the latest documents.",
    ),
]
# Not among the other filters, since `discover` has an input flag of this name.
SourceOption = Annotated[
    str | None,
    typer.Option(
        "--source",
        metavar="NAME",
        help="Only words that have this among their main sources.",
        rich_help_panel="Filters",
    ),
]
BackgroundOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--background",
        metavar="FILE",
        help="Also tell old words by this file of `newwords background`. May be repeated.",
    ),
]
LimitOption = Annotated[
    int, typer.Option("--limit", min=0, metavar="N", help="At most this many; 0 is no limit.")
]
OffsetOption = Annotated[int, typer.Option("--offset", min=0, metavar="N", help="Skip this many.")]


def with_backgrounds(config: Path | None, files: list[Path] | None) -> Settings:
    """A file that cannot be read is an error now, and not at the first listing that needs it."""
    from extractor.background.lookup import Background

    settings = Settings(config)
    if files:
        settings = settings.overridden({"background.files": list(map(str, files))}, "--background")
    background = Background.of(settings)
    if files:
        background.uses([])
    return settings


def open_lexicon(
    place: str | None, config: Path | Settings | None, *, create: bool = False
) -> "Lexicon":
    from extractor.library.lexicon import Lexicon

    return Lexicon.open(place, config=config, create=create)


@filters_words
def words(
    filters: dict[str, Any],
    status: StatusOption = Status.accepted,
    sort: SortOption = Sort.score,
    kind: KindOption = None,
    source: SourceOption = None,
    as_of: AsOfOption = None,
    limit: LimitOption = PAGE,
    offset: OffsetOption = 0,
    form: FormatOption = Format.table,
    background: BackgroundOption = None,
    lexicon: LexiconOption = None,
    config: ConfigOption = None,
) -> None:
    """List the lexicon's words."""
    filters |= {"status": status.value, "kind": kind, "source": source}
    with open_lexicon(lexicon, with_backgrounds(config, background)) as opened:
        entries = opened.words(
            **filters, sort=sort.value, as_of=as_of, limit=limit or None, offset=offset
        )
        print_entries(entries, form, sort, status)
        end = offset + len(entries)
        may_go_on = len(entries) == limit and sort in (Sort.score, Sort.documents, Sort.newest)
        if sort is Sort.emerging:
            tell_history(opened.history(as_of=as_of))
        if not entries and form is Format.table:
            say(why_none(opened, status, source))
        elif entries and may_go_on and (total := opened.count(**filters)) > end:
            say(f"{offset + 1:,} to {end:,} of {total:,}; --offset {end} or --limit 0 for more")


def print_entries(entries: "Sequence[Entry]", form: Format, sort: Sort, status: Status) -> None:
    rows, columns = [vars(entry) for entry in entries], columns_for(sort, status)
    if form is Format.table and any(notes := list(map(_doubts, rows))):
        rows = [row | {"note": note} for row, note in zip(rows, notes, strict=True)]
        columns.append("note")
    print_rows(rows, form, columns)


def _doubts(row: dict[str, Any]) -> str:
    """Why a row of `emerging` or `coined` may not be new."""
    known = [f"in use by {row['in_use_by'].year}"] if row.get("in_use_by") else []
    return ", ".join(known + ["only in a new source"] * row.get("new_source", False))


def columns_for(sort: Sort, status: Status) -> list[str]:
    columns = [*{Sort.emerging: _EMERGING_COLUMNS, Sort.coined: _COINED_COLUMNS}.get(sort, COLUMNS)]
    columns += ["status"] if status is Status.all else []
    return columns + {Sort.trending: ["trend"], Sort.accepted: ["accepted_at"]}.get(sort, [])


def tell_history(history: "History") -> None:
    if history.documents:
        say(
            f"History behind this list: {counted(history.days, 'day')} and "
            f"{counted(history.documents, 'document')}, up to {history.last_day}."
            + " That is little, so many of its words are only new to this stream."
            * history.is_short
        )


def why_none(lexicon: "Lexicon", status: Status, source: str | None) -> str:
    counts = lexicon.stats()
    if not counts.documents and not counts.accepted and not counts.rejected:
        return "The lexicon is empty: `newwords ingest FILE` fills it."
    if status is Status.accepted and not counts.accepted:
        return (
            "No word is accepted yet, since that takes several documents. "
            f"--status candidate lists the {counts.candidates:,} candidates."
        )
    names = [each.name for each in lexicon.sources()] if source else []
    if source and source not in names:
        known = f"The largest are {', '.join(names[:10])}." if names else "No document named one."
        return printable(f"No source is named {source}. {known}")
    return "No word matches."


def show(
    word: Annotated[str, typer.Argument(metavar="WORD", help="In any of its spellings.")],
    form: FormatOption = Format.table,
    background: BackgroundOption = None,
    lexicon: LexiconOption = None,
    config: ConfigOption = None,
) -> None:
    """Show one word: example sentences, its counts over time, and why it has its status."""
    with open_lexicon(lexicon, with_backgrounds(config, background)) as opened:
        details = opened.show(word)
    if details is None:
        raise NewwordsError(
            f"{printable(word)} is not in the lexicon: no document had it as a new word. "
            "`newwords accept` adds a word"
        )
    if form is Format.jsonl:
        row = asdict(details)
        print_json(row.pop("entry") | row)
    else:
        _print_details(details)


def _print_details(details: "Details") -> None:
    entry = details.entry
    lines = [
        f"{' / '.join(entry.spellings)}  {entry.kind}, {entry.status}, score {entry.score:.2f}"
    ]
    if entry.first_seen and entry.last_seen:
        lines.append(
            f"Documents: {entry.documents:,}. Occurrences: {entry.occurrences:,}. "
            f"Seen from {entry.first_seen:%Y-%m-%d} to {entry.last_seen:%Y-%m-%d}."
        )
    if details.sources:
        named = [f"{' '.join(each.name.split())} {each.documents:,}" for each in details.sources]
        if (rest := entry.documents - sum(each.documents for each in details.sources)) > 0:
            named.append(f"other or unknown {rest:,}")
        lines.append(f"Documents by source: {', '.join(named)}.")
    if details.in_use_by:
        lines.append(f"In use by {details.in_use_by.year}, according to the background.")
    lines.append(details.reason)
    if opinion := details.opinion:
        surprise = "" if opinion.surprise is None else f", surprise {opinion.surprise:.1f}"
        likelihood = f"{opinion.probability:.0%} likely a word"
        lines.append(f"The encoder's opinion: {likelihood}, kind {opinion.kind}{surprise}.")
    print(printable("\n".join(lines)))
    for example in details.examples:
        text, start, end = example.text, example.start, example.end
        origin = (f"{example.time:%Y-%m-%d}", example.source, example.url or example.title)
        print(printable(f"\n{text[:start]}【{text[start:end]}】{text[end:]}"))
        print(printable("  " + "  ".join(" ".join(part.split()) for part in origin if part)))
    if details.history:
        print("\n" + charts.history({count.day: count.documents for count in details.history}))
    if details.checks:
        print()
        checks = [
            {
                "evidence": check.name.replace("_", " "),
                "value": f"{check.value:g}",
                "needs": f"{check.needs} {check.threshold:g}",
                "result": "passed" if check.passed else "failed",
            }
            for check in details.checks
        ]
        print_rows(checks, Format.table)


def growth(
    by: Annotated[By, typer.Option(help="The length of a period.")] = By.day,
    form: FormatOption = Format.table,
    lexicon: LexiconOption = None,
    config: ConfigOption = None,
) -> None:
    """Chart the documents, candidates and accepted words over time."""
    with open_lexicon(lexicon, config) as opened:
        periods = opened.growth(by=by.value)
    rows = [vars(period).copy() for period in periods]
    if form is Format.jsonl:
        return print_rows(rows, form)
    if not rows:
        return say("The lexicon is empty: `newwords ingest FILE` fills it.")
    bars = charts.bars([period.total_accepted for period in periods])
    for row, bar in zip(rows, bars, strict=True):
        start: date = row["period"]
        row |= {by.value: f"{start:%Y-%m}" if by is By.month else start, "": bar}
    print_rows(rows, form, [by.value, "documents", "candidates", "accepted", "total_accepted", ""])


def stats(
    form: FormatOption = Format.table, lexicon: LexiconOption = None, config: ConfigOption = None
) -> None:
    """Count the lexicon's documents and words."""
    with open_lexicon(lexicon, config) as opened:
        row = vars(opened.stats())
    columns = ["documents", "duplicates", "refused", "candidates", "accepted", "rejected"]
    print_rows([row], form, [*columns, "gaps", "lost"])
