"""`make data`, on invented repositories."""

import gzip
import hashlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from extractor.errors import NewwordsError
from extractor.training.data import build, clones, feeds, word_lists
from tests.training.invented_repositories import commit, make_repositories


@pytest.fixture(scope="module")
def origin(tmp_path_factory):
    """The folder of the repositories, which stands in for their host too."""
    folder, small = tmp_path_factory.mktemp("origin"), tmp_path_factory.mktemp("small")
    pins = make_repositories(folder)
    assert pins.keys() == clones.PINS.keys()
    commit(folder / "wainshine/Company-Names-Corpus", {"Company-Shorter-Form（28W）.txt": "后来"})
    (small / "corpus.txt").write_text("潮汐/n  很/d  大/a  。/w\n", encoding="utf-8")
    (small / "digests.txt").touch()
    with pytest.MonkeyPatch.context() as patch:
        for name, pin in pins.items():
            patch.setitem(clones.PINS, name, pin)
        patch.setattr(clones, "HOST", folder.as_uri())
        patch.setattr(word_lists, "peoples_daily", lambda: small / "corpus.txt")
        patch.setattr(word_lists, "jieba_words", list)
        patch.setattr(build, "DIGESTS", small / "digests.txt")
        yield folder


def run(*arguments):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "argv", ["build", *map(str, arguments)])
        build.main()


def texts(folder):
    unpacked = {".gz": gzip.decompress}
    return {
        str(path.relative_to(folder)): unpacked.get(path.suffix, bytes)(path.read_bytes()).decode()
        for path in folder.rglob("*.*")
    }


@pytest.fixture(scope="module")
def built(origin, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    (out / "list.txt").write_text("带火\n潮汐\n云采茶\n", encoding="utf-8")
    run(out / "data", "--clones", origin, "--catchwords", out / "list.txt")
    return texts(out / "data")


def rows(text):
    return [list(json.loads(line).values()) for line in text.splitlines()]


EXPECTED_FEEDS = {
    "evening-news": [["2022-01-05", "新闻联播", "茶园开采", "青桐岭的茶园开采了。\n电话  & 来信"]],
    "newspaper": [["2020-02-03", "人民日报", "鹭汀岛 通航", "首班渡轮启航"]],
    "finance": [
        ["2026-01-02", "财联社", "没有标题的快讯"],
        ["2026-01-03", "财联社", "星槎号", "首航订单已满"],
    ],
    "newsletter": [["2019-05-01", "科技爱好者周刊", "周刊第2期", "星槎号发布了"]],
    "taiwan": [["2025-04-01", "臺南市政府", "鷺汀島", "請洽詢本局"]],
}


@pytest.mark.parametrize("feed", EXPECTED_FEEDS)
def test_a_feed_has_its_plain_text_by_date(built, feed):
    assert rows(built[f"feeds/{feed}/documents.jsonl.gz"]) == EXPECTED_FEEDS[feed]


def test_a_feed_ends_once_it_is_full(monkeypatch):
    monkeypatch.setattr(feeds, "_FEED_CHARACTERS", 10)
    articles = [feeds.Article(f"2026-01-0{day}", "", "", f"第{day}天的消息") for day in (3, 2, 1)]
    assert feeds.selected(articles) == [articles[2], articles[1]]


def test_the_keys(built):
    wanted, attested, catchwords = (
        built[f"feeds/headlines/{key}.tsv"].splitlines()
        for key in ("wanted", "attested", "catchwords")
    )
    # 茶寮 is in the old text, 潮汐 in the dictionary, and 云采茶 not in the feed.
    days = "12\t2021-03-01\t2021-03-10"
    assert wanted == [f"带火\t{days}", f"潮汐经济 潮汐經濟\t{days}"]
    in_dictionaries = ["岭和茶", "带火", "潮汐经济", "潮汐經濟", "茶寮"]
    assert attested == [
        *(f"{word}\tdictionary" for word in in_dictionaries),
        "青桐岭\tencyclopedia",
    ]
    assert catchwords == ["带火\t12"]


def test_the_witness_has_each_question_once(built):
    assert rows(built["witness.jsonl.gz"]) == [["2021-01-01", "知乎热榜", "如何看待潮汐经济"]]


def test_the_names_are_those_of_the_pinned_commit(built):
    sentence = ["陈志铎到青桐岭", [[0, 3, "person"], [4, 7, "place"]], "train"]
    assert rows(built["names/encyclopedia.jsonl.gz"])[0] == sentence
    work = ["读星 槎歌", [[1, 4, "name"], [4, 5, "name"]], "dev"]
    assert rows(built["names/works.jsonl.gz"])[1] == work
    assert built["names/titles.tsv.gz"] == "青桐岭\tplace\n"
    assert built["names/companies.txt.gz"] == "星槎科技\n"


def test_a_field_is_cut_into_documents(built):
    raw = rows(built["fields/patents/documents.jsonl.gz"])
    assert [text.split("\n") for [text] in raw] == [["鹭汀疗法有效"] * size for size in (100, 40)]
    gold = built["fields/patents/gold.txt"].split("\n\n")
    assert [text.splitlines() for text in gold] == [["鹭汀 疗法 有效"] * size for size in (134, 6)]


def test_fetching_gives_the_same_and_is_not_repeated(built, tmp_path, monkeypatch):
    run(tmp_path / "data")
    assert texts(tmp_path / "data") == {k: v for k, v in built.items() if "catchwords" not in k}
    monkeypatch.setattr(clones, "HOST", (tmp_path / "nowhere").as_uri())
    clones.fetch("ruanyf/weekly", tmp_path / "clones")
    with pytest.raises(NewwordsError, match="nowhere/ruanyf/weekly: git says"):
        clones.fetch("ruanyf/weekly", tmp_path / "other")


def test_other_text_than_expected_is_named(built, origin, tmp_path, monkeypatch):
    digests = tmp_path / "digests.txt"
    right = hashlib.sha256(built["witness.jsonl.gz"].encode()).hexdigest()
    digests.write_text(f"{right}  witness.jsonl.gz\n{right}  names/titles.tsv.gz\n")
    monkeypatch.setattr(build, "DIGESTS", digests)
    with pytest.raises(SystemExit, match=r"expects:\n  names/titles.tsv.gz$"):
        run(tmp_path / "data", "--clones", origin)


def test_every_file_has_a_digest(built):
    lines = Path(build.__file__).with_name("digests.txt").read_text().splitlines()
    assert {line.split()[1] for line in lines} == {name for name in built if "catch" not in name}


def test_a_missing_clone_is_named_and_not_fetched(origin, tmp_path):
    unwanted = shutil.ignore_patterns("THUOCL", "hooks")
    shutil.copytree(origin, tmp_path / "clones", ignore=unwanted)
    with pytest.raises(SystemExit, match=r"commits:\n  thunlp/THUOCL at \w{40}$"):
        run(tmp_path / "data", "--clones", tmp_path / "clones")
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    ("option", "problem"),
    [("--depth=1", "--unshallow"), ("--filter=blob:none", "lacks the content")],
)
def test_a_partial_clone_is_refused_and_not_completed(origin, tmp_path, option, problem):
    name = "ruanyf/weekly"
    subprocess.run(
        ["git", "-C", origin / name, "config", "uploadpack.allowFilter", "1"], check=True
    )
    subprocess.run(
        ["git", "clone", "--bare", option, (origin / name).as_uri(), tmp_path], check=True
    )
    with pytest.raises(NewwordsError, match=problem):
        list(feeds.newsletter({name: clones.Clone(tmp_path, clones.PINS[name])}))
