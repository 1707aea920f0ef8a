"""Acceptance's kernels, each against a plain version."""

import random
from collections import Counter

import numpy as np
import pytest

from extractor.acceptance import table as tables
from extractor.acceptance.batch import AnalysedBatch
from extractor.acceptance.counting import count
from extractor.acceptance.figures import Group, measure
from extractor.acceptance.text import key_of, read
from extractor.analysed import joined
from extractor.analysis.kinds import LARGEST_WEIGHT, NEIGHBOUR_ROWS, SCORES
from extractor.training.acceptance.boosting import boost, constant_forest, summed
from tests.lexicon.newsroom import BEIJING

pytestmark = pytest.mark.kernels
WEIGHTS = np.zeros((NEIGHBOUR_ROWS, SCORES), np.int8)


@pytest.fixture(scope="module")
def as_text(known):
    def as_text(*items):
        documents, analysed = zip(*items, strict=True)
        return read(AnalysedBatch.of(documents, joined(analysed), BEIJING, 1980), known)

    return as_text


@pytest.fixture
def row_of(as_text, newsroom):
    def row_of(table, word):
        slot = tables.find(table.keys, key_of(as_text(newsroom.item(word)).sums, 0, len(word)))
        return table.rows[slot] if slot >= 0 else None

    return row_of


@pytest.mark.parametrize("seed", range(5))
def test_the_kernel_counts_like_plain_python(as_text, row_of, newsroom, seed):
    chance, words = random.Random(seed), ["山水", "田园", "风光", "草木", "牛羊", "花鸟"]
    documents = [
        [chance.choices(words, k=chance.randint(1, 6)) for _ in range(chance.randint(1, 3))]
        for _ in range(40)
    ]
    table = tables.empty_table(400_000)
    for batch in (documents[:7], documents[7:]):
        items = (newsroom.item(" 、 ".join(map(" ".join, each))) for each in batch)
        count(table, as_text(*items), WEIGHTS, 3, False)

    expected, occurrences = Counter(), Counter()
    for clauses in documents:
        runs = [
            "".join(clause[at : at + size])
            for clause in clauses
            for size in (2, 3, 4)
            for at in range(len(clause) - size + 1)
        ]
        expected.update(set(runs))
        occurrences.update(runs)
    # A run of one document leaves only a trace.
    recurring = {run: (n, occurrences[run]) for run, n in expected.items() if n > 1}
    rows = {run: row_of(table, run) for run in recurring}
    assert np.count_nonzero(table.keys) == len(recurring)
    counted = "unreported_documents", "unreported_occurrences"
    assert {run: tuple(row[name] for name in counted) for run, row in rows.items()} == recurring


@pytest.mark.parametrize(
    ("tokens", "is_counted"),
    [
        ("把 山 搬 到 海 里", True),
        ("深海 潮汐 电池 实验室", True),
        ("深海 潮汐 电池 实验 基地", False),
        ("渔村 3 号", True),
        ("渔村 3 号 2 组", False),
        ("增长 5%", False),
        ("渔村 +", True),
        ("渔村 - 海岛", True),
        ("渔村 -", False),
        ("渔村 , 海岛", False),
        ("“ 把 我 的 7G 手表 还 给 大 海 吧 ”", True),
        ("《 我 和 渔村 的 第 3 个 夏天 》", True),
    ],
)
def test_which_strings_are_counted(as_text, row_of, newsroom, tokens, is_counted):
    table, text = tables.empty_table(4000), as_text(newsroom.item(tokens), newsroom.item(tokens))
    count(table, text, WEIGHTS, 3, False)
    assert (row_of(table, tokens.replace(" ", "").strip("“”《》")) is not None) == is_counted


def test_summed_scores_do_not_overflow(as_text, row_of, newsroom):
    table, weights = tables.empty_table(4000), np.full_like(WEIGHTS, LARGEST_WEIGHT)
    count(table, as_text(*newsroom.stories("潮汐 电池", 200)), weights, 3, False)
    row = row_of(table, "潮汐电池")
    assert row["documents"] > 150
    assert row["kind_scores"] / row["scored_uses"] == pytest.approx(12 * LARGEST_WEIGHT, abs=1)


@pytest.mark.parametrize("past", ["silent", "in use", "unknown"])
def test_only_a_string_known_to_be_new_comes_out_of_silence(as_text, known, newsroom, past):
    table = tables.empty_table(40_000)
    early = newsroom.stories("潮汐 电池", 5 if past == "in use" else 1)
    count(table, as_text(*early), WEIGHTS, 3, False)
    table.clock[tables.CHARACTERS] += 10**13
    if past == "unknown":  # As after a migration from format 2.
        count(table, as_text(*newsroom.stories("潮汐 电池", 5)), WEIGHTS, 3, False)
        table.rows["silent_until"] = 0
    text = as_text(*newsroom.stories("潮汐 电池", 10))
    sightings = count(table, text, WEIGHTS, 3, False)
    slot = tables.find(table.keys, key_of(as_text(newsroom.item("潮汐电池")).sums, 0, 4))
    figures = measure(table, text, known, sightings[sightings["slot"] == slot])
    silence = figures[Group.USE]["silence"][-1]
    assert silence > 5 if past == "silent" else silence < 0.1


def test_a_full_table_keeps_the_strings_that_recur(as_text, row_of, newsroom):
    table = tables.empty_table(64)
    for number in range(600):
        passing = f"{chr(0x5000 + number // 2)}山 {chr(0x6000 + number // 2)}水"
        tokens = f"{passing} 、 山水 田园" if number < 5 or number % 200 == 0 else passing
        count(table, as_text(newsroom.item(tokens)), WEIGHTS, 3, False)
    assert np.count_nonzero(table.keys) == 64
    assert row_of(table, "山水田园")["unreported_documents"] == 7


@pytest.mark.parametrize("outputs", [1, 3])
def test_the_trees_predict_what_lightgbm_does(monkeypatch, outputs):
    import lightgbm

    chance, boosters, train = np.random.default_rng(outputs), [], lightgbm.train
    monkeypatch.setattr(lightgbm, "train", lambda *a: boosters.append(train(*a)) or boosters[0])
    rows = chance.normal(size=(500, 3)).astype(np.float32)
    labels = np.digitize(rows[:, 0] * rows[:, 2] + rows[:, 1], [0, 1][:outputs])
    names, start = ["c", "a", "b"], np.zeros((500, outputs))
    forest = boost(rows, names, labels, np.ones(500), start, num_iterations=20)
    forest = summed(constant_forest([0.5] * outputs), forest)
    figures = dict(zip(names, rows.T, strict=True)) | {"length": np.zeros(500)}
    expected = boosters[0].predict(rows, raw_score=True).reshape(500, -1) + 0.5
    assert forest.predict(figures, np.arange(500)) == pytest.approx(expected, abs=1e-4)
