"""`background`."""

from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Annotated

import typer

from extractor.cli.inputs import Inputs, reads_documents
from extractor.cli.options import ConfigOption
from extractor.cli.output import counted, say
from extractor.config import Settings
from extractor.errors import NewwordsError
from extractor.moments import parse_moment


@reads_documents(stores=True, analyses=False)
def background(
    inputs: Inputs,
    out: Annotated[Path, typer.Option(metavar="FILE", dir_okay=False, help="Such as old.npz.")],
    undated: Annotated[
        datetime | None,
        typer.Option(
            metavar="DATE", parser=parse_moment, help="The date of documents that have none."
        ),
    ] = None,
    max_strings: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Keep the N commonest, at 3 bytes each.")
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Record which strings an archive used, and by when, so that listings know them for old."""
    from extractor.background.counting import build_table
    from extractor.lexicon.storage.atomic_file import replacing

    if not out.parent.is_dir():
        raise typer.BadParameter(f"there is no folder {out.parent} for --out")
    days: list[date] = []

    def dated_texts() -> Iterator[tuple[date, str]]:
        for document in inputs.documents(Settings(config)):
            if not (moment := document.published or undated):
                raise NewwordsError(
                    f"{document.place}: the document has no date. Name its field with "
                    "--date-field, or give such documents one, as in --undated 2020-12"
                )
            days.append(moment.date())
            yield moment.date(), document.content

    table = build_table(dated_texts(), max_strings)
    if not days:
        return
    if not len(table):
        raise NewwordsError(
            f"no string stands in three of the {counted(len(days), 'document')}, so nothing was "
            "written. --split paragraph or --split line makes many documents of one text"
        )
    with replacing(out) as file:
        file.write(table.as_bytes())
    say(
        f"{counted(len(table), 'string')} recur in {counted(len(days), 'document')} from "
        f"{min(days)} to {max(days)}. Use them with --background {out}"
    )
