"""Uses, neighbours and keywords as a table, as JSON Lines or as CSV."""

import csv
import shutil
import sys
from collections.abc import Iterable, Iterator
from dataclasses import fields
from enum import StrEnum
from typing import Any

from extractor.citations.rows import Keyword, Neighbour, Use
from extractor.cli.options import Format
from extractor.cli.output import print_json, print_rows, printable
from extractor.spreadsheets import as_cell

# In columns of the terminal.
_CONTEXT, _SOURCE, _EXAMPLE = 36, 14, 36
# The date, the source, and a word of four characters with its brackets.
_BESIDE_CONTEXT = 14 + _SOURCE + 12
_FIGURES = "  {:12}  {:5}  {:>9}  {:>7}  {:>7}  {:>8}"
# On a terminal with less room than this beside the words, the examples get a line of their own.
_WIDE = len(_FIGURES.format(*"      ")) + 2 * _EXAMPLE + 5


class Form(StrEnum):
    table = "table"
    jsonl = "jsonl"
    csv = "csv"


def print_uses(uses: Iterable[Use], form: Form, *, aligned: bool) -> None:
    """The table is written line by line. Unless it is `aligned`, it has the whole sentences."""
    if form is not Form.table:
        _print_data(uses, Use, form)
        return
    from rich.cells import cell_len

    context = _CONTEXT
    if sys.stdout.isatty():
        context = max((shutil.get_terminal_size().columns - _BESIDE_CONTEXT) // 2, 10)
    for use in uses:
        before, word, after = _in_context(use, context if aligned else sys.maxsize)
        day = f"{use.published:%Y-%m-%d}" if use.published else ""
        source = _padded(_cut(_on_one_line(use.source or ""), _SOURCE), _SOURCE)
        padding = " " * (context - cell_len(before)) * aligned
        print(f"{day:10}  {source}  {padding}{before}【{word}】{after}")


def print_neighbours(neighbours: Iterable[Neighbour], form: Form) -> None:
    if form is not Form.table:
        _print_data(neighbours, Neighbour, form)
        return
    rows = (vars(row) | {"example": _short(row.example)} for row in neighbours)
    print_rows(rows, Format.table, ["phrase", "documents", "occurrences", "first_seen", "example"])


def print_keywords(keywords: Iterable[Keyword], form: Form) -> int:
    """Gives their number. What is typical of the other side gets a table of its own."""
    if form is not Form.table:
        return _print_data(keywords, Keyword, form)
    from rich.cells import cell_len

    rows = list(keywords)
    width = max(map(cell_len, ["word", *(row.word for row in rows)]))
    is_narrow = sys.stdout.isatty() and shutil.get_terminal_size().columns < width + _WIDE
    gap = "\n    " if is_narrow else "  "

    def print_line(word: str, figures: Iterable[str], example: str, other: str) -> None:
        line = _padded(printable(word), width) + _FIGURES.format(*figures)
        print(f"{line}{gap}{_padded(example, _EXAMPLE)} | {other}".rstrip())

    tables = {
        "More common on this side:": [row for row in rows if row.keyness >= 0],
        "\nMore common on the other side:": [row for row in rows[::-1] if row.keyness < 0],
    }
    for heading, table in tables.items():
        if table:
            print(heading)
            names = "kind", "known", "documents", "other", "ratio", "keyness"
            print_line("word", names, "example", "other example")
        for row in table:
            counts = f"{row.documents:,}", f"{row.other_documents:,}"
            figures = row.kind, "yes" if row.known else "no", *counts, f"{row.ratio:g}"
            examples = _short(row.example), _short(row.other_example)
            print_line(row.word, [*figures, f"{row.keyness:.1f}"], *examples)
    return len(rows)


def _print_data(rows: Iterable[Any], row_type: type, form: Form) -> int:
    """Gives the number of rows."""
    count = 0
    if form is Form.jsonl:
        for row in rows:
            print_json({k: vars(v) if isinstance(v, Use) else v for k, v in vars(row).items()})
            count += 1
        return count
    # Without the byte-order mark, Excel reads the file in the system's code page.
    sys.stdout.write("\ufeff")
    writer, is_terminal = csv.writer(sys.stdout, lineterminator="\n"), sys.stdout.isatty()
    writer.writerow(field.name for field in fields(row_type))
    for row in rows:
        cells = _cells(row)
        writer.writerow([printable(c) if is_terminal and isinstance(c, str) else c for c in cells])
        count += 1
    return count


def _cells(row: Use | Neighbour | Keyword) -> Iterator[Any]:
    values = vars(row)
    if isinstance(row, Use):
        # The apostrophes that keep a formula from running move the word.
        end = len(as_cell(row.text[: row.end]))
        start = len(as_cell(row.text[: row.start + 1])) - 1
        values = values | {"start": start, "end": end}
    return (as_cell(value.text if isinstance(value, Use) else value) for value in values.values())


def _short(use: Use | None) -> str:
    if not use:
        return ""
    room = max((_EXAMPLE - 2 * (use.end - use.start) - 4) // 2, 4)
    return "{}【{}】{}".format(*_in_context(use, room))


def _padded(text: str, width: int) -> str:
    from rich.cells import cell_len

    return text + " " * (width - cell_len(text))


def _in_context(use: Use, width: int) -> tuple[str, str, str]:
    text = _on_one_line(use.text)
    before = _cut(text[: use.start][::-1], width)[::-1]
    return before, text[use.start : use.end], _cut(text[use.end :], width)


def _cut(text: str, width: int) -> str:
    from rich.cells import cell_len, set_cell_size

    return text if cell_len(text) <= width else set_cell_size(text, width - 1).rstrip() + "…"


def _on_one_line(text: str) -> str:
    return printable(text.translate(dict.fromkeys(map(ord, "\t\n\u2028\u2029"), " ")))
