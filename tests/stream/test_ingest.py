"""Files and pipes into the lexicon."""

import os
import signal
import subprocess

import pytest

from extractor import Lexicon
from extractor.config import Settings
from extractor.lexicon.storage.backup import backup
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.layout import Keys
from tests.servers.support import wait_until
from tests.stream.harness import SAMPLE_FEED, encode, totals, write_feed

SMALL_WRITES = {"NEWWORDS_WORKER_BATCH_DOCUMENTS": 4}


def test_the_sample_feed_yields_words_and_growth(start, tmp_path):
    start("ingest", SAMPLE_FEED, "--lexicon", tmp_path / "lexicon").finish()
    with Lexicon.open(tmp_path / "lexicon") as lexicon:
        accepted = {entry.word for entry in lexicon.words(status="accepted")}
        assert {"祁砚青", "穆清晏", "玛蕾娜·沃斯特"} <= accepted
        assert [period.documents for period in lexicon.growth()] == [3] * 10


def test_a_pipe_gives_the_lexicon_that_its_file_does(start, feed, tmp_path):
    file = write_feed(tmp_path / "feed.jsonl", feed)
    start("ingest", file, "--lexicon", tmp_path / "file").finish()
    with file.open("rb") as pipe:
        start("ingest", "--lexicon", tmp_path / "pipe", stdin=pipe).finish()
    with Lexicon.open(tmp_path / "file") as one, Lexicon.open(tmp_path / "pipe") as other:
        assert list(one.scan(status="all")) == list(other.scan(status="all")) != []


def test_a_bad_line_is_named_and_the_rest_is_read(start, redis_url, feed, tmp_path):
    file = tmp_path / "feed.jsonl"
    file.write_bytes(b"\n".join([encode(feed[0]), b"{oops", encode(feed[1]), encode(feed[0])]))
    assert "feed.jsonl:2" in start("ingest", file, "--lexicon", redis_url).finish(3).log
    assert totals(redis_url) == (2, 1, 1)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_slow_pipe_is_written_as_it_comes(number, start, feed, tmp_path):
    command = start("ingest", "--lexicon", tmp_path, stdin=subprocess.PIPE)
    for count in (1, 2):
        command.feed([feed[count]])
        command.wait_for(lambda count=count: totals(tmp_path)[0] == count, "the document")
    assert "stopped: 2 documents" in command.finish(128 + number, signal=number).log


def test_embedded_server_killed_under_its_owner(start, feed, tmp_path, assert_as_clean_run):
    command = start(
        "ingest", "--lexicon", tmp_path, "--no-feedback", env=SMALL_WRITES, stdin=subprocess.PIPE
    )
    for first in range(0, len(feed), 200):
        command.feed(feed[first : first + 200])
        command.wait_for(lambda first=first: totals(tmp_path)[0] > first, "documents")
        with connect(tmp_path) as connection:
            os.kill(connection.client.info()["process_id"], signal.SIGKILL)
    command.process.stdin.close()
    command.finish()
    assert_as_clean_run(tmp_path)


def test_owner_killed_and_run_again(start, feed, tmp_path, assert_as_clean_run):
    options = ("--lexicon", tmp_path, "--no-feedback")
    owner = start("ingest", *options, env=SMALL_WRITES, stdin=subprocess.PIPE)
    owner.feed(feed[:300])
    owner.wait_for(lambda: totals(tmp_path)[0], "documents")
    owner.kill()
    wait_until(lambda: not (tmp_path / "server.sock").exists(), "the server to stop")
    kept = totals(tmp_path)[0]
    start("ingest", write_feed(tmp_path / "feed.jsonl", feed), *options).finish()
    assert_as_clean_run(tmp_path, duplicates=kept)


def test_two_commands_start_one_server(start, feed, tmp_path, assert_as_clean_run):
    file, place = write_feed(tmp_path / "feed.jsonl", feed), tmp_path / "lexicon"
    for command in [start("ingest", file, "--lexicon", place, "--no-feedback") for _ in range(2)]:
        command.finish()
    assert not (place / "server.sock").exists()
    assert_as_clean_run(place, duplicates=len(feed))


def test_a_backup_made_under_a_running_worker_is_of_one_moment(
    start, feed, tmp_path, redis_url, assert_as_clean_run
):
    running = start(
        "ingest", "--lexicon", tmp_path, "--no-feedback", env=SMALL_WRITES, stdin=subprocess.PIPE
    )
    running.feed(feed)
    running.wait_for(lambda: totals(tmp_path)[0], "documents")
    with connect(tmp_path) as connection:
        backup(connection, Keys.of(Settings()), tmp_path / "backup.gz")
    running.process.stdin.close()
    running.finish()
    assert_as_clean_run(tmp_path)

    start("restore", tmp_path / "backup.gz", "--lexicon", redis_url).finish()
    saved = totals(redis_url)[0]
    file = write_feed(tmp_path / "feed.jsonl", feed)
    start("ingest", file, "--lexicon", redis_url, "--no-feedback").finish()
    assert_as_clean_run(redis_url, duplicates=saved)
