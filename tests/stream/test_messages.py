"""What goes through Kafka: documents, bad messages among them, dead letters and changes."""

import json
import random
from contextlib import closing

from kafka import KafkaProducer

from extractor import Lexicon
from tests.servers.support import free_port
from tests.stream.harness import create_topic, encode, read_topic, send, totals, write_feed

UNTIL_IDLE = ("--no-feedback", "--exit-when-idle", "0.5")
JSONL = ("--format", "jsonl")


def noise(length):
    """Text that no codec can shrink much."""
    chance = random.Random(3)
    return "".join(chr(chance.randrange(0x4E00, 0x9FA5)) for _ in range(length))


def test_produced_twice_is_counted_once(
    start, brokers, topic, redis_url, feed, tmp_path, assert_as_clean_run
):
    news = ("--brokers", brokers, "--topic", topic)
    file = write_feed(tmp_path / "feed.jsonl", feed)
    assert "created the topic" in start("produce", file, *news).finish().log
    start("produce", file, *news).finish()
    command = ("consume", *news, "--group", topic, "--lexicon", redis_url, *UNTIL_IDLE)
    for worker in [start(*command), start(*command)]:
        worker.finish()
    assert_as_clean_run(redis_url, duplicates=len(feed))


def test_bad_messages_among_good_ones_in_every_codec(
    start, consume, news, brokers, topic, redis_url, feed, assert_as_clean_run
):
    oversized = encode({"text": "长" * 2_100_000})
    bad = [b'{"text": "cut sho', b"", None, b"\0\0\0\0\x01\xff", b'{"title": 5}x', oversized]
    for number, codec in enumerate([None, "gzip", "snappy", "lz4", "zstd"]):
        values = feed[number::5]
        values[50:50] = bad if codec == "gzip" else []
        send(brokers, topic, values, compression_type=codec, max_request_size=8 << 20)
    worker = consume(redis_url, *UNTIL_IDLE).finish()
    assert_as_clean_run(redis_url, refused=len(bad))

    kept = read_topic(brokers, f"{topic}.dead-letters")
    assert {record.value for record in kept} == set(bad)
    letters = start("dead-letters", *news, *JSONL).finish().rows
    logged = {event["place"]: event["reason"] for event in worker.events("refused")}
    assert {letter["place"]: letter["reason"] for letter in letters} == logged
    reasons = {letter["size"]: letter["reason"] for letter in letters}
    assert "null" in reasons[None]
    assert "empty" in reasons[0]
    assert "max_document_length" in reasons[len(oversized)]


def test_dead_letters_are_replayed_once(start, consume, news, brokers, topic, redis_url, feed):
    create_topic(brokers, f"{topic}.dead-letters", 1, max_message_bytes=20_000)
    send(brokers, topic, [*feed[:3], None, {"text": noise(30_000)}])
    consume(redis_url, *UNTIL_IDLE, env={"NEWWORDS_INPUT_MAX_DOCUMENT_LENGTH": 10}).finish()
    assert totals(redis_url) == (0, 0, 5)

    replay = start("dead-letters", *news, "--replay").finish()
    assert "replayed 4 " in replay.log
    assert "too large to keep" in replay.log
    assert "replayed 0 " in start("dead-letters", *news, "--replay").finish().log
    consume(redis_url, *UNTIL_IDLE).finish()
    assert totals(redis_url) == (3, 0, 6)
    (still_bad,) = start("dead-letters", *news, *JSONL).finish().rows
    assert still_bad["size"] is None


def test_aborted_transactions_are_not_counted(consume, brokers, topic, redis_url, feed):
    with closing(KafkaProducer(bootstrap_servers=brokers, transactional_id=topic)) as producer:
        producer.init_transactions()
        for number, end in enumerate([producer.abort_transaction, producer.commit_transaction]):
            producer.begin_transaction()
            producer.send(topic, encode(feed[number])).get(60)
            end()
    consume(redis_url, *UNTIL_IDLE).finish()
    assert totals(redis_url) == (1, 0, 0)


def test_produce_names_a_document_that_is_too_large_and_sends_the_rest(
    start, brokers, topic, feed, tmp_path
):
    create_topic(brokers, topic, 1)
    file = write_feed(tmp_path / "feed.jsonl", [feed[0], {"text": noise(700_000)}, feed[1]])
    log = start("produce", file, "--brokers", brokers, "--topic", topic).finish(3).log
    assert "feed.jsonl:2: too large" in log
    assert [json.loads(each.value)["id"] for each in read_topic(brokers, topic)] == [
        "item-0",
        "item-1",
    ]


def test_relay_sends_each_change_and_goes_on_where_it_stopped(start, brokers, topic, redis_url):
    command = ("relay", "--brokers", brokers, "--topic", topic, "--lexicon", redis_url)
    with Lexicon.open(redis_url) as lexicon:
        lexicon.accept(["云栖稻", "潮汐舱"])
        start(*command, "--exit-when-idle", 0).finish()
        lexicon.reject(["云栖稻"])
        start(*command, "--exit-when-idle", 0).finish()
    changes = [(r.key.decode(), json.loads(r.value)["status"]) for r in read_topic(brokers, topic)]
    assert changes == [("云栖稻", "accepted"), ("潮汐舱", "accepted"), ("云栖稻", "rejected")]


def test_a_missing_broker_is_named(start, feed, tmp_path):
    address = f"127.0.0.1:{free_port()}"
    file = write_feed(tmp_path / "feed.jsonl", feed[:1])
    command = start(
        "produce", file, "--brokers", address, env={"NEWWORDS_KAFKA_CONNECT_TIMEOUT": 3}
    )
    assert f"{address}: the connection was refused" in command.finish(1).log
