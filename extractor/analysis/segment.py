"""Dictionary segmentation: the likeliest path through known words, numbers and characters."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.normalize import (
    CUT,
    DIGIT,
    DOT,
    GLUED,
    HAN_NUMERAL,
    LETTER,
    PUNCTUATION,
    SPACE,
    FoldedText,
)
from extractor.analysis.vocabulary import (
    BASIC_PLANE,
    EDGE,
    LATIN,
    NUMBER,
    OTHER_CHARACTER,
    OTHER_MARK,
    OTHER_WORD,
    REJECTED,
    Entries,
)
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.prefetch import prefetch
from extractor.kernels.tables import ENTRY, MISSING, ROOT, child, entry_of, first_slot

# The columns of a list of matches, which is sorted by START.
START, END, MATCHED = range(3)

# Negative log probabilities of a run of digits or letters, and of a run of Han numerals.
UNIT_COST = 6.0
NUMERALS_COST = 11.5
_DATE_ENDINGS = tuple(map(ord, "月日时"))
_YEAR, _YEAR_DIGITS = ord("年"), 4
_LONGEST_NUMBER = 24
_MIDDLE_DOT = ord("·")


class Atoms(NamedTuple):
    """A segmentation. Atom i spans `bounds[i]` to `bounds[i + 1]`."""

    bounds: np.ndarray
    entries: np.ndarray
    """Its entry, or the special entry of its class."""
    symbols: np.ndarray
    """The same, but OTHER_WORD where the model has no row for the entry."""
    tags: np.ndarray


@kernel
def find_matches(text: FoldedText, trie: np.ndarray) -> np.ndarray:
    """Every entry of two or more characters in the text, unless it cuts into a unit."""
    codes, gaps = text.codes, text.gaps
    spans = np.empty((len(codes) + 16, 3), np.int32)
    nodes = _pair_nodes(codes, gaps, trie)
    found = _fill_matches(codes, gaps, trie, nodes, spans)
    if found > len(spans):
        spans = np.empty((found, 3), np.int32)
        _fill_matches(codes, gaps, trie, nodes, spans)
    return spans[:found]


@kernel
def _pair_nodes(codes: np.ndarray, gaps: np.ndarray, trie: np.ndarray) -> np.ndarray:
    """The node of the two characters at each position. Each pass fetches what the next needs."""
    nodes = np.full(len(codes), MISSING, np.int32)
    for code in codes:
        prefetch(trie, first_slot(trie, ROOT, code))
    for start in range(len(codes)):
        if gaps[start] != GLUED and gaps[start + 1] != CUT:
            nodes[start] = child(trie, ROOT, codes[start])
            prefetch(trie, first_slot(trie, nodes[start], codes[start + 1]))
    for start in range(len(codes)):
        if nodes[start] != MISSING:
            nodes[start] = child(trie, nodes[start], codes[start + 1])
            if nodes[start] != MISSING and gaps[start + 2] != CUT:
                prefetch(trie, first_slot(trie, nodes[start], codes[start + 2]))
    return nodes


@helper
def _fill_matches(
    codes: np.ndarray, gaps: np.ndarray, trie: np.ndarray, nodes: np.ndarray, spans: np.ndarray
) -> int:
    found = 0
    for start in range(len(nodes)):
        node, end = nodes[start], start + 2
        while node != MISSING:
            if trie[node, ENTRY] != MISSING and gaps[end] != GLUED:
                if found < len(spans):
                    spans[found, START], spans[found, END] = start, end
                    spans[found, MATCHED] = trie[node, ENTRY]
                found += 1
            node, end = MISSING if gaps[end] == CUT else child(trie, node, codes[end]), end + 1
    return found


@kernel
def entries_by_matches(
    text: FoldedText, bounds: np.ndarray, matches: np.ndarray, words: Entries
) -> np.ndarray:
    """Each token's entry, or MISSING. It saves walking the trie again for the text's `matches`."""
    codes, alphabet = text.codes, words.alphabet
    entries, token_at = np.empty(len(bounds), np.int32), np.zeros(len(codes), np.int32)
    for token in range(len(bounds) - 1):
        start, end = bounds[token], bounds[token + 1]
        token_at[start], entries[token] = token, MISSING
        if end - start == 1:
            entry = alphabet[codes[start]] if codes[start] < BASIC_PLANE else OTHER_CHARACTER
            is_rare = entry == OTHER_CHARACTER
            entries[token] = entry_of(words.trie, codes, start, end) if is_rare else entry
    spare = len(bounds) - 1  # Writing to it is quicker than branching.
    for match in range(len(matches)):
        start, end = matches[match, START], matches[match, END]
        token = token_at[start]
        is_token = (bounds[token] == start) & (bounds[token + 1] == end)
        entries[token if is_token else spare] = matches[match, MATCHED]
    return entries[:spare]


@kernel
def characters_of(text: FoldedText, alphabet: np.ndarray) -> np.ndarray:
    """The entry of each character by itself."""
    codes, classes = text.codes, text.classes
    characters = np.empty(len(codes), np.int32)
    for at, code in enumerate(codes):
        entry = alphabet[code] if code < BASIC_PLANE else OTHER_CHARACTER
        if classes[at] == DIGIT:
            entry = NUMBER
        elif classes[at] == LETTER:
            entry = LATIN
        elif classes[at] == DOT:
            entry = alphabet[_MIDDLE_DOT]
        elif classes[at] == SPACE:
            entry = EDGE
        elif classes[at] == PUNCTUATION and entry == OTHER_CHARACTER:
            entry = OTHER_MARK
        characters[at] = entry
    return characters


@kernel
def price_matches(matches: np.ndarray, words: Entries, usable: int) -> np.ndarray:
    """Each match's cost: infinite unless its entry has one of the flags `usable`."""
    flags, costs = words.flags, words.costs
    prices = np.full(len(matches), np.inf, np.float32)
    _prefetch_entries(matches, words)
    for match in range(len(matches)):
        entry = matches[match, MATCHED]
        if flags[entry] & usable and not flags[entry] & REJECTED:
            prices[match] = costs[entry]
    return prices


