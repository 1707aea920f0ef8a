"""Real `newwords` processes, an invented feed of any length, and what a lexicon has counted."""

import json
import os
import random
import subprocess
import sys
from contextlib import closing, contextmanager, suppress
from datetime import date, timedelta
from pathlib import Path

import httpx
import pytest
import redis
from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer, TopicPartition, errors
from prometheus_client.parser import text_string_to_metric_families

from extractor import Lexicon
from tests.servers.support import PATIENCE_SECONDS, wait_until

ROOT = Path(__file__).parents[2]
SAMPLE_FEED = ROOT / "examples" / "feed.jsonl"
# The first process on a machine compiles the kernels.
_RUN_SECONDS = 5 * PATIENCE_SECONDS


class Command:
    """A running command. `prelude` is Python that runs in it first, to plant a fault."""

    def __init__(self, folder, *arguments, env=None, prelude="", stdin=subprocess.DEVNULL):
        folder.mkdir()
        self._out, self._log = folder / "out", folder / "log"
        program = f"{prelude}\nfrom extractor.cli import main\nmain()"
        with self._out.open("wb") as out, self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-c", program, *map(str, arguments)],
                env=os.environ | {k: str(v) for k, v in (env or {}).items()},
                stdin=stdin,
                stdout=out,
                stderr=log,
            )

    @property
    def log(self):
        return self._log.read_text("utf-8", errors="replace")

    @property
    def rows(self):
        return [json.loads(line) for line in self._out.read_bytes().splitlines()]

    def events(self, name):
        lines = (json.loads(line) for line in self.log.split("\n")[:-1] if line.startswith("{"))
        return [line for line in lines if line.get("event") == name]

    def feed(self, documents):
        self.process.stdin.write(_lines(documents))
        self.process.stdin.flush()

    def is_paused(self):
        state = ["ps", "-o", "stat=", "-p", str(self.process.pid)]
        return subprocess.run(state, capture_output=True).stdout.strip().startswith(b"T")

    def wait_for(self, condition, what):
        """Waits for `condition()`, and fails at once if the command ends without it."""

        def holds():
            ended = self.process.poll() is not None
            value = condition()
            assert value or not ended, f"ended before {what}:\n{self.log}"
            return value

        try:
            return wait_until(holds, what, _RUN_SECONDS)
        except TimeoutError as error:
            raise AssertionError(f"{error}:\n{self.log}") from None

    def wait_for_event(self, name, number=1):
        return self.wait_for(lambda: self.events(name)[number - 1 :], f"the event {name}")[0]

    def finish(self, status=0, *, signal=None):
        if signal:
            self.process.send_signal(signal)
        self.wait_for(lambda: self.process.poll() is not None, "its end")
        assert self.process.returncode == status, self.log
        assert "Traceback" not in self.log, self.log
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()
        if self.process.stdin:
            self.process.stdin.close()


def invent_feed(count):
    """Distinct documents, each of three sentences of the sample feed, five to a day."""
    chance = random.Random(7)
    sample = map(json.loads, SAMPLE_FEED.read_bytes().splitlines())
    sentences = [sentence for item in sample for sentence in item["text"].split("。") if sentence]
    return [
        {
            "id": f"item-{number}",
            "text": "。".join([*chance.sample(sentences, 3), f"本条编号{number}。"]),
            "source": f"source-{number % 4}",
            "published": str(date(2024, 1, 1) + timedelta(days=number // 5)),
        }
        for number in range(count)
    ]


def encode(document):
    return json.dumps(document, ensure_ascii=False).encode()


def write_feed(path, documents):
    path.write_bytes(_lines(documents))
    return path


def _lines(documents):
    return b"".join(encode(document) + b"\n" for document in documents)


def create_topic(brokers, topic, partitions=4, **configs):
    with admin(brokers) as client:
        configs = {name.replace("_", "."): str(value) for name, value in configs.items()}
        client.create_topics({topic: {"num_partitions": partitions, "configs": configs}})
        client.wait_for_topics([topic], timeout_ms=1000 * PATIENCE_SECONDS)


def admin(brokers):
    return closing(KafkaAdminClient(bootstrap_servers=brokers))


def recreate_topic(brokers, topic, partitions):
    with admin(brokers) as client:
        client.delete_topics([topic])
    create_topic(brokers, topic, partitions)


def remove_before(brokers, topic, offset, partition=0):
    """What retention does."""
    with admin(brokers) as client:
        client.delete_records({TopicPartition(topic, partition): offset})


def send(brokers, topic, values, *, partition=None, timestamp=None, **options):
    """Sends documents, or raw values, as a producer that is not ours would."""
    with closing(KafkaProducer(bootstrap_servers=brokers, linger_ms=20, **options)) as producer:
        receipts = [
            producer.send(
                topic,
                encode(value) if isinstance(value, dict) else value,
                b"%d" % n,
                partition=partition,
                timestamp_ms=timestamp,
            )
            for n, value in enumerate(values)
        ]
        for receipt in receipts:
            receipt.get(PATIENCE_SECONDS)


def read_topic(brokers, topic, number=0):
    with closing(KafkaConsumer(bootstrap_servers=brokers, auto_offset_reset="earliest")) as reader:
        partition = TopicPartition(topic, number)
        reader.assign([partition])
        end, records = reader.end_offsets([partition])[partition], []

        def has_all():
            records.extend(reader.poll(200).get(partition, []))
            return reader.position(partition) >= end

        wait_until(has_all, "the topic's end")
    return records


def committed(brokers, group):
    """How many messages the group has committed; None until the broker keeps any groups."""
    with admin(brokers) as client, suppress(errors.RetriableError):
        return sum(each.offset for each in client.list_group_offsets(group)[group].values())


@contextmanager
def endless_script(server):
    """Redis answers BUSY meanwhile."""
    with redis.Redis.from_url(server.url) as client, redis.Redis.from_url(server.url) as other:
        client.config_set("busy-reply-threshold", 10)
        line = other.connection_pool.get_connection()
        # It ends by itself, should the test not.
        line.send_command("EVAL", "for _ = 1, 1e10 do end", 0)

        def is_busy():
            try:
                client.ping()
            except redis.ResponseError:
                return True

        wait_until(is_busy, "the script to start")
        yield
        client.script_kill()
        with pytest.raises(redis.ResponseError, match="killed"):
            line.read_response()
        client.config_set("busy-reply-threshold", 5000)


def metrics(url):
    page = httpx.get(f"{url}/metrics", trust_env=False, timeout=60).text
    samples = (s for family in text_string_to_metric_families(page) for s in family.samples)
    return {sample.name: sample.value for sample in samples}


def totals(place):
    with Lexicon.open(place) as lexicon:
        stats = lexicon.stats()
    return stats.documents, stats.duplicates, stats.refused


def word_counts(place):
    """The documents' own words. Terms are left out: when one is found depends on the order."""
    with Lexicon.open(place) as lexicon:
        entries = lexicon.scan(status="all")
        return {e.word: (e.documents, e.occurrences) for e in entries if e.kind != "term"}
