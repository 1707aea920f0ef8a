"""One call and no server, and a lexicon that a program fills."""

import csv
import json
import logging
import subprocess
import sys
from datetime import date, datetime, timedelta
from itertools import islice, repeat

import pytest

from extractor import Lexicon, NewwordsError, discover
from extractor.documents import Document, InputSettings, read_documents
from extractor.documents.containers import plain_text
from extractor.documents.model import LongTextSettings
from extractor.library.given import read_given
from extractor.pipeline import analysing, loop
from extractor.pipeline.deliveries import Tally
from extractor.pipeline.passages import in_passages
from tests.stream.harness import SAMPLE_FEED, write_feed

NAMES = {"祁砚青", "穆清晏"}
RECORDS = [json.loads(line) for line in SAMPLE_FEED.read_bytes().splitlines()]


def words(entries):
    return {entry.word for entry in entries}


@pytest.mark.parametrize("bulk_characters", [1, 10**9])
def test_discover_gives_the_rows_of_an_ingest_whatever_the_jobs(
    feed, redis_url, tmp_path, monkeypatch, bulk_characters
):
    monkeypatch.setattr(analysing, "_FEWEST_CHARACTERS", 100)
    monkeypatch.setattr(loop, "_BULK_CHARACTERS", bulk_characters)
    items = [*feed[:200], feed[0]]
    with Lexicon.open(redis_url) as lexicon:
        assert lexicon.ingest(iter(items), jobs=3) == Tally(documents=200, duplicates=1)
        rows = lexicon.words(status="all", limit=None)
    assert words(rows) >= NAMES
    assert discover(items, status="all", jobs=1) == rows
    assert discover(str(write_feed(tmp_path / "feed.jsonl", items)), status="all", jobs=2) == rows


def test_discover_sorts_and_filters_as_a_lexicon_does(redis_url, tmp_path):
    # The sample's first items twice a week, and the rest one a day from half a year later.
    days = [3 * n if n < 10 else 200 + n for n in range(len(RECORDS))]
    first = date(2024, 1, 1)
    items = [
        r | {"published": str(first + timedelta(n))} for r, n in zip(RECORDS, days, strict=True)
    ]
    choices = [{"sort": sort} for sort in ("documents", "newest", "accepted", "trending")]
    choices += [{"sort": "coined", "until": first + timedelta(27)}]
    choices += [{"sort": "emerging", "as_of": first + timedelta(27)}]
    choices += [{"since": first + timedelta(3)}, {"until": first + timedelta(3)}]
    choices += [{"accepted_since": first + timedelta(30)}, {"prefix": "潮"}, {"contains": "嶼"}]
    choices += [{"sort": "emerging", "as_of": first + timedelta(27), "contains": "屿"}]
    with Lexicon.open(redis_url) as lexicon:
        lexicon.ingest(items)
        for options in choices:
            rows = lexicon.words(status="all", limit=None, **options)
            assert discover(items, status="all", **options) == rows != [], options
        everything = lexicon.words(limit=None)
    most = max(entry.documents for entry in everything)
    frequent = [entry for entry in everything if entry.documents == most]
    assert discover(items, min_documents=most) == frequent != everything
    assert min(entry.documents for entry in discover(items, min_documents=2)) == 2
    with pytest.raises(NewwordsError, match="applies only"):
        discover(items, as_of=first)

    file = str(write_feed(tmp_path / "feed.jsonl", items))
    flags = "--sort emerging --as-of 2024-01-28 --since 2024-01 --min-documents 3 --status all"
    result = subprocess.run(
        [sys.executable, "-m", "extractor", "discover", file, *flags.split()],
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    assert "documents since" in result.stdout and "28 days and 10 documents" in result.stderr


def test_a_program_can_ingest_again_and_again(redis_url, caplog):
    with Lexicon.open(redis_url) as lexicon, caplog.at_level(logging.WARNING):
        for record in RECORDS:
            assert lexicon.ingest(record).documents == 1
        assert words(lexicon.words()) >= NAMES
        assert lexicon.ingest([SAMPLE_FEED, "今天试种新稻。", None]) == Tally(1, 30, 1)
        with pytest.raises(NewwordsError, match="jobs must be"):
            lexicon.ingest([], jobs=0)
    assert "item 3: expected a text" in caplog.text


def test_one_long_text_is_cut_into_passages():
    story = "\n".join(record["text"] for record in RECORDS)
    entries = discover(story, kind="person", limit=20)
    assert words(entries) & NAMES and {entry.kind for entry in entries} == {"person"}


@pytest.mark.parametrize("ending", ["。\n", "。”", "，", ""])
def test_passages_keep_all_the_text_and_end_where_sentences_do(ending):
    text = f"沿海各村都在翻地{ending}" * 9000
    article = Document("短文。" * 2000)
    *passages, last = in_passages([Document(text, id="1", title="书名"), *[article] * 9])
    passages = passages[:-8]
    assert last is article
    assert "".join(each.text for each in passages) == text
    assert all(len(each.text) <= 4000 and each.text.endswith(ending) for each in passages)
    assert [each.title for each in passages if each.id or each.title] == ["书名"]


def test_a_plain_file_of_any_length_is_read_in_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(plain_text, "_PIECE_CHARACTERS", 1000)
    lines = [f"第{number}天，沿海各村都在翻地。" for number in range(20_000)]
    (tmp_path / "novel.txt").write_text("\n".join(lines), "utf-8")
    limits = InputSettings(max_record_length=5000, max_document_length=5000)
    pieces = list(read_documents([tmp_path / "novel.txt"], LongTextSettings.of(limits)))
    assert "\n".join(piece.text for piece in pieces).split() == lines
    assert max(len(piece.text) for piece in pieces) < 1100


def test_candidates_are_bounded(monkeypatch):
    monkeypatch.setenv("NEWWORDS_LEXICON_MAX_CANDIDATES", "3")
    assert len(discover(SAMPLE_FEED, status="candidate")) == 3


def test_texts_are_told_from_files_and_read_lazily():
    def read(given):
        return list(islice(read_given(given, InputSettings()), 40))

    assert len(read([str(SAMPLE_FEED)])) == 30
    assert [item.text for item in read([str(SAMPLE_FEED), "新稻"])] == [str(SAMPLE_FEED), "新稻"]
    assert len(read(repeat("新稻"))) == 40
    assert read({"text": "新稻", "published": datetime(2025, 3, 3)})[0].published.day == 3
    with pytest.raises(NewwordsError, match=r"红楼\.txt"):
        read("红楼.txt")


def test_the_command_lists_or_exports_without_a_lexicon(start, tmp_path):
    (tmp_path / "bad.jsonl").write_text("{oops")
    listed = start("discover", SAMPLE_FEED, "--format", "jsonl", "--limit", 2).finish()
    assert [row["status"] for row in listed.rows] == ["accepted"] * 2
    assert "--limit 0" in listed.log
    out = tmp_path / "words.csv"
    start("discover", SAMPLE_FEED, tmp_path / "bad.jsonl", "--to", "csv", "--out", out).finish(3)
    rows = list(csv.DictReader(out.read_text("utf-8-sig").splitlines()))
    assert [row["word"] for row in rows[:2]] == [row["word"] for row in listed.rows]
    assert len(rows) > 2 and not (tmp_path / "user-data").exists()
