"""The worker that judges is killed or paused, and Redis is short of room. No batch is left out."""

import signal
import subprocess

import httpx
import pytest
import redis

from extractor import Lexicon
from tests.servers.support import free_port
from tests.stream.harness import send, totals, write_feed

OPTIONS = ("--no-feedback", "--jobs", 1)
# The third verdicts of a run meet a signal on their way to Redis.
SIGNAL_WHILE_JUDGING = """
import itertools, os
from extractor.lexicon.journal import judge
from extractor.lexicon.storage import store
judge.LEASE_SECONDS = 1
run, writes = store.Store.run, itertools.count(1)
def interrupted(self, script, *arguments, **options):
    if script == "entries" and next(writes) == 3:
        os.kill(os.getpid(), {signal})
    return run(self, script, *arguments, **options)
store.Store.run = interrupted
"""


def entries(place):
    with Lexicon.open(place) as lexicon:
        return {entry.word: (entry.status, entry.documents) for entry in lexicon.scan(status="all")}


def test_the_judge_is_killed(start, feed, redis_url, tmp_path, assert_as_clean_run):
    command = ("ingest", write_feed(tmp_path / "feed.jsonl", feed), "--lexicon", redis_url)
    prelude = SIGNAL_WHILE_JUDGING.format(signal=int(signal.SIGKILL))
    start(*command, *OPTIONS, prelude=prelude).finish(-signal.SIGKILL)
    kept = totals(redis_url)[0]
    start(*command, *OPTIONS).finish()
    assert_as_clean_run(redis_url, duplicates=kept)


@pytest.mark.parametrize("goes_on", [False, True])
def test_the_judge_is_paused_and_wakes_late(
    goes_on, start, feed, redis_url, tmp_path, assert_as_clean_run
):
    own = feed[: 100 if goes_on else 24]
    first, rest = (tmp_path / name for name in ("first.jsonl", "rest.jsonl"))
    options = ("--lexicon", redis_url, *OPTIONS)
    prelude = SIGNAL_WHILE_JUDGING.format(signal=int(signal.SIGSTOP))
    sleeper = start("ingest", write_feed(first, own), *options, prelude=prelude)
    sleeper.wait_for(sleeper.is_paused, "its pause")
    start("ingest", write_feed(rest, feed[len(own) :]), *options).finish()
    before = entries(redis_url)
    sleeper.finish(signal=signal.SIGCONT)
    assert_as_clean_run(redis_url)
    assert (entries(redis_url) != before) is goes_on


def test_an_idle_judge_takes_on_another_workers_batches(
    start, feed, redis_url, tmp_path, assert_as_clean_run
):
    judge = start("ingest", "--lexicon", redis_url, *OPTIONS, stdin=subprocess.PIPE)
    judge.feed(feed[:1])
    judge.wait_for(lambda: totals(redis_url)[0], "its document")
    never_judges = "from extractor.lexicon.journal.judge import Judge; del Judge._records"
    rest = write_feed(tmp_path / "rest.jsonl", feed[1:])
    start("ingest", rest, "--lexicon", redis_url, *OPTIONS, prelude=never_judges).finish()
    assert_as_clean_run(redis_url)


def test_a_redis_that_the_journal_has_filled_goes_on(
    start, start_redis, feed, tmp_path, assert_as_clean_run
):
    url = start_redis().url
    first = write_feed(tmp_path / "first.jsonl", feed[:300])
    small = {"NEWWORDS_LEXICON_MAX_STRINGS": 4000, "NEWWORDS_WORKER_BATCH_DOCUMENTS": 2}
    with redis.Redis.from_url(url) as client:
        saving = small | {"NEWWORDS_LEXICON_MAX_JOURNAL_BYTES": 1_000_000}
        start("ingest", first, "--lexicon", url, *OPTIONS, env=saving).finish()
        for number in range(3):  # Stands in for a long journal.
            client.set(f"newwords:{{default}}:journal:-{number}", bytes(2_000_000))
            client.hset("newwords:{default}:journal", f"-{number}", "token")
        client.config_set("maxmemory", client.info()["used_memory"] - 3_000_000)
        rest = write_feed(tmp_path / "rest.jsonl", feed[300:])
        assert "out of memory" in start("ingest", rest, "--lexicon", url, *OPTIONS).finish().log
    assert_as_clean_run(url)


def test_a_lease_that_a_clock_has_prolonged_is_cut(start, feed, redis_url, tmp_path):
    with redis.Redis.from_url(redis_url) as client:
        for key in ("lease", "hold"):
            client.set(f"newwords:{{default}}:{key}", "dead", ex=8 * 3600)
    prelude = "from extractor.lexicon.storage import layout; layout.HOLD_SECONDS = 1\n"
    prelude += "from extractor.lexicon.journal import judge; judge.LEASE_SECONDS = 1"
    file = write_feed(tmp_path / "feed.jsonl", feed[:30])
    start("ingest", file, "--lexicon", redis_url, *OPTIONS, prelude=prelude).finish()
    assert entries(redis_url)


def test_the_wait_for_a_silent_judge_is_logged_measured_and_ends_on_a_signal(
    consume, brokers, topic, feed, redis_url
):
    prelude = "from extractor.pipeline import in_redis\n"
    prelude += "in_redis.MAX_BACKLOG, in_redis._SILENT_JUDGE_SECONDS = 0, 0.1\n"
    prelude += "from extractor.lexicon.journal import judge; judge.LEASE_SECONDS = 3600"
    with redis.Redis.from_url(redis_url) as client:
        client.set("newwords:{default}:lease", "another", ex=3600)
    send(brokers, topic, feed[:1])
    port = free_port()
    worker = consume(redis_url, "--metrics-port", port, prelude=prelude)
    assert worker.wait_for_event("waiting")["service"] == "judge"
    page = httpx.get(f"http://127.0.0.1:{port}/metrics", trust_env=False).text
    assert 'newwords_worker_waiting{service="judge"} 1.0' in page
    assert "newwords_worker_unjudged_batches 1.0" in page
    assert worker.finish(signal=signal.SIGTERM).events("stopped")
    assert totals(redis_url) == (1, 0, 0)
