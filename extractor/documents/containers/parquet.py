"""Parquet files, and rows whose cells have the types of Arrow, pandas or Polars."""

from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from importlib.util import find_spec
from typing import Any
from uuid import UUID

from extractor.documents.containers.archives import read_as, seekable
from extractor.documents.fields.guessing import read_records
from extractor.documents.model import InputSettings, Items, Record, Refusal, Tell
from extractor.errors import Unreadable

# Or the reason for refusing it.
Row = Mapping[Any, Any] | str

_ROWS_AT_A_TIME = 256
_INSTALL = "in the project's folder, pip install '.[tables]'"


def read_parquet(chunks: Iterable[bytes], name: str, settings: InputSettings, tell: Tell) -> Items:
    if not find_spec("pyarrow"):
        raise Unreadable(f"reading a Parquet file needs the extra `tables`: {_INSTALL}")
    with read_as("a Parquet file"), seekable(chunks) as file:
        from pyarrow.parquet import ParquetFile

        table = ParquetFile(file, coerce_int96_timestamp_unit="us")
        # The times of Spark and Hive, which have no zone but are in UTC.
        in_utc = [column.path for column in table.schema if column.physical_type == "INT96"]
        rows = arrow_rows(table.iter_batches(_ROWS_AT_A_TIME), in_utc)
        yield from read_rows(rows, name, settings, tell)


def read_rows(rows: Iterable[Row], name: str, settings: InputSettings, tell: Tell) -> Items:
    records = (
        Refusal(f"{name}:{n}", row) if isinstance(row, str) else (f"{name}:{n}", as_record(row))
        for n, row in enumerate(rows, 1)
    )
    return read_records(records, name, settings, tell, is_table=True)


def arrow_rows(batches: Iterable[Any], in_utc: Container[str] = ()) -> Iterator[Row]:
    import pyarrow

    for batch in batches:
        names, columns = batch.schema.names, batch.columns
        for number, column in enumerate(columns):
            if pyarrow.types.is_timestamp(column.type):  # Python has no nanoseconds.
                zone = column.type.tz or ("UTC" if names[number] in in_utc else None)
                columns[number] = column.cast(pyarrow.timestamp("us", zone), safe=False)
        batch = pyarrow.record_batch(columns, names=names)
        for start in range(0, batch.num_rows, _ROWS_AT_A_TIME):
            yield from _as_python(batch.slice(start, _ROWS_AT_A_TIME))


def _as_python(batch: Any) -> list[Row]:
    try:
        return batch.to_pylist()
    except (UnicodeDecodeError, OverflowError) as error:
        if batch.num_rows == 1:
            return [f"a cell cannot be read: {error}"]
        return [row for n in range(batch.num_rows) for row in _as_python(batch.slice(n, 1))]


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
