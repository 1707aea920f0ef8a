"""The text, the date and the header are found by what they hold."""

import csv
import io
import json

import openpyxl
import pytest

from extractor.documents import InputSettings, decode_message, encode_message, read_documents
from extractor.documents.reading import read_text
from extractor.lexicon.storage.identities import identify
from extractor.library.duplicates import to_be_counted
from tests.documents.test_tables import parquet, workbook

TEXTS = [
    "夜校的木工课很好，下学期还来。",
    "老师讲得慢，我跟得上",
    "刨子不够用，希望多买几把。",
    "教室离地铁站太远了",
    "做了一张小板凳，孩子很喜欢。",
    "报名那天排队排到了街口",
]
DAYS = [f"2024-03-0{day}" for day in range(1, 7)]
BLURB = "本课程共十二讲，面向没有基础的市民，材料由学校提供，结业以后作品可以带回家。"
NICKNAMES = ["爱做木工的老褚", "青禾小满", "今天也要加油呀", "一只刨花", "山里的风", "小板凳本凳"]


def as_csv(rows, delimiter=","):
    csv.writer(file := io.StringIO(), delimiter=delimiter).writerows(rows)
    return file.getvalue()


def table(**columns):
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def as_xml(rows):
    items = ("".join(f"<{k}>{v}</{k}>" for k, v in each.items()) for each in records(rows))
    return "<all>" + "".join(f"<row>{item}</row>" for item in items) + "</all>"


FORMS = {
    ".csv": as_csv,
    ".xlsx": lambda rows: workbook(sheet=rows),
    ".parquet": lambda rows: parquet(**{name: cells for name, *cells in zip(*rows, strict=True)}),
    ".jsonl": lambda rows: "".join(json.dumps(each) + "\n" for each in records(rows)),
    ".json": lambda rows: {"pages": 1, "reply": {"hot": records(rows)}},
    ".xml": as_xml,
}


def days(reading):
    return [each.published and each.published.date().isoformat() for each in reading]


@pytest.mark.parametrize("suffix", FORMS)
@pytest.mark.parametrize(
    "others",
    [
        {"谁": NICKNAMES},
        {"描述": [BLURB] * 6},
        {"生日": ["1990-01-01"] * 6, "uid": [17 * 10**8] * 6},
    ],
    ids=["nicknames", "description", "other dates"],
)
def test_unknown_names_are_read_and_the_choice_is_told(read, suffix, others):
    result = read(FORMS[suffix](table(**others, 感想=TEXTS, 提交=DAYS)), suffix)
    assert (result.texts, days(result)) == (TEXTS, DAYS)
    (note,) = result.notes
    assert "感想' (--text-field" in note and "'提交' (--date-field" in note


def test_a_usual_name_settles_it_unless_it_holds_categories(read):
    longer = [f"{BLURB}{number}" for number in range(6)]
    result = read(as_csv(table(内容=TEXTS, 原帖=[2 * each for each in longer])), ".csv")
    assert result.texts == TEXTS and result.notes[0].startswith("warning: the text is")
    assert read(as_csv(table(内容=TEXTS, 谁=NICKNAMES)), ".csv").notes == []
    assert read(as_csv(table(内容=["木工", "烘焙"] * 3, 详情=TEXTS)), ".csv").texts == TEXTS


def test_a_close_call_is_a_warning(read):
    (note,) = read(as_csv(table(问=TEXTS, 答=[f"是的{each}" for each in TEXTS])), ".csv").notes
    assert note.startswith("warning") and "'答'" in note and "'问'" in note


def test_titles_alone_are_the_text_and_two_languages_are_one_name(read):
    assert read(as_csv(table(标题=TEXTS, 热度=range(45_000, 45_006))), ".csv").texts == TEXTS
    rows = table(**{"Title-题名": NICKNAMES, "Summary-摘要": TEXTS, "PubTime-发表时间": DAYS})
    result = read(workbook(sheet=rows))
    assert ([each.title for each in result], result.texts, days(result)) == (NICKNAMES, TEXTS, DAYS)


