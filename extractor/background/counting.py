"""Finds the strings that recur in dated texts, and the months in which they grew common.

It counts characters, not tokens, so it also finds what the analysis would cut apart.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from extractor.background.table import STEPS, Table, fingerprint, month_number
from extractor.folding import HAN, fold, visible

MAX_LENGTH = 14
# Most words have up to so many characters.
_SHORT = 4

_SENTENCE_END = re.compile(r"[。!?;\n]")
_NOT_IN_WORDS = re.compile(f"[^{HAN}a-z0-9+·&×-]+")
_BREAK = ord("\n")
# So many characters' strings are counted at a time, which bounds the memory.
_PART_CHARACTERS = 500_000
_CODE_POINTS = 0x110000


class Recurring(NamedTuple):
    """One row for each string."""

    fingerprints: np.ndarray
    lengths: np.ndarray
    varieties: np.ndarray
    """How often its neighbour changed from one use to the next, on the side where that is rarer."""
    months: np.ndarray
    """A column for each of STEPS: the month in which it had so many documents, or else 0."""


def build_table(texts: Iterable[tuple[date, str]], max_strings: int | None = None) -> Table:
    """Past `max_strings`, those with the fewest neighbours go first, and long before short."""
    corpus = _Corpus(texts)
    found = _count_strings(corpus)
    worth = found.varieties / np.sqrt(np.maximum(found.lengths, _SHORT) - _SHORT + 1.0)
    kept = np.lexsort((found.fingerprints, found.lengths, -worth))[:max_strings]
    return Table.of(found.fingerprints[kept], found.months[kept], np.bincount(corpus.months))


def _count_strings(corpus: "_Corpus") -> Recurring:
    empty = Recurring(
        np.empty(0, np.uint64),
        np.empty(0, np.uint8),
        np.empty(0, np.int32),
        np.empty((0, len(STEPS)), np.uint32),
    )
    found = [rows for starts in corpus.parts() for rows in corpus.recurring_from(starts)]
    return Recurring(*map(np.concatenate, zip(empty, *found, strict=True)))


class _Corpus:
    """The documents as one folded text, oldest first. A repeated sentence stands in it once."""

    def __init__(self, texts: Iterable[tuple[date, str]]) -> None:
        seen: set[int] = set()
        months, documents = [], []
        for day, text in sorted(texts):
            sentences = []
            for sentence in _SENTENCE_END.split(fold(visible(text))):
                if (known_as := fingerprint(sentence)) not in seen:
                    seen.add(known_as)
                    sentences.append(sentence)
            months.append(month_number(day))
            documents.append(_NOT_IN_WORDS.sub("\n", "\n".join(sentences)) + "\n")
        self.months = np.array(months, np.uint32)
        self._ends = np.cumsum([len(document) for document in documents], dtype=np.int64)
        self._text = "".join(documents)
        self._codes = np.frombuffer(self._text.encode("utf-32-le"), np.int32)

    def parts(self) -> Iterator[np.ndarray]:
        """The places where a string can begin. Equal strings begin in the same part."""
        count = min(len(self._codes) // _PART_CHARACTERS + 1, 255)
        part_of_code = (np.arange(_CODE_POINTS) % count).astype(np.uint8)
        part_of_code[_BREAK] = count
        part_of = part_of_code[self._codes]
        for part in range(count):
            starts = np.flatnonzero(part_of == part)
            yield starts[self._is_edge(starts)]

    def recurring_from(self, starts: np.ndarray) -> Iterator[Recurring]:
        """The strings of each length. Only one that recurs is extended by another character."""
        strings = self._codes[starts].astype(np.int64)
        documents = np.searchsorted(self._ends, starts, side="right")
        for length in range(2, MAX_LENGTH + 1):
            last = self._codes[starts + length - 1]
            keys = strings * _CODE_POINTS + last
            order = np.flatnonzero(last != _BREAK)
            order = order[np.argsort(keys[order], kind="stable")]
            starts, documents = starts[order], documents[order]
            is_first = _differs(keys[order])
            strings = np.cumsum(is_first) - 1
            counts = np.bincount(strings[is_first | _differs(documents)])
            recurs = counts[strings] >= STEPS[0]
            starts, documents, strings = starts[recurs], documents[recurs], strings[recurs]
            whole = self._is_edge(starts + length)
            if whole.any():
                yield self._describe(strings[whole], starts[whole], documents[whole], length)

    def _describe(
        self, strings: np.ndarray, starts: np.ndarray, documents: np.ndarray, length: int
    ) -> Recurring:
        """The arrays have an item for each use, and a string's uses stand together, in order."""
        is_first = _differs(strings)
        firsts = np.flatnonzero(is_first)
        opens_document = is_first | _differs(documents)
        counts = np.add.reduceat(opens_document, firsts, dtype=np.int32)
        left, right = (
            np.add.reduceat(is_first | _differs(side) | (side == _BREAK), firsts, dtype=np.int32)
            for side in (self._codes[starts - 1], self._codes[starts + length])
        )
        varieties = np.minimum(np.minimum(left, right), counts)
        # What always has the same neighbour is a piece of a longer string.
        kept = np.flatnonzero((varieties > 1) & (counts >= STEPS[0]))
        month_of = self.months[documents[opens_document]]
        first_document = (np.cumsum(counts) - counts)[kept]
        months = np.zeros((len(kept), len(STEPS)), np.uint32)
        for column, step in enumerate(STEPS):
            reached = counts[kept] >= step
            months[reached, column] = month_of[first_document[reached] + step - 1]
        spellings = (self._text[at : at + length] for at in starts[firsts[kept]].tolist())
        return Recurring(
            np.fromiter(map(fingerprint, spellings), np.uint64, len(kept)),
            np.full(len(kept), length, np.uint8),
            varieties[kept],
            months,
        )

    def _is_edge(self, places: np.ndarray) -> np.ndarray:
        """Whether a string may begin or end before each: not inside a Latin word or a number."""
        before, after = self._codes[places - 1], self._codes[places]
        in_number = _within(before, "0", "9") & _within(after, "0", "9")
        return ~(in_number | _within(before, "a", "z") & _within(after, "a", "z"))


def _within(codes: np.ndarray, first: str, last: str) -> np.ndarray:
    return (codes >= ord(first)) & (codes <= ord(last))


def _differs(values: np.ndarray) -> np.ndarray:
    """Whether each differs from the one before. The first does."""
    return np.diff(values, prepend=-1) != 0
