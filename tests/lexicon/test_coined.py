"""The sort `coined`, and its training. All words are invented."""

import csv
import io
import json
from datetime import date, timedelta

import pytest
from typer.testing import CliRunner

from extractor.cli import app
from extractor.lexicon.queries import coinage, ranking
from extractor.training.coinage import main as train
from tests.lexicon.newsroom import START

COINAGES, NAMES = ["潮生稻", "邻享站"], ["岑望舒", "祁砚青"]


@pytest.fixture
def filled(writer, lexicon, newsroom):
    """A coinage and a more frequent name arrive in 2025, and two others in 2026."""
    items = []
    for word, name, first in zip(COINAGES, NAMES, (0, 365), strict=True):
        for number in range(first, first + 9):
            when = {"published": START + timedelta(number)}
            items += newsroom.stories(f"[{word}]", 1, **when)
            items += newsroom.stories(f"[{name} person]", 2, **when)
    writer.add(items)
    lexicon.accept(COINAGES, kind="word")
    lexicon.accept(NAMES, kind="person")
    return lexicon


def test_a_years_coinages_come_before_its_names(filled, redis_url):
    rows = filled.words(sort="coined", since=date(2025, 1, 1), until=date(2025, 12, 31))
    assert [row.word for row in rows] == ["潮生稻", "岑望舒"]
    assert 1 > rows[0].coinage > rows[1].coinage > 0
    given = ["export", "--to", "csv", "--sort", "coined", "--since", "2026-01-01"]
    sheet = CliRunner().invoke(app, [*given, "--lexicon", redis_url]).stdout.lstrip("\ufeff")
    first, _ = csv.DictReader(io.StringIO(sheet))
    assert first["word"] == "邻享站" and 0 < float(first["coinage"]) < 1


def test_a_ranking_of_only_some_entries_says_so(filled, monkeypatch, caplog):
    monkeypatch.setattr(ranking, "_MOST_COINED", 3)
    assert len(filled.words(sort="coined")) == 3 and "only the 3 entries" in caplog.text


def test_the_ranking_follows_the_labels(filled, redis_url, tmp_path, monkeypatch):
    labels, weights = tmp_path / "labels.txt", tmp_path / "weights.json"
    labels.write_text("潮生稻 -\n邻享站 2019\n岑望舒 2025\n祁砚青 2025\n", "utf-8")
    train([str(labels), redis_url, "--out", str(weights)])
    monkeypatch.setattr(coinage, "_weights", lambda: json.loads(weights.read_bytes()))
    assert {row.word for row in filled.words(sort="coined", limit=2)} == set(NAMES)
    labels.write_text("# A comment\n潮生稻 去年\n", "utf-8")
    with pytest.raises(SystemExit, match=r"labels\.txt, line 2"):
        train([str(labels), redis_url, "--out", str(weights)])
