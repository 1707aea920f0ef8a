"""A corpus made ready for training: its vocabulary, and its documents as arrays, in folds.

Training text has no unknown words until some are made. So each fold is segmented with the
dictionary of the other folds, which are contiguous, as the weeks of a newspaper are.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from extractor.analysis.normalize import Text, normalize
from extractor.analysis.rulebook import Tags
from extractor.analysis.tokens import look_up
from extractor.analysis.vocabulary import (
    KNOWN,
    LISTED,
    OTHER_CHARACTER,
    SPECIAL_TAGS,
    SPECIAL_WORDS,
    TRAINED,
    Entries,
    Vocabulary,
    WordTable,
    word_costs,
)
from extractor.folding import HAN, fold
from extractor.training.corpus import CorpusError, Passage, Word, joined_names
from extractor.training.sources import Listed

FOLDS = 10
MAX_TAGS = 250
MAX_WORDS = 500_000
# Numbers and Latin runs are units of their own, and need no entries.
_NEEDS_ENTRY = re.compile(rf"(?![0-9]).*[{HAN}].*|[\W_]")


class Gold(NamedTuple):
    """A document and its true tokens. Line ends are tokens too."""

    fold: int
    text: Text
    bounds: np.ndarray
    entries: np.ndarray
    tags: np.ndarray
    names: np.ndarray
    """Rows of start, given name's start and end of the names that have a surname."""


class Dataset:
    def __init__(
        self, passages: list[Passage], listed: Sequence[Listed], tags: Tags, *, split_names: bool
    ) -> None:
        """`passages` keep the corpus's own standard for names."""
        self.split_names = split_names
        joined = [[joined_names(line) for line in passage] for passage in passages]
        standard = passages if split_names else joined
        self.table = _word_table(standard, listed)
        self.vocabulary = Vocabulary(self.table)
        self.tag_names = self.vocabulary.tag_names
        self.kinds = tags.kinds_of(self.tag_names)
        """The kind of each tag."""
        self.documents = [
            self._gold(number * FOLDS // len(passages), passage, with_names)
            for number, (passage, with_names) in enumerate(zip(standard, joined, strict=True))
        ]
        self.fold_counts = np.zeros((FOLDS, self.vocabulary.size), np.int32)
        for document in self.documents:
            np.add.at(self.fold_counts[document.fold], document.entries[document.entries >= 0], 1)

    def without(self, fold: int) -> Entries:
        """The vocabulary as it would be if the corpus lacked `fold`."""
        words = self.vocabulary.entries
        counts = np.maximum(self.table.counts - self.fold_counts[fold], 0)
        flags = words.flags & LISTED | TRAINED * (counts > 0)
        gone = (counts == 0) & (self.table.counts > 0)
        return words._replace(
            flags=(flags | KNOWN * (flags > 0)).astype(np.uint8),
            costs=word_costs(counts),
            tags=np.where(gone, words.listed_tags, words.tags),
        )

    def fold(self, fold: int) -> list[Gold]:
        return [document for document in self.documents if document.fold == fold]

    def _gold(self, fold: int, passage: Passage, with_names: Passage) -> Gold:
        words = _flat(passage)
        text = normalize("".join(word.text for word in words))
        bounds = np.cumsum([0] + [len(word.text) for word in words], dtype=np.int32)
        numbers = {name: number for number, name in enumerate(self.tag_names)}
        names, start = [], 0
        for word in _flat(with_names):
            if word.surname:
                names.append((start, start + word.surname, start + len(word.text)))
            start += len(word.text)
        return Gold(
            fold,
            text,
            bounds,
            look_up(text.codes, bounds, self.vocabulary.entries.trie),
            np.array([numbers[word.tag] for word in words], np.uint8),
            np.array(names, np.int32).reshape(-1, 3),
        )


def _flat(passage: Passage) -> list[Word]:
    return [word for line in passage for word in (*line, Word("\n", "<edge>"))]


def _word_table(passages: list[Passage], listed: Sequence[Listed]) -> WordTable:
    pairs = Counter((w.text, w.tag) for passage in passages for line in passage for w in line)
    counts: Counter[str] = Counter()
    tags: dict[str, str] = {}
    characters: Counter[str] = Counter()
    for (text, tag), count in pairs.most_common():
        word = fold(text)
        characters.update(dict.fromkeys(word, count))
        if _NEEDS_ENTRY.fullmatch(word):
            counts[word] += count
            tags.setdefault(word, tag)
    entries: dict[str, Listed] = {}
    for entry in sorted(listed, key=lambda entry: -entry.frequency):
        if _NEEDS_ENTRY.fullmatch(word := fold(entry.word)):
            entries.setdefault(word, entry)
            characters.update(dict.fromkeys(word, 0))

    alphabet = [c for c, _ in characters.most_common() if _NEEDS_ENTRY.fullmatch(c)]
    modelled = dict.fromkeys([*SPECIAL_WORDS, *alphabet, *(w for w, _ in counts.most_common())])
    words = list(dict.fromkeys([*modelled, *entries]))
    used_tags = sorted({tag for _, tag in pairs} | {entry.tag for entry in entries.values()})
    numbers = {tag: n for n, tag in enumerate(dict.fromkeys([*SPECIAL_TAGS, *used_tags]))}
    if len(numbers) > MAX_TAGS or len(modelled) > MAX_WORDS:
        found = f"{len(used_tags)} distinct tags and {len(modelled):,} distinct words"
        raise CorpusError(f"the corpus has {found}; the limits are {MAX_TAGS} and {MAX_WORDS:,}")

    table = WordTable(
        spellings=np.frombuffer("".join(f"{word}\n" for word in words).encode(), np.uint8),
        tag_names=np.array(list(numbers)),
        modelled=np.array(len(modelled)),
        counts=np.array([counts[word] for word in words], np.int32),
        tags=np.full(len(words), OTHER_CHARACTER, np.uint8),
        listed_tags=np.full(len(words), OTHER_CHARACTER, np.uint8),
        listed_ranks=np.zeros(len(words), np.uint8),
    )
    for number, word in enumerate(words):
        if word in entries:
            table.listed_ranks[number] = max(1, round(math.log2(entries[word].frequency + 1)))
            if len(word) > 1:
                table.listed_tags[number] = numbers[entries[word].tag]
        table.tags[number] = numbers[tags[word]] if word in tags else table.listed_tags[number]
    table.tags[: len(SPECIAL_TAGS)] = range(len(SPECIAL_TAGS))
    return table
