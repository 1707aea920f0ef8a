"""Files that are easily lost, whole or in part, and small files that could hang or swell."""

import bz2
import io
import json
import re
import struct
import tracemalloc
import zipfile
import zlib
from datetime import UTC, datetime
from email.message import EmailMessage
from xml.etree.ElementTree import XMLPullParser

import pyarrow
import pyarrow.parquet
import pytest

from extractor.documents.containers import archives
from tests.documents.test_archives import archive, book, paragraph, word_file
from tests.documents.test_columns import TEXTS, as_csv, table
from tests.documents.test_tables import parquet, rewritten, workbook

FIRST, SECOND = TEXTS[:2]
SHEET = workbook(news=[["id", "text"], [1, FIRST], [2, SECOND]])
NOTHING = {
    ".csv": "id,text\n",
    ".json": '{"items": []}',
    ".md": "```\ncode\n```\n",
    ".rss": "<rss><channel/></rss>",
    ".vtt": "WEBVTT\n",
    ".xlsx": workbook(figures=[[1, 2]]),
    ".parquet": parquet(text=pyarrow.array([], pyarrow.string())),
    ".docx": word_file(paragraph()),
    ".epub": book(["<img/>"]),
    ".zip": archive({"photo.png": b"\x89PNG"}),
}


@pytest.mark.parametrize("suffix", NOTHING)
def test_a_file_without_documents_is_refused_by_name(read, suffix):
    (refusal,) = read(NOTHING[suffix], suffix)
    assert refusal.place.endswith(f"input{suffix}") and "not empty" in refusal.reason


def test_so_is_such_a_member_but_no_empty_file(read):
    result = read(archive({"a.txt": FIRST, "b.csv": "id,text\n", "c.txt": ""}), ".zip")
    assert result.texts == [FIRST] and [each[:11] for each in result.refusals] == [".zip/b.csv:"]
    for empty in (
        b"",
        b" \r\n",
        "\n".encode("utf-8-sig"),
        "\n".encode("utf-16"),
        bz2.compress(b""),
    ):
        assert read(empty, ".txt") == []


def test_a_strict_workbook_and_parts_named_in_another_case(read):
    old, new = (
        b"schemas.openxmlformats.org/spreadsheetml/2006",
        b"purl.oclc.org/ooxml/spreadsheetml",
    )
    strict = rewritten(SHEET, "xl/", lambda xml: xml.replace(old, new))
    source = zipfile.ZipFile(io.BytesIO(SHEET))
    capitals = archive({name.title(): source.read(name) for name in source.namelist()})
    assert read(strict).texts == read(capitals).texts == [FIRST, SECOND]


def test_shared_strings_in_runs_and_cells_without_addresses(read):
    runs = "<r><t>夜校</t></r><r><t>开学_x000D_\n了</t></r><rPh><t>yè</t></rPh>"
    cells = "".join(f'<row><c/><c t="s"><v>{number}</v></c></row>' for number in (0, 1))
    source = zipfile.ZipFile(io.BytesIO(SHEET))
    members = {name: source.read(name) for name in source.namelist()} | {
        "xl/sharedStrings.xml": f"<sst><si><t>text</t></si><si>{runs}</si></sst>",
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{cells}</sheetData></worksheet>",
    }
    (document,) = read(archive(members))
    assert (document.text, document.place[-2:]) == ("夜校开学\n了", ":2")


@pytest.mark.parametrize("cell", ['<c r="XFD1"/>', '<c r="XFD1"><v>1</v></c>'])
def test_far_rows_and_cells_are_not_filled_in(read, cell):
    def spread(xml):
        xml = xml.replace(b"</row>", f"{cell}</row>".encode())
        return xml.replace(b"</sheetData>", b'<row r="2000000000"/></sheetData>')

    assert read(rewritten(SHEET, "sheet1", spread)).texts == [FIRST, SECOND]


def test_a_formula_without_a_value_is_named(read):
    rows = [["text", "sum"], [FIRST, "=1+1"], [f'="{SECOND}"', 2], [None, "=SUM(B2:B3)"]]
    result = read(workbook(news=rows))
    (refusal,) = result.refusals
    assert result.texts == [FIRST] and refusal.startswith(":3: a formula has no saved value")
    assert "formula" in read(workbook(news=[["感想"], ["=B2&C2"]])).notes[0]


