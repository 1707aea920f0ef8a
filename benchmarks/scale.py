"""How the stream scales, on Linux: a feed ten times as long, more consumers, and the delay.

python -m benchmarks.scale FILE... [--only length|limits|consumers|delay] [--documents N]
"""

import argparse
import os
import random
import subprocess
import tempfile
import time
from collections import Counter
from contextlib import closing, contextmanager
from itertools import islice
from statistics import median

from kafka import KafkaProducer

from benchmarks.services import (
    cpu_seconds,
    kafka_and_redis,
    report_load,
    resident_megabytes,
    run,
    running,
    warm_up,
)
from benchmarks.varied_feed import VariedFeed
from extractor import Extractor, Lexicon
from extractor.config import Settings
from extractor.documents import Document, encode_message, read_documents
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.heartbeats import Heartbeats
from extractor.lexicon.storage.layout import Keys
from tests.servers.support import wait_until

COPIES, TOPIC_COPIES, ROUNDS = 10, 3, 5
CONSUMERS = 2, 4
# Small enough for the first few copies to reach them all.
LOW_LIMITS = {
    "NEWWORDS_LEXICON_MAX_CANDIDATES": "10000",
    "NEWWORDS_LEXICON_MAX_IDENTITIES": "5000",
    "NEWWORDS_LEXICON_MAX_STRINGS": "100000",
    "NEWWORDS_LEXICON_MAX_DAYS": "365",
    "NEWWORDS_LEXICON_MAX_CHANGES": "5000",
}
PROBES, PROBE_SECONDS = 300, 0.1
KEYS = Keys.of(Settings())


def handled(lexicon):
    stats = lexicon.stats()
    return stats.documents + stats.duplicates + stats.refused


def wait_for(lexicon, count):
    wait_until(lambda: handled(lexicon) >= count, f"{count} documents", seconds=1800)


def memory_by_family(client):
    """Megabytes by the first part of the keys' names. Entries are told apart by their status."""
    sizes, names = Counter(), list(client.scan_iter(f"{KEYS.prefix}*", count=5000))
    parts = [name.decode().removeprefix(KEYS.prefix).partition(":") for name in names]
    pipeline = client.pipeline(transaction=False)
    for name, (_, _, rest) in zip(names, parts, strict=True):
        pipeline.memory_usage(name, samples=0).hget(KEYS("word", rest), "status")
    replies = pipeline.execute()
    for (family, _, _), size, status in zip(parts, replies[::2], replies[1::2], strict=True):
        sizes[f"{status.decode()} entries" if status else family] += (size or 0) / 2**20
    return sizes