@helper
def _prefetch_entries(matches: np.ndarray, words: Entries) -> None:
    """All that this step and the later ones read about each match."""
    for match in range(len(matches)):
        for column in (words.flags, words.tags, words.listed_tags, words.listed_ranks):
            prefetch(column, matches[match, MATCHED])
        prefetch(words.costs, matches[match, MATCHED])


@kernel
def best_path(
    text: FoldedText,
    characters: np.ndarray,
    matches: np.ndarray,
    prices: np.ndarray,
    words: Entries,
) -> Atoms:
    """The cheapest segmentation into matches, numbers, units and single characters."""
    codes, classes, gaps = text
    costs, size = words.costs, len(codes)
    # For each position: the cheapest way from there to the end, and its first step.
    cheapest = np.zeros(size + 1, np.float64)
    ends, entries = np.empty(size, np.int32), np.empty(size, np.int32)
    match, unit_end = len(matches) - 1, size
    for start in range(size - 1, -1, -1):
        if gaps[start] == GLUED:
            continue
        end, entry = unit_end, characters[start]
        unit_end = start
        best = cheapest[end] + (UNIT_COST if entry in (NUMBER, LATIN) else costs[entry])
        if classes[start] in (DIGIT, HAN_NUMERAL):
            cost = UNIT_COST if classes[start] == DIGIT else NUMERALS_COST
            reach = number_end(codes, classes, gaps, start, end)
            if reach > end and cost + cheapest[reach] < best:
                best, end, entry = cost + cheapest[reach], reach, NUMBER
        while match >= 0 and matches[match, START] == start:
            if prices[match] + cheapest[matches[match, END]] < best:
                end, entry = matches[match, END], matches[match, MATCHED]
                best = prices[match] + cheapest[end]
            match -= 1
        cheapest[start], ends[start], entries[start] = best, end, entry
    return _follow(ends, entries, classes, words.tags, words.modelled)


@helper
def number_end(
    codes: np.ndarray, classes: np.ndarray, gaps: np.ndarray, start: int, end: int
) -> int:
    """Extend the unit from `start` to `end` over Han numerals and the last character of a date."""
    while gaps[end] != CUT and classes[end] == HAN_NUMERAL and end - start < _LONGEST_NUMBER:
        end += 1
    if gaps[end] != CUT:
        is_year = codes[end] == _YEAR and end - start == _YEAR_DIGITS
        if is_year or codes[end] in _DATE_ENDINGS:
            end += 1
    return end


@kernel
def _follow(
    ends: np.ndarray, chosen: np.ndarray, classes: np.ndarray, tag_of: np.ndarray, modelled: int
) -> Atoms:
    size = len(ends)
    bounds, entries = np.empty(size + 1, np.int32), np.empty(size, np.int32)
    symbols, tags = np.empty(size, np.int32), np.empty(size, np.uint8)
    count = start = 0
    while start < size:
        entry = chosen[start]
        bounds[count], entries[count] = start, entry
        symbols[count] = entry if entry < modelled else OTHER_WORD
        tags[count] = OTHER_MARK if classes[start] == PUNCTUATION else tag_of[entry]
        count, start = count + 1, ends[start]
    bounds[count] = size
    return Atoms(bounds[: count + 1], entries[:count], symbols[:count], tags[:count])


@kernel
def segment(text: FoldedText, words: Entries, usable: int) -> Atoms:
    """The atoms of a text, if entries with one of the flags `usable` are the known words."""
    matches = find_matches(text, words.trie)
    prices = price_matches(matches, words, usable)
    return best_path(text, characters_of(text, words.alphabet), matches, prices, words)
