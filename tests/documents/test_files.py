import gzip
import json

import pytest

from extractor.config import Settings
from extractor.documents import InputError, InputSettings, read_documents
from extractor.documents.containers.files import split_lines

FIRST, SECOND = "夜校开学了", "木工课, 最热门"
LINE_1, LINE_2 = (json.dumps({"text": text}, ensure_ascii=False) for text in (FIRST, SECOND))

SAME_TWO_DOCUMENTS = [
    (".jsonl", f"{LINE_1}\n\n{LINE_2}"),
    (".jsonl", f"// exported\n{LINE_1}\ufeff{LINE_2},\n"),
    (".json", f"{LINE_1}\n{LINE_2}\n"),
    (".json", f"[\n{LINE_1},\n{LINE_2}\n]"),
    (".json", f"[{LINE_1}][{LINE_2}]"),
    (".json", f'```json\n{{\n "items": [{LINE_1},\n {LINE_2}]\n}}\n```\n'),
    (".json", f'["{FIRST}", "{SECOND}"]'),
    (".csv", f'id,text\n1,{FIRST}\n,\n2,"{SECOND}"\n'),
    (".csv", f"sep=;\n三月新闻;\n\n编号; 正文 \n1;{FIRST}\n编号;正文\n2;{SECOND}\n"),
    (".tsv", f"Content\tDate\n{FIRST}\t\n{SECOND}\n"),
    (
        ".xml",
        f'<rss version="2.0"><channel><item><description>{FIRST}</description></item>'
        f"<item><description><![CDATA[<p>{SECOND}</p>]]></description></item></channel></rss>",
    ),
]


@pytest.mark.parametrize(("suffix", "content"), SAME_TWO_DOCUMENTS)
def test_formats_by_name_by_content_and_gzipped(read, suffix, content):
    for result in (
        read(content, suffix),
        read(content.encode("utf-16"), ".txt"),
        read(gzip.compress(content.encode("gb18030")), f"{suffix.upper()}.gz"),
    ):
        assert (result.texts, result.refusals) == ([FIRST, SECOND], [])


@pytest.mark.parametrize(
    "text", ["[记者手记]夜校开学", "{注}夜校", "[1] 夜校", "正文\n夜校,开学", "# 夜校\n开学"]
)
def test_prose_is_not_taken_for_data(read, text):
    assert read(text).texts == [text]


@pytest.mark.parametrize(
    "text",
    [
        "夜校\n\t正文\n\t开学",
        "夜校开学了。\n时间,内容\n周一,木工",
        "摘要\t夜校开学了。\n关键词\t夜校",
        "标题,内容\n都很重要",
    ],
)
def test_prose_with_a_column_name_in_it_loses_no_line(read, text):
    assert read(text).texts == [text]


def test_a_row_of_data_is_not_taken_for_the_header(read):
    result = read("id,type,story\n1,text,夜校\n2,text,开学\n", ".csv")
    assert not result.texts and "--text-field" in result.refusals[0]


def test_the_format_can_be_given(read):
    assert read(LINE_1, ".json", format="text").texts == [LINE_1]


def test_plain_text_is_split_on_request(read):
    text = "甲乙\n丙丁\n \n\n戊己\n"
    assert read(text, split="line").texts == ["甲乙", "丙丁", "戊己"]
    paragraphs = read(text, split="paragraph")
    assert [(each.text, each.place[-2:]) for each in paragraphs] == [
        ("甲乙\n丙丁", ":1"),
        ("戊己", ":5"),
    ]


@pytest.mark.parametrize(
    ("suffix", "content", "refusal"),
    [
        (".jsonl", f'{LINE_1}\n{{"text": "断\n{LINE_2}', ":2: not valid JSON: unterminated string"),
        (".jsonl", f'{{"text": "断\n{LINE_1}\n{LINE_2}', ":1: not valid JSON"),
        (".jsonl", f'{{"text": "断\n\n{LINE_1}\n{LINE_2}', ":1: not valid JSON"),
        (".jsonl", f"[1, 2\n{LINE_1}\n{LINE_2}", ":1: not valid JSON"),
        (".jsonl", f"[1, 2]\n{LINE_1}\n{LINE_2}", ":1: expected a record"),
        (".jsonl", f"{LINE_1}\nnull\n{LINE_2}", ":2: expected a record"),
        (".json", f'[\n {LINE_1},\n {{"text": oops}},\n {LINE_2}\n]', ":3: not valid JSON"),
        (".json", f"[\n{LINE_1},\n{LINE_2},\n", ":4: the file is cut short"),
        (".csv", f'id,text\n1,"断\n2,{FIRST}\n3,"{SECOND}"\n', ":2: a quote is not closed"),
        (".csv", f'id,text\n1,{FIRST}\n2,甲,乙\n3,"{SECOND}"\n', ":3: the row has 3 cells"),
    ],
)
def test_a_bad_record_is_named_and_the_rest_is_read(read, suffix, content, refusal):
    result = read(content, suffix)
    assert result.texts == [FIRST, SECOND]
    assert len(result.refusals) == 1 and refusal in result.refusals[0]


