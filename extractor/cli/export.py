"""`export`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from extractor.cli.filters import filters_words
from extractor.cli.options import ConfigOption, LexiconOption
from extractor.cli.output import counted, say
from extractor.cli.queries import (
    AsOfOption,
    BackgroundOption,
    KindOption,
    LimitOption,
    OffsetOption,
    Sort,
    SortOption,
    SourceOption,
    Status,
    StatusOption,
    open_lexicon,
    tell_history,
    why_none,
    with_backgrounds,
)

if TYPE_CHECKING:
    from extractor.lexicon.rows import Entry
    from extractor.pinyin.reading import OwnReadings

_DOUBTS_SHOWN = 20


class Target(StrEnum):
    jieba = "jieba"
    ik = "ik"
    hanlp = "hanlp"
    pkuseg = "pkuseg"
    rime = "rime"
    fcitx5 = "fcitx5"
    sogou = "sogou"
    csv = "csv"
    jsonl = "jsonl"


OutOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", dir_okay=False, help="In place of standard output; replaced in one step."
    ),
]
ReadingsOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Your own pinyin, which overrides ours: 解晓岚 xie xiao lan.",
        rich_help_panel="Input methods",
    ),
]
DoubtfulOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        dir_okay=False,
        help="Write all words whose pinyin is in doubt here, in the form of --readings.",
        rich_help_panel="Input methods",
    ),
]


@filters_words
def export(
    filters: dict[str, Any],
    to: Annotated[Target, typer.Option(help="The tool that will read the words.")],
    out: OutOption = None,
    no_terms: Annotated[
        bool, typer.Option("--no-terms", help="Leave out the compound terms.")
    ] = False,
    status: StatusOption = Status.accepted,
    sort: SortOption = Sort.score,
    kind: KindOption = None,
    source: SourceOption = None,
    as_of: AsOfOption = None,
    limit: LimitOption = 0,
    offset: OffsetOption = 0,
    readings: ReadingsOption = None,
    doubtful: DoubtfulOption = None,
    background: BackgroundOption = None,
    lexicon: LexiconOption = None,
    config: ConfigOption = None,
) -> None:
    """Write the accepted words for a segmenter, a search engine, an input method or a sheet."""
    from extractor.library.selection import select

    own_readings = load_readings(to, readings, doubtful)
    with open_lexicon(lexicon, with_backgrounds(config, background)) as opened:
        entries = select(
            opened,
            status=status.value,
            sort=sort.value,
            kind=kind,
            source=source,
            terms=not no_terms,
            as_of=as_of,
            limit=limit or None,
            offset=offset,
            **filters,
        )
        if sort is Sort.emerging:
            tell_history(opened.history(as_of=as_of))
        if not entries:
            say(why_none(opened, status, source))
    write_export(entries, to, out, own_readings, doubtful)


def load_readings(to: Target | None, readings: Path | None, doubtful: Path | None) -> "OwnReadings":
    """Checks both flags, so that a mistake shows before any long work."""
    from extractor.lexicon.queries.exports import INPUT_METHODS

    if (readings or doubtful) and to not in INPUT_METHODS:
        raise typer.BadParameter("--readings and --doubtful need --to rime, fcitx5 or sogou")
    if readings is None:
        return {}
    if doubtful and doubtful.resolve() == readings.resolve():
        raise typer.BadParameter("--doubtful would replace the file of --readings; name another")
    from extractor.pinyin.readings_file import read_readings

    return read_readings(readings)


def write_export(
    entries: "list[Entry]",
    to: Target,
    out: Path | None,
    readings: "OwnReadings",
    doubtful: Path | None,
) -> None:
    from extractor.lexicon.queries import exports
    from extractor.lexicon.storage.atomic_file import replacing

    exported = exports.render(
        entries, to.value, file_name=out.name if out else "", readings=readings
    )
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
    doubts = exported.doubtful
    if doubtful:
        with replacing(doubtful) as file:
            file.write("".join(f"{line}\n" for line in doubts).encode())
        say(f"wrote {counted(len(doubts), 'doubtful reading')} to {doubtful}")
    elif doubts:
        rest = ", and --doubtful FILE lists them all" * (len(doubts) > _DOUBTS_SHOWN)
        heading = f"note: {counted(len(doubts), 'reading')} in doubt; --readings FILE corrects them"
        say("\n  ".join([f"{heading}{rest}:", *doubts[:_DOUBTS_SHOWN]]))
