"""After any restore or loss, starting the workers is the whole recovery."""

import threading
from contextlib import closing

import pytest
from kafka import OffsetAndMetadata, TopicPartition

from extractor import Lexicon
from extractor.config import Settings
from extractor.documents import InputSettings
from extractor.lexicon.storage.backup import backup, restore
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.store import Store
from extractor.pipeline.in_redis import RedisLedger
from extractor.pipeline.loading import analysis_settings, load_acceptance, load_analyzer
from extractor.pipeline.loop import Loop
from extractor.pipeline.outage import Outage
from extractor.stream.kafka import consuming
from extractor.stream.kafka.cluster import Cluster
from extractor.stream.kafka.dead_letters import list_dead_letters
from extractor.stream.kafka.settings import KafkaSettings
from tests.stream.harness import (
    admin,
    committed,
    create_topic,
    recreate_topic,
    remove_before,
    send,
    totals,
)


@pytest.fixture(scope="module")
def analyzer():
    return load_analyzer(analysis_settings(Settings()))


class Deployment:
    """A topic and a lexicon that remembers only the last 20 to 40 documents."""

    def __init__(self, brokers, topic, connection, analyzer, file):
        self.brokers, self.topic, self.client = brokers, topic, connection.client
        self.store, self._analyzer, self._file = Store(connection, Settings()), analyzer, file
        create_topic(brokers, topic, 1)

    def cluster(self, group=""):
        flags = {"brokers": self.brokers, "topic": self.topic, "group": self.topic + group}
        return Cluster(Settings().section("kafka", KafkaSettings, **flags))

    def send(self, values):
        send(self.brokers, self.topic, values)

    def consume(self, group="", meanwhile=iter):
        """A worker that ends once it has caught up. `meanwhile` stands between it and the topic."""
        outage, settings = Outage("Redis", threading.Event()), Settings()
        acceptance = load_acceptance(self._analyzer, analysis_settings(settings), settings)
        ledger = RedisLedger(self.store, acceptance, feedback=False, outage=outage)
        source = consuming.TopicSource(
            self.cluster(group), InputSettings(), self.store, outage, exit_when_idle=0
        )
        with closing(source), ledger.running():
            loop = Loop(self._analyzer, ledger, batch_documents=10, stop=outage.stop)
            loop.run(meanwhile(source))

    def back_up(self):
        backup(self.store.connection, self.store.keys, self._file)

    def restore(self):
        restore(self.store.connection, self.store.keys, self._file, replace=True)

    def set_offset(self, offset, metadata=""):
        position = {TopicPartition(self.topic, 0): OffsetAndMetadata(offset, metadata)}
        with admin(self.brokers) as client:
            client.alter_group_offsets(self.topic, position)


@pytest.fixture
def site(brokers, topic, redis_url, analyzer, tmp_path, monkeypatch):
    monkeypatch.setattr(consuming, "_POLL_MILLISECONDS", 50)
    monkeypatch.setenv("NEWWORDS_LEXICON_MAX_IDENTITIES", "20")
    monkeypatch.setenv("NEWWORDS_LEXICON_MAX_STRINGS", "4000")
    with connect(redis_url) as connection:
        yield Deployment(brokers, topic, connection, analyzer, tmp_path / "backup.jsonl.gz")


def gaps(place):
    with Lexicon.open(place) as lexicon:
        stats = lexicon.stats()
    return stats.gaps, stats.lost


@pytest.mark.parametrize("group", ["", "-new"])
def test_a_restored_lexicon_goes_on_where_its_backup_stood(site, redis_url, feed, group):
    site.send(feed[:100])
    site.consume()
    site.back_up()
    site.send(feed[100:130])
    site.consume()
    site.restore()
    site.send(feed[130:140])
    site.consume(group)
    assert totals(redis_url) == (140, 0, 0)
    with admin(site.brokers) as client:
        client.delete_groups([site.topic + group])  # As Kafka does after an idle week.
    site.consume(group)
    assert totals(redis_url) == (140, 0, 0)
    assert committed(site.brokers, site.topic + group) == 140
    assert gaps(redis_url) == (0, 0)