@pytest.mark.parametrize("number", [14, 31, 57])
@pytest.mark.parametrize(("system", "day"), [(b"0", "2024-03-05"), (b"1", "2028-03-06")])
def test_both_date_systems_under_chinese_formats(read, number, system, day):
    data = workbook(news=[["text", "date"], [FIRST, datetime(2024, 3, 5)]])
    data = rewritten(
        data, "styles", lambda x: x.replace(b'xf numFmtId="164"', b'xf numFmtId="%d"' % number)
    )
    flag = b'<workbookPr date1904="%s" /' % system
    data = rewritten(data, "workbook.xml", lambda xml: re.sub(b"<workbookPr ?/", flag, xml))
    assert str(read(data)[0].published.date()) == day


def mhtml(page):
    (message := EmailMessage()).set_content(page, subtype="html", cte="quoted-printable")
    return message.as_bytes()


def with_embedded(name, content):
    links = f'<Relationships><Relationship Id="r1" Target="/word/{name}"/></Relationships>'
    body = paragraph(FIRST) + '<w:altChunk mc:id="r1"/>' + paragraph("完")
    return word_file(body, {"word/_rels/document.xml.rels": links, f"word/{name}": content})


PAGE = f"<html><body><footer>{SECOND}</footer></body></html>"


@pytest.mark.parametrize("part", [("a.html", PAGE), ("a.mht", mhtml(PAGE)), ("a.txt", SECOND)])
def test_what_a_word_file_embeds_is_read_in_its_place(read, part):
    assert read(with_embedded(*part)).texts[0].split() == [FIRST, SECOND, "完"]


def test_or_is_refused_alone(read):
    result = read(with_embedded("a.rtf", r"{\rtf1 a}"))
    assert result.texts[0].split() == [FIRST, "完"] and "/word/a.rtf: " in result.refusals[0]


def test_ruby_in_a_field_keeps_its_base_text(read):
    def field(*pieces):
        begin, end = (f'<w:fldChar w:fldCharType="{kind}"/>' for kind in ("begin", "end"))
        return begin + "".join(f"<w:instrText>{each}</w:instrText>" for each in pieces) + end

    ruby = field(r'EQ \* jc2 \* "Font:宋体" \o\ad(\s\up 9(', "yè", "),", "夜", ")")
    simple = r'<w:fldSimple w:instr="EQ \o\ad(\s\up 9(xiào);校)"/>'
    data = word_file(paragraph(ruby, simple, field("PAGE"), "开学"))
    assert read(data).texts == ["夜校开学\n"]


def test_events_that_the_parser_holds_back_are_read(read, monkeypatch):
    class Late(XMLPullParser):
        """Expat 2.6 may do this."""

        held = b""

        def feed(self, data):
            self.held += data

        def close(self):
            super().feed(self.held)
            super().close()

    monkeypatch.setattr(archives, "XMLPullParser", Late)
    assert read(word_file(paragraph(FIRST))).texts == [f"{FIRST}\n"]


def test_a_chapter_is_not_trimmed_like_a_web_page(read):
    chapter = f"<header>一</header><article>{FIRST}</article><footer>{SECOND}</footer>"
    assert read(book([chapter])).texts[0].split() == ["一", FIRST, SECOND]


def test_folders_named_like_those_of_office_are_folders(read):
    members = {"word/a.txt": FIRST, "word/document.xml": f"<doc>{SECOND}</doc>"}
    assert read(archive(members | {"xl/workbook.xml": "<doc>完</doc>"})).texts == [
        FIRST,
        SECOND,
        "完",
    ]


def test_a_name_in_gbk_with_its_unicode_path(read):
    name = "我们的学校.txt"
    member = zipfile.ZipInfo("x" * len(raw := name.encode("gbk")))
    path = struct.pack("<BI", 1, zlib.crc32(raw)) + name.encode()
    member.extra = struct.pack("<HH", 0x7075, len(path)) + path
    (document,) = read(archive({member: FIRST}).replace(member.filename.encode(), raw))
    assert document.place.endswith(f"/{name}")


