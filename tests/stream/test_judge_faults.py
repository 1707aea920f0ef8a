"""The worker that judges is killed or paused, and Redis is short of room. No batch is left out."""

import signal
import subprocess

import pytest
import redis

from extractor import Lexicon
from tests.stream.harness import totals, write_feed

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
    never_judges = "from extractor.acceptance.acceptance import Acceptance; del Acceptance.judge"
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
