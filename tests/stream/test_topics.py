"""Topics that lose messages, change or hold odd ones: every message is read, or is in a gap."""

import itertools
import os
import threading
import time
from contextlib import ExitStack, closing
from datetime import UTC, datetime

import pytest
from kafka import KafkaConsumer, KafkaProducer, OffsetAndMetadata, TopicPartition
from kafka.admin import ConfigResource
from kafka.errors import CorruptRecordError

from extractor.config import Settings
from extractor.documents import Document, InputSettings
from extractor.errors import NewwordsError
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.gaps import Gaps
from extractor.lexicon.storage.positions import read_positions
from extractor.lexicon.storage.store import Store
from extractor.pipeline.outage import Outage
from extractor.stream.kafka import consuming
from extractor.stream.kafka.cluster import Cluster
from extractor.stream.kafka.dead_letters import list_dead_letters, replay_dead_letters
from extractor.stream.kafka.settings import KafkaSettings
from tests.servers.support import wait_until
from tests.stream.harness import (
    admin,
    committed,
    create_topic,
    encode,
    read_topic,
    recreate_topic,
    remove_before,
    send,
)


@pytest.fixture
def brokers(own_broker):
    """Its settings and files are known."""
    return own_broker.address


@pytest.fixture
def cluster(brokers, topic):
    flags = {"brokers": brokers, "topic": topic, "group": topic, "partitions": 1}
    return Cluster(Settings().section("kafka", KafkaSettings, **flags))


@pytest.fixture
def store(redis_url):
    with connect(redis_url) as connection:
        yield Store(connection, Settings())


@pytest.fixture
def gaps(store):
    return Gaps(store.connection, store.keys)


@pytest.fixture
def open_source(cluster, store, monkeypatch):
    """The source of a worker that ends once it has caught up."""
    monkeypatch.setattr(consuming, "_POLL_MILLISECONDS", 50)
    with ExitStack() as stack:

        def open_source():
            outage = Outage("Redis", threading.Event())
            source = consuming.TopicSource(
                cluster, InputSettings(), store, outage, exit_when_idle=0
            )
            source.write = lambda moves: read_positions(store, [], after=moves)
            return stack.enter_context(closing(source))

        yield open_source


def read(source, before_first_commit=lambda: None):
    """The ids of the documents, and None for each refusal."""
    items = []
    for delivery in itertools.islice(source, 5000):
        if delivery.items and not items:
            before_first_commit()
        items += delivery.items
        if delivery.done:
            delivery.keep_refused(slice(None))
            source.write(delivery.moves)
            delivery.done()
    source.close()
    return [item.id if isinstance(item, Document) else None for item in items]


def ids(documents):
    return [document["id"] for document in documents]


def places(gaps, topic):
    return [(gap.place.removeprefix(topic), gap.messages) for gap in gaps.recent()]


@pytest.mark.parametrize("commits_expire", [False, True])
def test_removed_messages_are_a_gap_that_counts_once(
    commits_expire, open_source, brokers, topic, gaps, feed
):
    create_topic(brokers, topic, 1)
    send(brokers, topic, feed[:10])
    remove_before(brokers, topic, 10)
    assert read(open_source()) == []
    assert gaps.totals() == (0, 0)  # A new group is owed nothing from before its time.
    send(brokers, topic, feed[10:100])
    remove_before(brokers, topic, 100)
    if not commits_expire:
        with admin(brokers) as client:
            client.alter_group_offsets(topic, {TopicPartition(topic, 0): OffsetAndMetadata(10)})
    assert read(open_source()) == []
    send(brokers, topic, feed[100:110])
    assert read(open_source()) == ids(feed[100:110])
    assert places(gaps, topic) == [(":0:10-99", 90)]


def test_messages_removed_under_a_running_worker(
    open_source, brokers, topic, gaps, feed, monkeypatch
):
    monkeypatch.setattr(consuming, "_FETCH_MESSAGES", 1)
    create_topic(brokers, topic, 1)
    send(brokers, topic, feed)  # More than the two fetches that the client may have in hand.
    send(brokers, topic, feed * 2)
    found = read(open_source(), lambda: remove_before(brokers, topic, 1790))
    ((place, lost),) = places(gaps, topic)
    assert place == f":0:{len(found) - 10}-1789"
    assert len(found) + lost == 1800


