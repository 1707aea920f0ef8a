"""The time that queries spend in Redis, in a lexicon of a million made-up entries.

python -m benchmarks.queries [--entries N]
"""

import argparse
import os
import random
import statistics
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from benchmarks.services import report_load
from extractor import Lexicon
from extractor.analysis import AnalysisSettings
from extractor.config import Settings
from extractor.documents import Document
from extractor.folding import fold
from extractor.lexicon.storage.connection import connect
from extractor.pipeline.loading import load_analyzer
from extractor.results import KINDS
from tests.lexicon.desk import Desk
from tests.lexicon.newsroom import analysed
from tests.servers.valkey import RedisServer

FIRST_DAY = datetime(2015, 1, 1, tzinfo=UTC)
DAYS = 3650
PAGING = ("sort", "as_of", "offset", "limit")
CHARACTERS = sorted(set(fold("".join(map(chr, range(0x4E00, 0x5E00))))))


def made_up(number):
    size = len(CHARACTERS)
    return CHARACTERS[number % size] + CHARACTERS[number // size] + "稻"


def day_of_news(day, words, chance):
    """One document that lists `words`."""
    text = "、".join(words)
    bounds = np.array([at + step for at in range(0, len(text), 4) for step in (0, 3)], np.int32)
    reports = [
        (at, at + 3, chance.random(), chance.randrange(len(KINDS) - 1), False, False)
        for at in range(0, len(text), 4)
    ]
    return Document(text, published=FIRST_DAY + timedelta(day)), analysed(text, bounds, reports)


def fill(url, entries):
    """Ten years in which each day brings new words, recent ones again, and one that never rests."""
    settings, chance = Settings(), random.Random(0)
    analyzer = load_analyzer(settings.section("analysis", AnalysisSettings))
    with connect(url) as connection:
        writer = Desk(connection, analyzer, shipped_trees=True)
        for first in range(0, DAYS, 10):
            batch = []
            for day in range(first, first + 10):
                start, end = entries * day // DAYS, entries * (day + 1) // DAYS
                again = chance.sample(range(max(0, start - 3000), end), min(end, 100))
                numbers = dict.fromkeys([0, *range(start, end), *again])
                batch.append(day_of_news(day, list(map(made_up, numbers)), chance))
            writer.add(batch)


def milliseconds_in_redis(client, query):
    """The server's CPU time, which unlike its command statistics includes reading and replying."""

    def used():
        info = client.info("cpu")
        return info["used_cpu_user_main_thread"] + info["used_cpu_sys_main_thread"]

    times = []
    for _ in range(5):
        before = used()
        query()
        times.append(1000 * (used() - before))
    return statistics.median(times)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--entries", type=int, default=1_000_000)
    entries = parser.parse_args().entries
    os.environ["NEWWORDS_LEXICON_MAX_CANDIDATES"] = str(entries)
    report_load()
    with (
        tempfile.TemporaryDirectory() as folder,
        RedisServer(Path(folder), appendonly="no") as server,
        connect(server.url) as connection,
        Lexicon.open(server.url) as lexicon,
    ):
        fill(server.url, entries)
        memory = connection.client.info()["used_memory"] / 2**20
        print(f"{lexicon.count(status='all'):,} entries, {lexicon.count():,} of them accepted")
        print(f"{memory:.0f} MB in Redis\n")

        def words(**options):
            # As the command does: a page, and the total.
            lexicon.words(status="all", **options)
            filters = {k: v for k, v in options.items() if k not in PAGING}
            lexicon.count(status="all", **filters)

        middle, late = FIRST_DAY + timedelta(DAYS // 2), FIRST_DAY + timedelta(DAYS - 200)
        a_year_later = middle + timedelta(365)
        queries = {
            "words": words,
            "words --sort documents": lambda: words(sort="documents"),
            "words --sort newest": lambda: words(sort="newest"),
            "words --sort trending --as-of": lambda: words(sort="trending", as_of=middle),
            "words --sort emerging": lambda: words(sort="emerging"),
            "words --sort emerging --as-of": lambda: words(sort="emerging", as_of=middle),
            "export --sort emerging": lambda: words(sort="emerging", limit=None),
            "words --sort coined (a twentieth)": lambda: words(sort="coined", since=late),
            "words --kind": lambda: words(kind="person"),
            "words --prefix": lambda: words(prefix=CHARACTERS[7]),
            "words --since (half)": lambda: words(since=middle),
            "words --since (a twentieth)": lambda: words(since=late),
            "words --prefix --since": lambda: words(prefix=CHARACTERS[7], since=middle),
            "words --since --until (a year)": lambda: words(since=middle, until=a_year_later),
            "words --accepted-since": lambda: words(accepted_since=late),
            "words --contains": lambda: words(contains=CHARACTERS[7]),
            "words --offset 10000": lambda: words(offset=10_000),
            "words --limit 5000": lambda: words(limit=5000),
            "show (seen on every day)": lambda: lexicon.show(made_up(0)),
            "growth --by day": lexicon.growth,
            "stats": lexicon.stats,
        }
        for name, query in queries.items():
            print(f"{name:32}{milliseconds_in_redis(connection.client, query):7.1f} ms")


if __name__ == "__main__":
    main()
