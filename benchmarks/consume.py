"""`consume` of a backlog beside `ingest` of the same files, each from start to exit, into Redis.

python -m benchmarks.consume FILE... [--runs N]
"""

import argparse
import os
import statistics
import subprocess
import time

import redis

from benchmarks.services import NEWWORDS, kafka_and_redis, report_load, run, warm_up
from extractor import Lexicon


def fill(url, *arguments):
    """Seconds by the clock, the worker's peak in megabytes, and the lexicon's totals."""
    with redis.Redis.from_url(url) as client:
        client.flushall()
    start = time.perf_counter()
    command = [*NEWWORDS, *map(str, arguments), "--lexicon", url]
    worker = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(worker.pid, 0)
    seconds = time.perf_counter() - start
    assert status == 0, command
    with Lexicon.open(url) as lexicon:
        stats = lexicon.stats()
    return seconds, usage.ru_maxrss / 1024, (stats.documents, stats.duplicates, stats.refused)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--runs", type=int, default=3)
    arguments, ratios = parser.parse_args(), []
    warm_up()
    with kafka_and_redis() as (brokers, url):
        news = ("--brokers", brokers, "--topic", "news")
        run("produce", *arguments.files, *news)
        report_load()
        for number in range(arguments.runs):
            of_file, file_peak, read = fill(url, "ingest", *arguments.files)
            group = ("--group", f"run-{number}", "--exit-when-idle", 0)
            of_topic, topic_peak, consumed = fill(url, "consume", *news, *group)
            assert consumed == read, f"documents, duplicates and refused: {consumed}, not {read}"
            ratios.append(of_file / of_topic)
            print(
                f"ingest {of_file:.1f} s and {file_peak:.0f} MB,",
                f"consume {of_topic:.1f} s and {topic_peak:.0f} MB: {ratios[-1]:.2f}",
            )
    print(f"median: {statistics.median(ratios):.2f} times the speed of ingest")


if __name__ == "__main__":
    main()
