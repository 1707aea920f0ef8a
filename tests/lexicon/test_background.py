"""A background's file, and what listings make of it. All texts are invented."""

import json
import random
from datetime import date, timedelta

import pytest
from typer.testing import CliRunner

from extractor import Lexicon, NewwordsError
from extractor.background.counting import build_table
from extractor.background.lookup import SHIPPED_BACKGROUND, Background
from extractor.cli import app
from extractor.lexicon.queries.emergence import rank
from extractor.lexicon.queries.timeline import Timeline
from tests.lexicon.newsroom import START, Newsroom
from tests.lexicon.test_emerging import daily, day


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def uses_of(word, days):
    newsroom = Newsroom()
    return [(each, newsroom.sentence(word).replace(" ", "")) for each in days]


def background_of(tmp_path, texts):
    (file := tmp_path / "old.npz").write_bytes(build_table(texts).as_bytes())
    return Background([file])


def test_it_knows_by_when_a_string_was_how_common(tmp_path):
    texts = uses_of("潮生稻", [date(2020, 1, 5)] * 2 + [date(2021, 3, 5)] * 2)
    texts += uses_of("「潮生稻」", [date(2022, 6, 5)] * 5) + uses_of(
        "雲棲稻", [date(2020, 1, 5)] * 3
    )
    texts += uses_of("邻享站", [date(2020, 1, 5)] * 2)
    texts += [(date(2020, month, 1), "星槎号今天起航。") for month in range(1, 9)]
    known = background_of(tmp_path, texts).uses(["潮生稻", "云栖稻", "邻享站", "星槎号", "潮生"])
    assert known.keys() == {"潮生稻", "云栖稻"}
    assert known["潮生稻"].steps == ((date(2021, 3, 31), 3), (date(2022, 6, 30), 5))
    assert known["潮生稻"].older_than(date(2022, 7, 1)).documents == 3
    assert known["潮生稻"].older_than(date(2021, 4, 1)).in_use_by is None


def test_the_shipped_one_is_small_and_seldom_mistaken():
    assert SHIPPED_BACKGROUND.stat().st_size <= 4_000_000
    chance = random.Random(0)
    strings = [
        "".join(chr(chance.randrange(0x4E00, 0x9FA5)) for _ in "1234") for _ in range(20_000)
    ]
    shipped = Background([SHIPPED_BACKGROUND])
    assert len(shipped.uses(strings)) < 25
    assert shipped.uses(["二维码"])["二维码"].in_use_by.year <= 2020


def test_a_rise_is_weighed_against_the_rate_in_the_background(tmp_path):
    texts = uses_of("老熟词", [day(-n) for n in range(100, 200)])
    texts += uses_of("早用词", [day(-100)] * 4) + uses_of("后来词", [day(200)] * 100)
    texts += [(day(-100), f"第{number}号") for number in range(2000)]
    curves = dict.fromkeys(["老熟词", "早用词", "后来词"], daily(90, 100, 5))
    found = rank(curves, Timeline(daily(0, 100, 100), None), background_of(tmp_path, texts))
    assert [(word, rise.in_use_by) for word, rise in found.items()] == [
        ("后来词", None),
        ("早用词", date(2024, 11, 30)),
    ]


def test_a_word_may_reach_an_old_stream_some_months_after_other_text(tmp_path):
    texts = uses_of("老熟词", [day(-50)] * 30) + uses_of("晚到词", [day(250)] * 30)
    curves = dict.fromkeys(["老熟词", "晚到词"], daily(395, 400))
    background = background_of(tmp_path, texts)
    assert list(rank(curves, Timeline(daily(0, 400, 100), None), background)) == ["晚到词"]
    assert not rank(curves, Timeline(daily(300, 400, 100), None), background)


def test_a_user_builds_one_and_listings_use_it(tmp_path, writer, newsroom, redis_url):
    texts = uses_of("潮生稻", [date(2021, 5, 1) + timedelta(n) for n in range(30)])
    archive, own = tmp_path / "archive.jsonl", tmp_path / "own.npz"
    archive.write_text("\n".join(json.dumps({"text": t, "published": str(d)}) for d, t in texts))
    assert "30 documents from 2021-05-01" in run("background", archive, "--out", own).stderr
    assert "潮生稻".encode() not in own.read_bytes()
    writer.add(newsroom.stories("[潮生稻]", 9) + newsroom.stories("[邻享站]", 9))

    def printed(*arguments):
        return run(*arguments, "--lexicon", redis_url).stdout

    assert "潮生稻" in printed("words", "--sort", "emerging")
    listed = printed("words", "--sort", "emerging", "--background", own)
    assert "潮生稻" not in listed and "邻享站" in listed
    assert "In use by" not in printed("show", "潮生稻")
    assert "In use by 2021" in printed("show", "潮生稻", "--background", own)
    with Lexicon.open(redis_url, config={"background": {"files": [str(own)]}}) as lexicon:
        new, old = lexicon.words(sort="coined")
    assert (new.word, new.in_use_by, old.in_use_by) == ("邻享站", None, date(2021, 5, 31))
    assert new.coinage > old.coinage


def test_undated_documents_need_a_date(tmp_path):
    archive, own = tmp_path / "archive.jsonl", tmp_path / "own.npz"
    archive.write_text("\n".join(json.dumps({"text": t}) for _, t in uses_of("潮生稻", range(5))))
    with pytest.raises(NewwordsError, match=r"archive.jsonl.*--undated"):
        run("background", archive, "--out", own)
    run("background", archive, "--out", own, "--undated", "2020-12")
    assert Background([own]).uses(["潮生稻"])["潮生稻"].in_use_by == date(2020, 12, 31)


@pytest.mark.parametrize("length", [None, 0, 300])
def test_a_missing_or_damaged_file_is_named(tmp_path, length):
    file = tmp_path / "own.npz"
    if length is not None:
        file.write_bytes(build_table(uses_of("潮生稻", [START.date()] * 9)).as_bytes()[:length])
    with pytest.raises(NewwordsError, match=r"own\.npz: "):
        run("discover", tmp_path / "not read yet", "--background", file)