def measure_length(feed, limits):
    print(f"One `ingest`, {COPIES} varied copies of the feed, limits: {limits or 'the defaults'}")
    print("copy  seconds  worker CPU  Redis CPU  worker MB  peak  Redis MB  candidates  accepted")
    size, rows, families = len(feed.documents), [], []
    with (
        tempfile.TemporaryDirectory() as place,
        connect(place) as connection,
        Lexicon.open(place) as lexicon,
        running(
            *("ingest", "--lexicon", place),
            stdin=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | limits,
        ) as (worker,),
    ):
        redis = connection.client.info()["process_id"]
        wait_until(Heartbeats(connection, KEYS.prefix).running, "the worker", seconds=600)
        for number in range(COPIES):
            lines = feed.copy(number, COPIES)
            before = time.monotonic(), cpu_seconds(worker.pid), cpu_seconds(redis)
            worker.stdin.write(lines)
            worker.stdin.flush()
            wait_for(lexicon, (number + 1) * size)
            after = time.monotonic(), cpu_seconds(worker.pid), cpu_seconds(redis)
            rows.append([end - start for start, end in zip(before, after, strict=True)])
            now, peak = resident_megabytes(worker.pid)
            stats, used = lexicon.stats(), connection.client.info()["used_memory"] / 2**20
            print(
                "{:4} {:8.1f} {:11.1f} {:10.1f}".format(number + 1, *rows[-1]),
                f"{now:10.0f} {peak:5.0f} {used:9.0f} {stats.candidates:11,} {stats.accepted:9,}",
                flush=True,
            )
            if number + 1 in (COPIES // 2, COPIES):
                families.append(memory_by_family(connection.client))
    seconds, in_worker, in_redis = map(sum, zip(*rows, strict=True))
    print(
        f"{stats.duplicates:,} duplicates. All copies over the first: {seconds / rows[0][0]:.1f}",
        f"times in seconds, {(in_worker + in_redis) / sum(rows[0][1:]):.1f} times in CPU.",
        f"CPU a document: worker {1000 * in_worker / COPIES / size:.2f} ms,",
        f"Redis {1000 * in_redis / COPIES / size:.2f} ms.\nRedis's MB, half way and at the end:",
    )
    for family, end in families[1].most_common(10):
        print(f"  {family:20} {families[0][family]:6.1f} {end:6.1f}")
    report_load()


@contextmanager
def consumers(brokers, url, topic, count):
    """Workers that have loaded their model, on an empty lexicon."""
    options = ("--brokers", brokers, "--topic", topic, "--group", f"{topic}-{time.time_ns()}")
    with connect(url) as connection:
        connection.client.flushall()
        with running("consume", *options, "--lexicon", url, count=count) as workers:
            heartbeats = Heartbeats(connection, KEYS.prefix)
            wait_until(lambda: len(heartbeats.running()) == count, "the workers", seconds=600)
            yield workers, connection.client.info()["process_id"]


def measure_throughput(brokers, url, size, count):
    with consumers(brokers, url, "news", count) as (workers, redis), Lexicon.open(url) as lexicon:
        pids, joined = [redis, *(worker.pid for worker in workers)], time.monotonic()
        wait_for(lexicon, 1)
        first, started, before = handled(lexicon), time.monotonic(), [*map(cpu_seconds, pids)]
        if first > size / 2:
            print("The feed is too short, so the next figures include the start.")
            first, started, before = 0, joined, [0] * len(pids)
        wait_for(lexicon, size)
        rate = (size - first) / (time.monotonic() - started)
        in_redis, *in_workers = (
            1000 * (cpu_seconds(pid) - start) / (size - first)
            for pid, start in zip(pids, before, strict=True)
        )
    print(
        f"{count} consumer(s): {rate:,.0f} documents a second. CPU a document:",
        f"workers {sum(in_workers):.2f} ms, Redis {in_redis:.2f} ms",
    )
    return rate, sum(in_workers)


def invent_probes():
    """Documents that each bring a name of their own, which the analysis is known to find."""
    extractor, chance, probes = Extractor(), random.Random(1), {}
    for _ in range(100 * PROBES):
        name = chance.choice("王李张刘陈") + "".join(chance.sample("岚澈晏砚珩翊霁昶璟瑄骁祺", 2))
        text = f"市长{name}昨天会见了来访的客人。{name}说，双方的合作很有成效。"
        if name in (word.word for word in extractor.extract(text)):
            probes[name] = encode_message(Document(text))
        if len(probes) == PROBES:
            return probes
    raise RuntimeError("the analysis finds too few of the invented names")


def measure_delay(brokers, url, feed, rate):
    """From handing a document to the producer until `show` knows its word, under steady load."""
    probes, waiting, delays = list(invent_probes().items()), {}, []
    seconds = PROBES * PROBE_SECONDS
    copies = int(rate * seconds / len(feed.documents)) + 1
    load = [line for number in range(copies) for line in feed.copy(number, copies).splitlines()]
    with (
        consumers(brokers, url, "live", 1),
        Lexicon.open(url) as lexicon,
        closing(KafkaProducer(bootstrap_servers=brokers, linger_ms=20)) as producer,
    ):
        producer.send("live", load.pop())
        wait_for(lexicon, 1)
        started, sent = time.monotonic(), 0
        while len(delays) < PROBES:
            elapsed = time.monotonic() - started
            assert elapsed < 10 * seconds, f"{len(waiting)} words never appeared"
            while sent < min(elapsed * rate, len(load)):
                producer.send("live", load[sent])
                sent += 1
            while probes and (PROBES - len(probes)) * PROBE_SECONDS <= elapsed:
                due = started + (PROBES - len(probes)) * PROBE_SECONDS
                name, message = probes.pop()
                producer.send("live", message)
                waiting[name] = due
            for name in [name for name in waiting if lexicon.show(name)]:
                delays.append(time.monotonic() - waiting.pop(name))
            time.sleep(0.02)
    delays.sort()
    print(
        f"Delay at {rate:,.0f} documents a second, {PROBES} probes: median",
        f"{delays[PROBES // 2]:.2f} s, p99 {delays[PROBES * 99 // 100]:.2f} s,",
        f"longest {delays[-1]:.2f} s",
    )


def measure_consumers(feed, counts, *, delay):
    size = TOPIC_COPIES * len(feed.documents)
    with kafka_and_redis() as (brokers, url), tempfile.NamedTemporaryFile(suffix=".jsonl") as file:
        file.writelines(feed.copy(number, TOPIC_COPIES) for number in range(TOPIC_COPIES))
        file.flush()
        run("produce", file.name, "--brokers", brokers, "--topic", "news")
        # In rounds, because the machine's speed can change by more than the counts differ.
        ratios = {count: [] for count in counts}
        for _ in range(ROUNDS if counts else 1):
            rate, alone = measure_throughput(brokers, url, size, 1)
            for count in counts:
                ratios[count].append(measure_throughput(brokers, url, size, count)[1] / alone)
        for count, own in ratios.items():
            print(f"{count} consumers, median: {median(own):.2f} times the CPU of one")
        if delay:
            measure_delay(brokers, url, feed, rate / 2)
    report_load()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", help="dated documents, oldest first")
    parser.add_argument("--only", choices=["length", "limits", "consumers", "delay"])
    parser.add_argument("--documents", type=int, help="take only the first so many")
    arguments = parser.parse_args()
    warm_up()
    documents = (each for each in read_documents(arguments.files) if isinstance(each, Document))
    feed, only = VariedFeed(list(islice(documents, arguments.documents))), arguments.only
    report_load()
    if only in (None, "length"):
        measure_length(feed, {})
    if only in (None, "limits"):
        measure_length(feed, LOW_LIMITS)
    if only in (None, "consumers", "delay"):
        measure_consumers(feed, () if only == "delay" else CONSUMERS, delay=only != "consumers")


if __name__ == "__main__":
    main()