@pytest.mark.parametrize("has_a_batch_in_hand", [False, True])
def test_a_running_worker_follows_a_restore(site, redis_url, feed, caplog, has_a_batch_in_hand):
    site.send(feed[:30])
    site.consume()
    site.back_up()
    site.send(feed[30:90])

    def meanwhile(source):
        deliveries = iter(source)
        while totals(redis_url)[0] < 90:
            yield next(deliveries)
        in_hand = []
        if has_a_batch_in_hand:
            site.send(feed[90:100])
            in_hand.append(next(each for each in deliveries if each.items))
        site.restore()
        yield from in_hand
        yield from deliveries

    site.consume(meanwhile=meanwhile)
    assert totals(redis_url) == (100 if has_a_batch_in_hand else 90, 0, 0)
    assert "reading on from offset 30" in caplog.text


@pytest.mark.parametrize(("loss", "lost"), [("restore", 20), ("flush", 50)])
def test_what_kafka_no_longer_has_after_a_loss_is_a_gap(site, redis_url, feed, loss, lost):
    site.send(feed[:30])
    site.consume()
    site.back_up()
    site.send(feed[30:80])
    site.consume()
    remove_before(site.brokers, site.topic, 50)
    site.restore() if loss == "restore" else site.client.flushall()
    site.consume()
    assert totals(redis_url) == (80 - lost, 0, 0)
    assert gaps(redis_url) == (1, lost)


def test_a_topic_that_was_made_again_is_a_gap_for_a_new_group_too(site, redis_url, feed):
    site.send(feed[:30])
    site.consume()
    recreate_topic(site.brokers, site.topic, 1)
    site.send(feed[30:70])
    site.consume("-new")
    assert totals(redis_url) == (70, 0, 0)
    assert gaps(redis_url) == (1, 0)


@pytest.mark.parametrize(("offset", "expected"), [(0, (20, 15, 0)), (18, (17, 0, 0))])
def test_an_operator_can_read_again_or_skip_and_only_once(site, redis_url, feed, offset, expected):
    site.send(feed[:15])
    site.consume()
    site.send(feed[15:20])
    site.set_offset(offset)
    for _ in range(2):
        site.consume()
        assert totals(redis_url) == expected
    assert gaps(redis_url) == (0, 0)


@pytest.mark.parametrize("stored_format", [1, 2])
@pytest.mark.parametrize("group", ["", "-new"])
def test_the_offsets_of_an_earlier_format_say_where_to_go_on(
    site, redis_url, feed, stored_format, group
):
    site.send(feed[:100])
    with admin(site.brokers) as client:
        topic_id = client.describe_topics([site.topic])[0]["topic_id"]
    # As after a restore: the group has come further than the lexicon.
    channel = f"{site.topic}/{topic_id}/0" if stored_format == 2 else f"{site.topic}/0"
    site.client.hset(site.store.keys("offsets"), mapping={f"a/{channel}": 9, f"b/{channel}": 79})
    meta = {"format": stored_format, "zone": "Asia/Shanghai"}
    site.client.hset(site.store.keys.meta, mapping=meta)
    site.set_offset(90, f"topic-id={topic_id}" if stored_format == 2 else "")
    site.consume(group)
    assert totals(redis_url) == (20, 0, 0)


def test_a_letter_is_kept_before_the_lexicon_moves_past_it(site, redis_url, feed, monkeypatch):
    assert list(list_dead_letters(site.cluster())) == []  # Their topic is not there yet.
    site.send([feed[0], b"{", feed[1]])
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(consuming, "bury", lambda *_: 1 / 0)
        site.consume()
    site.consume()
    assert totals(redis_url) == (2, 0, 1)
    assert [letter.place for letter in list_dead_letters(site.cluster())] == [f"{site.topic}:0:1"]


def test_a_run_that_outgrows_the_lexicons_memory_says_so(site, redis_url, feed, caplog):
    with Lexicon.open(redis_url) as lexicon:
        lexicon.ingest(feed[:20])
        assert "max_identities" not in caplog.text
        lexicon.ingest(feed[20:60])
    assert caplog.text.count("would be counted again") == 1


def test_an_ingest_that_meets_a_restore_says_so(site, redis_url, feed, caplog, monkeypatch):
    with Lexicon.open(redis_url) as lexicon:
        lexicon.ingest(feed[:10])
        site.back_up()
        assert "lost or restored" not in caplog.text
        monkeypatch.setattr(RedisLedger, "_settle", lambda _: site.restore())
        lexicon.ingest(feed[10:20])
    assert "lost or restored during this run" in caplog.text
