"""The most that one lexicon can take: how fast its judge clears the journal while all else rests.

python -m benchmarks.judging FILE... [--batch DOCUMENTS] [--runs N]
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.services import cpu_seconds, report_load, warm_up
from extractor.cli.running import open_steps
from extractor.config import Settings
from extractor.documents import Document, read_documents
from extractor.lexicon.journal.judge import Judge
from extractor.lexicon.journal.writer import Writer
from extractor.lexicon.queries.feedback import FeedbackReader
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.identities import identify
from extractor.lexicon.storage.store import Store
from extractor.pipeline.loop import MAX_BACKLOG


def measure(documents, size, place):
    """Seconds by the clock, of the judge's CPU, and of Redis's, while it judges."""
    settings = Settings()
    analyzer, acceptance = open_steps(settings, {}, jobs=1)
    spent = [0, 0, 0]
    with connect(place) as connection:
        store, redis = Store(connection, settings), connection.client.info()["process_id"]
        writer, judge = Writer(store, feedback=True), Judge(store, acceptance, feedback=True)
        feedback = FeedbackReader(store)
        for first in range(0, len(documents), size * MAX_BACKLOG):
            # What the other workers would have written meanwhile.
            backlog = documents[first : first + size * MAX_BACKLOG]
            for batch in (backlog[at : at + size] for at in range(0, len(backlog), size)):
                analysed = analyzer.analyze_all([document.content for document in batch])
                writer.write(writer.prepare(batch, dict(enumerate(map(identify, batch))), analysed))
            before = time.monotonic(), time.process_time(), cpu_seconds(redis)
            progress = judge.catch_up()
            after = time.monotonic(), time.process_time(), cpu_seconds(redis)
            assert progress.judged == progress.batches
            spent = [total + b - a for total, a, b in zip(spent, before, after, strict=True)]
            if changes := feedback.changes():
                analyzer.learn(changes)
    return spent


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--batch", type=int, default=256)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    documents = [item for item in read_documents(options.files) if isinstance(item, Document)]
    warm_up()
    report_load()
    rates = []
    for _ in range(options.runs):
        with tempfile.TemporaryDirectory() as place:
            spent = measure(documents, options.batch, place)
        clock, judge, redis = (1000 * seconds / len(documents) for seconds in spent)
        rates.append(1000 / clock)
        print(
            f"{rates[-1]:,.0f} a second; CPU for each: judge {judge:.2f} ms, Redis {redis:.2f} ms"
        )
    print(f"median: {statistics.median(rates):,.0f} documents a second")


if __name__ == "__main__":
    main()
