"""CPU time of reading documents, beside plain `gzip` and `json`, and of reading a dictionary.

python -m benchmarks.reading --dictionary WORDS.txt FEED.jsonl.gz...
"""

import argparse
import gzip
import json
import time
from collections.abc import Callable
from pathlib import Path

from extractor.documents import read_dictionary, read_documents


def best_of_five(count: Callable[[], int]) -> tuple[int, float]:
    seconds = []
    for _ in range(5):
        started = time.process_time()
        items = count()
        seconds.append(time.process_time() - started)
    return items, min(seconds)


def decode_only(files: list[Path]) -> int:
    records = 0
    for file in files:
        with gzip.open(file, "rt", encoding="utf-8") as lines:
            records += sum(json.loads(line) is not None for line in lines)
    return records


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("feed", nargs="+", type=Path, help="gzipped JSON Lines")
    parser.add_argument("--dictionary", type=Path, required=True)
    arguments = parser.parse_args()

    documents, ours = best_of_five(lambda: sum(1 for _ in read_documents(arguments.feed)))
    _, plain = best_of_five(lambda: decode_only(arguments.feed))
    print(
        f"{documents:,} documents: {1e6 * ours / documents:.0f} µs each, "
        f"{ours / plain:.1f} times gzip and json alone"
    )
    words, seconds = best_of_five(lambda: len(read_dictionary(arguments.dictionary)))
    print(f"{words:,} words: {seconds:.2f} s")


if __name__ == "__main__":
    main()
