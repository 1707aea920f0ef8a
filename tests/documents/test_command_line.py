import json
import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from extractor.cli import app, inputs
from extractor.errors import NewwordsError

SIMPLIFIED = "工程师褚砚舟说，新的航线已经开通。\n褚砚舟介绍，莉娜·沃德也来到现场。"
TRADITIONAL = "工程師褚硯舟說，新的航線已經開通。\n褚硯舟介紹，莉娜‧沃德也來到現場。"


def newwords(*arguments, stdin=None):
    return CliRunner().invoke(app, [*map(str, arguments), "--format", "jsonl"], input=stdin)


def rows(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def words(data):
    result = newwords("extract", stdin=data)
    assert result.exit_code == 0, result.stderr
    return [(word["word"], word["count"]) for word in rows(result)[0]["words"]]


@pytest.mark.parametrize(
    "data",
    [
        SIMPLIFIED.encode("utf-8-sig"),
        SIMPLIFIED.replace("\n", "\r\n").encode("utf-16"),
        SIMPLIFIED.replace("\n", "\r").encode("gb18030"),
        SIMPLIFIED.replace("，", ",").encode(),
        "\u200b".join(SIMPLIFIED).encode(),
        SIMPLIFIED.encode("ascii", "xmlcharrefreplace"),
        json.dumps({"text": f"<p>{SIMPLIFIED}</p>"}).encode(),
        f'id,内容\n1,"{SIMPLIFIED}"'.encode("gb18030"),
    ],
    ids=["mark", "utf-16", "gb18030", "half-width", "zero-width", "entities", "json", "csv"],
)
def test_every_form_gives_the_same_words(data):
    assert words(data) == words(SIMPLIFIED.encode())
    assert ("褚砚舟", 2) in words(data)


def test_big5_gives_the_same_words():
    assert words(TRADITIONAL.encode("cp950")) == words(TRADITIONAL.encode())
    assert ("褚硯舟", 2) in words(TRADITIONAL.encode("cp950"))


def test_refusals_are_reported_and_change_the_exit_status():
    result = newwords(
        "segment", stdin='{"text": "夜校", "date": "03/05/24"}\n{"text"\n{"text": ""}\n'
    )
    assert [row["id"] for row in rows(result)] == ["stdin:1", "stdin:3"]
    assert "refused stdin:2: not valid JSON" in result.stderr
    assert result.exit_code == 3


def test_an_overlong_dictionary_word_is_refused_and_the_run_goes_on(tmp_path):
    (tmp_path / "known.txt").write_text(f"{'长' * 101}\n褚砚舟\n", encoding="utf-8")
    result = newwords("extract", "--add-dictionary", tmp_path / "known.txt", stdin=SIMPLIFIED)
    assert "known.txt:1: " in result.stderr and result.exit_code == 3
    assert len(rows(result)) == 1 and "褚砚舟" not in result.stdout


def test_a_garbled_dictionary_word_is_no_refusal(tmp_path):
    (tmp_path / "known.txt").write_text("夜\x08校\n褚砚舟\n", encoding="utf-8")
    result = newwords("extract", "--add-dictionary", tmp_path / "known.txt", stdin=SIMPLIFIED)
    assert result.exit_code == 0 and "褚砚舟" not in result.stdout


def test_a_missing_file_or_bad_setting_stops_before_any_output(tmp_path):
    (tmp_path / "a.txt").write_text(SIMPLIFIED, encoding="utf-8")
    for arguments, cause in (
        ([tmp_path / "b.txt"], "No such file"),
        (["--encoding", "x"], "gb18030"),
    ):
        result = newwords("segment", tmp_path / "a.txt", *arguments)
        assert isinstance(result.exception, NewwordsError) and cause in str(result.exception)
        assert not result.stdout
    assert newwords("segment", "--split", "page").exit_code == 2


def test_a_folder_with_other_files_and_a_long_run_are_announced(tmp_path, monkeypatch):
    monkeypatch.setitem(inputs._SECONDS_BETWEEN_UPDATES, "log", 0)
    (tmp_path / "a.txt").write_text(SIMPLIFIED, encoding="utf-8")
    (tmp_path / "photo.png").write_bytes(b"\x89PNG")
    result = newwords("segment", tmp_path, "--split", "line")
    assert (len(rows(result)), result.exit_code) == (2, 0)
    assert "passed over 1 file" in result.stderr
    assert "2 documents" in result.stderr and "100% of the input" in result.stderr


def test_output_is_utf8_in_an_ascii_locale():
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "extractor", "segment"]
    result = subprocess.run(command, input="开通".encode(), env=ascii_only, capture_output=True)
    assert result.stdout.decode().strip() == "开通"


def test_wrapped_or_spaced_text_gives_the_same_words():
    text = SIMPLIFIED.replace("\n", "")
    wrapped = "\n".join(text[start : start + 10] for start in range(0, len(text), 10))
    assert words(wrapped) == words(" ".join(text)) == words(text)
    assert rows(newwords("segment", stdin=wrapped)) == rows(newwords("segment", stdin=text))


def test_a_handle_gives_no_word_but_a_topic_does():
    assert words("#工程师褚砚舟#转发了[褚砚舟]//@褚砚舟:谢谢") == [("褚砚舟", 1)]


@pytest.mark.parametrize(
    "emoji",
    ["👩\u200d👩\u200d👦", "👋🏽", "🇫🇷", "🧑🏿\u200d🚀", "🏳\ufe0f\u200d🌈", "3\ufe0f\u20e3", "😀"],
)
def test_an_emoji_is_one_token(emoji):
    (row,) = rows(newwords("segment", stdin=f"开学{emoji}{emoji}了"))
    assert row["tokens"] == ["开学", emoji, emoji, "了"]


def test_the_run_counts_what_was_blanked_or_joined():
    text = "好课[鼓掌][鼓掌]@木工老褚 \n" + " ".join("工程师褚砚舟来到现场")
    summary = newwords("extract", stdin=text).stderr
    assert "codes blanked: 2, handles blanked: 1, spaces joined: 9 (--markup none" in summary
    assert not newwords("extract", "--markup", "none", stdin=SIMPLIFIED + "[鼓掌]").stderr


def test_a_run_without_chinese_says_so():
    assert "warning: no Chinese text" in newwords("extract", stdin="night school").stderr
