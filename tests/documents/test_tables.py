"""Excel workbooks, Parquet files, and what spreadsheets do to ids."""

import gzip
import io
import zipfile
from datetime import datetime

import openpyxl
import pyarrow
import pyarrow.parquet
import pytest

from extractor.documents import containers

FIRST, SECOND = "夜校开学了", "木工课\n最热门"
WHEN = datetime(2024, 3, 5, 19, 30)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def parquet(**columns):
    pyarrow.parquet.write_table(pyarrow.table(columns), file := io.BytesIO(), row_group_size=1)
    return file.getvalue()


def rewritten(archive, member, change):
    source, file = zipfile.ZipFile(io.BytesIO(archive)), io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(
                name, change(source.read(name)) if member in name else source.read(name)
            )
    return file.getvalue()


ROWS = [["三月新闻"], [], ["编号", "正文", "日期"], [1, FIRST, WHEN], [], [2.0, SECOND]]
TABLES = {
    ".xlsx": workbook(news=ROWS),
    ".parquet": parquet(id=[1, 2], text=[FIRST, SECOND], date=[WHEN, None]),
}


@pytest.mark.parametrize("suffix", TABLES)
def test_tables_by_name_by_content_and_gzipped(read, suffix):
    data = TABLES[suffix]
    for result in (read(data, suffix), read(data, ".csv"), read(gzip.compress(data), ".gz")):
        assert [(each.id, each.text) for each in result] == [("1", FIRST), ("2", SECOND)]
        assert result[0].published.isoformat() == "2024-03-05T19:30:00+08:00"


def test_every_sheet_is_read_or_named(read):
    data = workbook(
        a=[["text"], [FIRST]], figures=[[1, 2]], notes=[["说明"]], b=[["内容"], [SECOND]]
    )
    result = read(data, ".xlsx")
    assert result.texts == [FIRST, SECOND] and result[0].place.endswith("input.xlsx[a]:2")
    (refusal,) = result.refusals
    assert refusal.startswith(".xlsx[notes]: no column with Chinese prose")


def test_a_sheet_that_understates_its_size_is_read_whole(read):
    data = rewritten(TABLES[".xlsx"], "sheet1", lambda xml: xml.replace(b"A1:C6", b"A1:A1"))
    assert read(data).texts == [FIRST, SECOND]


def test_a_workbook_that_grows_too_much_is_refused(read):
    data = rewritten(TABLES[".xlsx"], "sheet1", lambda xml: xml + b" " * 33_000_000)
    assert "max_expansion" in read(data).refusals[0]


def test_parquets_own_types(read):
    nanoseconds = pyarrow.array([1_709_638_200_000_000_001], pyarrow.timestamp("ns", "UTC"))
    (document,) = read(parquet(text=[FIRST.encode()], date=nanoseconds, picture=[b"\xff"]))
    assert (document.text, document.published.hour) == (FIRST, 11)
    nested = parquet(page=[{"words": [FIRST, FIRST]}])
    assert read(nested, text_field="page.words").texts == [f"{FIRST}\n{FIRST}"]
    assert len(read(parquet(story=["a", "b"])).refusals) == 1


@pytest.mark.parametrize("suffix", TABLES)
def test_a_damaged_table_is_refused(read, suffix):
    result = read(TABLES[suffix][:-30], suffix)
    assert len(result) == len(result.refusals) == 1


def test_without_pyarrow_the_extra_is_named(read, monkeypatch):
    monkeypatch.setattr(containers.parquet, "find_spec", lambda name: None)
    assert ".[tables]" in read(TABLES[".parquet"]).refusals[0]


@pytest.mark.parametrize("rounded", ["4.75E+15", "4,75123E+15", "5e+15", "4750000000000000.0"])
def test_a_rounded_id_identifies_nothing(read, rounded):
    assert [each.id for each in read(f"id;text\n{rounded};{FIRST}\n", ".csv")] == [None]


def test_nor_does_one_that_ends_in_zeros_and_returns(read):
    ids = ["4751234567890120", "4751234567890120", "4751234567890123", "12e45", "12e45"]
    table = "id,text\n" + "".join(f"{each},{FIRST}\n" for each in ids)
    assert [each.id for each in read(table, ".csv")] == [ids[0], None, *ids[2:]]


def test_a_workbook_keeps_a_long_id_only_as_text(read):
    rows = [["id", "text"], [4751234567890123, FIRST], ["4751234567890123", FIRST]]
    assert [each.id for each in read(workbook(news=rows))] == [None, "4751234567890123"]
