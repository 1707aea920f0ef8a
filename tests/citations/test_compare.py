"""The words that set one side apart from another."""

import csv
import io
import json
import math
import random
from datetime import date

import numpy as np
import pytest

from extractor import NewwordsError, compare, discover
from extractor.citations import keywords
from extractor.citations.keyness import contrast, log_likelihood
from extractor.folding import fold
from tests.stream.harness import SAMPLE_FEED

APRIL = {"since": date(2025, 4, 1), "until": date(2025, 4, 30)}
# Each clause, and how likely a document of March and of April is to have it.
CLAUSES = {
    "关税": ("商家担心关税", 0.05, 0.5),
    "春耕": ("农民忙着春耕", 0.4, 0.05),
    "天气": ("今天天气很好", 0.3, 0.3),
    "北京": ("他们来到北京", 0.2, 0.2),
}


def invented_months(seed):
    chance, records = random.Random(seed), []
    for number in range(300):
        month = chance.choice([3, 4])
        clauses = [c for c, *odds in CLAUSES.values() if chance.random() < odds[month - 3]]
        text = "，".join([f"第{number}号", *clauses, *clauses[: number % 2]]) + "。"
        records.append(
            {
                "text": text.replace("关税", "關稅") if number % 7 == 6 else text,
                "published": f"2025-0{month}-{chance.randint(1, 30):02}T23:30",
                "source": chance.choice(["甲报", "乙报"]),
            }
        )
    return records


def searched(word, records):
    counts = [fold(record["text"]).count(word) for record in records]
    return sum(map(bool, counts)), sum(counts)


def by_word(rows):
    return {fold(row.word): row for row in rows}


@pytest.mark.parametrize("seed", range(2))
def test_the_counts_are_those_of_a_plain_search(seed, monkeypatch):
    monkeypatch.setattr(keywords, "_BATCH_CHARACTERS", 200)
    records = invented_months(seed)
    april = [record for record in records if record["published"] >= "2025-04"]
    march = [record for record in records if record not in april]
    rows = compare(iter(records + records[:50]), **APRIL, jobs=seed + 1)
    for word in CLAUSES:
        row = by_word(rows)[word]
        assert (row.documents, row.occurrences) == searched(word, april)
        assert (row.other_documents, row.other_occurrences) == searched(word, march)
        assert row.known
        for use, month in ((row.example, 4), (row.other_example, 3)):
            assert (fold(use.text[use.start : use.end]), use.published.month) == (word, month)
    assert "关税" in by_word(rows[:4])
    assert "春耕" in by_word(rows[-5:])
    assert by_word(rows)["北京"].kind == "place"
    assert [row.keyness for row in rows] == sorted((row.keyness for row in rows), reverse=True)


def test_a_word_that_is_accepted_late_is_counted_from_its_first_use():
    # In 澜屿市区, a plain search would find what is no whole token.
    lines = SAMPLE_FEED.read_text("utf-8").replace("澜屿市区", "城里").splitlines()
    records = list(map(json.loads, lines))
    texts = [{"text": f"{each['title']}\n{each['text']}"} for each in records]
    rows = by_word(compare(records, until=date(2025, 3, 4)))
    accepted = discover(records)
    assert len(accepted) > 5
    for entry in accepted:
        row = rows[entry.word]
        assert (row.kind, row.known) == (entry.kind, False)
        assert row.documents == searched(entry.word, texts[:6])[0]
        assert row.other_documents == searched(entry.word, texts[6:])[0]


def test_an_outlet_is_compared_with_the_rest_or_with_another_corpus(newwords, write):
    records = invented_months(2)
    own, rest = ([each for each in records if each["source"] == name] for name in ("甲报", "乙报"))
    # A story that both have counts once on each side.
    rest.append(own[0] | {"source": "乙报"})
    flags = "--format", "csv", "--limit", 2
    by_source = newwords("compare", write(own + rest), "--source", "甲报", *flags)
    piped = write(own, "own.jsonl").read_bytes()
    by_file = newwords("compare", "--against", write(rest), *flags, input=piped)
    assert by_source.stdout == by_file.stdout
    assert f"{len(own)} documents against {len(rest)}," in by_file.stderr
    rows = csv.DictReader(io.StringIO(by_file.stdout))
    assert [float(row["keyness"]) > 0 for row in rows] == [True, True, False, False]


def test_two_periods_of_one_file_leave_out_the_rest(newwords, write):
    others = [{"text": "关税"}, {"text": "又是关税", "published": "2025-02-28"}]
    path = write((records := invented_months(3)) + others)
    periods = "--since", "2025-04", "--against-since", "2025-03", "--against-until", "2025-03"
    result = newwords("compare", path, *periods, "--limit", 5)
    april = sum(record["published"] >= "2025-04" for record in records)
    assert f"{april} documents against {300 - april}," in result.stderr
    assert "in no period, and were left out: 1." in result.stderr
    rose, fell = fold(result.stdout).split("the other side")
    assert (rose.count("【关税】"), fell.count("【春耕】")) == (2, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "say what to compare"),
        ({"source": "丙报"}, "The side that was asked for has no document.*come from 甲报"),
        ({"since": date(2025, 1, 1)}, "The other side has no .* 2025-03-01.*left out: 1"),
    ],
)
def test_an_empty_side_is_explained(options, message):
    records = [{"text": "关税", "published": "2025-03-01", "source": "甲报"}, {"text": "春耕"}]
    with pytest.raises(NewwordsError, match=message):
        compare(records, **options)


def test_the_log_likelihood_is_that_of_the_two_by_two_table():
    counts = np.random.default_rng(0).integers(0, 9, (2, 40)) * [[1], [3]]
    sizes = counts.sum(axis=1).tolist()
    for (a, b), found in zip(counts.T.tolist(), log_likelihood(counts), strict=True):
        expected = 0
        for row in ((a, b), (sizes[0] - a, sizes[1] - b)):
            for cell, size in zip(row, sizes, strict=True):
                expected += cell and 2 * cell * math.log(cell * sum(sizes) / (sum(row) * size))
        assert found == pytest.approx(math.copysign(expected, a / sizes[0] - b / sizes[1]))


def test_neither_one_article_nor_longer_documents_make_a_keyword():
    # Columns: said 80 times in one article; in every long document; typical; all other words.
    documents = np.array([[1, 20, 15, 4000], [0, 500, 2, 4000]])
    occurrences = np.array([[80, 2000, 20, 8000], [0, 600, 2, 4200]])
    burst, common, typical, _ = contrast(documents, occurrences)[0]
    assert common == 0 < burst < 3 < typical
