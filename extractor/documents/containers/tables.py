"""CSV and TSV."""

import csv
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from extractor.documents.containers.files import split_lines
from extractor.documents.fields import guessing, headers
from extractor.documents.fields.columns import SAMPLE_RECORDS
from extractor.documents.fields.headers import Header, Row
from extractor.documents.model import InputSettings, Items, Refusal, Tell
from extractor.encoding_detection import UNDECODED, UNDECODED_REASON
from extractor.errors import Unreadable

_DELIMITERS = ("\t", ",", ";", "|")
_NO_DELIMITER = "\x1f"  # For a single column.
_LONGEST_HEADER = 20_000
_PADDING = " \t\ufeff\x1a\u3000"

Line = tuple[int, str | None]


def is_table(head: str, settings: InputSettings) -> bool:
    """For input whose name says nothing."""
    lines = head.split("\n")
    if settings.text_field and any(mark in lines[0] for mark in _DELIMITERS):
        return True  # The user names a field, so this is not meant to be prose.
    if named := _named_header(head, settings):
        delimiter, (number, names) = named
        next_row = next((line for line in lines[number:] if line.strip()), delimiter)
        return bool(settings.text_field) or (
            sum(map(bool, names)) > 1
            and delimiter in next_row
            and not any(map(headers.is_prose, [*lines[: number - 1], *names]))
        )
    if not any(mark in lines[0] for mark in _DELIMITERS):
        return False
    rows = _first_rows(head, _commonest_delimiter(head), settings)
    header = headers.find_header(rows, settings)
    is_even = all(len(cells) == len(header.names) > 1 for _, cells in rows[:-1])
    return header.line == 1 and header.is_sure and is_even and len(rows) > 3


def _named_header(head: str, settings: InputSettings) -> tuple[str, Row] | None:
    """The first line that names a text column, with its delimiter."""
    found = []
    for number, line in enumerate(head.split("\n")[: headers.HEADER_WITHIN_ROWS], 1):
        for mark in _DELIMITERS:
            cells = csv.reader([line[:_LONGEST_HEADER]], delimiter=mark, skipinitialspace=True)
            names = [cell.strip() for cell in next(cells)]
            # Below the first line, data or prose may hold a word such as "text" by chance.
            is_data = number > 1 and any(
                name.isdecimal() or headers.is_prose(name) for name in names
            )
            if headers.text_columns(names, settings) and not is_data:
                found.append((mark, (number, names)))
    # A row of several names is surer than a lone word, which may be the table's title.
    return min(found, key=lambda each: len(each[1][1]) == 1, default=None)


def _commonest_delimiter(head: str) -> str:
    """The one that cuts most rows into the same number of cells."""
    shares = {}
    for mark in _DELIMITERS:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            rows = filter(None, csv.reader(head.splitlines(keepends=True), delimiter=mark))
            widths.update(map(len, islice(rows, SAMPLE_RECORDS)))
        width, count = max(widths.items(), key=lambda each: each[::-1], default=(1, 0))
        # Prose has commas too, but not the same number in each line. Titles may have any.
        if width > 1 and count >= max(widths.total() / 3, 0.8 * (widths.total() - 5), widths[1]):
            shares[mark] = count / widths.total(), width
    return max(shares, key=shares.__getitem__, default=_NO_DELIMITER)


def _first_rows(head: str, delimiter: str, settings: InputSettings) -> list[Row]:
    rows = islice(_Rows(iter([head]), Header(0, []), delimiter, settings), SAMPLE_RECORDS)
    sound = ((number, row) for number, row in rows if isinstance(row, list))
    cells = ((number, [cell.strip(_PADDING) for cell in row]) for number, row in sound)
    return [(number, row) for number, row in cells if any(row)]


