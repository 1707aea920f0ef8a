"""Whether the words that a lexicon showed at each month's end were new then, by another outlet.

python -m benchmarks.emerging LEXICON WITNESS FIRST_MONTH LAST_MONTH [--background FILE...]

LEXICON holds one outlet's archive. WITNESS is a file of another's documents of the same years.
"""

import argparse
from collections import Counter
from datetime import date, timedelta
from pathlib import Path

from extractor import Lexicon
from extractor.folding import fold
from extractor.training.teaching.sampling import readable_documents

PLACES = 20
AROUND = timedelta(90)
MIN_DOCUMENTS = 3
LISTS = {
    "emerging": {"sort": "emerging"},
    "emerging words and terms": {"sort": "emerging", "kind": ["word", "term"]},
    "trending": {"sort": "trending"},
}


class Witness:
    def __init__(self, path):
        self._texts = [(d.published.date(), fold(d.content)) for d in readable_documents([path])]
        self._days = Counter(day for day, _ in self._texts)

    def verdict(self, word, day):
        """`new`, `old`, or None: each outlet has subjects of its own."""
        word = fold(word)
        before, around = _split(Counter(d for d, text in self._texts if word in text), day)
        all_before, all_around = _split(self._days, day)
        if before >= MIN_DOCUMENTS and around * all_before < 10 * before * all_around:
            return "old"
        return "new" if around >= max(MIN_DOCUMENTS, 4 * before) else None


def _split(documents, day):
    before = sum(n for each, n in documents.items() if each <= day - AROUND)
    return before, sum(n for each, n in documents.items() if each <= day + AROUND) - before


def month_ends(first, last):
    day = date.fromisoformat(f"{first}-01")
    while f"{day:%Y-%m}" <= last:
        day = (day + timedelta(31)).replace(day=1)
        yield day - timedelta(1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("lexicon", "witness", "first_month", "last_month"):
        parser.add_argument(name)
    parser.add_argument(
        "--background", nargs="+", metavar="FILE", help="in place of the shipped one"
    )
    given = parser.parse_args()
    witness = Witness(Path(given.witness))
    days = list(month_ends(given.first_month, given.last_month))
    own = {"shipped": False, "files": given.background} if given.background else {}
    with Lexicon.open(given.lexicon, config={"background": own}, create=False) as lexicon:
        for name, options in LISTS.items():
            verdicts = Counter(
                witness.verdict(entry.word, day)
                for day in days
                for entry in lexicon.words(**options, as_of=day, limit=PLACES)
                if entry.accepted_at.date() <= day
            )
            new, old = (100 * verdicts[each] / (PLACES * len(days)) for each in ("new", "old"))
            print(f"{name}: {new:.1f}% new, {old:.1f}% old")


if __name__ == "__main__":
    main()
