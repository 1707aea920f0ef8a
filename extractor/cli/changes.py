"""`changes`."""

import io
import os
import stat
import sys
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from extractor.cli.filters import date_flag
from extractor.cli.options import ConfigOption, Format, FormatOption, LexiconOption
from extractor.cli.output import as_json_line, print_rows, say
from extractor.cli.queries import open_lexicon
from extractor.errors import NewwordsError

if TYPE_CHECKING:
    from extractor.lexicon.rows import Change

_LONGEST_CURSOR = 200


def changes(
    since: Annotated[
        datetime | None,
        date_flag("--since", "From then on, by the clock and not the documents' dates: 1d, 12h."),
    ] = None,
    cursor: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            dir_okay=False,
            help="What came after the last run with this file. The first run gives every "
            "accepted word, or starts at --since.",
        ),
    ] = None,
    every_event: Annotated[
        bool, typer.Option("--all", help="Every event, also of a word that came and went.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", dir_okay=False, help="Write JSON Lines here; replaced in one step."
        ),
    ] = None,
    form: FormatOption = Format.table,
    lexicon: LexiconOption = None,
    config: ConfigOption = None,
) -> None:
    """List the words that were accepted, withdrawn, rejected or updated."""
    from extractor.lexicon.queries.list_changes import START
    from extractor.lexicon.storage.atomic_file import replacing

    if out and cursor and out.resolve() == cursor.resolve():
        raise typer.BadParameter("--out and --cursor must be two files")
    position = (_read_cursor(cursor) or (None if since else START)) if cursor else None
    with open_lexicon(lexicon, config) as opened:
        found = opened.changes(since=since, cursor=position, net=not every_event)
    if found.warning:
        say(f"warning: {found.warning}")
    with ExitStack() as stack:
        # Begun first, so that nothing is delivered if it cannot be written, and replaced last.
        if cursor:
            stack.enter_context(replacing(cursor)).write(f"{found.cursor}\n".encode())
        if out and str(out) != "-":
            with replacing(out) as file:
                file.writelines(f"{as_json_line(vars(row))}\n".encode() for row in found.changes)
        else:
            _print(found.changes, Format.jsonl if out else form, cursor)
    if not found.changes and form is Format.table and not out:
        say("No changes.")


def _read_cursor(path: Path) -> str | None:
    """None if the file is missing or empty."""
    from extractor.lexicon.queries.list_changes import parse_cursor

    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            text = file.read(_LONGEST_CURSOR).strip()
        if text:
            parse_cursor(text)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise NewwordsError(f"{path}: cannot read it: {error.strerror}") from error
    except NewwordsError as error:
        raise NewwordsError(f"{path}: {error}; name a new file to start afresh") from None
    return text or None


def _print(rows: "list[Change]", form: Format, cursor: Path | None) -> None:
    """Returns once the rows have left this process, and are on the disk if they go to a file."""
    try:
        print_rows(map(vars, rows), form)
        sys.stdout.flush()
        with suppress(io.UnsupportedOperation):
            if cursor and stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode):
                os.fsync(sys.stdout.fileno())
    except BrokenPipeError:
        if not cursor:
            raise
        raise NewwordsError(f"standard output was closed; {cursor} stays where it was") from None
