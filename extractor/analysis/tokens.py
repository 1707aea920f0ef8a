"""What follows any method's cut: the lexicon's decisions, and picking out the new words."""

import numpy as np

from extractor.analysis.compiled import helper, kernel
from extractor.analysis.method import Tokens
from extractor.analysis.normalize import Text, could_be_word
from extractor.analysis.parts import part_of
from extractor.analysis.segment import segment
from extractor.analysis.tables import ENTRY, MISSING, ROOT, child, entry_of
from extractor.analysis.vocabulary import ACCEPTED, KNOWN, MODERN, PINNED, REJECTED, Entries

# What `find_new_words` gives. It is no named tuple, which would be slow to hand to Python.
# 1. The folded code points.
# 2. A column for each token, and one for the end of each text, with the rows below.
# 3. A row for each occurrence of a new word, with the columns below.
# 4. The confidence of each occurrence.
# 5. For each text, the character, token and occurrence with which the next one begins.
Findings = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]
# Offsets count from the start of their own text. A token is JOINED to the one before if a pinned
# word covers both. The TAG is 0 unless the method finds one.
BOUND, TOKEN_ENTRY, JOINED = range(3)
START, END, LEXICON_ENTRY, IS_ONE_TOKEN, KIND, TAG = range(6)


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
def _split_rejected(
    text: Text, bounds: np.ndarray, entries: np.ndarray, words: Entries
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cuts rejected tokens into known words. Gives the bounds, entries and each one's old token."""
    size, flags = len(text.codes), words.flags
    new_bounds, new_entries = np.empty(size + 1, np.int32), np.empty(size, np.int32)
    sources = np.empty(size, np.int32)
    count = new_bounds[0] = 0
    for token, entry in enumerate(entries):
        start, end = bounds[token], bounds[token + 1]
        if entry == MISSING or not flags[entry] & REJECTED:
            new_bounds[count + 1], new_entries[count], sources[count] = end, entry, token
            count += 1
            continue
        for cut in segment(part_of(text, start, end), words, KNOWN).bounds[1:]:
            new_entries[count] = entry_of(words.trie, text.codes, new_bounds[count], start + cut)
            new_bounds[count + 1], sources[count], count = start + cut, token, count + 1
    return new_bounds[: count + 1], new_entries[:count], sources[:count]


@kernel
def find_new_words(
    text: Text,
    starts: np.ndarray,
    tokens: Tokens,
    entries: np.ndarray,
    words: Entries,
    any_pinned: bool,
) -> Findings:
    """Picks out the words outside the dictionary, in the texts that begin at `starts`."""
    (codes, classes, _), trie, flags = text, words.trie, words.flags
    bounds, entries, sources = _split_rejected(text, tokens.bounds, entries, words)
    table, nexts = np.empty((3, len(bounds)), np.int32), np.empty((len(starts) - 1, 3), np.int32)
    rows, confidences = np.empty((len(entries), 6), np.int32), np.empty(len(entries), np.float32)
    token = found = 0
    for number in range(len(nexts)):
        offset, text_end = starts[number], starts[number + 1] - 1
        while bounds[token] < text_end:
            following, entry = token + 1, entries[token]
            if any_pinned:
                following, pinned = longest_pinned(codes, bounds, trie, flags, token)
                entry = entry if pinned == MISSING else pinned
            flag = 0 if entry == MISSING else flags[entry]
            start, end, source = bounds[token], bounds[following], sources[token]
            is_open = not flag & (KNOWN | REJECTED)
            if is_open and (flag & (PINNED | MODERN) or could_be_word(classes, start, end)):
                rows[found, START], rows[found, END] = start - offset, end - offset
                rows[found, LEXICON_ENTRY] = entry if flag & (ACCEPTED | PINNED) else MISSING
                rows[found, IS_ONE_TOKEN] = following == token + 1
                rows[found, KIND] = tokens.kinds[source]
                rows[found, TAG] = tokens.tags[source] if len(tokens.tags) else 0
                confidences[found], found = tokens.confidences[source], found + 1
            for each in range(token, following):
                table[BOUND, each], table[TOKEN_ENTRY, each] = bounds[each] - offset, entries[each]
                table[JOINED, each] = each > token
            token = following
        table[BOUND, token], table[JOINED, token] = text_end - offset, False
        token += 1
        nexts[number, 0], nexts[number, 1], nexts[number, 2] = text_end + 1, token, found
    return codes, table, rows[:found], confidences[:found], nexts
