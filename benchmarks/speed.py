"""The default extraction beside its peers on one core, its growth with length, and its start-up.

python -m benchmarks.speed FILE... [--runs N]
"""

import argparse
import subprocess
import time
from importlib import import_module
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

from benchmarks.services import NEWWORDS, report_load
from extractor import Extractor
from extractor.documents import Document, read_documents
from extractor.resources import SHIPPED_MODEL

# The slowest peers read every so many documents only.
PEERS = {
    "jieba": (lambda jieba: jieba.lcut, 4),
    "rjieba": (lambda rjieba: rjieba.cut, 1),
    "wapic": (lambda wapic: wapic.Segmenter().segment, 4),
}


def seconds(function, texts):
    start = time.process_time()
    for text in texts:
        function(text)
    return time.process_time() - start


def compare(texts, runs):
    """Characters a second, from the best of `runs` turns that alternate between the programs."""
    extractor = Extractor()
    programs = {
        "newwords extract": (extractor.extract, texts),
        "newwords segment": (extractor.segment, texts),
        "newwords extract, rules": (Extractor(method="rules").extract, texts),
    }
    for name, (load, step) in PEERS.items():
        if find_spec(name):
            programs[name] = load(import_module(name)), texts[::step]
    speeds = dict.fromkeys(programs, 0.0)
    for function, _ in programs.values():
        function(texts[0])
    for _ in range(runs):
        for name, (function, sample) in programs.items():
            speeds[name] = max(speeds[name], sum(map(len, sample)) / seconds(function, sample))
    for name, speed in speeds.items():
        print(f"{name:25}{speed:12,.0f} characters/s {speed / speeds['jieba']:6.1f} x jieba")


def growth(texts, runs):
    """The same characters as ten times fewer, ten times longer documents."""
    extract, size = Extractor().extract, 1_000_000
    for name, text in (("news", "\n".join(texts)[:size]), ("one character", "哈" * size)):
        times = []
        for length in (1_000, 10_000, 100_000, 1_000_000):
            pieces = [text[start : start + length] for start in range(0, len(text), length)]
            times.append(min(seconds(extract, pieces) for _ in range(runs)))
        ratios = ", ".join(f"{10 * b / a:.1f}" for a, b in pairwise(times))
        print(f"{name}, 1,000 to 1,000,000 characters: each tenfold takes {ratios} times as long")


def start_up(article, runs):
    for arguments in (["extract"], ["--help"]):
        times = []
        for _ in range(runs):
            start = time.perf_counter()
            command = [*NEWWORDS, *arguments]
            subprocess.run(command, input=article.encode(), capture_output=True, check=True)
            times.append(time.perf_counter() - start)
        print(f"newwords {arguments[0]}: {min(times):.2f} s")
    print(f"model: {sum(path.stat().st_size for path in SHIPPED_MODEL.iterdir()) / 1e6:.1f} MB")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    texts = [item.content for item in read_documents(options.files) if isinstance(item, Document)]
    print(f"{len(texts):,} documents, {sum(map(len, texts)):,} characters")
    compare(texts, options.runs)
    growth(texts, options.runs)
    start_up(texts[0], options.runs)
    report_load()


if __name__ == "__main__":
    main()