def test_numbers_are_dates_only_on_evidence(read):
    seconds = [1_709_265_600 + 86_400 * day for day in range(6)]
    assert days(read(as_csv(table(text=TEXTS, ctime=seconds)), ".csv")) == DAYS
    for column in ({"rpid": seconds}, {"热度": range(45_000, 45_006)}):
        assert days(read(as_csv(table(text=TEXTS, **column)), ".csv")) == [None] * 6


def test_dates_that_cannot_be_had_cost_no_row_and_are_named(read):
    result = read(as_csv(table(text=TEXTS, 提交=["03/05/2024"] * 6)), ".csv")
    assert result.texts == TEXTS and "--dates" in result[0].warning
    assert "'评论时间'" in read(as_csv(table(text=TEXTS, 评论时间=["3天前"] * 6)), ".csv").notes[0]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "above",
    [
        [],
        [["意见汇总", "", "", ""]],
        [["意见汇总"], ["导出于", "2024-04-01"], [], ["号", "类", "感想", "提交"]],
        [["单位", "夜校", "摘要", "春季班"], [], ["号", "类", "感想", "提交"]],
        [["序号", "内容", "", "日期"], ["", "类别", "详情", ""]],
        [["序号", "意见", "意见", "日期"], ["序号", "类别", "详情", "日期"]],
    ],
    ids=["nothing", "title", "note", "keys and values", "two levels", "two levels in each cell"],
)
def test_whatever_stands_above_the_rows(read, suffix, above):
    rows = table(a=range(1, 7), b=["木工", "烘焙"] * 3, c=TEXTS, d=DAYS)[1:]
    result = read(FORMS[suffix](above + rows), suffix)
    assert (result.texts, days(result)) == (TEXTS, DAYS)


def test_a_column_without_a_header_or_a_name_for_its_file(read):
    texts = [*TEXTS, "好, 真好"]
    assert read("\n".join(texts), ".csv").texts == texts
    assert (
        read(as_csv([["好", each] for each in TEXTS]), ".csv", text_field="1").texts == ["好"] * 6
    )
    assert read(as_csv(table(感想=TEXTS, 提交=DAYS), "\t"), ".txt").texts == TEXTS


def test_a_merged_cell_stands_for_all_its_rows(read):
    rows = table(编号=[1] * 6, 日期=DAYS, 内容=TEXTS)
    book = openpyxl.load_workbook(io.BytesIO(workbook(sheet=rows)))
    for cells in ("A2:A7", "B2:B4", "B5:B6"):
        book.active.merge_cells(cells)
    book.save(file := io.BytesIO())
    result = read(file.getvalue())
    assert days(result) == [DAYS[0]] * 3 + [DAYS[3]] * 2 + [DAYS[5]]
    assert [each.id for each in result] == ["1"] + [None] * 5


@pytest.mark.parametrize(
    "element",
    [
        '<d p="3.5,1,25,{seconds},0,ab12">{text}</d>',
        '<sms sent="{seconds}000" said="{text}"/>',
        "<post><at>{seconds}</at><detail><said><![CDATA[{text}]]></said></detail></post>",
    ],
)
def test_xml_of_other_shapes(read, element):
    each = (element.format(text=t, seconds=1_709_265_600 + 86_400 * n) for n, t in enumerate(TEXTS))
    result = read(f"<i><server>a.example</server>{''.join(each)}</i>", ".xml")
    assert (result.texts, days(result), len(result.notes)) == (TEXTS, DAYS, 1)


def test_the_runs_of_a_message_are_one_sentence_and_paragraphs_are_not(read):
    runs = ["工程师褚", {"type": "bold", "text": "砚舟来"}, "了。"]
    styled = [{"type": "plain", "text": "工程师褚"}, runs[1], {"type": "plain", "text": "了。"}]
    for message in ({"text": runs, "text_entities": styled}, {"text": styled}):
        for named in ({}, {"text_field": "messages.text"}):
            assert read({"messages": [message]}, **named).texts == ["工程师褚砚舟来了。"]
    assert read({"text": [{"text": "标题"}, {"text": "正文"}]}).texts == ["标题\n正文"]