@pytest.mark.parametrize("damaged", [1, 6, 30])
def test_a_damaged_later_stream_is_refused(read, damaged):
    first, second = (bz2.compress(json.dumps({"text": t}).encode() + b"\n") for t in TEXTS[:2])
    assert read(first + second + b"\0\0").texts == [FIRST, SECOND]
    result = read(first + second[:damaged] + b"?" + second[damaged + 1 :])
    assert result.texts == [FIRST] and "bzip2 data is damaged" in result.refusals[0]


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_dense_member_is_unpacked_in_small_pieces(read, method):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as target:
        target.writestr("a.txt", FIRST * 9000)
        target.writestr("b.jsonl", b"{}" + b"\n" * 40_000_000)
    tracemalloc.start()
    result = read(file.getvalue())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.texts == [FIRST * 9000] and "max_expansion" in result.refusals[-1]
    assert peak < 20_000_000


def test_parquets_old_times_are_in_utc_and_a_bad_cell_costs_its_row(read):
    when = datetime(2024, 3, 5, 11, 30)
    texts = pyarrow.array([FIRST.encode(), b"\xff", SECOND.encode()]).view(pyarrow.string())
    rows = pyarrow.table({"text": texts, "date": [when] * 3})
    pyarrow.parquet.write_table(rows, file := io.BytesIO(), use_deprecated_int96_timestamps=True)
    result = read(file.getvalue())
    assert result.texts == [FIRST, SECOND] and result.refusals[0].startswith(":2: a cell cannot")
    assert result[0].published == when.replace(tzinfo=UTC)


@pytest.mark.parametrize("text", ["content", "感想"])
@pytest.mark.parametrize("name", ["replies", "楼中楼"])
def test_a_reply_is_a_document(read, name, text):
    def post(number, *replies):
        return {"id": 1, "uid": 7, text: TEXTS[number], name: list(replies)}

    thread = [post(0, post(1, post(2)), post(3)) | {"date": "2024-03-05"}, post(4, post(5))]
    for named in ({}, {"text_field": text}):
        result = read(thread, **named)
        assert result.texts == TEXTS and not result.refusals
        assert (result[2].published, result[2].id) == (result[0].published, None)


def test_replies_may_be_wrapped_or_bare_and_parts_of_the_text_are_none(read):
    wrapped = {"count": 1, "list": [{"data": {"body": SECOND}}]}
    record = {"id": 1, "text": FIRST, "replies": wrapped, "评论": [TEXTS[2]]}
    record["回复"] = [{"reply_to": "木工老褚", "reply": TEXTS[3]}]
    parts = {"entities": [{"id": 2, "text": "木工课"}], "pictures": [{"text": "教室"}]}
    assert read(record | parts).texts == TEXTS[:4]


def test_several_text_fields_make_one_document(read):
    rows, both = table(问=TEXTS[:2], 答=[TEXTS[2], ""]), ("问", "答")
    texts = [f"{FIRST}\n{TEXTS[2]}", SECOND]
    assert read(as_csv(rows), ".csv", text_field=both).texts == texts
    assert read(workbook(a=rows), text_field=both).texts == texts
    page = {"题": FIRST, "pairs": [{"问": SECOND, "答": TEXTS[2]}]}
    named = ("题", "pairs.问", "pairs.答")
    assert read(page, text_field=named).texts == [FIRST, f"{SECOND}\n{TEXTS[2]}"]
    (note,) = read(as_csv(rows), ".csv", text_field=("问", "大")).notes
    assert note.startswith("warning: no field '大'")


@pytest.mark.parametrize(
    "strings",
    [
        {f"quest.{number}": text for number, text in enumerate(TEXTS)} | {"version": "1.0"},
        {
            "title": FIRST,
            "menu": {"a": SECOND, "b": {"c": TEXTS[2], "d": TEXTS[3]}},
            "e": TEXTS[4:],
        },
        {"items": {"saw": FIRST}, "quests": dict(zip("abcde", TEXTS[1:], strict=True))},
    ],
)
def test_each_value_of_a_programs_strings_is_a_document(read, strings):
    result = read(strings)
    assert result.texts == TEXTS and result.notes[0].startswith("each value")


def test_a_key_may_list_several_lines(read):
    strings = {f"npc.{number}": [text, "再见"] for number, text in enumerate(TEXTS)}
    assert read(strings).texts[::2] == TEXTS


def test_one_story_among_its_labels_is_still_one_document(read):
    labels = {"栏目": "本地新闻", "记者": "褚砚舟", "版面": "第三版", "地区": "青禾县"}
    assert read(labels | {"故事": "".join(TEXTS)}).texts == ["".join(TEXTS)]
