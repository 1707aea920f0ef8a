"""The loop itself, on a real server, with sources made for each case."""

import threading
from contextlib import ExitStack

import pytest

from extractor import Lexicon
from extractor.config import Settings
from extractor.documents import Document, Refusal
from extractor.lexicon.storage.connection import LexiconUnavailable, connect
from extractor.lexicon.storage.durability import Durability
from extractor.lexicon.storage.store import Store
from extractor.pipeline.deliveries import BATCH_CHARACTERS, Delivery, Tally, delivered_live
from extractor.pipeline.in_redis import RedisLedger
from extractor.pipeline.loading import analysis_settings, load_acceptance, load_analyzer
from extractor.pipeline.loop import Loop
from extractor.pipeline.outage import Outage
from tests.stream.harness import totals


@pytest.fixture
def analyzer():
    return load_analyzer(analysis_settings(Settings()))


@pytest.fixture
def run(analyzer):
    with ExitStack() as connections:

        def run(place, source, *, feedback=True, on_failure=pytest.fail):
            connection = connections.enter_context(connect(place))
            settings = Settings()
            acceptance = load_acceptance(analyzer, analysis_settings(settings), settings)
            outage = Outage("Redis", threading.Event())
            store = Store(connection, settings)
            with RedisLedger(
                store, acceptance, feedback=feedback, outage=outage
            ).running() as ledger:
                loop = Loop(
                    analyzer, ledger, batch_documents=256, stop=outage.stop, on_failure=on_failure
                )
                return loop.run(source)

        yield run


def documents(feed, count):
    return [Document(item["text"], place=item["id"]) for item in feed[:count]]


@pytest.mark.parametrize("feedback", [True, False])
def test_an_idle_worker_learns_of_decisions(feedback, run, analyzer, redis_url):
    sentence, word = "他们今天讨论了苹果电池的价格。", "苹果电池"

    def idle():
        yield Delivery([])
        assert word not in analyzer.tokens(sentence)
        with Lexicon.open(redis_url) as lexicon:
            lexicon.accept([word])
        yield Delivery([])

    run(redis_url, idle(), feedback=feedback)
    assert (word in analyzer.tokens(sentence)) is feedback


def test_a_batch_that_redis_lost_is_written_again_before_it_is_done(
    run, start_redis, feed, monkeypatch
):
    server = start_redis(appendonly="no")
    secure, counted_when_done = Durability.secure, []

    def crash_once(durability):
        monkeypatch.setattr(Durability, "secure", secure)
        server.kill()
        server.start()
        return secure(durability)

    monkeypatch.setattr(Durability, "secure", crash_once)
    batch = Delivery(documents(feed, 30), lambda: counted_when_done.append(totals(server.url)[0]))
    run(server.url, [batch])
    assert counted_when_done == [30]


def test_a_failed_analysis_refuses_one_document(run, analyzer, redis_url, feed, monkeypatch):
    batch, analyze, failures = Delivery(documents(feed, 3)), analyzer.analyze_all, []
    bad = batch.items[1].content
    monkeypatch.setattr(analyzer, "analyze_all", lambda all: 1 / 0 if bad in all else analyze(all))
    assert run(redis_url, [batch], on_failure=failures.append) == Tally(documents=2, refused=1)
    assert isinstance(batch.items[1], Refusal)
    assert [failure.place for failure in failures] == ["item-1"]


def test_a_second_pass_analyses_almost_nothing(run, analyzer, redis_url, feed, monkeypatch):
    run(redis_url, [Delivery(documents(feed, 200))])
    analyze, analysed = analyzer.analyze_all, []
    monkeypatch.setattr(analyzer, "analyze_all", lambda all: analysed.extend(all) or analyze(all))
    assert run(redis_url, [Delivery(documents(feed, 210))]) == Tally(documents=10, duplicates=200)
    assert len(analysed) < 40


def test_duplicates_are_found_even_if_asking_ahead_fails(run, redis_url, feed, monkeypatch):
    run(redis_url, [Delivery(documents(feed, 200))])
    send, refused = Store.run, []

    def unreliable(store, script, request, *more, **options):
        if script == "taken" and threading.current_thread().name.startswith("analyse"):
            refused.append(request)
            raise LexiconUnavailable("away")
        return send(store, script, request, *more, **options)

    monkeypatch.setattr(Store, "run", unreliable)
    assert run(redis_url, [Delivery(documents(feed, 210))]) == Tally(documents=10, duplicates=200)
    assert refused


def test_a_live_source_hands_over_what_it_read_before_failing(feed):
    def failing():
        yield from documents(feed, 300)
        raise OSError("broken")

    taken = []
    with pytest.raises(OSError, match="broken"):
        for batch in delivered_live(failing(), 256):
            taken += batch.items
    assert taken == documents(feed, 300)


def test_a_live_source_of_long_documents_is_read_only_one_batch_ahead():
    long, read, taken = Document("稻" * (BATCH_CHARACTERS // 10)), [], 0

    def source():
        for number in range(500):
            read.append(number)
            yield long

    for batch in delivered_live(source(), 10_000):
        taken += len(batch.items)
        assert len(read) <= taken + 11  # The reader holds one more while it waits.
    assert taken == 500
