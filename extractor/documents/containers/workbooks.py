"""Excel workbooks, a row at a time. Each sheet is a table.

openpyxl fills in every row and cell that a sheet leaves out, and calamine holds a whole sheet as
one rectangle. With either, a single far cell can take minutes or gigabytes.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import chain, islice

from extractor.documents.containers.archives import Archive, read_as
from extractor.documents.fields import guessing
from extractor.documents.fields.columns import SAMPLE_RECORDS
from extractor.documents.fields.headers import Header, Row, find_header, text_columns
from extractor.documents.fields.names import find_fields
from extractor.documents.model import CHINESE, InputSettings, Items, Note, Refusal, Tell
from extractor.errors import Unreadable

_NO_VALUE = "a formula has no saved value; open the file in a spreadsheet and save it again"

INDEX = "xl/workbook.xml"
# Stands for a formula whose value was not saved. A noncharacter, which is in no real text.
_UNCOMPUTED = "\ufdd1"

# Excel's own formats of dates. Those from 27 to 36 and from 50 on are Chinese.
_DATE_FORMATS = {str(n) for n in (*range(14, 23), *range(27, 37), 45, 47, *range(50, 59))}
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_].')
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']""")
# A spreadsheet keeps 15 digits of a number.
_EXACT_BELOW = 10**15
# Empty columns beyond so many are left out.
_NEAR_COLUMNS = 256


class Workbook:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        links, sheets = archive.links(INDEX), archive.attributes(INDEX, "sheet")
        self.sheets = {each["name"]: links.get(each.get("id", ""), "") for each in sheets}
        systems = {each.get("date1904") for each in archive.attributes(INDEX, "workbookPr")}
        self._epoch = datetime(1904, 1, 1) if systems & {"1", "true"} else datetime(1899, 12, 30)
        self._strings: list[str] = []
        self._date_styles: set[str] = set()
        for part in archive.names:
            if part.lower().endswith("/sharedstrings.xml"):
                self._strings = [text for _, _, text in self._elements(part)]
            elif part.lower() == "xl/styles.xml":
                self._date_styles = _date_styles(archive, part)

    def rows(self, part: str) -> Iterator[Row]:
        """Those that are not empty."""
        number, column = 0, -1
        cells: list[str] = []
        far: dict[int, int] = {}
        for tag, attributes, text in self._elements(part):
            if tag == "row":
                number = int(float(attributes.get("r", number + 1)))
                if cells:
                    yield number, cells
                column, cells = -1, []
                continue
            letters = attributes.get("r", "").rstrip("$0123456789")
            column = position = _column(letters) if letters else column + 1
            if text and (text := self._value(text, attributes)).strip():
                if column >= _NEAR_COLUMNS:
                    position = far.setdefault(column, _NEAR_COLUMNS + len(far))
                cells += [""] * (position + 1 - len(cells))
                cells[position] = text

    def merges(self, part: str) -> dict[int, dict[int, int]]:
        """By row and column, where each merged cell begins, and the last row that it spans."""
        merges: dict[int, dict[int, int]] = {}
        tail = b""
        for chunk in self._archive.chunks(part):
            for letters, first, last in _MERGED.findall(text := tail + chunk):
                merges.setdefault(int(first), {})[_column(letters.decode())] = int(last)
            tail = text[-50:]
        return merges

    def _elements(self, part: str) -> Iterator[tuple[str, dict[str, str], str]]:
        """Each shared string, cell and row as it ends, with its attributes and text."""
        text, has_formula, is_reading = "", False, False
        for ends, tag, element in self._archive.events(part):
            if tag == "rPh":  # The pronunciation above a character.
                is_reading = not ends
            elif not ends or is_reading:
                continue
            elif tag in ("t", "v"):
                text += element.text or ""
            elif tag == "f":
                has_formula = True
            elif tag in ("si", "c", "row"):
                if has_formula and not text and element.get("t") != "str":
                    text = _UNCOMPUTED
                yield tag, element.attrib, text
                text, has_formula = "", False

    def _value(self, text: str, attributes: dict[str, str]) -> str:
        kind = attributes.get("t", "n")
        if text == _UNCOMPUTED or kind != "n":
            text = self._strings[int(text)] if kind == "s" and text != _UNCOMPUTED else text
            return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text).replace("\r\n", "\n")
        with suppress(ValueError, OverflowError):
            number = float(text)
            if attributes.get("s", "0") in self._date_styles:
                moment = self._epoch + timedelta(seconds=round(number * 86_400, 3))
                return str(moment.time() if 0 <= number < 1 else moment)
            if number >= _EXACT_BELOW:
                return f"{number:.14E}"
            return str(int(number) if number.is_integer() else number)
        return text


