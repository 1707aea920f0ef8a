"""A word's uses, its best citations and its neighbours."""

import csv
import io
import json
import random
import subprocess
import sys
from datetime import date, datetime

import pytest
from rich.cells import cell_len

from extractor import NewwordsError, neighbours, uses
from extractor.citations import concordance
from extractor.folding import closed_up, fold, visible

CHARACTERS = "云雲养養猫貓哈哈，。\u200b𠮷]^"
LATIN = "aＡ "


def record(text, day=1, source="甲报", **fields):
    return {"text": text, "published": f"2025-03-{day:02}T12:00", "source": source, **fields}


def spelled(use):
    return use.text[use.start : use.end]


@pytest.mark.parametrize("seed", range(4))
def test_the_uses_are_those_of_a_plain_search(seed, monkeypatch):
    monkeypatch.setattr(concordance, "_BATCH_CHARACTERS", 500)
    chance = random.Random(seed)
    records = [
        record(
            "云" + "".join(chance.choices(CHARACTERS + LATIN, k=chance.randint(1, 300))),
            chance.randint(1, 28),
            chance.choice(["甲报", "乙报"]),
            id=str(number),
        )
        for number in range(80)
    ]
    words = ["雲養", "云养猫", "哈哈", "猫", "。云", "𠮷]^", "A 猫"]
    found = uses(words, records, since=date(2025, 3, 5), until=date(2025, 3, 20), source="乙报")
    expected = [
        (word, each["id"])
        for word in words
        for each in sorted(records, key=lambda each: each["published"])
        if each["source"] == "乙报" and "2025-03-05" <= each["published"][:10] <= "2025-03-20"
        for _ in range(fold(closed_up(each["text"])).count(fold(closed_up(word))))
    ]
    assert len(expected) > 100 and "A 猫" in dict(expected)
    assert [(use.word, use.id) for use in found] == expected
    assert all(fold(closed_up(spelled(use))) == fold(closed_up(use.word)) for use in found)
    assert all(use.text in visible(records[int(use.id)]["text"]) for use in found)


def test_a_use_has_its_sentence_as_written_and_its_origin():
    text, url = "天晴了。“@小林 又在雲養貓[doge]！”大家都笑了。", "https://example.com/1"
    [use] = uses("云养猫", [record(text, title="闲谈", url=url, id="a")])
    assert (use.text, spelled(use)) == ("“@小林 又在雲養貓[doge]！”", "雲養貓")
    assert (use.title, use.url, use.source, use.id) == ("闲谈", url, "甲报", "a")
    assert use.published.isoformat() == "2025-03-01T12:00:00+08:00"


def test_spaces_beside_latin_letters_are_quoted_but_hide_no_use():
    [use] = uses("AI伴读", ["有 3 所学校试用 AI 伴读 2 周。"])
    assert (use.text, spelled(use)) == ("有 3 所学校试用 AI 伴读 2 周。", "AI 伴读")


def test_a_title_and_a_pdfs_radicals_are_searched():
    records = [record("别的事。", title="马年"), record("⻢年到了。")]
    assert [use.text for use in uses("马年", records)] == ["马年", "马年到了。"]


def test_the_limit_holds_for_each_word_and_undated_uses_come_last(caplog):
    records = [{"text": "猫和狗"}, record("猫", 9), record("猫和狗", 2)]
    assert uses("猫狗", records) == []
    assert "No use was found of 猫狗." in caplog.text
    found = uses(["猫", "狗", "貓"], records, limit=2)
    days = [(use.word, use.published and use.published.day) for use in found]
    assert days == [("猫", 2), ("猫", 9), ("狗", 2), ("狗", None)]
    assert len(uses("猫", records, until=datetime(2025, 3, 9, 11))) == 1
    assert "in no period, and were left out: 1." in caplog.text


def test_whole_tokens_leave_out_chance_matches():
    texts = ["这种和服很好看。", "我们重视产品和服务。", "她 3 次穿\u200b着和服。"]
    assert len(uses("和服", texts)) == 3
    assert [use.id for use in uses("和服", texts, whole=True)] == ["text 1", "text 3"]


def test_the_best_citations_explain_and_differ():
    records = [
        record("饭搭子", 1),
        record("但是他的饭搭子今天没有来食堂，只好一个人吃面。", 2),
        record("所谓饭搭子，就是只约在一起吃饭的朋友，别的事互不过问。", 3),
        record("记者：所谓饭搭子，就是只约在一起吃饭的朋友，别的事互不过问！", 4, "乙报"),
        record("不少年轻人到了新的城市，先要找一个饭搭子。", 3),
        record("有了固定的饭搭子以后，中午点菜可以多点两样。", 5, "乙报"),
    ]
    best = [use.id for use in uses("饭搭子", records, best=True)]
    assert best == ["record 3", "record 6", "record 2", "record 5", "record 1"]


