"""Lists the runs of words that were already common in 1998, and so are no new terms."""

import re
from collections import Counter

from extractor.acceptance.lore import OLD_PHRASES
from extractor.folding import HAN, fold
from extractor.training.corpus import read_corpus
from extractor.training.sources import peoples_daily

MIN_COUNT = 15
MAX_WORDS = 3
# The corpus's last tenth is left out, since accuracy is measured on it.
USED_SHARE = 0.9


def build() -> None:
    lines = [line for passage in read_corpus(peoples_daily()) for line in passage]
    counts: Counter[str] = Counter()
    for line in lines[: int(USED_SHARE * len(lines))]:
        words = [fold(word.text) for word in line]
        for size in range(2, MAX_WORDS + 1):
            counts.update("".join(words[at : at + size]) for at in range(len(words) - size + 1))
    is_han = re.compile(f"[{HAN}]+").fullmatch
    phrases = sorted(text for text, count in counts.items() if count >= MIN_COUNT and is_han(text))
    OLD_PHRASES.write_text("".join(f"{phrase}\n" for phrase in phrases), encoding="utf-8")


if __name__ == "__main__":
    build()
