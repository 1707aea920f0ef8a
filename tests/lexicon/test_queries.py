import itertools
import json
import random
import subprocess
import sys
from datetime import date, timedelta

import pytest
from typer.testing import CliRunner

from extractor import NewwordsError
from extractor.cli import app
from extractor.lexicon.queries import listing
from tests.lexicon.newsroom import START


@pytest.fixture
def command(redis_url):
    def command(*arguments, **options):
        arguments = [*map(str, arguments), "--lexicon", redis_url]
        return CliRunner().invoke(app, arguments, catch_exceptions=False, **options)

    return command


def rows(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


@pytest.mark.parametrize("few", [0, 10_000])
def test_filters_orders_and_pages_agree_with_sorting_everything(
    writer, lexicon, newsroom, monkeypatch, few
):
    monkeypatch.setattr(listing, "_FEW", few)
    monkeypatch.setattr(listing, "_STEP", 4)
    chance = random.Random(1)
    words = ["".join(parts) for parts in itertools.product("潮汐澜", "屿汀蘅槎", "稻岛舒")]
    for word in words:
        kind = chance.choice(["word", "person", "place"])
        writer.add(newsroom.stories(f"[{word} {kind}]", chance.randint(1, 6)))
    lexicon.reject(chance.sample(words, 5))
    everything = list(lexicon.scan(status="all"))
    assert sorted(entry.word for entry in everything) == sorted(words)

    orders = {"score": "score", "documents": "documents", "newest": "first_seen"}
    early, late = date(2025, 3, 25), date(2025, 6, 10)
    tests = {
        "prefix": ("潮", lambda e: e.word.startswith("潮")),
        "contains": ("嶼", lambda e: "屿" in e.word),
        "since": (early, lambda e: e.first_seen.date() >= early),
        "until": (late, lambda e: e.first_seen.date() <= late),
        "accepted_since": (early, lambda e: e.accepted_at and e.accepted_at.date() >= early),
        "accepted_until": (late, lambda e: e.accepted_at and e.accepted_at.date() <= late),
        "kind": (["word", "place"], lambda e: e.kind != "person"),
    }
    chosen = [names for n in (0, 1, 2, 6) for names in itertools.combinations(tests, n)]
    sizes = set()
    for status, names in itertools.product(["accepted", "all"], chosen):
        filters = {"status": status} | {name: tests[name][0] for name in names}
        passing = [
            entry
            for entry in everything
            if status in (entry.status, "all") and all(tests[name][1](entry) for name in names)
        ]
        sizes.add(len(passing))
        assert lexicon.count(**filters) == len(passing)
        assert set(lexicon.scan(**filters)) == set(passing)
        for sort, field in orders.items():
            ranked = sorted(passing, key=lambda e: (getattr(e, field), e.word), reverse=True)
            assert lexicon.words(**filters, sort=sort, limit=None) == ranked
            assert lexicon.words(**filters, sort=sort, limit=3, offset=2) == ranked[2:5]
        dated = [entry for entry in passing if entry.accepted_at]
        ranked = sorted(dated, key=lambda e: (e.accepted_at, e.word), reverse=True)
        assert lexicon.words(**filters, sort="accepted", limit=3, offset=1) == ranked[1:4]
    assert len(sizes) > 12
    for by in ("day", "month"):
        for period, after in itertools.pairwise(lexicon.growth(by=by)):
            last = after.period - timedelta(1)
            found = lexicon.count(accepted_since=period.period, accepted_until=last)
            assert found == period.accepted


def test_newly_accepted_words_come_first(writer, lexicon, newsroom):
    writer.add(newsroom.stories("[潮生稻]", 1) + newsroom.stories("[岑望舒 person]", 9))
    writer.add(newsroom.stories("[潮生稻]", 4))
    assert [entry.word for entry in lexicon.words(sort="accepted")] == ["潮生稻", "岑望舒"]


def test_the_commands_tell_first_sighting_from_acceptance(writer, newsroom, command):
    writer.add(newsroom.stories("[潮生稻]", 1) + newsroom.stories("[岑望舒 person]", 30))
    writer.add(newsroom.stories("[潮生稻]", 4))
    for listing_command in (["words"], ["export", "--to", "ik"]):

        def found(*flags, first=listing_command):
            result = command(*first, *flags)
            words = [word for word in ("潮生稻", "岑望舒") if word in result.stdout]
            return words, "--accepted-since" in result.stderr

        assert found("--since", "2025-04", "--sort", "accepted") == ([], True)
        assert found("--accepted-since", "2025-04", "--sort", "accepted") == (["潮生稻"], False)
        assert found("--accepted-until", "2025-03") == (["岑望舒"], False)
        assert found("--until", "2025-03-04") == found("--contains", "生") == (["潮生稻"], False)
    with pytest.raises(NewwordsError, match="ends on 2025-03-31, before it begins"):
        command("words", "--since", "2025-04", "--until", "2025-03")


def test_trending_compares_a_word_with_its_own_past_as_of_any_date(writer, lexicon, newsroom):
    items = []
    for day in range(70):
        when = START + timedelta(day)
        items += newsroom.stories("[岑望舒 person]", 3, published=when)
        items += newsroom.stories("[潮生稻]", 30 <= day < 36, published=when)
        items += newsroom.stories("[祁砚青 person]", day >= 65, published=when)
    writer.add(items)
    assert lexicon.words(sort="trending")[0].word == "祁砚青"
    then = lexicon.words(sort="trending", as_of=START.date() + timedelta(35))
    assert [entry.word for entry in then] == ["潮生稻"]
    assert then[0].trend == 6
    assert lexicon.words(sort="trending", kind="term") == []
    assert lexicon.words(sort="trending", contains="舒") == []
    assert lexicon.words(sort="trending", as_of=date.min) == []


def test_growth_is_by_the_documents_time(writer, lexicon, newsroom):
    # In quotes, so that no run with a neighbour becomes a candidate too.
    items = newsroom.stories("“ [潮生稻] ”", 30) + newsroom.stories("[邻享站]", 1)
    writer.add(items)
    assert [tuple(vars(period).values()) for period in lexicon.growth(by="month")] == [
        (date(2025, 3, 1), 28, 1, 1, 28, 1),
        (date(2025, 4, 1), 3, 1, 0, 31, 1),
    ]
    assert [period.documents for period in lexicon.growth(by="week")] == [6, 7, 7, 7, 4]


def test_an_example_is_the_words_own_sentence(writer, lexicon, newsroom):
    tokens = "他 说 : “ 好 ! ” 今年 试种 [潮生稻] , 收成 不错 。 明年 再 种 。"
    writer.add([newsroom.item(tokens, source="示例日报", url="https://example.com/1")])
    (example,) = lexicon.show("潮生稻").examples
    assert (example.text, example.start, example.end) == ("今年试种潮生稻,收成不错。", 4, 7)
    assert (example.source, example.url) == ("示例日报", "https://example.com/1")


@pytest.mark.parametrize(
    "options",
    [
        {"status": "new"},
        {"sort": "best"},
        {"kind": "verb"},
        {"limit": -1},
        {"as_of": START},
        {"since": "March"},
    ],
)
def test_bad_arguments_are_named(lexicon, options):
    with pytest.raises(NewwordsError, match=r"must be|applies only|is no date"):
        lexicon.words(**options)


def test_the_commands_print_rows_tables_and_charts(writer, newsroom, command):
    assert "empty" in command("words").stderr
    writer.add(newsroom.stories("\x1b [潮生稻]", 5) + newsroom.stories("[邻享站]", 1))
    (row,) = rows(command("words", "--format", "jsonl"))
    assert row | {"word": "潮生稻", "status": "accepted", "kind": "word", "documents": 5} == row
    assert (row["first_seen"], row["occurrences"]) == ("2025-03-04T12:00:00+08:00", 5)
    paged = command("words", "--status", "all", "--limit", 1, "--kind", "word,term")
    assert "潮生稻" in paged.stdout and "1 to 1 of 2" in paged.stderr
    assert "邻享站" in command("words", "--status", "all", "--since", "2025-03-09").stdout
    shown = command("show", "潮生稻").stdout
    assert "【潮生稻】" in shown and "passed" in shown and "\x1b" not in shown
    assert len(rows(command("show", "潮生稻", "--format", "jsonl"))[0]["history"]) == 5
    assert "█" in command("growth", "--by", "week").stdout
    assert rows(command("growth", "--by", "month", "--format", "jsonl"))[0]["documents"] == 6
    (stats,) = rows(command("stats", "--format", "jsonl"))
    assert (
        stats | {"documents": 6, "accepted": 1, "candidates": 1, "documents_last_hour": 6} == stats
    )
    assert command("words", "--since", "March").exit_code == 2
    with pytest.raises(NewwordsError, match="not in the lexicon"):
        command("show", "星槎号")


def test_many_words_are_decided_from_a_file(lexicon, command, tmp_path):
    file = tmp_path / "words.txt"
    file.write_text("".join(f"{chr(0x5000 + n)}稻 3 n\r\n" for n in range(1200)), "utf-16")
    assert "changed" in command("accept", "--file", file, "--kind", "term").stderr
    assert lexicon.count(kind="term") > 900
    command("reject", "潮生稻", "邻享站")
    command("accept", "--undo", "--file", file)
    command("reject", "--undo", input="潮生稻\n")
    assert [entry.word for entry in lexicon.words(status="all")] == ["邻享站"]


@pytest.mark.parametrize("arguments", [["words"], ["growth"], ["stats"], ["accept", "潮生稻"]])
def test_queries_import_neither_numba_nor_numpy(redis_url, arguments):
    run = [sys.executable, "-X", "importtime", "-m", "extractor", *arguments]
    result = subprocess.run([*run, "--lexicon", redis_url], capture_output=True, check=True)
    imported = {line.rpartition(b"|")[2].strip() for line in result.stderr.splitlines()}
    assert b"redis" in imported and not imported & {b"numba", b"numpy"}


def test_a_long_sentence_is_cut_to_whole_clauses(writer, lexicon, newsroom):
    clause = "今年 春天 沿海 各 村 都 在 翻地 ,"
    writer.add([newsroom.item(" ".join([clause] * 5 + ["试种 [潮生稻] ,"] + [clause] * 5))])
    (example,) = lexicon.show("潮生稻").examples
    assert example.text.startswith("…今年") and example.text.endswith("翻地…")
    assert example.text[example.start : example.end] == "潮生稻"


def test_a_word_is_found_as_it_was_spaced_in_the_text(lexicon):
    lexicon.accept(["AI伴读", "维生素 C"])
    assert lexicon.show("AI 伴读").entry.word == "AI伴读"
    assert lexicon.show("维生素 C").entry.word == "维生素 C"
    assert [entry.word for entry in lexicon.words(contains="AI 伴")] == ["AI伴读"]