def test_a_pipe_of_usual_records_is_not_waited_for():
    def pipe():
        yield json.dumps({"text": TEXTS[0]}) + "\n"
        pytest.fail("it asked for more")

    assert next(read_text(pipe(), "stdin", InputSettings(), None, print)).text == TEXTS[0]


def counted(documents, seen, **settings):
    """The texts that a lexicon with the identities `seen` would count."""
    texts = []
    for document in to_be_counted(documents, InputSettings(**settings), lambda note: None):
        if seen.isdisjoint((identities := identify(document)).all):
            seen.update(identities.stored)
            texts.append(document.text)
    return texts


def test_ids_may_start_again_on_each_sheet_and_an_edit_is_still_a_duplicate(read):
    first, second = (table(编号=[1, 2, 3], 内容=texts) for texts in (TEXTS[:3], TEXTS[3:]))
    assert counted(read(workbook(a=first, b=second)), set()) == TEXTS
    edited = table(编号=[1, 2, 3], 内容=["改过了", *TEXTS[1:3]])
    assert counted(read(workbook(a=first, b=edited)), set()) == TEXTS[:3]


@pytest.mark.parametrize("ids", [{"id": range(6)}, {}])
def test_repeats_can_be_counted_and_each_only_once(tmp_path, ids):
    (path := tmp_path / "a.csv").write_text(as_csv(table(**ids, text=["好课"] * 6)), "utf-8")

    def run(seen, **settings):
        documents = read_documents([path], InputSettings(**settings))
        return len(counted(documents, seen, **settings))

    seen = set()
    assert [run(seen), run(seen, repeats="count"), run(seen, repeats="count")] == [1, 5, 0]
    options = InputSettings(repeats="count")
    sent = to_be_counted(read_documents([path], options), options, print)
    assert len(counted([decode_message(encode_message(each), "t")[0] for each in sent], set())) == 6


def test_a_stray_delimiter_costs_no_text_in_silence(read):
    result = read(f"谁,感想\n甲,{TEXTS[0]}\n乙,{TEXTS[1]}\n丙,木工,好课\n", ".csv")
    assert result.texts == TEXTS[:2] and "the row has 3 cells" in result.refusals[0]
    lines = [f"{TEXTS[1]}{',好' * (number % 4 + 1)}" for number in range(40)]
    assert read("\n".join(lines), ".csv").texts == lines


@pytest.mark.parametrize(
    "shape",
    [
        lambda rows: {f"c{n}": each for n, each in enumerate(records(rows))},
        lambda rows: {"pages": 1, "hot": dict(enumerate(records(rows)))},
        lambda rows: {name: dict(enumerate(cells)) for name, *cells in zip(*rows, strict=True)},
        lambda rows: {"columns": rows[0], "data": rows[1:]},
    ],
    ids=["by id", "wrapped", "by column", "split"],
)
def test_records_that_stand_in_no_list(read, shape):
    result = read(shape(table(感想=TEXTS, 提交=DAYS)), ".json")
    assert (result.texts, days(result)) == (TEXTS, DAYS)


def test_an_id_that_the_comments_share_is_none_of_theirs(read):
    result = read(as_csv(table(id=[77] * 6, 感想=TEXTS)), ".csv")
    assert {each.id for each in result} == {None} and "'id' is no id" in result.notes[0]


@pytest.mark.parametrize("first", [None, "No Chinese here."])
def test_an_odd_start_does_not_hide_the_usual_field(read, first):
    stories = [first] * 200 + TEXTS
    rows = [{"maintext": each, "description": f"{BLURB}{n}"} for n, each in enumerate(stories)]
    assert read(rows).texts[200:] == TEXTS