def test_neighbours_give_a_family_with_its_first_dates():
    records = [
        record("她找到了旅游搭子，还想再找旅游搭子。", 9),
        record("我的旅遊搭子来了。", 4),
        record("他需要学习搭子。", 2),
        record("搭子不好找，搭子", 1),
    ]
    rows = neighbours("搭子", records, side="left")
    assert [(r.phrase, r.documents, r.occurrences, r.first_seen.day) for r in rows] == [
        ("旅遊搭子", 2, 3, 4),
        ("学习搭子", 1, 1, 2),
    ]
    right = neighbours("反向", ["年轻人喜欢反向旅游。", "方向是反向"], side="right")
    assert [(row.neighbour, row.phrase) for row in right] == [("旅游", "反向旅游")]
    # The rest of a token that the string is part of.
    assert neighbours("共和", ["中华人民共和国成立了"], side="right")[0].neighbour == "国"


@pytest.mark.parametrize(
    ("words", "options", "message"),
    [
        (" ", {}, "must be a text"),
        ([], {}, "no word to look for"),
        ("猫", {"limit": -1}, "limit must be"),
        ("猫", {"since": date(2025, 3, 2), "until": date(2025, 3, 1)}, "before it begins"),
    ],
)
def test_bad_arguments_are_named(words, options, message):
    with pytest.raises(NewwordsError, match=message):
        uses(words, ["猫"], **options)


def test_the_table_is_aligned_and_steers_no_terminal(newwords, write):
    texts = ["云养猫", "ab云养猫\x1b[2J\x9b", "很长的话" * 40 + "\t云养猫"]
    path = write([record(text, source="甲\n\x1b报" * n) for n, text in enumerate(texts * 2)])
    result = newwords("uses", "云养猫", path, "--limit", 5)
    lines = result.stdout.splitlines()
    assert len(lines) == 5
    assert len({cell_len(line.partition("【")[0]) for line in lines}) == 1
    assert all(line.isprintable() for line in lines)
    assert "6 uses" in result.stderr
    assert "--limit 0 gives all" in result.stderr


def test_csv_has_no_formula_and_its_offsets_hold(newwords, write):
    path = write([record("=1+1;-云养猫", source="@甲", id="+1"), record("云养猫")])
    output = newwords("uses", "云养猫", path, "--format", "csv").stdout
    rows = list(csv.DictReader(io.StringIO(output.removeprefix("\ufeff"))))
    assert (rows[0]["text"], rows[0]["source"], rows[0]["id"]) == ("'=1+1;'-云养猫", "'@甲", "'+1")
    assert [row["text"][int(row["start"]) : int(row["end"])] for row in rows] == ["云养猫"] * 2


def test_a_list_of_words_is_cited_from_files_or_a_pipe(newwords, write, tmp_path):
    (words := tmp_path / "words.txt").write_text("云养猫 3 n\n饭搭子\n显眼包\n", "utf-8")
    first, second = write([record("饭搭子", 31)]), write([record("云养猫")], "more.jsonl")
    flags = "--words", words, "--format", "jsonl", "--until", "2025-03"
    result = newwords("uses", *flags, first, second)
    assert [json.loads(line)["word"] for line in result.stdout.splitlines()] == ["云养猫", "饭搭子"]
    assert "No use was found of 显眼包." in result.stderr
    assert newwords("uses", *flags, input=first.read_bytes()).stdout.count("\n") == 1


def test_a_source_selects_and_an_empty_selection_says_what_there_is(newwords, write):
    path = write([record("云养猫", 3), {"text": "云养猫"}])
    result = newwords("uses", "云养猫", path, "--source", "丙报")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "run from 2025-03-03 to 2025-03-03, and come from 甲报." in result.stderr


def test_a_plain_search_does_not_load_the_compiler(write):
    program = """
import sys
from extractor.cli import app
app(["uses", "云养猫", sys.argv[1], "--best"], standalone_mode=False)
assert not {"numba", "redis"} & sys.modules.keys()
"""
    output = subprocess.check_output([sys.executable, "-c", program, write([record("云养猫")])])
    assert "【云养猫】" in output.decode()
