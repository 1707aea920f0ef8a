"""What follows any method's cut: the lexicon's decisions, and picking out the new words."""

import numpy as np

from extractor.analysis.compiled import helper, kernel
from extractor.analysis.normalize import Text, could_be_word
from extractor.analysis.tables import ENTRY, MISSING, ROOT, child, entry_of
from extractor.analysis.vocabulary import ACCEPTED, KNOWN, MODERN, PINNED, REJECTED

# The columns of a row of `find_new_words`.
TOKEN, START, END, LEXICON_ENTRY = range(4)


@kernel
def look_up(codes: np.ndarray, bounds: np.ndarray, trie: np.ndarray) -> np.ndarray:
    """Each token's entry, or MISSING."""
    entries = np.empty(len(bounds) - 1, np.int32)
    for token in range(len(entries)):
        entries[token] = entry_of(trie, codes, bounds[token], bounds[token + 1])
    return entries


@helper
def longest_pinned(
    codes: np.ndarray, bounds: np.ndarray, trie: np.ndarray, flags: np.ndarray, first: int
) -> tuple[int, int]:
    """The end, in tokens, and the entry of the longest pinned word that starts at `first`."""
    node, best_end, best_entry = ROOT, first + 1, MISSING
    for token in range(first, len(bounds) - 1):
        for at in range(bounds[token], bounds[token + 1]):
            node = child(trie, node, codes[at])
            if node == MISSING:
                return best_end, best_entry
        if trie[node, ENTRY] != MISSING and flags[trie[node, ENTRY]] & PINNED:
            best_end, best_entry = token + 1, trie[node, ENTRY]
    return best_end, best_entry


@kernel
def find_new_words(
    text: Text,
    bounds: np.ndarray,
    entries: np.ndarray,
    trie: np.ndarray,
    flags: np.ndarray,
    any_pinned: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """A row for each word outside the dictionary, and the bounds with pinned words joined."""
    codes, classes = text.codes, text.classes
    rows, joined = np.empty((len(entries), 4), np.int32), np.zeros(len(bounds), np.int32)
    token = found = kept = 0
    while token < len(entries):
        following, entry = token + 1, entries[token]
        if any_pinned:
            following, pinned = longest_pinned(codes, bounds, trie, flags, token)
            entry = entry if pinned == MISSING else pinned
        flag = 0 if entry == MISSING else flags[entry]
        start, end = bounds[token], bounds[following]
        is_open = not flag & (KNOWN | REJECTED)
        if is_open and (flag & (PINNED | MODERN) or could_be_word(classes, start, end)):
            rows[found, TOKEN], rows[found, START], rows[found, END] = token, start, end
            rows[found, LEXICON_ENTRY] = entry if flag & (ACCEPTED | PINNED) else MISSING
            found += 1
        kept += 1
        joined[kept], token = end, following
    return rows[:found], joined[: kept + 1]
