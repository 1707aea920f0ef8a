"""CPU time of `uses` beside the mere reading and of `compare` beside `discover`, and their memory.

python -m benchmarks.citations FEED.jsonl.gz [--word WORD] [--runs N] [--copies N]

`compare` sets the later half of the documents against the rest. Memory is measured on `--copies`
varied copies of the feed.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.services import NEWWORDS, report_load
from extractor.documents import Document, read_documents

READ = "import sys, extractor.documents as d; sum(1 for _ in d.read_documents(sys.argv[1:]))"


def measure(*command):
    """CPU seconds, and peak megabytes."""
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            sys.exit(log.read().decode())
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def documents_of(feed):
    return (item for item in read_documents([feed]) if isinstance(item, Document))


def middle_day(feed):
    return statistics.median_high(each.published.date() for each in documents_of(feed))


def write_copies(feed, copies, path):
    from benchmarks.varied_feed import VariedFeed

    varied = VariedFeed(list(documents_of(feed)))
    with path.open("wb") as file:
        file.writelines(varied.copy(number, copies) for number in range(copies))


def apart(function, *arguments):
    """In another process, since a child's peak memory includes that of its parent."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def report_ratio(name, command, peer_name, peer, runs):
    pairs = [(measure(*command)[0], measure(*peer)[0]) for _ in range(runs)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    print(f"{name}: {ours:.1f} s, {ours / theirs:.2f} times {peer_name}", flush=True)


def report_memory(feed, word):
    peer = measure(*NEWWORDS, "discover", feed)[1]
    print(f"discover: at most {peer:.0f} MB", flush=True)
    for name, *arguments in (
        ("uses", word, feed),
        ("uses", "的", feed, "--limit", 0),
        ("compare", feed, "--since", apart(middle_day, feed)),
    ):
        peak = measure(*NEWWORDS, name, *arguments)[1]
        shown = " ".join(str(each) for each in (name, *arguments) if each != feed)
        print(f"{shown}: at most {peak:.0f} MB, {peak / peer:.2f} times discover", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("feed", type=Path)
    parser.add_argument("--word", default="搭子")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--copies", type=int, default=10, help="0 measures no memory")
    arguments = parser.parse_args()
    feed, word, runs = arguments.feed, arguments.word, arguments.runs
    report_load()
    sample = Path(__file__).parents[1] / "examples/feed.jsonl"
    measure(*NEWWORDS, "compare", sample, "--since", "2025-03-08")  # Compiles, if need be.

    uses, reading = [*NEWWORDS, "uses", word, feed], [sys.executable, "-c", READ, feed]
    report_ratio("uses", uses, "the reading", reading, runs)
    compare = [*NEWWORDS, "compare", feed, "--since", apart(middle_day, feed)]
    report_ratio("compare", compare, "discover", [*NEWWORDS, "discover", feed], runs)
    if arguments.copies:
        with tempfile.TemporaryDirectory() as folder:
            apart(write_copies, feed, arguments.copies, long := Path(folder, "copies.jsonl"))
            print(f"{arguments.copies} copies:")
            report_memory(long, word)


if __name__ == "__main__":
    main()
