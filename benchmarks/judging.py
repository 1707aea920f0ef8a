"""The most that one lexicon can take: how fast its judge clears the journal while all else rests.

python -m benchmarks.judging FILE... [--batch DOCUMENTS] [--runs N] [--beside CHECKOUT]

With --beside, the same benchmark of another checkout takes turns with this one's.
"""

import argparse
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.services import cpu_seconds, report_load, warm_up
from extractor.cli.running import open_steps
from extractor.cli.tuning import tune_collector
from extractor.config import Settings
from extractor.documents import Document, read_documents
from extractor.lexicon.batch import Batch
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.identities import identify
from extractor.lexicon.storage.store import Store
from extractor.pipeline.in_redis import MAX_BACKLOG, RedisLedger
from extractor.pipeline.loop import Loop


def measure(documents, size, place):
    """Seconds by the clock, of the judge's CPU, and of Redis's, while it judges."""
    settings = Settings()
    analyzer, acceptance = open_steps(settings, {}, jobs=1)
    spent = [0, 0, 0]
    with connect(place) as connection:
        redis = connection.client.info()["process_id"]
        ledger = RedisLedger(Store(connection, settings), acceptance, feedback=True)
        for first in range(0, len(documents), size * MAX_BACKLOG):
            # What the other workers would have written meanwhile.
            backlog = documents[first : first + size * MAX_BACKLOG]
            for items in (backlog[at : at + size] for at in range(0, len(backlog), size)):
                analysed = analyzer.analyze_all([document.content for document in items])
                ledger.add(Batch(items, dict(enumerate(map(identify, items))), analysed))
            before = time.monotonic(), time.process_time(), cpu_seconds(redis)
            with ledger.running():
                Loop(analyzer, ledger, batch_documents=size).run([])
            after = time.monotonic(), time.process_time(), cpu_seconds(redis)
            assert ledger.journal.judged == ledger.journal.batches
            spent = [total + b - a for total, a, b in zip(spent, before, after, strict=True)]
    return spent


def rate_of(checkout, files, size):
    command = [sys.executable, "-m", "benchmarks.judging", *(file.resolve() for file in files)]
    command += ["--batch", str(size), "--runs", "1"]
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    output = subprocess.check_output(command, cwd=checkout, env=environment, text=True)
    return float(re.search(r"median: ([\d,]+)", output)[1].replace(",", ""))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--batch", type=int, default=256)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--beside", type=Path)
    options = parser.parse_args()
    tune_collector()
    documents = [item for item in read_documents(options.files) if isinstance(item, Document)]
    warm_up()
    report_load()
    rates, ratios = [], []
    for _ in range(options.runs):
        with tempfile.TemporaryDirectory() as place:
            spent = measure(documents, options.batch, place)
        clock, judge, redis = (1000 * seconds / len(documents) for seconds in spent)
        rates.append(1000 / clock)
        print(
            f"{rates[-1]:,.0f} a second; CPU for each: judge {judge:.2f} ms, Redis {redis:.2f} ms"
        )
        if options.beside:
            ratios.append(rates[-1] / rate_of(options.beside, options.files, options.batch))
            print(f"  {ratios[-1]:.2f} times the rate of {options.beside}")
    print(f"median: {statistics.median(rates):,.0f} documents a second")
    if ratios:
        print(f"that is {statistics.median(ratios):.2f} times the rate of {options.beside}")


if __name__ == "__main__":
    main()