@pytest.mark.parametrize("count", [5, 50])
def test_a_topic_that_is_made_again_is_read_from_its_start(
    count, open_source, brokers, topic, gaps, feed
):
    def make_again():
        recreate_topic(brokers, topic, 1)
        send(brokers, topic, feed[21 : 21 + count])

    create_topic(brokers, topic, 1)
    send(brokers, topic, feed[:21])
    assert read(open_source(), make_again) == ids(feed[: 21 + count])
    assert places(gaps, topic) == [("", None)]


@pytest.mark.parametrize("has_read", [False, True])
def test_a_commit_beyond_the_end_is_a_gap_and_nothing_is_read_twice(
    has_read, open_source, brokers, topic, gaps, feed
):
    create_topic(brokers, topic, 1)
    send(brokers, topic, [encode(feed[:3]), encode(feed[3:5])] if has_read else [])
    assert read(open_source()) == ids(feed[: 5 * has_read])
    send(brokers, topic, feed[5:8])
    with admin(brokers) as client:
        client.alter_group_offsets(topic, {TopicPartition(topic, 0): OffsetAndMetadata(9)})
    assert read(open_source()) == ids(feed[5:8])
    assert places(gaps, topic) == [(":0", None)]


def test_a_group_that_others_have_used_costs_a_new_lexicon_nothing(
    open_source, brokers, topic, gaps, feed, caplog
):
    create_topic(brokers, topic, 2)
    send(brokers, topic, feed[:40])
    with admin(brokers) as client:
        offsets = {TopicPartition(topic, n): OffsetAndMetadata(10) for n in (0, 1)}
        client.alter_group_offsets(topic, offsets)
    killed = open_source()
    killed._commit = lambda _: 1 / 0  # Once the lexicon has its positions.
    with pytest.raises(ZeroDivisionError):
        read(killed)
    killed.close()
    assert sorted(read(open_source())) == sorted(ids(feed[:40]))
    assert gaps.totals() == (0, 0)
    assert "stood at offset 10" in caplog.text


@pytest.mark.parametrize("prefix", ["", "old."])
def test_an_operator_says_where_to_go_on_in_a_mirror(
    prefix, open_source, brokers, topic, store, gaps, feed
):
    store.ask("HSET", store.keys("positions"), f"{prefix}{topic}/another-id/0", 7000)
    create_topic(brokers, topic, 1)
    send(brokers, topic, feed[:20])
    with admin(brokers) as client:
        client.alter_group_offsets(topic, {TopicPartition(topic, 0): OffsetAndMetadata(15)})
    assert read(open_source()) == ids(feed[15:20])
    assert read(open_source()) == []
    assert gaps.totals() == (0, 0)


def test_what_an_added_partition_has_lost_is_a_gap(open_source, brokers, topic, gaps, feed):
    create_topic(brokers, topic, 1)
    assert read(open_source()) == []
    with admin(brokers) as client:
        client.create_partitions({topic: 2})
        wait_until(lambda: len(client.describe_topics([topic])[0]["partitions"]) == 2)
    send(brokers, topic, feed[:10], partition=1)
    remove_before(brokers, topic, 4, partition=1)
    assert read(open_source()) == ids(feed[4:10])
    assert places(gaps, topic) == [(":1:0-3", 4)]


