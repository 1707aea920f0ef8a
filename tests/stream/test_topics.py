"""Topics that lose messages, change or hold odd ones: every message is read, or is in a gap."""

import itertools
import threading
from contextlib import ExitStack, closing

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


def test_a_commit_beyond_the_end_of_the_log_is_a_gap(open_source, brokers, topic, gaps, feed):
    create_topic(brokers, topic, 1)
    send(brokers, topic, feed[:5])
    with admin(brokers) as client:
        client.alter_group_offsets(topic, {TopicPartition(topic, 0): OffsetAndMetadata(9)})
    assert read(open_source()) == ids(feed[:5])
    assert places(gaps, topic) == [(":0", None)]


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
    (segment,) = (own_broker.folder / "data" / f"{topic}-0").glob("*.log")
    with segment.open("r+b") as file:
        file.seek(100)
        file.write(b"damage")
    with pytest.raises(NewwordsError, match=r"partition=0.* at offset 0 .*--reset-offsets"):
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
