"""`ingest` into the embedded lexicon, from start to exit, beside `jieba.lcut` on the same text.

python -m benchmarks.ingest FILE... [--runs N]
"""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import jieba

from benchmarks.services import NEWWORDS, report_load, warm_up
from extractor.documents import Document, read_documents
from extractor.lexicon.storage.connection import connect


def ingest(files, place):
    """Seconds by the clock."""
    start = time.perf_counter()
    command = [*NEWWORDS, "ingest", *map(str, files), "--lexicon", place]
    subprocess.run(command, check=True, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start


def resources(files, place, documents):
    """From a run of its own: to be asked, the server must outlive the command."""
    with connect(place) as connection:
        command = [*NEWWORDS, "ingest", *map(str, files), "--lexicon", place]
        worker = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        peak = 0
        while not os.waitid(os.P_PID, worker.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
            peak = max(peak, peak_megabytes(worker.pid))
            time.sleep(0.05)
        usage = os.wait4(worker.pid, 0)[2]
        info = connection.client.info()
        redis_peak = peak_megabytes(info["process_id"])
    for name, cpu, megabytes in (
        ("worker", usage.ru_utime + usage.ru_stime, peak),
        ("Redis", info["used_cpu_user"] + info["used_cpu_sys"], redis_peak),
    ):
        print(
            f"{name}: {cpu:.1f} s of CPU, {1000 * cpu / documents:.3f} ms a document,",
            f"at most {megabytes:.0f} MB",
        )


def peak_megabytes(pid):
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    documents = [item for item in read_documents(arguments.files) if isinstance(item, Document)]
    texts = [document.content for document in documents]
    print(f"{len(texts):,} documents, {sum(map(len, texts)):,} characters")
    report_load()
    jieba.setLogLevel("ERROR")
    jieba.initialize()
    with tempfile.TemporaryDirectory() as folder:
        warm_up()
        resources(arguments.files, f"{folder}/resources", len(texts))
        ratios = []
        for run in range(arguments.runs):
            start = time.perf_counter()
            for text in texts:
                jieba.lcut(text)
            theirs = time.perf_counter() - start
            ours = ingest(arguments.files, f"{folder}/{run}")
            ratios.append(theirs / ours)
            print(f"jieba.lcut {theirs:.1f} s, ingest {ours:.1f} s: {ratios[-1]:.2f} times as fast")
    print(f"median: {statistics.median(ratios):.2f} times the speed of jieba.lcut")


if __name__ == "__main__":
    main()
