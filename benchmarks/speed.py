"""The default extraction beside its peers on one core, its growth with length, and its start-up.

python -m benchmarks.speed FILE... [--runs N]
"""

import argparse
import os
import subprocess
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from benchmarks.peers import load_peers
from benchmarks.services import NEWWORDS, report_load
from extractor import Extractor
from extractor.documents import Document, read_documents
from extractor.resources import SHIPPED_MODEL

EXAMPLE_FEED = Path(__file__).parents[1] / "examples" / "feed.jsonl"
TURN = 500
LENGTHS = 1_000, 10_000, 100_000, 1_000_000
BATCHED = "newwords extract_all"


def seconds(function, texts):
    start = time.process_time()
    for text in texts:
        function(text)
    return time.process_time() - start


def compare(texts):
    """The programs take short turns, so that a change in the machine's speed meets them all."""
    extractor = Extractor()
    programs = {
        "newwords extract": extractor.extract,
        "newwords segment": extractor.segment,
        "newwords extract, rules": Extractor(method="rules").extract,
    }
    programs |= load_peers("jieba", "rjieba", "wapic")
    spent = dict.fromkeys([BATCHED, *programs], 0.0)
    # One short text may not reach every kernel, and compiling must stay out of the times.
    for function in programs.values():
        seconds(function, texts[:TURN])
    for first in range(0, len(texts), TURN):
        for name, function in programs.items():
            spent[name] += seconds(function, texts[first : first + TURN])
        spent[BATCHED] += seconds(extractor.extract_all, [texts[first : first + TURN]])
    for name, total in spent.items():
        speed, ratio = sum(map(len, texts)) / total, spent["jieba"] / total
        print(f"{name:25}{speed:12,.0f} characters/s {ratio:6.1f} x jieba")


def growth(texts, runs):
    """The same characters as ten times fewer, ten times longer documents."""
    extract, size = Extractor().extract, LENGTHS[-1]
    for name, text in (("news", "\n".join(texts)[:size]), ("one character", "哈" * size)):
        times = []
        for length in LENGTHS:
            pieces = [text[start : start + length] for start in range(0, len(text), length)]
            times.append(min(seconds(extract, pieces) for _ in range(runs)))
        ratios = ", ".join(f"{10 * b / a:.1f}" for a, b in pairwise(times))
        print(f"{name}, up to {size:,} characters: each tenfold takes {ratios} times as long")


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


def first_ingest():
    """With an empty cache, so that everything is compiled."""
    with tempfile.TemporaryDirectory() as folder:
        command = [*NEWWORDS, "ingest", str(EXAMPLE_FEED), "--lexicon", f"{folder}/lexicon"]
        environment, start = os.environ | {"NUMBA_CACHE_DIR": folder}, time.perf_counter()
        subprocess.run(command, env=environment, capture_output=True, check=True)
        print(f"the first newwords ingest: {time.perf_counter() - start:.1f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    texts = [item.content for item in read_documents(options.files) if isinstance(item, Document)]
    print(f"{len(texts):,} documents, {sum(map(len, texts)):,} characters")
    compare(texts)
    growth(texts, options.runs)
    start_up(texts[0], options.runs)
    first_ingest()
    report_load()


if __name__ == "__main__":
    main()
