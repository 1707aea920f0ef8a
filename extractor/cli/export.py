"""`export`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from extractor.cli.options import ConfigOption, LexiconOption
from extractor.cli.output import counted, say
from extractor.cli.queries import (
    AsOfOption,
    KindOption,
    LimitOption,
    OffsetOption,
    PrefixOption,
    SinceOption,
    Sort,
    SortOption,
    Status,
    StatusOption,
    open_lexicon,
    tell_history,
    why_none,
)

if TYPE_CHECKING:
    from extractor.lexicon.rows import Entry


class Target(StrEnum):
    jieba = "jieba"
    ik = "ik"
    hanlp = "hanlp"
    pkuseg = "pkuseg"
    rime = "rime"
    csv = "csv"
    jsonl = "jsonl"


OutOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", dir_okay=False, help="In place of standard output; replaced in one step."
    ),
]


def export(
    to: Annotated[Target, typer.Option(help="The tool that will read the words.")],
    out: OutOption = None,
    no_terms: Annotated[
        bool, typer.Option("--no-terms", help="Leave out the compound terms.")
    ] = False,
    status: StatusOption = Status.accepted,
    sort: SortOption = Sort.score,
    kind: KindOption = None,
    prefix: PrefixOption = None,
    since: SinceOption = None,
    as_of: AsOfOption = None,
    limit: LimitOption = 0,
    offset: OffsetOption = 0,
    lexicon: LexiconOption = None,
    config: ConfigOption = None,
) -> None:
    """Write the accepted words for a segmenter, a search engine, an input method or a sheet."""
    from extractor.library.selection import select

    with open_lexicon(lexicon, config) as opened:
        entries = select(
            opened,
            status=status.value,
            sort=sort.value,
            kind=kind,
            terms=not no_terms,
            prefix=prefix,
            since=since,
            as_of=as_of,
            limit=limit or None,
            offset=offset,
        )
        if sort is Sort.emerging:
            tell_history(opened.history(as_of=as_of))
        if not entries:
            say(why_none(opened, status))
    write_export(entries, to, out)


def write_export(entries: "list[Entry]", to: Target, out: Path | None) -> None:
    from extractor.lexicon.queries import exports
    from extractor.lexicon.storage.atomic_file import replacing

    exported = exports.render(entries, to.value, file_name=out.name if out else "")
    if out is None or str(out) == "-":
        sys.stdout.buffer.write(exported.content)
        sys.stdout.buffer.flush()
    else:
        with replacing(out) as file:
            file.write(exported.content)
        say(f"wrote {counted(exported.words, 'word')} to {out}")
        if to is Target.hanlp and (compiled := Path(f"{out}.bin")).exists():
            say(f"note: delete {compiled}, or HanLP may go on using the words that it cached there")
    if exported.warning:
        say(f"note: {exported.warning}")
