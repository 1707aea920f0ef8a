"""Parquet files, and the tables of pandas, Polars and Arrow, none of which is imported unasked."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import IO, Any
from uuid import UUID

from extractor.documents.containers.archives import read_by
from extractor.documents.fields.guessing import read_records
from extractor.documents.fields.records import Record
from extractor.documents.model import Document, InputSettings, Refusal, Tell

_ROWS_AT_A_TIME = 256


def read_parquet(
    file: IO[bytes], name: str, settings: InputSettings, tell: Tell
) -> Iterator[Document | Refusal]:
    with read_by("pyarrow", "a Parquet file"):
        from pyarrow.parquet import ParquetFile

        rows = _arrow_rows(ParquetFile(file).iter_batches(_ROWS_AT_A_TIME))
        yield from read_rows(rows, name, settings, tell)


def read_rows(
    rows: Iterable[Mapping[Any, Any]], name: str, settings: InputSettings, tell: Tell
) -> Iterator[Document | Refusal]:
    records = ((f"{name}:{number}", as_record(row)) for number, row in enumerate(rows, 1))
    return read_records(records, name, settings, tell, is_table=True)


def rows_of(table: Any) -> Iterable[Mapping[Any, Any]] | None:
    """None if it is no table that we know."""
    if hasattr(table, "itertuples"):
        return _pandas_rows(table)
    if hasattr(table, "iter_rows"):
        return table.iter_rows(named=True)
    if hasattr(table, "to_batches"):
        return _arrow_rows(table.to_batches())
    if hasattr(table, "read_next_batch"):
        return _arrow_rows(table)
    is_batch = hasattr(table, "num_columns") and hasattr(table, "schema")
    return _arrow_rows([table]) if is_batch else None


def _pandas_rows(frame: Any) -> Iterator[Record]:
    names = [
        next(filter(None, reversed(name)), "") if isinstance(name, tuple) else name
        for name in frame.columns
    ]
    # A column that was made the index keeps its name, and dates need none.
    index = frame.index
    levels = [name or "date" * (index.dtype.kind == "M") for name in index.names]
    for key, *cells in frame.itertuples(name=None):
        row = dict(zip(levels, key if len(levels) > 1 else [key], strict=True))
        row.pop("", None)
        yield row | dict(zip(names, cells, strict=True))


def _arrow_rows(batches: Iterable[Any]) -> Iterator[Record]:
    import pyarrow

    for batch in batches:
        for start in range(0, batch.num_rows, _ROWS_AT_A_TIME):
            columns = []
            for column in batch.slice(start, _ROWS_AT_A_TIME).columns:
                if pyarrow.types.is_timestamp(column.type):  # Python has no nanoseconds.
                    column = column.cast(pyarrow.timestamp("us", column.type.tz), safe=False)
                columns.append(column.to_pylist())
            for row in zip(*columns, strict=True):
                yield dict(zip(batch.schema.names, row, strict=True))


def as_record(row: Mapping[Any, Any]) -> Record:
    return {str(name): as_json(value) for name, value in row.items()}


def as_json(value: Any) -> Any:
    """A cell as JSON would have it. An empty one is None, however its library writes that."""
    if isinstance(value, str):
        return value
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if hasattr(value, "as_py"):
        value = value.as_py()
    elif hasattr(value, "dtype") and hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, bytes):  # Some writers do not mark their strings as text.
        with suppress(UnicodeDecodeError):
            return value.decode()
    if isinstance(value, float) and value != value:
        return None
    return str(value) if isinstance(value, date | Decimal | UUID) else value
