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

from benchmarks.services import NEWWORDS, report_load
from extractor.documents import Document, read_documents
from extractor.lexicon.storage.connection import connect


def ingest(files, place):
    """Seconds by the clock."""
    start = time.perf_counter()
    command = [*NEWWORDS, "ingest", *map(str, files), "--lexicon", place]
    subprocess.run(command, check=True, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start


def resources(files, place):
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
    print(f"worker: {usage.ru_utime + usage.ru_stime:.1f} s of CPU, at most {peak:.0f} MB")
    redis_cpu = info["used_cpu_user"] + info["used_cpu_sys"]
    print(f"Redis:  {redis_cpu:.1f} s of CPU, at most {redis_peak:.0f} MB")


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
        ingest(arguments.files[:1], f"{folder}/compiling")
        resources(arguments.files, f"{folder}/resources")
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
