"""The pieces that a method makes words of: characters, numbers and known words."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.normalize import CUT, DIGIT, GLUED, HAN_NUMERAL, FoldedText
from extractor.analysis.segment import (
    END,
    MATCHED,
    NUMERALS_COST,
    START,
    UNIT_COST,
    characters_of,
    find_matches,
    number_end,
    price_matches,
)
from extractor.analysis.vocabulary import (
    ACCEPTED,
    EDGE,
    KNOWN,
    LATIN,
    NUMBER,
    OTHER_WORD,
    TRAINED,
    Entries,
)
from extractor.kernels.compiled import kernel

# The entries that a dictionary method may use as pieces.
USABLE = TRAINED | KNOWN | ACCEPTED

# A piece's role in its word is a pair of bits: joined to the next piece, and to the previous.
JOINS_NEXT, JOINS_PREVIOUS = 1, 2
WHOLE, BEGIN, END_OF_WORD, MIDDLE = range(4)
ROLES = 4


class Pieces(NamedTuple):
    """Spans sorted by their start, which may overlap. The first and last are empty edges."""

    starts: np.ndarray
    ends: np.ndarray
    entries: np.ndarray
    joints: np.ndarray
    """JOINS_NEXT and JOINS_PREVIOUS, on the sides where the text need not be cut."""

    def select(self, which: np.ndarray) -> "Pieces":
        return Pieces._make(column[which] for column in self)

    def symbols(self, modelled: int) -> np.ndarray:
        """The entries, but OTHER_WORD for those that the model has no row for."""
        return np.where(self.entries < modelled, self.entries, OTHER_WORD)


def pieces_of(
    gaps: np.ndarray, starts: np.ndarray, ends: np.ndarray, entries: np.ndarray
) -> Pieces:
    size = len(gaps) - 1
    starts, ends = np.concatenate([[0], starts, [size]]), np.concatenate([[0], ends, [size]])
    joints = JOINS_PREVIOUS * (gaps[starts] != CUT) | JOINS_NEXT * (gaps[ends] != CUT)
    return Pieces(starts, ends, np.concatenate([[EDGE], entries, [EDGE]]), joints)


def chain(gaps: np.ndarray, bounds: np.ndarray, entries: np.ndarray) -> Pieces:
    """The pieces of one segmentation."""
    return pieces_of(gaps, bounds[:-1], bounds[1:], entries)


def known_words(text: FoldedText, words: Entries) -> np.ndarray:
    """Those of `find_matches` that a dictionary method may use."""
    matches = find_matches(text, words.trie)
    return matches[np.isfinite(price_matches(matches, words, USABLE))]


def possible_words(
    text: FoldedText, words: Entries, matches: np.ndarray
) -> tuple[Pieces, np.ndarray]:
    """Every character and number, and the `matches`, with their negative log probabilities."""
    units, unit_costs = _units(text, characters_of(text, words.alphabet), words.costs)
    spans = np.concatenate([units, matches])
    costs = np.concatenate([unit_costs, words.costs[matches[:, MATCHED]]])
    order = np.argsort(spans[:, START], kind="stable")
    spans, costs = spans[order], costs[order]
    pieces = pieces_of(text.gaps, spans[:, START], spans[:, END], spans[:, MATCHED])
    return pieces, np.concatenate([[0], costs, [0]], dtype=np.float32)


@kernel
def _units(
    text: FoldedText, characters: np.ndarray, costs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The steps that the dictionary segmenter may take without its dictionary."""
    codes, classes, gaps = text
    spans, prices = np.empty((2 * len(codes), 3), np.int32), np.empty(2 * len(codes), np.float32)
    found = start = 0
    while start < len(codes):
        end, entry = start + 1, characters[start]
        while gaps[end] == GLUED:
            end += 1
        spans[found, START], spans[found, END], spans[found, MATCHED] = start, end, entry
        prices[found] = UNIT_COST if entry in (NUMBER, LATIN) else costs[entry]
        found += 1
        if classes[start] in (DIGIT, HAN_NUMERAL):
            longer = number_end(codes, classes, gaps, start, end)
            if longer > end:
                spans[found, START], spans[found, END] = start, longer
                spans[found, MATCHED] = NUMBER
                prices[found] = UNIT_COST if classes[start] == DIGIT else NUMERALS_COST
                found += 1
        start = end
    return spans[:found], prices[:found]