def test_a_log_that_was_cut_and_has_grown_again_is_read_from_the_cut(
    open_source, cluster, own_broker, brokers, topic, store, gaps, feed
):
    """Partition 0 grows past the old position, 1 stays short, and 2 has its old epoch again."""
    create_topic(brokers, topic, 3, retention_ms=-1)
    logs = [own_broker.folder / "data" / f"{topic}-{n}" / f"{0:020}.log" for n in range(3)]
    for n in range(3):
        send(brokers, topic, feed[n * 100 :][:5], partition=n)
    sizes = [log.stat().st_size for log in logs]
    for n in range(3):
        send(brokers, topic, feed[n * 100 + 5 :][:5], partition=n)
    assert len(read(open_source())) == 30
    own_broker.kill()
    for log, size in zip(logs, sizes, strict=True):
        os.truncate(log, size)
    own_broker.start()
    later = [feed[10:18], feed[110:112], feed[210:218]]
    # Timestamps from the past leave only the epoch to tell where the cut is.
    for n, timestamp in enumerate([1_700_000_000_000, 1_700_000_000_000, None]):
        send(brokers, topic, later[n], partition=n, timestamp=timestamp)
    # As when a whole disk is put back, and the broker gives the same epochs out again.
    (channel,) = (c for c in store.ask("HKEYS", store.keys("positions")) if c.endswith(b"/2"))
    (position,) = read_positions(store, [channel.decode()]).values()
    epoch = read_topic(brokers, topic, 2)[-1].leader_epoch
    store.ask("HSET", store.keys("positions"), channel, str(position._replace(last_epoch=epoch)))

    assert sorted(read(open_source())) == sorted(ids(itertools.chain(*later)))
    assert read(open_source()) == []
    assert sorted(places(gaps, topic)) == [(":0", None), (":1", None), (":2", None)]


@pytest.mark.parametrize("offset", [0, 9])
def test_a_client_that_moves_by_itself_is_put_back(offset, open_source, brokers, topic, gaps, feed):
    def move():
        send(brokers, topic, feed[5:10])
        source._consumer.seek(TopicPartition(topic, 0), offset)

    create_topic(brokers, topic, 1)
    send(brokers, topic, feed[:5])
    source = open_source()
    assert read(source, move) == ids(feed[:10])
    assert gaps.totals() == (0, 0)


def test_the_markers_of_transactions_are_no_gap(open_source, brokers, topic, gaps, feed):
    def transact(documents, end):
        producer.begin_transaction()
        for document in documents:
            producer.send(topic, encode(document))
        producer.flush()
        end()

    def has_markers(end):
        with closing(KafkaConsumer(bootstrap_servers=brokers)) as watcher:
            wait_until(lambda: end in watcher.end_offsets([TopicPartition(topic, 0)]).values())

    create_topic(brokers, topic, 1)
    with closing(KafkaProducer(bootstrap_servers=brokers, transactional_id=topic)) as producer:
        producer.init_transactions()
        transact(feed[:3], producer.commit_transaction)
        has_markers(4)
        assert read(open_source()) == ids(feed[:3])
        transact(feed[3:5], producer.abort_transaction)
        has_markers(7)
        assert read(open_source()) == []
        assert committed(brokers, topic) == 7
        remove_before(brokers, topic, 7)
        transact(feed[5:6], producer.commit_transaction)
        has_markers(9)
    assert read(open_source()) == ids(feed[5:6])
    assert gaps.totals() == (0, 0)


def test_an_undated_message_keeps_kafkas_time_also_as_a_dead_letter(
    open_source, cluster, brokers, topic, feed, monkeypatch, caplog
):
    def dates(source):
        deliveries = (delivery for delivery in source if delivery.items)
        with closing(source):
            return [getattr(item, "published", None) for item in next(deliveries).items]

    sent = datetime(2024, 5, 6, tzinfo=UTC)
    create_topic(brokers, topic, 1, retention_ms=-1)
    send(brokers, topic, [{"text": "村民试种潮生稻。"}, feed[0]], timestamp=1714953600_000)
    assert dates(open_source()) == [sent, datetime.fromisoformat("2024-01-01T00:00+08:00")]

    strict = open_source()
    strict._options = InputSettings(max_document_length=5)
    with monkeypatch.context() as patch:  # The worker's clock is a day ahead.
        send_at, ahead = KafkaProducer.send, int(time.time() + 86_400) * 1000
        patch.setattr(
            KafkaProducer,
            "send",
            lambda *a, timestamp_ms, **k: send_at(*a, timestamp_ms=timestamp_ms or ahead, **k),
        )
        assert read(strict) == [None, None]
    assert "check this machine's clock" in caplog.text
    assert len(list(replay_dead_letters(cluster))) == 2
    assert dates(open_source())[0] == sent


