"""CSV and TSV, with a header somewhere in the first lines."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from extractor.documents.charsets import UNDECODED_REASON
from extractor.documents.fields import find_fields, plain_name
from extractor.documents.files import split_lines
from extractor.documents.model import Document, InputSettings, Refusal, Unreadable
from extractor.documents.records import ROUNDED_ID, list_names, to_document
from extractor.encoding_detection import UNDECODED

_DELIMITERS = ("\t", ",", ";", "|")
HEADER_WITHIN_LINES = 20
_LONGEST_HEADER = 20_000
_LONGEST_NAME = 80
_ZEROS_AFTER_15_DIGITS = re.compile(r"\d{15}0+")
_MOST_IDS_REMEMBERED = 1_000_000

Line = tuple[int, str | None]


class Header(NamedTuple):
    line: int
    delimiter: str
    names: list[str]


def find_header(head: str, settings: InputSettings) -> Header | None:
    rows = [
        Header(number, delimiter, _cells(line, delimiter))
        for number, line in enumerate(head.split("\n")[:HEADER_WITHIN_LINES], 1)
        for delimiter in _DELIMITERS
    ]
    return choose_header(rows, settings)


def choose_header(rows: list[Header], settings: InputSettings) -> Header | None:
    """The first row that names a text column; titles and notes may stand above it."""
    headers = [row for row in rows if _text_columns(row.names, settings) and _is_names(row)]
    # A row of several names is surer than a lone word, which may be the table's title.
    return min(headers, key=lambda row: (len(row.names) == 1, row.line), default=None)


def _is_names(row: Header) -> bool:
    """Below the first line, a row of data or prose may hold a word such as "text" by chance."""
    return row.line == 1 or not any(name.isdecimal() or _is_prose(name) for name in row.names)


def _is_prose(text: str) -> bool:
    return len(text) > _LONGEST_NAME or "。" in text


def is_table(head: str, settings: InputSettings) -> bool:
    """For input whose name says nothing."""
    lines = head.split("\n")
    if settings.text_field and any(mark in lines[0] for mark in _DELIMITERS):
        return True  # The user names a field, so this is not meant to be prose.
    header = find_header(head, settings)
    if header is None or settings.text_field:
        return header is not None
    next_row = next((line for line in lines[header.line :] if line.strip()), header.delimiter)
    return (
        sum(map(bool, header.names)) > 1
        and header.delimiter in next_row
        and not any(map(_is_prose, [*lines[: header.line - 1], *header.names]))
    )


def _cells(line: str, delimiter: str) -> list[str]:
    cells = csv.reader([line[:_LONGEST_HEADER]], delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in next(cells)]


def _text_columns(names: list[str], settings: InputSettings) -> tuple[str, ...]:
    if settings.text_field:
        return tuple(name for name in names if plain_name(name) == plain_name(settings.text_field))
    fields = find_fields(tuple(names))
    return fields.text or fields.summary


def read_table(
    chunks: Iterator[str], head: str, name: str, settings: InputSettings
) -> Iterator[Document | Refusal]:
    header = find_header(head, settings)
    if header is None:
        lines = head.strip().split("\n")[:HEADER_WITHIN_LINES]
        rows = [_cells(line, mark) for line in lines for mark in _DELIMITERS]
        as_text = "" if settings.text_field else ", or give --input-format text"
        raise Unreadable(no_text_column(rows, settings) + as_text)
    needed = header.names.index(text_column(header, settings)) + 1
    rounded = RoundedIds()
    # The module's own limit is a mere 131,072 characters a cell.
    csv.field_size_limit(max(csv.field_size_limit(), settings.max_record_length))
    width = max(number for number, column in enumerate(header.names, 1) if column)
    for number, row in _Rows(chunks, header, settings):
        place = f"{name}:{number}"
        if isinstance(row, str):
            yield Refusal(place, row)
            continue
        cells = [cell.strip(" \t\ufeff\x1a\u3000") for cell in row]
        # Files joined with `cat` repeat their header.
        if not any(cells) or cells in (header.names, ["```"]):
            continue
        if any(UNDECODED in cell for cell in row):
            yield Refusal(place, f"the row {UNDECODED_REASON}")
        elif len(row) < needed or any(cells[len(header.names) :]):
            hint = f"; a cell with {header.delimiter!r} or a line end in it needs quotes"
            yield Refusal(place, f"the row has {len(row)} cells, the header {width}{hint}")
        else:
            record = dict(zip(header.names, row, strict=False))
            yield rounded.checked(to_document(record, place, settings))


def text_column(header: Header, settings: InputSettings) -> str:
    columns = _text_columns(header.names, settings)
    if columns.count(columns[0]) > 1:
        raise Unreadable(f"two columns are named {columns[0]!r}; rename one")
    return columns[0]


def no_text_column(rows: list[list[str]], settings: InputSettings) -> str:
    names = max(rows, key=len)
    if settings.text_field:
        return f"no column {settings.text_field!r} among {list_names(names)}"
    return (
        f"no text column among {list_names(names)}; name it with --text-field,"
        " or add a header row if there is none"
    )


class RoundedIds:
    """A spreadsheet turns the digits after the 15th into zeros.

    A true id can end so too, so such an id is dropped only when it comes again in the table.
    """

    def __init__(self) -> None:
        self._seen: set[str] = set()

    def checked(self, item: Document | Refusal) -> Document | Refusal:
        if isinstance(item, Document) and item.id and _ZEROS_AFTER_15_DIGITS.fullmatch(item.id):
            if item.id in self._seen or len(self._seen) >= _MOST_IDS_REMEMBERED:
                item.id, item.note = None, ROUNDED_ID
            else:
                self._seen.add(item.id)
        return item


class _TooLong(Exception):
    pass


class _Rows:
    """Numbered rows, or the reasons for refusing them. A stray quote costs only its own line."""

    def __init__(self, chunks: Iterator[str], header: Header, settings: InputSettings) -> None:
        lines = split_lines(chunks, settings.max_record_length)
        self._lines = (line for line in lines if line[0] > header.line)
        self._header, self._settings = header, settings
        self._taken: list[Line] = []
        self._again: deque[Line] = deque()

    def __iter__(self) -> Iterator[tuple[int, list[str] | str]]:
        delimiter, width = self._header.delimiter, len(self._header.names)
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
                if line and delimiter == "\t" and line.count("\t") + 1 == width:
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
