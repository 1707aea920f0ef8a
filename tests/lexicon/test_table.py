"""The evidence table's kernels."""

import random
from collections import Counter

import numpy as np
import pytest

from extractor.acceptance import table as tables
from extractor.acceptance.batch import AnalysedBatch
from extractor.acceptance.counting import count
from extractor.acceptance.passage import as_passage
from extractor.acceptance.roles import NOUN
from extractor.acceptance.text import keys_of, read
from tests.lexicon.newsroom import BEIJING


@pytest.fixture
def as_text(shared_analyzer):
    trie, roles = shared_analyzer.vocabulary.entries.trie, np.full(1, NOUN, np.uint8)
    return lambda items: as_passage(AnalysedBatch.of(list(items), BEIJING, 1980), trie, roles)


@pytest.mark.parametrize("seed", range(5))
def test_the_kernel_counts_like_plain_python(as_text, newsroom, seed):
    chance, words = random.Random(seed), ["山水", "田园", "风光", "草木", "牛羊", "花鸟"]
    documents = [
        [chance.choices(words, k=chance.randint(1, 6)) for _ in range(chance.randint(1, 3))]
        for _ in range(40)
    ]
    table = tables.empty_table(8000)
    for batch in (documents[:7], documents[7:]):
        passage = as_text(newsroom.item(" 、 ".join(map(" ".join, each))) for each in batch)
        count(table, passage, read(passage))

    expected, occurrences = Counter(), Counter()
    for clauses in documents:
        runs = [
            "".join(clause[at : at + size])
            for clause in clauses
            for size in (2, 3)
            for at in range(len(clause) - size + 1)
        ]
        expected.update(set(runs))
        occurrences.update(runs)
    rows = table.rows[[tables.find(table.keys, key) for key in keys_of(expected)]]
    assert np.count_nonzero(table.keys) == len(expected)
    assert rows["term_documents"].tolist() == list(expected.values())
    assert rows["term_occurrences"].tolist() == [occurrences[run] for run in expected]


def test_a_full_table_keeps_the_strings_that_recur(as_text, newsroom):
    table = tables.empty_table(64)
    for number in range(300):
        passing = f"{chr(0x5000 + number)}山 {chr(0x6000 + number)}水"
        tokens = f"{passing} 、 山水 田园" if number < 3 or number % 100 == 0 else passing
        passage = as_text([newsroom.item(tokens)])
        count(table, passage, read(passage))
    assert np.count_nonzero(table.keys) == 64
    assert table.rows[tables.find(table.keys, keys_of(["山水田园"])[0])]["documents"] == 5
