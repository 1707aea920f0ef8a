"""A Redis that is demoted, busy, full or replaced by its replica, and a disk that takes no more."""

import signal

import redis

from extractor import Lexicon
from extractor.config import Settings
from extractor.lexicon.storage.backup import backup, restore
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.gaps import Gaps
from extractor.lexicon.storage.layout import Keys
from tests.servers.sentinel import watched
from tests.servers.support import free_port, wait_until
from tests.stream.harness import (
    committed,
    endless_script,
    read_topic,
    send,
    totals,
    write_feed,
)

WORDS = ["云栖稻", "云渡票", "潮汐舱", "碱稻"]


def test_a_worker_waits_out_a_stale_replica_and_a_long_script(
    consume, brokers, topic, start_redis, feed, assert_as_clean_run
):
    server = start_redis(replica_serve_stale_data="no", appendfsync="always")
    with redis.Redis.from_url(server.url) as client:
        client.replicaof("127.0.0.1", free_port())
        send(brokers, topic, feed[:200])
        worker = consume(server.url, "--no-feedback")
        assert "replica" in worker.wait_for_event("waiting")["message"]
        client.replicaof("no", "one")
        worker.wait_for(lambda: committed(brokers, topic) == 200, "the commit")

        client.replicaof("127.0.0.1", free_port())
        send(brokers, topic, feed[200:400])
        assert "replica" in worker.wait_for_event("waiting", 2)["message"]
        client.replicaof("no", "one")
        worker.wait_for(lambda: committed(brokers, topic) == 400, "the commit")

    with endless_script(server):
        send(brokers, topic, feed[400:])
        worker.wait_for(lambda: "BUSY" in worker.log, "its warning")
    worker.wait_for(lambda: committed(brokers, topic) == len(feed), "the commit")
    worker.finish(signal=signal.SIGTERM)
    assert_as_clean_run(server.url)


def test_a_sentinel_failover_loses_no_batch_that_the_replica_lacked(
    consume, brokers, topic, start_redis, feed, assert_as_clean_run, tmp_path
):
    primary = start_redis(appendfsync="always", repl_diskless_sync_delay=0, min_replicas_to_write=1)
    replica = start_redis(appendfsync="always", replicaof=f"127.0.0.1 {primary.port}")
    with redis.Redis.from_url(primary.url) as client:
        wait_until(lambda: client.info()["min_slaves_good_slaves"], "the replica")
        client.config_set("min-replicas-max-lag", 1000)
    with watched(primary, tmp_path) as url:
        send(brokers, topic, feed[:200])
        worker = consume(url, "--no-feedback")
        worker.wait_for(lambda: committed(brokers, topic) == 200, "the commit")

        replica.process.send_signal(signal.SIGSTOP)
        send(brokers, topic, feed[200:])
        worker.wait_for(lambda: "a replica of Redis is behind" in worker.log, "its warning")
        assert totals(primary.url)[0] > committed(brokers, topic) == 200
        primary.kill()
        replica.kill()  # With what it had not yet read.
        assert totals(replica.start().url)[0] == 200

        worker.wait_for(lambda: committed(brokers, topic) == len(feed), "the commit")
        worker.finish(signal=signal.SIGTERM)
    assert worker.events("rewrite") and not worker.events("risk")
    assert_as_clean_run(replica.url)


def test_relay_waits_out_a_demotion_and_a_full_redis_and_sends_once(
    start, brokers, topic, start_redis
):
    server = start_redis()
    with Lexicon.open(server.url) as lexicon, redis.Redis.from_url(server.url) as client:
        lexicon.accept(WORDS[:2])
        client.config_set("maxmemory", 1)
        relay = start("relay", "--brokers", brokers, "--topic", topic, "--lexicon", server.url)
        assert "out of memory" in relay.wait_for_event("waiting")["message"]
        relay.wait_for(lambda: client.info()["errorstat_OOM"]["count"] >= 3, "three tries")
        client.config_set("maxmemory", 0)

        relay.wait_for(lambda: client.info()["blocked_clients"], "its next read")
        client.replicaof("127.0.0.1", free_port())
        client.config_set("replica-serve-stale-data", "no")
        assert "replica" in relay.wait_for_event("waiting", 2)["message"]
        client.replicaof("no", "one")
        lexicon.accept(WORDS[2:])
    relay.wait_for(lambda: len(read_topic(brokers, topic)) >= len(WORDS), "the changes")
    relay.finish(signal=signal.SIGTERM)
    assert [record.key.decode() for record in read_topic(brokers, topic)] == WORDS


def test_changes_that_relay_has_missed_are_a_gap(start, brokers, topic, redis_url, monkeypatch):
    monkeypatch.setenv("NEWWORDS_LEXICON_MAX_CHANGES", "2")
    with Lexicon.open(redis_url) as lexicon:
        lexicon.accept(WORDS)
    command = ("relay", "--brokers", brokers, "--topic", topic, "--lexicon", redis_url)
    assert start(*command, "--exit-when-idle", 0).finish().events("gap")
    with connect(redis_url) as connection:
        assert [gap.place for gap in Gaps(connection, Keys.of(Settings())).recent()] == [topic]


def test_relay_notes_a_restore_or_a_loss_as_a_gap(start, brokers, topic, redis_url, tmp_path):
    command = ("relay", "--brokers", brokers, "--topic", topic, "--lexicon", redis_url)
    keys, file = Keys.of(Settings()), tmp_path / "backup.gz"
    with Lexicon.open(redis_url) as lexicon, connect(redis_url) as connection:
        lexicon.accept(WORDS[0])
        assert not start(*command, "--exit-when-idle", 0).finish().events("gap")
        backup(connection, keys, file)
        restore(connection, keys, file, replace=True)
        relay = start(*command)
        for number, word in enumerate(WORDS[1:3], 1):
            assert "lost or restored" in relay.wait_for_event("gap", number)["message"]
            relay.wait_for(lambda: lexicon.stats().gaps == 1, "the gap's count")
            lexicon.accept(word)
            last = connection.client.xrevrange(keys.changes)[0][0]
            relay.wait_for(
                lambda id=last: connection.client.hget(keys("relays"), topic) == id, word
            )
            if number == 1:
                connection.client.flushall()
    assert len(relay.finish(signal=signal.SIGTERM).events("gap")) == 2
    assert [record.key.decode() for record in read_topic(brokers, topic)] == WORDS[:3]


def test_a_disk_that_takes_no_more_is_named_and_keeps_what_it_has(
    start, feed, tmp_path, assert_as_clean_run
):
    file, place = write_feed(tmp_path / "feed.jsonl", feed), tmp_path / "lexicon"
    command = ("ingest", file, "--lexicon", place, "--no-feedback")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000))"
    assert f"{place}: cannot write to the disk" in start(*command, prelude=limit).finish(1).log
    kept = totals(place)[0]
    assert 0 < kept < len(feed)
    start(*command).finish()
    assert_as_clean_run(place, duplicates=kept)
