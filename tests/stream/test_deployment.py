"""The compose file and the example settings, as far as they can be tried without Docker."""

import re
import signal
import subprocess
import sys

import yaml

from extractor.config import Settings
from extractor.lexicon.storage.connection import RedisSettings
from extractor.pipeline.settings import WorkerSettings
from extractor.stream.kafka.settings import KafkaSettings
from tests.servers.broker import Broker, missing_tools
from tests.servers.support import free_port, unavailable
from tests.stream.harness import ROOT, SAMPLE_FEED, totals

COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_bytes())["services"]


def test_the_compose_file_is_valid_and_private():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    subprocess.run([*check, COMPOSE], check=True)
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert ports
    assert all(port.startswith("127.0.0.1:") for port in ports)
    # Either would keep the worker from being scaled.
    assert not {"ports", "container_name"} & SERVICES["worker"].keys()


def test_the_compose_settings_work_on_native_servers(start, start_redis, tmp_path):
    if reason := missing_tools():
        unavailable(f"cannot start a Kafka broker: {reason}")
    _, *flags = SERVICES["redis"]["command"]
    redis = start_redis(**{k[2:]: v for k, v in zip(flags[::2], flags[1::2], strict=True)})
    ports = {port: free_port() for port in ("9092", "9093", "19092")} | {"6379": redis.port}

    def on_loopback(value):
        address = r"(?:kafka|redis|127\.0\.0\.1)?:(\d{4,5})"
        return re.sub(address, lambda found: f"127.0.0.1:{ports[found[1]]}", value)

    broker = Broker(tmp_path / "kafka")
    broker.properties = {
        name.removeprefix("KAFKA_").lower().replace("_", "."): on_loopback(value)
        for name, value in SERVICES["kafka"]["environment"].items()
    } | {"log.dirs": tmp_path / "kafka" / "data"}
    env = {name: on_loopback(value) for name, value in SERVICES["worker"]["environment"].items()}
    env |= {
        "NEWWORDS_WORKER_METRICS_HOST": "127.0.0.1",
        "NEWWORDS_WORKER_METRICS_PORT": free_port(),
    }
    with broker:
        worker = start(*SERVICES["worker"]["command"], env=env)
        start("produce", SAMPLE_FEED, "--brokers", on_loopback("127.0.0.1:9092")).finish()
        worker.wait_for(lambda: totals(redis.url)[0] == 30, "the documents")
        assert not worker.finish(signal=signal.SIGTERM).events("risk")


def test_the_example_settings_are_valid():
    settings = Settings(ROOT / "config" / "deployment.yaml")
    assert settings.section("kafka", KafkaSettings).tls
    assert settings.section("redis", RedisSettings).ca_file
    assert settings.section("worker", WorkerSettings).log_format == "json"
