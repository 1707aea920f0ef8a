"""What the stream benchmarks share: servers on loopback, `newwords` processes, and their use."""

import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.servers.broker import Broker
from tests.servers.valkey import RedisServer

NEWWORDS = [sys.executable, "-m", "extractor"]


@contextmanager
def kafka_and_redis():
    """A broker's address, and the URL of a Redis with the settings of docker-compose.yml."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Broker(Path(folder, "kafka")) as broker,
        RedisServer(Path(folder, "redis"), appendfsync="always") as redis,
    ):
        yield broker.address, redis.url


def run(*arguments):
    subprocess.run([*NEWWORDS, *map(str, arguments)], check=True)


def warm_up():
    """Compiling is no part of what is measured."""
    with tempfile.TemporaryDirectory() as place:
        run("ingest", Path(__file__).parents[1] / "examples/feed.jsonl", "--lexicon", place)


@contextmanager
def running(*arguments, count=1, **options):
    """`count` copies of a command, which are asked to stop when the block ends."""
    command = [*NEWWORDS, *map(str, arguments)]
    processes = [subprocess.Popen(command, **options) for _ in range(count)]
    try:
        yield processes
    finally:
        for process in processes:
            process.terminate()
        for process in processes:
            process.wait()


def resident_megabytes(pid):
    """Now, and at the peak."""
    status = dict(
        line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines()
    )
    return tuple(int(status[name].split()[0]) / 1024 for name in ("VmRSS", "VmHWM"))


def cpu_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def report_load():
    print(f"load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores\n", flush=True)
