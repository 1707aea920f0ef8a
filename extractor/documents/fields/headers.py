"""Finds a table's header, if it has one. Titles and notes may stand above it."""

import re
from itertools import zip_longest
from typing import NamedTuple

from extractor.documents.fields.columns import is_date, prose_in
from extractor.documents.fields.names import find_fields, plain_name
from extractor.documents.model import CHINESE, InputSettings
from extractor.errors import Unreadable

HEADER_WITHIN_ROWS = 20

# A row that is not empty: its number, and its cells without padding.
Row = tuple[int, list[str]]

_LONGEST_NAME = 80
_NUMBER = re.compile(r"[-+]?\d[\d.,]*%?")
_CLAUSE = re.compile(f"[，！]|(?:{CHINESE.pattern}[ -~]{{0,9}}){{9}}[^？?]*$")


class Header(NamedTuple):
    line: int
    """The rows start after this one."""
    names: list[str]
    """A column without a name is called by its number."""
    text: str = ""
    """The column that a row must reach."""
    cells: list[str] | None = None
    """The header's last row, as it was written."""
    is_sure: bool = False
    """Whether it stands above columns of numbers or dates."""


def text_columns(names: list[str], settings: InputSettings) -> tuple[str, ...]:
    if settings.text_field:
        wanted = set(map(plain_name, settings.text_fields))
        return tuple(name for name in names if plain_name(name) in wanted)
    fields = find_fields(tuple(names))
    return fields.text or fields.summary


def is_prose(text: str) -> bool:
    return len(text) > _LONGEST_NAME or "。" in text


def find_header(rows: list[Row], settings: InputSettings) -> Header:
    """From a table's first rows."""
    if not rows:
        return Header(0, [])
    body = _Body(rows, settings)
    line, names, written = _header_above(body, rows[:HEADER_WITHIN_ROWS])
    width = len(names) if text_columns(names, settings) else max(len(names), body.width)
    named = text_columns(names, settings)
    if named and names.count(named[0]) > 1:
        raise Unreadable(f"two columns are named {named[0]!r}; rename one")
    unique: list[str] = []
    for position, name in zip_longest(range(1, width + 1), names):
        unique.append(name if name and name not in names[position:] else str(position))
    text = named[0] if named else unique[min(body.main, width - 1)]
    return Header(line, unique, text, written, is_sure=bool(body.figures and names))


class _Body:
    """What the columns hold, judged by the later rows, which are surely no header."""

    def __init__(self, rows: list[Row], settings: InputSettings) -> None:
        self.settings = settings
        later = [cells for _, cells in rows[min(len(rows) // 2, HEADER_WITHIN_ROWS) :]]
        columns = [list(filter(None, column)) for column in zip_longest(*later)]
        self._columns = list(zip_longest(*(cells for _, cells in rows)))
        self.reach = max(n for n, column in enumerate(columns, 1) if column)
        self.filled = [n for n, column in enumerate(columns) if 2 * len(column) > len(later)]
        self.main = max(range(len(columns)), key=lambda n: prose_in(columns[n], shortest=2))
        # Not the widest row's, which may have a stray delimiter.
        self.width = max(min(map(len, later)), *(n + 1 for n in [*self.filled, self.main]))
        self.figures = [
            n
            for n, column in enumerate(columns)
            if 2 * sum(map(_is_figure, column[:20])) > len(column[:20])
        ]
        starts = (index for index in range(len(rows)) if self._starts_at(rows, index))
        self.start = next(starts, len(rows))

    def _starts_at(self, rows: list[Row], index: int) -> bool:
        cells, main = rows[index][1], _cell(rows[index][1], self.main)
        figures = [cell for n in self.figures if (cell := _cell(cells, n))]
        if figures and all(map(_is_figure, figures)):
            # Not a note such as "exported on, 2024-03-05" above the header.
            below = rows[index + 1][1] if index + 1 < len(rows) else []
            return bool(main) and (is_prose(main) or not self.is_headed_by(below) or index > 2)
        is_text = is_prose(main) or (not figures and bool(_CLAUSE.search(main)))
        return is_text and self.is_covered_by(cells)

    def is_covered_by(self, cells: list[str]) -> bool:
        """Unlike a title, which fills the first cell alone."""
        count = sum(bool(_cell(cells, n)) for n in self.filled)
        return 2 * count > len(self.filled) or (self.main > 0 and bool(_cell(cells, self.main)))

    def repeats(self, cells: list[str]) -> bool:
        """Whether a cell comes again in its column, as a name does not."""
        pairs = zip(cells, self._columns, strict=False)
        again = (cell and column.count(cell) > 1 for cell, column in pairs)
        return any(again) and not self.is_headed_by(cells) and not any(find_fields(tuple(cells)))

    def is_headed_by(self, cells: list[str]) -> bool:
        """Whether they have words above all columns of figures."""
        has_words = all(_cell(cells, n) and not _is_figure(cells[n]) for n in self.figures)
        return bool(self.figures) and has_words and _may_be_names(cells)


def _header_above(body: _Body, rows: list[Row]) -> tuple[int, list[str], list[str] | None]:
    """Its last line, its names, and that line's cells."""
    line, written, settings = 0, None, body.settings
    names: list[str] = []
    for index, (number, cells) in enumerate(rows):
        is_named = bool(text_columns(cells, settings)) and (index == 0 or _may_be_names(cells))
        is_above = index < body.start and _may_be_names(cells) and not body.repeats(cells)
        if not (is_above or (is_named and not text_columns(names, settings))):
            continue
        is_last, is_apart = index + 1 == body.start, number > line + 1
        if not names or _replaces(cells, names, body, is_last, is_apart):
            # In a header of two levels, a name may stand in either.
            above = names if not is_apart and sum(map(bool, names)) > 1 else []
            names = [low or high for low, high in zip_longest(cells, above, fillvalue="")]
            line, written = number, cells
    is_header = body.is_covered_by(names) or text_columns(names, settings)
    return line, names if is_header else [], written


def _replaces(lower: list[str], upper: list[str], body: _Body, is_last: bool, apart: bool) -> bool:
    """Whether a later row is the header, or its lower level, rather than a first row of data."""
    settings = body.settings
    gain = _known_names(lower, settings) - _known_names(upper, settings)
    if gain > 0 or (settings.text_field and text_columns(upper, settings)):
        return gain > 0
    is_named, is_wider = bool(text_columns(upper, settings)), any(upper[body.reach :])
    if not is_named and (is_wider or not body.is_covered_by(upper)):
        return body.is_covered_by(lower)
    # A name that spans columns is written once, or in each.
    gaps = [n for n in body.filled if _cell(upper, n) in ("", *upper[max(n - 1, 0) : n])]
    if is_last and any(_cell(lower, n) for n in gaps):
        leaves_gap = any(_cell(upper, n) and not _cell(lower, n) for n in body.filled)
        if body.main in gaps or (leaves_gap and any(gaps)):
            return True
    return is_last and body.is_headed_by(lower) and (apart or is_wider or gain == 0)


def _known_names(cells: list[str], settings: InputSettings) -> int:
    usual = {name for names in find_fields(tuple(cells)) for name in names}
    return len(usual) + 100 * bool(settings.text_field and text_columns(cells, settings))


def _may_be_names(cells: list[str]) -> bool:
    return not any(is_prose(cell) or is_date(cell) for cell in cells) and (
        sum(map(_is_figure, cells)) < max(sum(map(bool, cells)) / 2, 1)
    )


def _is_figure(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) or is_date(cell)


def _cell(cells: list[str], number: int) -> str:
    return cells[number] if number < len(cells) else ""
