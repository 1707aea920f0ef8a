"""The names and coinages here are invented."""

import subprocess
import sys

import pytest
import typer

from extractor import NewwordsError
from extractor.cli.export import Target, load_readings
from extractor.pinyin.reading import read
from extractor.pinyin.readings_file import read_readings


def pinyin(word, kind="word", own=None):
    """Its readings, each with a question mark if it is in doubt."""
    return [" ".join(r.syllables) + "?" * (not r.is_sure) for r in read(word, kind, own or {})]


@pytest.mark.parametrize(
    ("word", "kind", "expected"),
    [
        ("鹭汀银行", "organization", "lu ting yin hang"),
        ("鷺汀銀行", "organization", "lu ting yin hang"),
        ("潮汐旅行业者", "term", "chao xi lv xing ye zhe"),
        ("澜屿省人民政府", "organization", "lan yu sheng ren min zheng fu"),
        ("绿汀略", "word", "lv ting lve"),
        ("米娅·索恩", "person", "mi ya suo en"),
        ("解砚舟", "person", "xie yan zhou"),
        ("單硯舟", "person", "shan yan zhou"),
        ("尉迟砚", "person", "yu chi yan"),
        ("祁乾舟", "person", "qi qian zhou"),
        ("查汀洛夫", "person", "cha ting luo fu"),
        ("解云渡票", "word", "jie yun du piao"),
        ("乐砚舟", "person", "yue yan zhou?"),
        ("重汀", "word", "zhong ting?"),
    ],
)
def test_readings(word, kind, expected):
    assert pinyin(word, kind) == [expected]


def test_a_word_that_may_be_a_name_can_also_be_typed_as_one():
    assert pinyin("解砚舟", "word") == ["jie yan zhou?", "xie yan zhou?"]


def test_a_lone_character_gets_its_commonest_reading():
    assert pinyin("汀佛")[0].startswith("ting fo")
    assert pinyin("汀勒")[0].startswith("ting le")
    assert pinyin("汀娜")[0].startswith("ting na")


@pytest.mark.parametrize("word", ["AI云渡镜", "7号汀", "鹭汀 岛", "·", "鹭-汀"])
def test_a_word_with_no_pinyin(word):
    assert pinyin(word) == []


def test_own_readings_apply_to_any_spelling_and_inside_longer_words():
    own = {"解砚舟": [("hai", "yan", "zhou")], "ai": [("ai",)]}
    assert pinyin("解硯舟", "person", own) == ["hai yan zhou"]
    assert pinyin("解砚舟工作室", "organization", own) == ["hai yan zhou gong zuo shi"]
    assert pinyin("AI云渡镜", "word", own) == ["ai yun du jing"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_the_ways_to_write_a_reading(tmp_path, encoding):
    ways = [
        "绿汀略 lv ting lve",
        "綠汀略\tlü'ting'lüe\t5",
        "绿汀略,Lǜ tīng lüè",
        "绿汀略 lvtinglue # 注",
    ]
    ways += ['"绿汀略";"lu:4 ting1 lu:e4"', "", "# 绿汀略 lu ting lve"]
    (path := tmp_path / "readings").write_text("\r\n".join(["词语,拼音", *ways]), encoding)
    assert read_readings(path) == {"绿汀略": [("lv", "ting", "lve")]}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("鹭汀岛", "expected a word and then its pinyin"),
        ("lu ting dao 鹭汀岛", "expected a word and then its pinyin"),
        ("鹭汀岛 lu ting", "needs 3 syllables"),
        ("鹭汀岛 lu tign dao", "'tign' is no syllable"),
        ("鹭汀 fangan", "can be 'fang an' or 'fan gan'"),
        ("AI镜 a i jing", "'i' is no syllable"),
    ],
)
def test_a_bad_line_is_named(tmp_path, line, cause):
    (path := tmp_path / "readings").write_text(f"云渡 yun du\n{line}\n", "utf-8")
    with pytest.raises(NewwordsError, match=f"readings:2: .*{cause}"):
        read_readings(path)


def test_doubtful_readings_are_listed_and_can_be_corrected(export, lexicon, tmp_path):
    lexicon.accept(["重汀", "AI云渡镜"])
    notes = export("fcitx5").stderr
    assert "1 reading in doubt" in notes and "\n  重汀 zhong ting\n" in notes
    assert "left out 1 word(s)" in notes

    export("fcitx5", "--doubtful", path := tmp_path / "readings.txt")
    assert path.read_text("utf-8") == "重汀 zhong ting\n"
    path.write_text("重汀 chong ting\n重汀 zhong ting\nai云渡镜 ai yun du jing\n", "utf-8")
    result = export("fcitx5", "--readings", path)
    assert result.stderr == ""
    assert {"重汀 chong'ting 0", "重汀 zhong'ting 0", "AI云渡镜 ai'yun'du'jing 0"} < set(
        result.stdout.splitlines()
    )
    with pytest.raises(typer.BadParameter, match="would replace"):
        load_readings(Target.rime, path, path)
    with pytest.raises(typer.BadParameter, match="need --to rime"):
        load_readings(Target.jieba, path, None)


def test_sogou_leaves_out_what_gbk_lacks(export, lexicon, tmp_path):
    lexicon.accept(["㐀汀湾", "鷺汀灣"])
    notes = export("sogou", "--out", tmp_path / "words.txt").stderr
    assert "wrote 7 words" in notes and "left out 1 word(s)" in notes and "㐀汀湾" in notes
    assert "'lu'ting'wan 鷺汀灣\r\n" in (tmp_path / "words.txt").read_bytes().decode("gbk")


def test_pypinyin_is_loaded_only_when_needed():
    program = """
import sys, extractor.cli
from extractor.lexicon.queries.exports import render
render([], "jieba")
assert "pypinyin" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