def read_table(
    chunks: Iterator[str], head: str, name: str, settings: InputSettings, tell: Tell | None
) -> Items:
    # The module's own limit is a mere 131,072 characters a cell.
    csv.field_size_limit(max(csv.field_size_limit(), settings.max_record_length))
    named = _named_header(head, settings)
    delimiter = named[0] if named and len(named[1][1]) > 1 else _commonest_delimiter(head)
    if named and named[1][0] == 1 and len(named[1][1]) == 1:
        # The lone word in the first line is the header, unless it is a title above one.
        below = next(filter(str.strip, head.split("\n")[1:]), "").split(delimiter)
        is_title = len(below) > 1 and headers.text_columns(below, InputSettings())
        delimiter = delimiter if is_title else _NO_DELIMITER
    header = headers.find_header(_first_rows(head, delimiter, settings), settings)
    if not header.names:
        raise Unreadable(guessing.no_text_column([], settings))
    rows = _records(chunks, header, delimiter, name, settings)
    return guessing.read_sheet(rows, name, settings, tell)


def _records(
    chunks: Iterator[str], header: Header, delimiter: str, name: str, settings: InputSettings
) -> Iterator[guessing.Placed | Refusal]:
    names = header.names
    needed = names.index(header.text) + 1
    for number, row in _Rows(chunks, header, delimiter, settings):
        place = f"{name}:{number}"
        if isinstance(row, str):
            yield Refusal(place, row)
            continue
        cells = [cell.strip(_PADDING) for cell in row]
        # Files joined with `cat` repeat their header.
        if not any(cells) or cells in (header.cells, ["```"]):
            continue
        if any(UNDECODED in cell for cell in row):
            yield Refusal(place, f"the row {UNDECODED_REASON}")
        elif len(row) < needed or any(cells[len(names) :]):
            hint = f"; a cell with {delimiter!r} or a line end in it needs quotes"
            yield Refusal(place, f"the row has {len(row)} cells, the header {len(names)}{hint}")
        else:
            yield place, dict(zip(names, row, strict=False))


class _TooLong(Exception): ...


class _Rows:
    """Numbered rows, or the reasons for refusing them. A stray quote costs only its own line."""

    def __init__(
        self, chunks: Iterator[str], header: Header, delimiter: str, settings: InputSettings
    ) -> None:
        lines = split_lines(chunks, settings.max_record_length)
        self._lines = (line for line in lines if line[0] > header.line)
        self._delimiter, self._width, self._settings = delimiter, len(header.names), settings
        self._taken: list[Line] = []
        self._again: deque[Line] = deque()

    def __iter__(self) -> Iterator[tuple[int, list[str] | str]]:
        delimiter, width = self._delimiter, self._width
        while True:
            self._taken, is_second_try = [], bool(self._again)
            rows = csv.reader(self._feed(), delimiter=delimiter, strict=True, skipinitialspace=True)
            row: list[str] | str | None
            try:
                row = next(rows, None)
            except csv.Error:
                row = "a quote is not closed, or not doubled inside a quoted cell"
            except _TooLong:
                row = self._settings.past("max_record_length", "the row")
            if row is None:
                return
            number, line = self._taken[0]
            if isinstance(row, str):
                # Tab-separated files are often written with no quoting at all.
                if line and delimiter == "\t" and width in (0, line.count("\t") + 1):
                    row = line.split("\t")
                if not is_second_try or len(self._taken) < 100:
                    self._again.extendleft(reversed(self._taken[1:]))
                else:  # Going back every time could take quadratic time.
                    row = f"a quote is not closed; left out up to line {self._taken[-1][0]}"
            elif width == 1 and line and not line.startswith('"'):
                row = [line]
            yield number, row

    def _feed(self) -> Iterator[str]:
        length = 0
        while line := self._again.popleft() if self._again else next(self._lines, None):
            self._taken.append(line)
            text = line[1]
            if (
                text is None
                or (length := length + len(text) + 1) > self._settings.max_record_length
            ):
                raise _TooLong
            yield f"{text}\n"
