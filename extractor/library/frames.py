"""The tables of pandas, Polars and Arrow, none of which is imported unasked."""

from collections.abc import Iterable, Iterator
from typing import Any

from extractor.documents.containers.parquet import Row, arrow_rows
from extractor.documents.model import Record


def rows_of(table: Any) -> Iterable[Row] | None:
    """None if it is no table that we know."""
    if hasattr(table, "itertuples"):
        return _pandas_rows(table)
    if hasattr(table, "iter_rows"):
        return table.iter_rows(named=True)
    if hasattr(table, "to_batches"):
        return arrow_rows(table.to_batches())
    if hasattr(table, "read_next_batch"):
        return arrow_rows(table)
    is_batch = hasattr(table, "num_columns") and hasattr(table, "schema")
    return arrow_rows([table]) if is_batch else None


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
