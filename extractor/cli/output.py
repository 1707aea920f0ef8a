"""Data goes to standard output, everything else to standard error."""

import io
import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from typing import Any

from extractor.cli.options import Format
from extractor.errors import NewwordsError

Row = Mapping[str, Any]

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_UNLIMITED_WIDTH = 10_000


class _StandardOutput(io.FileIO):
    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except OSError as error:
            # What is still buffered must not fail once more at the exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), self.fileno())
            if isinstance(error, BrokenPipeError):
                raise
            raise NewwordsError(f"cannot write to standard output: {error.strerror}") from error


@contextmanager
def checked_output() -> Iterator[None]:
    """Makes a failure to write standard output, as on a full disk, an error like any other."""
    plain = sys.__stdout__
    if plain is None or plain is not sys.stdout or plain.isatty():
        yield
        return
    checked = sys.stdout = io.TextIOWrapper(
        io.BufferedWriter(_StandardOutput(plain.fileno(), "w", closefd=False)),
        plain.encoding,
        plain.errors,
        line_buffering=bool(plain.write_through),
    )
    try:
        yield
    finally:
        sys.stdout = plain
        with suppress(BrokenPipeError):
            checked.flush()


def printable(text: str) -> str:
    """A user's text without the characters that would steer a terminal."""
    return _CONTROLS.sub("\ufffd", text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def as_json_line(row: Row) -> str:
    return json.dumps(row, ensure_ascii=False, default=lambda moment: moment.isoformat())


def print_json(row: Row) -> None:
    print(as_json_line(row))


def print_rows(rows: Iterable[Row], form: Format, columns: Sequence[str] | None = None) -> None:
    """JSON Lines with every field, or a table of `columns` (by default, all)."""
    if form is Format.jsonl:
        for row in rows:
            print_json(row)
    elif listed := list(rows):
        _print_table(listed, columns or list(listed[0]))


def _print_table(rows: list[Row], columns: Sequence[str]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns:
        numeric = isinstance(rows[0][column], int | float)
        justify: Any = "right" if numeric else "left"
        table.add_column(column.replace("_", " "), justify=justify, overflow="fold")
    for row in rows:
        table.add_row(*(Text(_cell(row[column])) for column in columns))
    Console(width=None if sys.stdout.isatty() else _UNLIMITED_WIDTH).print(table)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.2f}"
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    return "" if value is None else printable(str(value))
