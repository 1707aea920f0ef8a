"""What follows any method's cut: the lexicon's decisions, and picking out the new words."""

import numpy as np

from extractor.analysis.normalize import FoldedText, could_be_word
from extractor.analysis.occurrences import OCCURRENCE, link_occurrences
from extractor.analysis.portions import Tokens, portion_of
from extractor.analysis.segment import segment
from extractor.analysis.shapes import is_no_word, is_speech_tag
from extractor.analysis.vocabulary import ACCEPTED, KNOWN, MODERN, PINNED, REJECTED, Entries
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.prefetch import prefetch
from extractor.kernels.tables import ENTRY, MISSING, ROOT, child, entry_of, first_slot
from extractor.results import KINDS

# What `find_new_words` gives: a mark for each character and the end, and the rows of OCCURRENCE.
# It is no named tuple, which would be slow to hand to Python.
Findings = tuple[np.ndarray, np.ndarray]
# The marks. A token is JOINED to the one before if a pinned word covers both.
INSIDE_TOKEN, NEW_TOKEN, JOINED_TOKEN = range(3)
# The kind of a pinned word that is not from the lexicon.
NOT_FILED = 255
_TOKENS_AHEAD = 8
_COMMON_WORD, _TERM = KINDS.index("word"), KINDS.index("term")


@kernel
def look_up(codes: np.ndarray, bounds: np.ndarray, trie: np.ndarray) -> np.ndarray:
    """Each token's entry, or MISSING."""
    entries = np.empty(len(bounds) - 1, np.int32)
    for token in range(len(entries)):
        if token + _TOKENS_AHEAD + 1 < len(entries):
            _prefetch_pair(trie, codes, bounds[token + _TOKENS_AHEAD])
        entries[token] = entry_of(trie, codes, bounds[token], bounds[token + 1])
    return entries


@helper
def _prefetch_pair(trie: np.ndarray, codes: np.ndarray, at: int) -> None:
    prefetch(trie, first_slot(trie, child(trie, ROOT, codes[at]), codes[at + 1]))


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
    text: FoldedText, bounds: np.ndarray, entries: np.ndarray, words: Entries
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
        for cut in segment(portion_of(text, start, end), words, KNOWN).bounds[1:]:
            new_entries[count] = entry_of(words.trie, text.codes, new_bounds[count], start + cut)
            new_bounds[count + 1], sources[count], count = start + cut, token, count + 1
    return new_bounds[: count + 1], new_entries[:count], sources[:count]


@kernel
def find_new_words(
    text: FoldedText,
    starts: np.ndarray,
    tokens: Tokens,
    entries: np.ndarray,
    words: Entries,
    shapes: np.ndarray,
    filed_kinds: np.ndarray,
    min_confidence: float,
) -> Findings:
    """Picks out the words outside the dictionary, in the texts that begin at `starts`.

    `filed_kinds` has the lexicon's kind for each entry. It is empty as long as nothing is pinned.
    """
    (codes, classes, _), trie, flags = text, words.trie, words.flags
    bounds, entries, sources = _split_rejected(text, tokens.bounds, entries, words)
    marks, occurrences = np.zeros(len(codes) + 1, np.uint8), np.empty(len(entries), OCCURRENCE)
    token = found = 0
    for number in range(len(starts) - 1):
        offset, text_end = starts[number], starts[number + 1] - 1
        while bounds[token] < text_end:
            following, entry = token + 1, entries[token]
            if len(filed_kinds):
                following, pinned = longest_pinned(codes, bounds, trie, flags, token)
                entry = entry if pinned == MISSING else pinned
            flag = 0 if entry == MISSING else flags[entry]
            start, end, source = bounds[token], bounds[following], sources[token]
            is_new = not flag & (KNOWN | REJECTED)
            if is_new and not flag & PINNED:
                is_new = flag & MODERN > 0 or could_be_word(classes, start, end)
                if is_new and is_speech_tag(shapes, text, start, end):
                    marks[end - 1], is_new = NEW_TOKEN, False
                is_new = is_new and not is_no_word(shapes, codes, classes, start, end)
            if is_new:
                own, found, is_one_token = occurrences[found], found + 1, following == token + 1
                own.text, own.start, own.end = number, start - offset, end - offset
                own.confidence, own.kind = tokens.confidences[source], tokens.kinds[source]
                own.tag = tokens.tags[source] if len(tokens.tags) and is_one_token else 0
                own.from_lexicon = flag & (ACCEPTED | PINNED) > 0
                # Other words keep the method's kind, by which the lexicon corrects its own.
                if flag & PINNED:
                    own.confidence = 1
                    own.kind = _pinned_kind(filed_kinds[entry], own.kind, is_one_token)
            marks[start] = NEW_TOKEN
            for joined in range(token + 1, following):
                marks[bounds[joined]] = JOINED_TOKEN
            token = following
        marks[text_end] = NEW_TOKEN
        token += 1
    link_occurrences(occurrences[:found], codes, starts, min_confidence)
    return marks, occurrences[:found]


@helper
def _pinned_kind(filed: int, found: int, is_one_token: bool) -> int:
    """The lexicon's kind, unless it has a term where the method has found a name."""
    is_name = filed == _TERM and found != _COMMON_WORD and is_one_token
    return found if is_name or filed == NOT_FILED else filed
