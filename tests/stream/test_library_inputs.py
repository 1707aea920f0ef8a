"""The library takes what the commands take, and a small input gets an answer."""

import json
import re
from datetime import datetime

import pandas
import pyarrow
import pytest
from typer.testing import CliRunner

from extractor import Lexicon, discover
from extractor.cli import app, inputs, options
from extractor.documents import InputSettings, read_documents
from extractor.documents.containers import plain_text
from extractor.documents.model import LongTextSettings
from extractor.errors import NewwordsError
from extractor.library.given import read_given
from extractor.library.options import Options

NAME = "褚砚舟"
# Invented.
TEXTS = [
    "工程师褚砚舟说，新的航线已经开通。",
    "记者昨天采访了褚砚舟，还参观了工厂。",
    "据褚砚舟介绍，药品半小时就能送到。",
    "村民都认识褚砚舟。",
    "今年春天，褚砚舟又去了两个县。",
    "同事觉得褚砚舟太忙了。",
]
DAYS = [datetime(2024, 3, day) for day in range(1, 7)]
FRAME = pandas.DataFrame({"评分": [5, None] * 3, "感想": TEXTS, "提交": DAYS})


def newwords(*arguments, stdin=None):
    return CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def read(given):
    return list(read_given(given, InputSettings()))


def test_every_flag_of_input_and_analysis_is_an_option():
    flags = {*inputs._READING_FLAGS, *inputs._STORING_FLAGS, *options._ANALYSIS_OPTIONS}
    assert Options.__optional_keys__ == flags - {"format"} | {"input_format"}
    with pytest.raises(TypeError, match=r"'text_feld'.*text_field"):
        discover(TEXTS, text_feld="a")


@pytest.mark.parametrize(
    "table",
    [
        FRAME,
        FRAME.set_index("提交"),
        FRAME.to_dict("records"),
        [FRAME[:3], FRAME[3:]],
        pyarrow.table(FRAME),
        pyarrow.table(FRAME).to_batches()[0],
    ],
    ids=["pandas", "index", "records", "chunks", "arrow", "batch"],
)
def test_a_table_gives_its_rows(table, caplog):
    assert [(each.text, each.published.day) for each in read(table)] == list(
        zip(TEXTS, range(1, 7), strict=True)
    )
    assert len(caplog.records) == 1 and "'感想'" in caplog.text


def test_a_folder_or_any_file_may_be_named_by_a_string(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "corpus").mkdir()
    for name in ("corpus/a.txt", "notes.log"):
        (tmp_path / name).write_text(TEXTS[0], "utf-8")
    assert [read(given)[0].text for given in ("corpus", "notes.log", ".")] == [*TEXTS[:1] * 2, "."]


@pytest.mark.parametrize("given", [[], "corpsu", pandas.DataFrame({"a": [1]})], ids=type)
def test_a_run_without_chinese_is_not_silent(given, caplog):
    read(given)
    assert "no Chinese text was read" in caplog.text


def test_discover_and_ingest_take_a_table_and_the_commands_options(redis_url):
    frame = FRAME.assign(text="这里是别的内容。")
    assert [entry.word for entry in discover(frame, text_field="感想")] == [NAME]
    assert discover(FRAME, add_dictionary=[NAME]) == []
    with Lexicon.open(redis_url, config={"worker": {"batch_documents": 4}}) as lexicon:
        assert lexicon.ingest("\n".join(TEXTS[:2]), split="line", known="modern").documents == 2
        assert lexicon.ingest(FRAME).duplicates == 2
        assert [entry.word for entry in lexicon.words()] == [NAME]


def test_one_article_gives_its_words_or_else_its_candidates(caplog):
    assert [entry.word for entry in discover("".join(TEXTS))] == [NAME]
    assert discover(TEXTS[0]) == [] and NAME in caplog.text
    table = newwords("discover", stdin=TEXTS[0])
    assert any(NAME in line and "candidate" in line for line in table.stdout.splitlines())
    rows = newwords("discover", "--format", "jsonl", stdin=TEXTS[0])
    assert not rows.stdout and NAME in rows.stderr


def test_a_run_that_drops_many_comments_says_how_to_count_them():
    comments = "".join(
        json.dumps({"id": n, "text": t}) + "\n" for n, t in enumerate(TEXTS + [f"谢谢{NAME}"] * 9)
    )
    dropped = newwords("discover", "--format", "jsonl", stdin=comments)
    assert "8 short texts" in dropped.stderr and "--repeats count" in dropped.stderr
    counted = newwords("discover", "--format", "jsonl", "--repeats", "count", stdin=comments)
    assert "15 documents" in counted.stderr and "warning" not in counted.stderr


def test_a_line_of_any_length_is_read_in_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(plain_text, "_PIECE_CHARACTERS", 1000)
    (tmp_path / "line.txt").write_text(line := "".join(TEXTS) * 500, "utf-8")
    limits = LongTextSettings.of(InputSettings(max_record_length=5000, max_document_length=5000))
    pieces = [piece.text for piece in read_documents([tmp_path / "line.txt"], limits)]
    assert "".join(pieces) == line and all(piece.endswith("。") for piece in pieces)


def test_dates_and_kinds_may_be_written_as_on_the_command_line():
    dated = discover(FRAME, sort="trending", as_of=DAYS[-1], kind=["word", "person"], since=DAYS[0])
    assert NAME in [entry.word for entry in dated]
    written = {
        "as_of": "2024-03-06",
        "kind": "word, person",
        "since": "2024-03",
        "until": "2024-03",
    }
    assert discover(FRAME, sort="trending", **written) == dated
    with pytest.raises(NewwordsError, match="'spring' is no date"):
        discover(FRAME, since="spring")


def test_undated_text_tells_no_time(caplog):
    (entry,) = discover(TEXTS, kind="person")
    assert (entry.first_seen, entry.last_seen, entry.accepted_at) == (None, None, None)
    (entry,) = discover(FRAME.assign(提交=[*DAYS[:5], None]), kind="person")
    assert (entry.first_seen.date(), entry.last_seen) == (DAYS[0].date(), None)
    assert "table 1:6: 1 of 6 documents" in caplog.text
    result = newwords("discover", "--split", "line", stdin="\n".join(TEXTS))
    assert NAME in result.stdout and not re.search(r"\d{4}-", result.stdout)
    assert "the documents have no date" in result.stderr


def test_the_flags_for_columns_may_be_repeated(tmp_path):
    (glossary := tmp_path / "glossary.csv").write_text(
        f"术语,别名,人物\n夜校,晚课,{NAME}\n", "utf-8"
    )
    rows = "问,答\n" + "".join(f"还有呢？,{text}\n" for text in TEXTS)
    command = "discover", "--text-field", "答", "--text-field", "问", "--add-dictionary", glossary
    assert NAME in newwords(*command, stdin=rows).stdout
    columns = "--dictionary-column", "人物", "--dictionary-column", "1"
    assert NAME not in newwords(*command, *columns, stdin=rows).stdout
