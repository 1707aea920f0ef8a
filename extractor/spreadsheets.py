"""Values as the cells of a CSV file, in which a spreadsheet finds no formula."""

from datetime import datetime
from typing import Any

_FORMULA_SIGNS = tuple("=+-@＝＋－＠\t\r")


def as_cell(value: Any) -> Any:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    if isinstance(value, tuple):
        value = " ".join(value)
    if not isinstance(value, str):
        return value
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
    pieces = value.split(";")
    return ";".join("'" * piece.lstrip('"').startswith(_FORMULA_SIGNS) + piece for piece in pieces)
