"""A feed through a real broker and two consumers into Redis, twice. Fails if a count is off.

python -m benchmarks.through_kafka FILE...
"""

import argparse
import time
from dataclasses import asdict

from benchmarks.services import kafka_and_redis, report_load, run, running
from extractor import Lexicon
from extractor.documents import Document, read_documents


def one_pass(files, brokers, url):
    news = ("--brokers", brokers, "--topic", "news")
    started = time.monotonic()
    run("produce", *files, *news)
    with running("consume", *news, "--lexicon", url, "--exit-when-idle", 3, count=2) as workers:
        statuses = [worker.wait() for worker in workers]
    assert statuses == [0, 0], statuses
    with Lexicon.open(url) as lexicon:
        stats = lexicon.stats()
        counts = {e.word: (e.documents, e.occurrences) for e in lexicon.scan(status="all")}
    totals = {name: value for name, value in asdict(stats).items() if isinstance(value, int)}
    print(f"{time.monotonic() - started:.0f} s: {totals}", flush=True)
    return stats.documents + stats.duplicates + stats.refused, stats.documents, counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    files = parser.parse_args().files
    items = sum(isinstance(item, Document) for item in read_documents(files))
    with kafka_and_redis() as (brokers, url):
        accounted, documents, counts = one_pass(files, brokers, url)
        assert accounted == items, f"{accounted} of {items} accounted for"
        accounted, documents_after, counts_after = one_pass(files, brokers, url)
        assert (accounted, documents_after) == (2 * items, documents)
        assert counts_after == counts, "the second pass changed a word's counts"
        print(f"{items:,} items accounted for twice; none of {len(counts):,} words' counts changed")
        report_load()
        run("words", "--lexicon", url, "--limit", 50)
        run("growth", "--lexicon", url, "--by", "month")


if __name__ == "__main__":
    main()
