"""Excel workbooks, through openpyxl of the extra `tables`."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from itertools import chain, islice
from typing import Any

from extractor.documents.containers.archives import Archive, linked, read_by
from extractor.documents.fields.columns import SAMPLE_RECORDS
from extractor.documents.fields.guessing import Placed, no_text_column, read_records
from extractor.documents.fields.headers import Header, Row, find_header, text_columns
from extractor.documents.fields.ids import without_rounded_ids
from extractor.documents.fields.names import find_fields
from extractor.documents.model import CHINESE, Document, InputSettings, Refusal, Tell, Unreadable

# By row and column, where each merged cell begins, and the last row that it spans.
Merges = dict[int, dict[int, int]]

_ROWS_AT_A_TIME = 256
# A spreadsheet keeps 15 digits of a number.
_EXACT_BELOW = 10**15
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']""")


def read_workbook(
    archive: Archive, name: str, settings: InputSettings, tell: Tell
) -> Iterator[Document | Refusal]:
    archive.count_as_unpacked()  # openpyxl unpacks it by itself.
    with read_by("openpyxl", "an Excel workbook"):
        import openpyxl

        parts = _sheet_parts(archive)
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(archive.file, read_only=True, data_only=True)
        with closing(workbook):
            for sheet in workbook.worksheets:
                place = name if len(workbook.worksheets) == 1 else f"{name}[{sheet.title}]"
                try:
                    merges = _merges(archive, parts[sheet.title])
                    yield from _read_sheet(_rows(sheet), merges, place, settings, tell)
                except Unreadable as error:
                    yield Refusal(place, str(error))


def _sheet_parts(archive: Archive) -> dict[str, str]:
    links = archive.attributes("xl/_rels/workbook.xml.rels", "Relationship")
    targets = {each["Id"]: linked("xl/workbook.xml", each["Target"]) for each in links}
    sheets = archive.attributes("xl/workbook.xml", "sheet")
    return {each["name"]: targets.get(each.get("id", ""), "") for each in sheets}


def _merges(archive: Archive, part: str) -> Merges:
    """They are listed after the rows, and openpyxl gives them only with all rows in memory."""
    from openpyxl.utils import column_index_from_string

    merges: Merges = {}
    tail = b""
    for chunk in archive.chunks(part):
        for column, first, last in _MERGED.findall(text := tail + chunk):
            position = column_index_from_string(column.decode()) - 1
            merges.setdefault(int(first), {})[position] = int(last)
        tail = text[-50:]
    return merges


def _rows(sheet: Any) -> Iterator[list[str]]:
    from openpyxl.utils.escape import unescape

    sheet.reset_dimensions()  # Many writers state the size wrongly, which would cost rows.
    rows = sheet.iter_rows(values_only=True)
    while True:
        with warnings.catch_warnings(action="ignore"):
            batch = list(islice(rows, _ROWS_AT_A_TIME))
        if not batch:
            return
        for row in batch:
            yield [unescape(_cell_text(cell)).replace("\r\n", "\n") for cell in row]


def _cell_text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    if isinstance(cell, int) and cell >= _EXACT_BELOW:
        return f"{cell:.14E}"
    return "" if cell is None else str(cell)


def _read_sheet(
    rows: Iterator[list[str]], merges: Merges, name: str, settings: InputSettings, tell: Tell
) -> Iterator[Document | Refusal]:
    filled = ((number, row) for number, row in enumerate(rows, 1) if any(map(str.strip, row)))
    first = list(islice(filled, SAMPLE_RECORDS))
    header = find_header([(n, [cell.strip() for cell in row]) for n, row in first], settings)
    if not text_columns(header.names, settings):
        if not any(CHINESE.search(cell) for _, row in first for cell in row) and not any(
            CHINESE.search(cell) for _, row in filled for cell in row
        ):
            return  # Such as a sheet of figures beside the one with the texts.
        if header.line == first[-1][0]:
            raise Unreadable(no_text_column(header.names, settings))
    records = _records(chain(first, filled), header, merges, name)
    yield from without_rounded_ids(read_records(records, name, settings, tell, is_table=True))


def _records(rows: Iterator[Row], header: Header, merges: Merges, name: str) -> Iterator[Placed]:
    """A merged cell stands for all its rows, unless it would make copies of them."""
    names, fields = header.names, find_fields(tuple(header.names))
    spanning: dict[int, tuple[int, str]] = {}
    for number, row in rows:
        if number <= header.line or row == header.cells:
            continue
        record = dict(zip(names, chain(row, [""] * len(names)), strict=False))
        for column, last in merges.get(number, {}).items():
            if column < len(names) and names[column] not in (*fields.id, *fields.title):
                spanning[column] = last, record[names[column]]
        for column, (last, value) in spanning.items():
            if number <= last and not record[names[column]]:
                record[names[column]] = value
        yield f"{name}:{number}", record
