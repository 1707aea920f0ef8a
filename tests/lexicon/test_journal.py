"""All workers share the evidence, whatever happens to them or to Redis."""

import random
from collections import Counter

import numpy as np
import pytest

from extractor import NewwordsError
from extractor.acceptance import table as tables
from extractor.acceptance.counting import count
from extractor.acceptance.passage import Passage, as_passage
from extractor.acceptance.roles import NOUN
from extractor.acceptance.sightings import Dated
from extractor.acceptance.text import keys_of, read
from extractor.lexicon.storage.connection import LexiconUnavailable
from extractor.lexicon.storage.store import Store

TERM = "“ 潮汐 电池 ”"


def term_documents(lexicon):
    return {entry.word: entry.documents for entry in lexicon.words(kind="term")}


@pytest.mark.parametrize("journal_bytes", [10**8, 1])
def test_workers_share_the_evidence(open_writer, lexicon, newsroom, limit, journal_bytes):
    limit(max_journal_bytes=journal_bytes)
    writers = [open_writer() for _ in range(3)]
    for number, item in enumerate(newsroom.stories(TERM, 9)):
        writers[number % 3].add([item])
    assert term_documents(lexicon) == {"潮汐电池": 9}


@pytest.mark.parametrize("journal_bytes", [10**8, 1])
def test_the_evidence_survives_restarts(open_writer, lexicon, newsroom, limit, journal_bytes):
    for number, item in enumerate(newsroom.stories(TERM, 6)):
        limit(max_journal_bytes=journal_bytes, max_strings=1000 * (1 + number // 2 % 2))
        open_writer().add([item])
    assert term_documents(lexicon) == {"潮汐电池": 6}


def test_a_worker_that_the_journal_left_behind_loads_the_snapshot(
    open_writer, lexicon, newsroom, limit
):
    limit(max_journal_bytes=1)
    idle, busy = open_writer(), open_writer()
    idle.add(newsroom.stories(TERM, 1))
    for item in newsroom.stories(TERM, 2) + newsroom.stories("游客", 20):
        busy.add([item])
    assert not busy.connection.client.exists(busy.keys("journal", 2))
    idle.add(newsroom.stories(TERM, 2))
    assert term_documents(lexicon) == {"潮汐电池": 5}


@pytest.mark.parametrize("same_worker", [True, False])
def test_a_batch_that_was_counted_but_not_judged_is_made_good(
    open_writer, lexicon, newsroom, monkeypatch, same_worker
):
    def run(store, script, *arguments, real=Store.run):
        if script == "settle":
            raise LexiconUnavailable("gone")
        return real(store, script, *arguments)

    writer = open_writer()
    prepared = writer.prepare(newsroom.stories(f"[岑望舒 person] : {TERM}", 6))
    with monkeypatch.context() as patch, pytest.raises(LexiconUnavailable):
        patch.setattr(Store, "run", run)
        writer.write(prepared)
    assert (lexicon.stats().documents, lexicon.stats().accepted) == (6, 0)
    if not same_worker:
        assert open_writer().feedback().pinned == {"潮汐电池": "term"}
    writer.write(prepared)
    assert {entry.word: entry.documents for entry in lexicon.words()} == {
        "潮汐电池": 6,
        "岑望舒": 6,
    }


def test_a_worker_forgets_what_redis_has_lost(writer, lexicon, newsroom):
    items = newsroom.stories(TERM, 6)
    writer.add(items)
    assert writer.feedback().pinned
    writer.connection.client.flushall()
    assert writer.feedback().forgotten == {"潮汐电池"}
    writer.add(items)
    assert term_documents(lexicon) == {"潮汐电池": 6}


@pytest.mark.parametrize("key", ["journal", "journal:1"])
def test_an_evicted_journal_is_reported(open_writer, newsroom, key):
    writer = open_writer()
    writer.add(newsroom.stories(TERM, 1))
    writer.connection.client.delete(writer.keys(key))
    with pytest.raises(NewwordsError, match="journal has a gap"):
        open_writer().add(newsroom.stories(TERM, 1))


def as_text(items):
    when = Dated(0, "2025-03-03", 739_313, None, "}")
    passage = as_passage([(when, analysis) for _, analysis in items], np.full(1, NOUN, np.uint8))
    return Passage.unpack(passage.pack())


@pytest.mark.parametrize("seed", range(5))
def test_the_kernel_counts_like_plain_python(newsroom, seed):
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


def test_a_full_table_keeps_the_strings_that_recur(newsroom):
    table = tables.empty_table(64)
    for number in range(300):
        passing = f"{chr(0x5000 + number)}山 {chr(0x6000 + number)}水"
        tokens = f"{passing} 、 山水 田园" if number < 3 or number % 100 == 0 else passing
        passage = as_text([newsroom.item(tokens)])
        count(table, passage, read(passage))
    assert np.count_nonzero(table.keys) == 64
    assert table.rows[tables.find(table.keys, keys_of(["山水田园"])[0])]["documents"] == 5