def _date_styles(archive: Archive, part: str) -> set[str]:
    """The numbers of the styles that show a number as a date."""
    is_date: dict[str | None, bool] = dict.fromkeys(_DATE_FORMATS, True)
    formats: list[str | None] = []
    for ends, tag, element in archive.events(part):
        if tag == "numFmt":
            code = _LITERAL.sub("", element.get("formatCode", "").partition(";")[0])
            is_date[element.get("numFmtId")] = bool(re.search("[ymdhs]", code, re.I))
        elif tag == "xf" and ends:
            formats.append(element.get("numFmtId"))
        elif tag == "cellXfs":
            if ends:
                break
            formats.clear()
    return {str(style) for style, number in enumerate(formats) if is_date.get(number)}


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    """A is 0, and AA is 26."""
    return sum((int(each, 36) - 9) * 26**power for power, each in enumerate(letters[:-4:-1])) - 1


def read_workbook(archive: Archive, name: str, settings: InputSettings, tell: Tell) -> Items:
    with read_as("an Excel workbook"):
        workbook = Workbook(archive)
        for title, part in workbook.sheets.items():
            place = name if len(workbook.sheets) == 1 else f"{name}[{title}]"
            try:
                yield from _read_sheet(workbook, part, place, settings, tell)
            except Unreadable as error:
                yield Refusal(place, str(error))


def _read_sheet(book: Workbook, part: str, name: str, settings: InputSettings, tell: Tell) -> Items:
    rows = book.rows(part)
    first = list(islice(rows, SAMPLE_RECORDS))
    if any(_UNCOMPUTED in row for _, row in first):
        tell(Note(name, _NO_VALUE, is_warning=True))
    bare = ((n, [cell.replace(_UNCOMPUTED, "").strip() for cell in row]) for n, row in first)
    header = find_header([(number, row) for number, row in bare if any(row)], settings)
    if not text_columns(header.names, settings):
        if not any(CHINESE.search(cell) for _, row in chain(first, rows) for cell in row):
            return  # Such as a sheet of figures beside the one with the texts.
        if header.line == first[-1][0] or not header.names:
            raise Unreadable(guessing.no_text_column(header.names, settings))
    records = _records(chain(first, rows), header, book.merges(part), name)
    yield from guessing.read_sheet(records, name, settings, tell)


def _records(
    rows: Iterator[Row], header: Header, merges: dict[int, dict[int, int]], name: str
) -> Iterator[guessing.Placed | Refusal]:
    """A merged cell stands for all its rows, unless it would make copies of them."""
    names, fields = header.names, find_fields(tuple(header.names))
    spanning: dict[int, tuple[int, str]] = {}
    for number, row in rows:
        if number <= header.line or row == header.cells:
            continue
        if _UNCOMPUTED in row:
            if dict(zip(names, row, strict=False)).get(header.text) == _UNCOMPUTED:
                yield Refusal(f"{name}:{number}", _NO_VALUE)
                continue
            if not any(row := [cell.replace(_UNCOMPUTED, "") for cell in row]):
                continue
        record = dict(zip(names, chain(row, [""] * len(names)), strict=False))
        for column, last in merges.get(number, {}).items():
            if column < len(names) and names[column] not in (*fields.id, *fields.title):
                spanning[column] = last, record[names[column]]
        for column, (last, value) in spanning.items():
            if number <= last and not record[names[column]]:
                record[names[column]] = value
        yield f"{name}:{number}", record
