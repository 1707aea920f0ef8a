"""All workers share the evidence, whatever happens to them or to Redis."""

from contextlib import suppress
from dataclasses import replace

import pytest

from extractor import Lexicon, NewwordsError
from extractor.lexicon.journal import snapshot
from extractor.lexicon.storage.connection import LexiconUnavailable
from extractor.lexicon.storage.store import Store

TERM = "“ 潮汐 电池 ”"


@pytest.fixture(autouse=True)
def lenient(monkeypatch):
    """These tests count five documents of a term, which the default strength finds too few."""
    monkeypatch.setenv("NEWWORDS_ACCEPTANCE_MIN_TERM_STRENGTH", "0.4")


def documents(lexicon):
    return {entry.word: entry.documents for entry in lexicon.words()}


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
    def run(store, script, *arguments, real=Store.run, **options):
        if script == "entries":
            raise LexiconUnavailable("gone")
        return real(store, script, *arguments, **options)

    writer = open_writer()
    prepared = writer.prepare(newsroom.stories(f"[岑望舒 person] : {TERM}", 6))
    with monkeypatch.context() as patch, pytest.raises(LexiconUnavailable):
        patch.setattr(Store, "run", run)
        writer.finish(prepared)
    assert (lexicon.stats().documents, lexicon.stats().accepted) == (6, 0)
    if not same_worker:
        writer.connection.client.delete(writer.keys("lease"))  # As it would run out.
        successor = open_writer()
        successor.judge.catch_up()
        assert successor.feedback().pinned == {"潮汐电池": "term"}
    writer.finish(prepared)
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


def test_only_one_worker_judges_a_batch(open_writer, lexicon, newsroom):
    judge, other = open_writer(), open_writer()
    other.acceptance.judge = pytest.fail
    for number, item in enumerate(newsroom.stories(TERM, 6)):
        writer = other if number % 2 else judge
        writer.write(writer.prepare([item]))
        assert writer.judge.catch_up().is_judge is (writer is judge)
    judge.judge.catch_up()
    assert term_documents(lexicon) == {"潮汐电池": 6}


def test_a_judge_that_wakes_late_changes_nothing(open_writer, lexicon, newsroom, monkeypatch):
    sleeper, successor, run = open_writer(), open_writer(), Store.run
    items = newsroom.stories(f"[岑望舒 person] : {TERM}", 9)

    def pause(store, script, *arguments, **options):
        if script == "entries":
            monkeypatch.setattr(Store, "run", run)
            sleeper.connection.client.delete(sleeper.keys("lease"))
            successor.add(items[3:6])
        return run(store, script, *arguments, **options)

    monkeypatch.setattr(Store, "run", pause)
    sleeper.add(items[:3])
    assert documents(lexicon) == {"岑望舒": 6, "潮汐电池": 6}
    sleeper.add(items[6:])
    assert documents(lexicon) == {"岑望舒": 9, "潮汐电池": 9}


@pytest.mark.parametrize("first", ["person", "judge"])
def test_a_decision_and_a_verdict_at_once_both_hold(writer, lexicon, newsroom, monkeypatch, first):
    items, run = newsroom.stories("[潮生稻]", 6), Store.run
    steps = {"person": lambda: lexicon.reject("潮生稻"), "judge": lambda: writer.add(items[1:])}
    writer.add(items[:1])

    def overtaken(store, script, *arguments, **options):
        if script == "entries":
            monkeypatch.setattr(Store, "run", run)
            steps.popitem()[1]()
        return run(store, script, *arguments, **options)

    monkeypatch.setattr(Store, "run", overtaken)
    steps.pop(first)()
    assert [(e.status, e.documents) for e in lexicon.words(status="all")] == [("rejected", 6)]
    assert lexicon.undo("潮生稻")[0].status == "accepted"


def test_verdicts_that_redis_lost_are_given_again(start_redis, open_writer, newsroom):
    server = start_redis(appendfsync="always")
    writer = open_writer(server.url)
    prepared = writer.prepare(newsroom.stories(TERM, 6))
    writer.write(prepared)
    (log,) = server.folder.glob("appendonlydir/*.incr.aof")
    before_judging = log.read_bytes()
    writer.judge.catch_up()
    server.kill()
    log.write_bytes(before_judging)
    server.start()
    with Lexicon.open(server.url) as lexicon:
        assert term_documents(lexicon) == {}
        writer.connection.client.connection_pool.disconnect()
        writer.judge.catch_up()
        assert term_documents(lexicon) == {"潮汐电池": 6}


def test_a_full_redis_still_takes_verdicts_and_a_snapshot(
    start_redis, open_writer, newsroom, limit
):
    limit(max_journal_bytes=1)
    url = start_redis().url
    writer = open_writer(url)
    client = writer.connection.client
    writer.add(newsroom.stories(TERM, 3))
    writer.write(writer.prepare(newsroom.stories(TERM, 3)))
    client.config_set("maxmemory", 1)
    writer.judge.catch_up()
    assert not client.keys(writer.keys("journal*"))
    assert len(client.keys(writer.keys("snapshot*"))) == 1
    with Lexicon.open(url) as lexicon:
        assert term_documents(lexicon) == {"潮汐电池": 6}


def test_a_full_redis_gets_the_journals_room_back(open_writer, newsroom, limit):
    limit(max_journal_bytes=1)
    open_writer().add(newsroom.stories(TERM, 1))
    limit(max_journal_bytes=10**8)
    writer = open_writer()
    writer.add(newsroom.stories(TERM, 1))
    assert writer.connection.client.keys(writer.keys("journal*"))
    writer.judge.make_room()
    assert not writer.connection.client.keys(writer.keys("journal*"))


