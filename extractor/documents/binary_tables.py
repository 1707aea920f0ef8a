"""Excel workbooks and Parquet files, through the libraries of the extra `tables`."""

import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import date
from decimal import Decimal
from importlib.util import find_spec
from itertools import chain, islice
from tempfile import TemporaryFile
from typing import IO, Any
from uuid import UUID

from extractor.documents import files
from extractor.documents.fields import find_fields, plain_name
from extractor.documents.model import CHINESE, Document, InputSettings, Refusal, Unreadable
from extractor.documents.records import documents_in, list_names, to_document
from extractor.documents.tables import (
    HEADER_WITHIN_LINES,
    Header,
    RoundedIds,
    choose_header,
    no_text_column,
    text_column,
)

_ROWS_AT_A_TIME = 256
# A spreadsheet keeps 15 digits of a number.
_EXACT_BELOW = 10**15


def is_binary_table(head: bytes) -> bool:
    return head.startswith((files.ZIP_MAGIC, files.PARQUET_MAGIC))


def read_binary_table(
    head: bytes, chunks: Iterable[bytes], name: str, settings: InputSettings
) -> Iterator[Document | Refusal]:
    read = _read_parquet if head.startswith(files.PARQUET_MAGIC) else _read_workbook
    # Both keep their index at the end, and the chunks may come from a pipe or out of gzip.
    try:
        with TemporaryFile() as copy:
            copy.writelines(chunks)
            yield from read(copy, name, settings)
    except OSError as error:
        raise Unreadable(f"cannot copy it to the temporary folder: {error.strerror}") from error


@contextmanager
def _library(module: str, what: str) -> Iterator[None]:
    if find_spec(module) is None:
        raise Unreadable(
            f"reading {what} needs the extra `tables`:"
            " in the project's folder, pip install '.[tables]'"
        )
    try:
        yield
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # A damaged file fails in many ways.
        raise Unreadable(f"cannot read this as {what}, or not all: {error!s:.100}") from error


def _read_workbook(
    file: IO[bytes], name: str, settings: InputSettings
) -> Iterator[Document | Refusal]:
    _check_archive(file, settings)
    with _library("openpyxl", "an Excel workbook"):
        import openpyxl

        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
        with closing(workbook):
            for sheet in workbook.worksheets:
                place = name if len(workbook.worksheets) == 1 else f"{name}[{sheet.title}]"
                try:
                    yield from _read_sheet(_rows(sheet), place, settings)
                except Unreadable as error:
                    yield Refusal(place, str(error))


def _check_archive(file: IO[bytes], settings: InputSettings) -> None:
    try:
        members = zipfile.ZipFile(file).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise Unreadable("this is a ZIP archive or an Office file that is damaged") from error
    if not any(member.filename == "xl/workbook.xml" for member in members):
        raise Unreadable(f"this is {files.NOT_TEXT[files.ZIP_MAGIC]}")
    packed = sum(member.compress_size for member in members)
    files.check_expansion(packed, sum(member.file_size for member in members), settings)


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
    rows: Iterator[list[str]], name: str, settings: InputSettings
) -> Iterator[Document | Refusal]:
    filled = ((number, row) for number, row in enumerate(rows, 1) if any(map(str.strip, row)))
    first = list(islice(filled, HEADER_WITHIN_LINES))
    candidates = [Header(number, "", [cell.strip() for cell in row]) for number, row in first]
    if (header := choose_header(candidates, settings)) is None:
        if not any(CHINESE.search(cell) for _, row in chain(first, filled) for cell in row):
            return  # Such as a sheet of figures beside the one with the texts.
        raise Unreadable(no_text_column([each.names for each in candidates], settings))
    text_column(header, settings)
    rounded = RoundedIds()
    for number, row in chain(first, filled):
        if number > header.line and row != header.names:
            record = dict(zip(header.names, chain(row, [""] * len(header.names)), strict=False))
            yield rounded.checked(to_document(record, f"{name}:{number}", settings))


def _read_parquet(
    file: IO[bytes], name: str, settings: InputSettings
) -> Iterator[Document | Refusal]:
    with _library("pyarrow", "a Parquet file"):
        from pyarrow.parquet import ParquetFile

        table, number = ParquetFile(file), 0
        names = table.schema_arrow.names
        if not _may_have_text(names, settings):
            wanted = repr(settings.text_field) if settings.text_field else "with text"
            raise Unreadable(
                f"no column {wanted} among {list_names(names)}; name it with --text-field"
            )
        for batch in table.iter_batches(_ROWS_AT_A_TIME):
            for row in zip(*map(_values, batch.columns), strict=True):
                number += 1
                record = dict(zip(names, map(_as_json, row), strict=True))
                yield from documents_in(record, f"{name}:{number}", settings)


def _may_have_text(names: list[str], settings: InputSettings) -> bool:
    if wanted := settings.text_field:
        return not {plain_name(wanted), plain_name(wanted.partition(".")[0])}.isdisjoint(
            map(plain_name, names)
        )
    fields = find_fields(tuple(names))
    return bool(fields.text or fields.summary or fields.wrapper)


def _values(column: Any) -> list[Any]:
    import pyarrow

    if pyarrow.types.is_timestamp(column.type):  # Python has no nanoseconds.
        column = column.cast(pyarrow.timestamp("us", column.type.tz), safe=False)
    return column.to_pylist()


def _as_json(value: Any) -> Any:
    if isinstance(value, bytes):  # Some writers do not mark their strings as text.
        with suppress(UnicodeDecodeError):
            return value.decode()
    return str(value) if isinstance(value, date | Decimal | UUID) else value
