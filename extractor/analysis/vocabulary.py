"""Every word that the analysis knows: the model's, the user's and the lexicon's."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from extractor.analysis.normalize import code_points, fold_codes, spell
from extractor.folding import closed_up
from extractor.kernels.tables import MISSING, NEWLINE, empty_trie, entry_of, insert_lines

# The first entries stand for whole classes of token, and so do the first tags.
# Folded text has no capitals, so these spellings match nothing.
SPECIAL_WORDS = ("<CHARACTER>", "<WORD>", "<NUMBER>", "<LATIN>", "<MARK>", "<EDGE>")
SPECIAL_TAGS = ("<unseen>", "<untagged>", "<number>", "<latin>", "<mark>", "<edge>")
OTHER_CHARACTER, OTHER_WORD, NUMBER, LATIN, OTHER_MARK, EDGE = range(len(SPECIAL_WORDS))

# An entry's flags.
TRAINED = 1  # A word of the training corpus.
LISTED = 2  # In the word list that the model was trained with.
KNOWN = 4  # In the dictionary, and so never reported.
ACCEPTED = 8  # From the lexicon or a user's dictionary.
PINNED = 16  # Joined wherever it covers whole tokens.
REJECTED = 32
OWN = 64  # Put there by a user's dictionary, which the lexicon does not overrule.
MODERN = 128  # TRAINED, but from raw text alone, and so still new to the user.

# What an entry that the corpus lacks counts as, in occurrences.
UNSEEN_COUNT = 0.3
ACCEPTED_COUNT = 3.0
BASIC_PLANE = 0x10000


class Entries(NamedTuple):
    """The vocabulary as the kernels see it. The last five arrays have an element an entry."""

    trie: np.ndarray
    alphabet: np.ndarray
    """The entry of each character of the basic plane."""
    modelled: int
    """Entries from this number on are not in the corpus, and the model has no row for them."""
    flags: np.ndarray
    costs: np.ndarray
    """Negative log probabilities."""
    tags: np.ndarray
    listed_tags: np.ndarray
    listed_ranks: np.ndarray
    """The rounded logarithm of the frequency in the word list, from 1; 0 if not listed."""


class WordTable(NamedTuple):
    """A vocabulary as a model stores it: the special words, the characters, the rest."""

    spellings: np.ndarray
    """UTF-8, with a newline after each word."""
    tag_names: np.ndarray
    modelled: np.ndarray
    counts: np.ndarray
    tags: np.ndarray
    listed_tags: np.ndarray
    listed_ranks: np.ndarray
    modern: np.ndarray
    """Whether the word was learned from raw text alone."""

    def words(self) -> list[str]:
        return self.spellings.tobytes().decode().split("\n")[:-1]


class Vocabulary:
    def __init__(self, table: WordTable) -> None:
        self.tag_names: list[str] = table.tag_names.tolist()
        self.counts = table.counts.copy()
        self._total = max(1, int(table.counts.sum()))
        self._lines = [code_points(table.spellings.tobytes().decode())]
        self.size = len(table.counts)
        self.entries = Entries(
            trie=self._build_trie(room=0),
            alphabet=_alphabet(self._lines[0]),
            modelled=int(table.modelled),
            flags=word_flags(table.counts > 0, table.listed_ranks > 0, table.modern),
            costs=word_costs(table.counts),
            tags=table.tags.copy(),
            listed_tags=table.listed_tags,
            listed_ranks=table.listed_ranks,
        )

    @property
    def tags(self) -> np.ndarray:
        return self.entries.tags

    @property
    def model_lines(self) -> np.ndarray:
        """The model's folded words by entry, as code points with a newline after each."""
        return self._lines[0]

    @property
    def words(self) -> list[str]:
        """The folded words by entry, listed anew on each call."""
        return list(dict.fromkeys(spell(np.concatenate(self._lines)).split("\n")[:-1]))

    def find(self, word: str) -> int:
        codes = fold_codes(closed_up(word))
        return entry_of(self.entries.trie, codes, 0, len(codes))

    def has(self, word: str, flag: int) -> bool:
        entry = self.find(word)
        return entry != MISSING and bool(self.entries.flags[entry] & flag)

    def add(self, words: Iterable[str]) -> np.ndarray:
        """The entries of `words`, which are one line each and not empty. New ones have no flags."""
        codes = fold_codes(closed_up("".join(f"{word}\n" for word in words)))
        if np.any((codes == NEWLINE) & (np.roll(codes, 1) == NEWLINE)):
            raise ValueError("a word is empty")
        if 4 * (self._nodes + len(codes)) > 3 * len(self.entries.trie):
            self.entries = self.entries._replace(trie=self._build_trie(room=len(codes)))
        entries, nodes = insert_lines(self.entries.trie, codes, self.size)
        self._nodes += nodes
        if (size := int(entries.max(initial=0)) + 1) > self.size:
            self._lines.append(codes)
            self._grow(size)
        return entries

    def set_flag(self, entries: np.ndarray, flag: int) -> None:
        self.entries.flags[entries] |= flag
        self._reprice(entries)

    def clear_flag(self, entries: np.ndarray, flag: int) -> None:
        self.entries.flags[entries] &= ~np.uint8(flag)
        self._reprice(entries)

    def _reprice(self, entries: np.ndarray) -> None:
        floor = np.where(self.entries.flags[entries] & ACCEPTED, ACCEPTED_COUNT, UNSEEN_COUNT)
        self.entries.costs[entries] = np.log(self._total / np.maximum(self.counts[entries], floor))

    def _build_trie(self, room: int) -> np.ndarray:
        codes = np.concatenate(self._lines)
        trie = empty_trie(int(np.count_nonzero(codes != NEWLINE)) + room)
        self._nodes = insert_lines(trie, codes, 0)[1]
        return trie

    def _grow(self, size: int) -> None:
        def longer(array: np.ndarray, fill: float = 0) -> np.ndarray:
            return np.concatenate([array, np.full(size - self.size, fill, array.dtype)])

        self.counts = longer(self.counts)
        self.entries = self.entries._replace(
            flags=longer(self.entries.flags),
            costs=longer(self.entries.costs, np.log(self._total / UNSEEN_COUNT)),
            tags=longer(self.entries.tags, OTHER_WORD),
            listed_tags=longer(self.entries.listed_tags),
            listed_ranks=longer(self.entries.listed_ranks),
        )
        self.size = size


def word_flags(trained: np.ndarray, listed: np.ndarray, modern: np.ndarray) -> np.ndarray:
    known = listed | (trained & ~modern)
    flags = TRAINED * trained | LISTED * listed | KNOWN * known | MODERN * (trained & modern)
    return flags.astype(np.uint8)


def word_costs(counts: np.ndarray) -> np.ndarray:
    return np.log(max(1, counts.sum()) / np.maximum(counts, UNSEEN_COUNT)).astype(np.float32)


def _alphabet(lines: np.ndarray) -> np.ndarray:
    ends = np.flatnonzero(lines == NEWLINE)
    single = np.flatnonzero(np.diff(ends, prepend=-1) == 2)
    codes = lines[ends[single] - 1]
    alphabet = np.full(BASIC_PLANE, OTHER_CHARACTER, np.int32)
    alphabet[codes[codes < BASIC_PLANE]] = single[codes < BASIC_PLANE]
    return alphabet
