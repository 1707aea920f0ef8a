"""After each fault every document is counted once, and the words as in a clean run."""

import random
import signal
import subprocess
import time

import pytest
import redis

from tests.stream.harness import committed, create_topic, send, totals

UNTIL_IDLE = ("--no-feedback", "--exit-when-idle", "0.5")
SMALL_WRITES = {"NEWWORDS_WORKER_BATCH_DOCUMENTS": 4}
DIE_AT_COMMIT = """
import kafka, os, signal
kafka.KafkaConsumer.commit = lambda *_, **__: os.kill(os.getpid(), signal.SIGKILL)
"""
PAUSE_AT_FIRST_COMMIT = """
import kafka, os, signal
commit = kafka.KafkaConsumer.commit
def pause(*arguments, **options):
    kafka.KafkaConsumer.commit = commit
    os.kill(os.getpid(), signal.SIGSTOP)
    return commit(*arguments, **options)
kafka.KafkaConsumer.commit = pause
"""


def wait_for_documents(worker, place, count):
    worker.wait_for(lambda: totals(place)[0] >= count, f"{count} documents")


def test_worker_killed_at_random_moments(
    consume, brokers, topic, redis_url, feed, assert_as_clean_run, soon_replaced
):
    chance = random.Random(1)
    for first in range(0, len(feed), 200):
        send(brokers, topic, feed[first : first + 200])
        worker = consume(redis_url, "--no-feedback", env=SMALL_WRITES | soon_replaced)
        wait_for_documents(worker, redis_url, first + 1)
        time.sleep(chance.uniform(0, 0.1))
        worker.kill()
    consume(redis_url, *UNTIL_IDLE).finish()
    assert_as_clean_run(redis_url)
    assert committed(brokers, topic) == len(feed)


def test_worker_killed_between_the_write_and_the_commit(
    consume, brokers, topic, redis_url, feed, assert_as_clean_run, soon_replaced
):
    send(brokers, topic, [b"\xff\xfe\xfd", *feed, feed[0]])
    consume(redis_url, *UNTIL_IDLE, env=soon_replaced, prelude=DIE_AT_COMMIT).finish(
        -signal.SIGKILL
    )
    assert totals(redis_url)[0] > 0
    assert committed(brokers, topic) == 0
    consume(redis_url, *UNTIL_IDLE).finish()
    assert_as_clean_run(redis_url, duplicates=1, refused=1)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_a_worker_with_all_that_it_counted_committed(
    number, consume, brokers, topic, redis_url, feed
):
    send(brokers, topic, feed)
    worker = consume(redis_url, env=SMALL_WRITES)
    wait_for_documents(worker, redis_url, 1)
    (summary,) = worker.finish(signal=number).events("stopped")
    assert summary["documents"] == totals(redis_url)[0] == committed(brokers, topic)


def test_workers_joining_and_leaving(consume, brokers, topic, redis_url, feed, assert_as_clean_run):
    first = consume(redis_url, "--no-feedback", env=SMALL_WRITES)
    send(brokers, topic, feed[:200])
    wait_for_documents(first, redis_url, 1)
    second = consume(redis_url, "--no-feedback", env=SMALL_WRITES)
    second.wait_for_event("assigned")
    send(brokers, topic, feed[200:400])
    wait_for_documents(first, redis_url, 300)
    first.finish(signal=signal.SIGTERM)
    send(brokers, topic, feed[400:])
    wait_for_documents(second, redis_url, len(feed))
    second.finish(signal=signal.SIGTERM)
    assert_as_clean_run(redis_url)
    shares = [worker.events("stopped")[0]["documents"] for worker in (first, second)]
    assert min(shares) > 0
    assert sum(shares) == len(feed)


def test_worker_paused_past_its_poll_interval(
    consume, brokers, topic, redis_url, feed, assert_as_clean_run, soon_replaced
):
    impatient = {"NEWWORDS_KAFKA_MAX_POLL_INTERVAL": 6} | soon_replaced
    send(brokers, topic, feed[:200])
    sleeper = consume(redis_url, "--no-feedback", env=impatient, prelude=PAUSE_AT_FIRST_COMMIT)
    sleeper.wait_for(sleeper.is_paused, "its pause")
    send(brokers, topic, feed[200:400])
    consume(redis_url, *UNTIL_IDLE).finish()
    assert committed(brokers, topic) == 400
    sleeper.process.send_signal(signal.SIGCONT)
    send(brokers, topic, feed[400:])
    wait_for_documents(sleeper, redis_url, len(feed))
    sleeper.finish(signal=signal.SIGTERM)
    assert_as_clean_run(redis_url)
    assert committed(brokers, topic) == len(feed)


def test_broker_restarted(
    start, own_broker, topic, redis_url, feed, assert_as_clean_run, soon_replaced
):
    brokers = own_broker.address
    create_topic(brokers, topic)
    send(brokers, topic, feed[:200])
    news = ("--brokers", brokers, "--topic", topic)
    worker = start(
        "consume",
        *news,
        "--group",
        topic,
        "--lexicon",
        redis_url,
        "--no-feedback",
        env=SMALL_WRITES | soon_replaced,
    )
    producer = start("produce", *news, stdin=subprocess.PIPE)
    producer.feed(feed[200:300])
    wait_for_documents(worker, redis_url, 300)
    own_broker.kill()
    try:
        producer.feed(feed[300:400])
        assert worker.wait_for_event("waiting")["service"] == "Kafka"
        producer.wait_for(lambda: "waiting for Kafka" in producer.log, "its warning")
    finally:
        own_broker.start()
    producer.feed(feed[400:])
    producer.process.stdin.close()
    producer.finish()
    wait_for_documents(worker, redis_url, len(feed))
    assert worker.finish(signal=signal.SIGTERM).events("resumed")
    # The producer sends a message again if its receipt went down with the broker.
    assert_as_clean_run(redis_url, duplicates=totals(redis_url)[1])


def test_redis_restarted_flushed_of_scripts_and_full(
    consume, brokers, topic, start_redis, feed, assert_as_clean_run
):
    server = start_redis(appendfsync="everysec")
    worker = consume(server.url, "--no-feedback", env=SMALL_WRITES)
    send(brokers, topic, feed[:200])
    wait_for_documents(worker, server.url, 1)

    server.kill()
    assert "cannot reach Redis" in worker.wait_for_event("waiting")["message"]
    server.start()
    worker.wait_for(lambda: committed(brokers, topic) == 200, "the commit")

    with redis.Redis.from_url(server.url) as client:
        client.script_flush()
        send(brokers, topic, feed[200:400])
        worker.wait_for(lambda: committed(brokers, topic) == 400, "the commit")

        client.config_set("maxmemory", 1)
        send(brokers, topic, feed[400:])
        worker.wait_for(lambda: "Redis is out of memory" in worker.log, "its warning")
        assert totals(server.url)[0] == committed(brokers, topic) == 400
        client.config_set("maxmemory", 0)

    wait_for_documents(worker, server.url, len(feed))
    worker.finish(signal=signal.SIGTERM)
    assert_as_clean_run(server.url)
    assert not worker.events("refused")


def test_worker_stopped_while_redis_is_full_commits_nothing(
    consume, brokers, topic, start_redis, feed
):
    server = start_redis(maxmemory=1)
    send(brokers, topic, feed[:20])
    worker = consume(server.url)
    worker.wait_for_event("waiting")
    assert worker.finish(1, signal=signal.SIGTERM).events("failed")
    assert committed(brokers, topic) == 0