def test_table_cells(read):
    assert read('id,text\n1,"甲\r\n""乙"""\n', ".csv").texts == ['甲\n"乙"']
    assert read('id\ttext\n1\t"好"，他说\n', ".tsv").texts == ['"好"，他说']
    assert read(f"text\n{SECOND}\n", ".csv").texts == [SECOND]
    assert read(f"id,text\n1,{FIRST * 50_000}\n", ".csv").texts == [FIRST * 50_000]


def test_a_table_without_prose_is_refused_once(read):
    table = "id,story\n1,夜校\n2,航线\n"
    (refusal,) = read(table, ".csv").refusals
    assert "'story'" in refusal and "--text-field" in refusal
    assert read(table, text_field="story").texts == ["夜校", "航线"]
    assert "two columns" in read("text,text\n甲,乙\n", ".csv").refusals[0]


def test_an_array_longer_than_a_record_may_be_is_streamed(read):
    records = [{"id": number, "text": f"{FIRST}😀" * (number % 50 + 1)} for number in range(2000)]
    result = read(json.dumps(records), ".json", max_record_length=5000)
    assert result.texts == [record["text"] for record in records]


def test_folders(tmp_path):
    for name in ("b/2.txt", "a.jsonl", "c.png", ".hidden/3.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(json.dumps({"text": name}))
    (tmp_path / "b" / "loop").symlink_to(tmp_path)
    assert [document.text for document in read_documents([tmp_path])] == ["a.jsonl", "b/2.txt"]
    with pytest.raises(InputError, match="missing: No such file"):
        next(read_documents([tmp_path, tmp_path / "missing"]))


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"PK\x03\x04....", "ZIP"), (b"%PDF-1.7", "PDF"), (bytes(range(256)), "binary")],
)
def test_other_kinds_of_file_are_named(read, data, cause):
    assert cause in read(data, ".csv").refusals[0]


def test_gzip_of_several_members_or_cut_short(read):
    member = gzip.compress(f"{LINE_1}\n".encode())
    assert read(member * 2, ".gz").texts == [FIRST, FIRST]
    result = read(member + member[:15], ".gz")
    assert result.texts == [FIRST] and "cut short" in result.refusals[0]
    result = read(gzip.compress(f"id,text\n1,{FIRST}\n".encode()) + member[:15], ".gz")
    assert result.texts == [FIRST] and "cut short" in result.refusals[0]


@pytest.mark.parametrize(
    ("record", "limit"),
    [
        (json.dumps({"text": "a" * 1001}), "max_document_length"),
        (json.dumps({"text": "a" * 300_000}), "max_record_length"),
        ('{"text": "a", "b": ' + "[" * 501 + "]" * 501 + "}", "max_nesting"),
        ('{"a":' * 30_000 + "1" + "}" * 30_000, "max_nesting"),
        (json.dumps({"text": "<section>" * 20_000}), "max_nesting"),
    ],
    ids=["document", "record", "nesting", "recursion", "html"],
)
@pytest.mark.parametrize("layout", ["{}\n{}\n{}\n", "[{},\n{},\n{}]"])
def test_past_a_limit_the_run_goes_on(read, layout, record, limit):
    content = layout.format(LINE_1, record, LINE_2)
    result = read(content, ".json", max_document_length=1000, max_record_length=200_000)
    assert result.texts == [FIRST, SECOND]
    assert (
        len(result.refusals) == 1 and ":2: " in result.refusals[0] and limit in result.refusals[0]
    )


def test_a_long_text_file_suggests_splitting(read):
    assert "--split line" in read(f"{FIRST}\n" * 30, max_document_length=100).refusals[0]
    assert "--split line" in read(f"{FIRST}\n" * 30, max_record_length=100).refusals[0]


def test_a_gzip_bomb_is_stopped(read):
    bomb = gzip.compress(f"{LINE_1}\n".encode()) + gzip.compress(b"a" * 4_000_000) * 500
    result = read(bomb, ".jsonl.gz")
    assert result.texts == [FIRST] and "max_expansion" in result.refusals[0]


def test_a_feeds_entities_are_not_expanded(read):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(6))
    prolog = f'<?xml version="1.0"?><!DOCTYPE rss [<!ENTITY e0 "哈">{entities}]>'
    item = f"<item><description>{FIRST}&e6;</description></item>"
    (text,) = read(f"{prolog}<rss><channel>{item}</channel></rss>").texts
    assert text.startswith(FIRST) and "哈" not in text


def test_the_defaults_in_code_are_the_documented_ones():
    assert Settings().section("input", InputSettings) == InputSettings()


def test_numbered_files_in_a_folder_are_read(tmp_path):
    (tmp_path / "教育.1").write_text(FIRST, encoding="utf-8")
    (tmp_path / "news.jsonl.2.gz").write_bytes(gzip.compress(LINE_2.encode()))
    assert [document.text for document in read_documents([tmp_path])] == [SECOND, FIRST]


def test_a_flood_of_empty_lines_is_not_walked_through():
    chunks = ["甲", *[" \n" * 30_000] * 3, "乙\n丙"]
    lines = list(split_lines(chunks, 100))
    assert len(lines) < 10
    assert [(n, line.strip()) for n, line in lines if line.strip()] == [
        (1, "甲"),
        (90_001, "乙"),
        (90_002, "丙"),
    ]