@pytest.mark.parametrize("fails_at", [None, 0, 2])
def test_a_snapshot_is_kept_in_pieces_and_replaced_whole(
    open_writer, lexicon, newsroom, limit, monkeypatch, fails_at
):
    def run(store, script, request, *arguments, real=Store.run, **options):
        if script == "snapshot" and request["piece"] == fails_at:
            raise LexiconUnavailable("gone")
        return real(store, script, request, *arguments, **options)

    limit(max_journal_bytes=1)
    monkeypatch.setattr(snapshot, "PIECE_BYTES", 2000)
    writer = open_writer()
    writer.add(newsroom.stories(TERM, 2))
    with monkeypatch.context() as patch, suppress(LexiconUnavailable):
        patch.setattr(Store, "run", run)
        writer.add(newsroom.stories(TERM, 1))
    writer.judge.resign()
    open_writer().add(newsroom.stories(TERM, 2))
    assert term_documents(lexicon) == {"潮汐电池": 5}
    client = writer.connection.client
    sizes = [client.strlen(key) for key in client.keys(writer.keys("snapshot*"))]
    assert max(sizes) == 2000
    assert len(sizes) == int(client.hget(writer.keys.meta, "snapshot_pieces")) > 3


def hold(writer, items):
    """Counts and judges a batch. It gives the step that writes its entries."""
    writer.write(writer.prepare(items))
    writer.judge.catch_up(may_defer=True)
    return writer.judge.catch_up


def test_a_backlog_is_written_once_for_several_batches(writer, lexicon, newsroom, monkeypatch):
    monkeypatch.setattr("extractor.lexicon.journal.bookkeeper._MAX_BATCHES", 3)
    written = []
    for _ in range(7):
        store = hold(writer, newsroom.stories(TERM, 6))
        written.append(term_documents(lexicon).get("潮汐电池", 0))
    assert written == [0, 0, 0, 18, 18, 18, 36]
    store()
    assert term_documents(lexicon) == {"潮汐电池": 42}


def test_the_judges_analysis_learns_a_word_before_it_is_written(writer, newsroom):
    store = hold(writer, newsroom.stories(TERM, 6))
    assert writer.feedback(writer.judge.unwritten()).pinned == {"潮汐电池": "term"}
    store()
    assert writer.feedback(writer.judge.unwritten()) is None
    hold(writer, newsroom.stories("[岑望舒 person]", 6))
    assert writer.feedback(writer.judge.unwritten()).accepted == {"岑望舒": "person"}
    assert writer.feedback().forgotten == {"岑望舒"}  # As when the judge has lost its lease.


def test_a_successor_stores_what_was_held_back_and_only_once(open_writer, lexicon, newsroom):
    first, second = open_writer(), open_writer()
    store = hold(first, newsroom.stories(TERM, 6))
    first.connection.client.delete(first.keys("lease"))
    second.add(newsroom.stories(TERM, 1))
    assert term_documents(lexicon) == {"潮汐电池": 7}
    store()
    first.add(newsroom.stories(TERM, 1))
    assert term_documents(lexicon) == {"潮汐电池": 8}


@pytest.mark.parametrize("batches", [1, 2])
def test_held_entries_of_a_batch_that_redis_lost_are_dropped(writer, lexicon, newsroom, batches):
    stale = hold(writer, newsroom.stories("[岑望舒 person]", 6))
    writer.connection.client.flushall()
    for _ in range(batches):
        writer.add(newsroom.stories(TERM, 6))
    stale()
    writer.judge.catch_up()
    assert documents(lexicon) == {"潮汐电池": 6 * batches}


def test_a_decision_outlasts_entries_that_were_held_back(writer, lexicon, newsroom):
    writer.add(newsroom.stories("[潮生稻]", 1))
    store = hold(writer, newsroom.stories("[潮生稻]", 5))
    lexicon.reject("潮生稻")
    store()
    writer.add(newsroom.stories("[潮生稻]", 1))
    assert [(e.status, e.documents) for e in lexicon.words(status="all")] == [("rejected", 7)]


def test_a_write_that_fails_beside_the_judging_loses_nothing(
    writer, lexicon, newsroom, monkeypatch
):
    def run(store, script, *arguments, real=Store.run, **options):
        if script == "entries":
            raise LexiconUnavailable("gone")
        return real(store, script, *arguments, **options)

    store = hold(writer, newsroom.stories(TERM, 6))
    hold(writer, newsroom.stories(TERM, 2))
    with monkeypatch.context() as patch, pytest.raises(LexiconUnavailable):
        patch.setattr(Store, "run", run)
        store()
    writer.judge.catch_up()
    assert term_documents(lexicon) == {"潮汐电池": 8}


@pytest.mark.parametrize("feedback", [True, False])
def test_batches_that_are_stored_together_give_the_same_entries(
    open_writer, redis_url, newsroom, limit, feedback
):
    items = newsroom.stories(f"[岑望舒 person] : {TERM}", 9) + newsroom.stories("[潮汐电池]", 2)
    results = []
    for together in (False, True):
        limit(namespace=f"run{together}")
        writer = open_writer(feedback=feedback)
        for item in items:
            (writer.write if together else writer.finish)(writer.prepare([item]))
        writer.judge.catch_up()
        with Lexicon.open(redis_url) as lexicon:
            shown = [lexicon.show(word) for word in ("岑望舒", "潮汐电池")]
            ends = [replace(s, examples=(s.examples[0], s.examples[-1])) for s in shown]
            results.append((ends, lexicon.growth()))
    assert results[0] == results[1]