def test_partitions_added_under_a_running_worker_are_read(open_source, brokers, topic, gaps, feed):
    def add_partition():
        with admin(brokers) as client:
            client.create_partitions({topic: 2})
            wait_until(lambda: len(client.describe_topics([topic])[0]["partitions"]) == 2)
        send(brokers, topic, feed[5:10], partition=1)

    create_topic(brokers, topic, 1)
    send(brokers, topic, feed[:5])
    assert read(open_source(), add_partition) == ids(feed[:10])
    assert gaps.totals() == (0, 0)


def test_a_compacted_topic_is_a_risk_and_no_gap(open_source, brokers, topic, gaps, feed, caplog):
    eager = {"segment_ms": 1, "min_cleanable_dirty_ratio": 0}
    create_topic(brokers, topic, 1, cleanup_policy="compact", **eager)
    for documents in (feed[:10], feed[10:15], feed[15:16]):  # Each sending has the keys from 0 on.
        send(brokers, topic, documents)
    wait_until(lambda: len(read_topic(brokers, topic)) == 11, "the compaction")
    assert read(open_source()) == ids(feed[5:16])
    assert gaps.totals() == (0, 0)
    assert f"{topic} is compacted" in caplog.text


class RawName(str):
    def encode(self, *_):
        return b"\xff\xfe"


@pytest.mark.parametrize("codec", [None, "zstd"])
def test_a_header_name_that_is_not_utf_8_costs_nothing(
    codec, open_source, cluster, brokers, topic, feed
):
    create_topic(brokers, topic, 1)
    with closing(KafkaProducer(bootstrap_servers=brokers, compression_type=codec)) as producer:
        for value in (encode(feed[0]), b"{", encode(feed[1])):
            producer.send(topic, value, headers=[(RawName("x"), b"1")])
        producer.flush()
    assert read(open_source()) == ["item-0", None, "item-1"]
    assert [letter.place for letter in list_dead_letters(cluster)] == [f"{topic}:0:1"]
    # The user's own consumers in the same process are not changed.
    theirs = KafkaConsumer(topic, bootstrap_servers=brokers, auto_offset_reset="earliest")
    with closing(theirs), pytest.raises(CorruptRecordError, match="Unicode"):
        theirs.poll(timeout_ms=60_000)


def test_damage_on_the_brokers_disk_is_named_with_a_way_past_it(
    open_source, brokers, own_broker, topic, feed
):
    create_topic(brokers, topic, 1)
    send(brokers, topic, feed[:1])
    assert read(open_source()) == ids(feed[:1])
    send(brokers, topic, feed[1:2])
    (segment,) = (own_broker.folder / "data" / f"{topic}-0").glob("*.log")
    with segment.open("r+b") as file:
        file.seek(-20, os.SEEK_END)
        file.write(b"damage")
    with pytest.raises(NewwordsError, match=r"partition=0.* at offset 1 .*--reset-offsets"):
        read(open_source())


def test_dead_letters_last_until_they_are_replayed(open_source, cluster, brokers, topic, caplog):
    source, letters = open_source(), f"{topic}.dead-letters"
    with admin(brokers) as client:
        configs = client.describe_configs([ConfigResource("topic", letters)])["topic"][letters]
    assert configs["retention.ms"]["value"] == configs["retention.bytes"]["value"] == "-1"
    assert "drops letters" not in caplog.text
    send(brokers, topic, [b"{"])
    assert read(source) == [None]
    assert len(list(replay_dead_letters(cluster))) == 1
    with admin(brokers) as client:
        client.delete_groups([f"{letters}.replayed"])  # As Kafka does after a week.
    assert list(list_dead_letters(cluster)) == []


@pytest.mark.parametrize(
    ("configs", "risk"),
    [
        ({}, "drops letters after 7 days"),
        ({"cleanup_policy": "compact"}, "keeps only the last letter"),
        ({"retention_ms": 86_400_000}, None),
    ],
)
def test_a_dead_letter_topic_that_drops_letters_unasked_is_named(
    configs, risk, open_source, brokers, topic, caplog
):
    create_topic(brokers, f"{topic}.dead-letters", 1, **configs)
    open_source()
    risks = [each.getMessage() for each in caplog.records if getattr(each, "event", "") == "risk"]
    assert [risk in each for each in risks] == ([True] if risk else [])
