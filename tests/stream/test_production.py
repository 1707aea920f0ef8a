"""TLS, logins, logs and metrics, against real servers."""

import json
import signal

import pytest

from extractor import Lexicon
from extractor.config import Settings
from extractor.errors import NewwordsError
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.heartbeats import Heartbeats
from extractor.lexicon.storage.layout import Keys
from extractor.stream.kafka.cluster import Cluster
from extractor.stream.kafka.settings import KafkaSettings
from tests.servers.broker import PASSWORD, USERNAME
from tests.servers.certificates import verify_as_python_3_13
from tests.servers.support import free_port
from tests.stream.harness import SAMPLE_FEED, metrics, send, totals

REDIS_PASSWORD = "redis: test/secret@#"


def reach(topic, **flags):
    cluster = Cluster(Settings().section("kafka", KafkaSettings, **flags))
    with cluster.explained():
        cluster.ensure_topic(topic, 1)
        with cluster.consumer(None) as consumer:
            return consumer.partitions_for_topic(topic)


def test_the_whole_path_behind_tls_and_passwords(
    start, own_broker, start_redis, certificates, topic, monkeypatch
):
    server = start_redis(
        tls=True,
        tls_cert_file=certificates.server,
        tls_key_file=certificates.server,
        tls_ca_cert_file=certificates.authority,
        requirepass=REDIS_PASSWORD,
        appendfsync="always",
    )
    for name, value in {
        "LEXICON": server.url,
        "REDIS_PASSWORD": REDIS_PASSWORD,
        "REDIS_CA_FILE": certificates.authority,
        "REDIS_CERT_FILE": certificates.client,
        "KAFKA_BROKERS": own_broker.sasl_address,
        "KAFKA_TOPIC": topic,
        "KAFKA_GROUP": topic,
        "KAFKA_TLS": "true",
        "KAFKA_CA_FILE": certificates.authority,
        "KAFKA_SASL": "SCRAM-SHA-512",
        "KAFKA_USERNAME": USERNAME,
        "KAFKA_PASSWORD": PASSWORD,
    }.items():
        monkeypatch.setenv(f"NEWWORDS_{name}", str(value))
    log = start("produce", SAMPLE_FEED).finish().log
    log += start("consume", "--exit-when-idle", 0.5).finish().log
    assert totals(server.url) == (30, 0, 0)
    assert "secret" not in log

    monkeypatch.delenv("NEWWORDS_REDIS_CA_FILE")
    with pytest.raises(NewwordsError, match="certificate verify failed"):
        connect(server.url)


def test_kafka_by_client_certificate_and_by_plain_login(
    own_broker, certificates, topic, monkeypatch
):
    verify_as_python_3_13(monkeypatch)
    tls = {"tls": True, "ca_file": str(certificates.authority)}
    client = str(certificates.client)
    assert reach(topic, brokers=own_broker.tls_address, cert_file=client, **tls) == {0}
    monkeypatch.setenv("NEWWORDS_KAFKA_PASSWORD", PASSWORD)
    login = {"sasl": "PLAIN", "username": USERNAME}
    assert reach(topic, brokers=own_broker.sasl_address, **login, **tls) == {0}


@pytest.mark.parametrize(
    ("trusted", "cause"), [(True, "NEWWORDS_KAFKA_PASSWORD"), (False, "certificate verify failed")]
)
def test_kafka_refusals_are_explained_without_the_password(
    trusted, cause, own_broker, certificates, topic, monkeypatch
):
    monkeypatch.setenv("NEWWORDS_KAFKA_PASSWORD", "wrong-secret")
    ca_file = str(certificates.authority) if trusted else None
    login = {"tls": True, "ca_file": ca_file, "sasl": "PLAIN", "username": USERNAME}
    for seconds in (2, 10, 60):  # A busy broker may take long even to refuse.
        with pytest.raises(NewwordsError) as raised:
            reach(topic, brokers=own_broker.sasl_address, connect_timeout=seconds, **login)
        if cause in str(raised.value):
            break
    assert cause in str(raised.value)
    assert "secret" not in str(raised.value)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({}, "--brokers"),
        ({"brokers": "kafka://me:secret@127.0.0.1:1"}, "HOST:PORT"),
        ({"brokers": "127.0.0.1:1", "topic": "新闻"}, "kafka.topic"),
        ({"brokers": "127.0.0.1:1", "sasl": "PLAIN"}, "NEWWORDS_KAFKA_PASSWORD"),
        ({"brokers": "127.0.0.1:1", "ca_file": "ca.pem"}, "kafka.tls"),
        ({"brokers": "127.0.0.1:1", "tls": True, "key_file": "key.pem"}, "kafka.cert_file"),
        ({"brokers": "127.0.0.1:1", "tls": True, "ca_file": "absent.pem"}, "absent.pem"),
    ],
)
def test_bad_kafka_settings_are_named(flags, cause):
    with pytest.raises(NewwordsError, match=cause) as raised:
        Cluster(Settings().section("kafka", KafkaSettings, **flags))
    assert "secret" not in str(raised.value)


def test_a_worker_logs_json_serves_metrics_and_learns_while_idle(
    consume, brokers, topic, start_redis, feed
):
    server, port = start_redis(appendonly="no"), free_port()
    send(brokers, topic, [*feed[:2], feed[0], None])
    worker = consume(server.url, "--metrics-port", port)
    worker.wait_for_event("assigned")

    def figures():
        found = metrics(f"http://127.0.0.1:{port}")
        return {name.removeprefix("newwords_worker_"): value for name, value in found.items()}

    expected = {"documents_total": 2, "duplicates_total": 1, "refused_total": 1, "lag": 0}
    worker.wait_for(lambda: expected.items() <= figures().items(), "the figures")
    updates = figures()["feedback_updates_total"]
    with Lexicon.open(server.url) as lexicon:
        lexicon.accept(["云栖稻"])
    worker.wait_for(lambda: figures()["feedback_updates_total"] > updates, "the feedback")

    with connect(server.url) as connection:
        heartbeats = Heartbeats(connection, Keys.of(Settings()).prefix)
        (running,) = heartbeats.running()
        assert running.name.endswith(f":{worker.process.pid}")
        worker.finish(signal=signal.SIGTERM)
        assert heartbeats.running() == []
    assert "saves nothing" in worker.events("risk")[0]["message"]
    for line in worker.log.splitlines():
        assert {"time", "level", "message", "event"} <= json.loads(line).keys()
