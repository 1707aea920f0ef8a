"""What the model's vocabulary says about the words that terms are made of."""

from typing import NamedTuple

import numpy as np

from extractor.acceptance.roles import (
    FUNCTION,
    NUMERAL,
    PERSON,
    ROLES,
    UNLISTED,
    TermRules,
)
from extractor.acceptance.text import keys_of
from extractor.analysis.compiled import kernel
from extractor.analysis.tables import ENTRY, MISSING, ROOT, child, entry_of
from extractor.analysis.vocabulary import KNOWN, Vocabulary
from extractor.resources import FOLDING_TABLE

OLD_PHRASES = FOLDING_TABLE.with_name("phrases.txt")

WORD = np.dtype(
    [
        ("role", "u1"),
        ("known", "?"),
        ("person", "?"),
        ("vague_first", "?"),
        ("vague_last", "?"),
        ("reporting", "?"),
        ("free_ending", "?"),
        ("count", "<i4"),  # In the training corpus.
        # How many of the word list's compounds it begins, and how many it ends.
        ("begins", "<i4"),
        ("ends", "<i4"),
    ],
    align=True,
)


class Lore(NamedTuple):
    trie: np.ndarray
    words: np.ndarray
    """By entry, and then one more for MISSING and for the entries that are added later."""
    old_phrases: np.ndarray
    """The sorted keys of runs of words that have long been common."""

    def of(self, entries: np.ndarray) -> np.ndarray:
        return self.words.take(np.minimum(entries, len(self.words) - 1))

    def is_old(self, keys: np.ndarray) -> np.ndarray:
        return self.old_phrases.take(np.searchsorted(self.old_phrases, keys), mode="clip") == keys


def gather_lore(vocabulary: Vocabulary, rules: TermRules) -> Lore:
    def entries(listed: str) -> np.ndarray:
        found = np.array([vocabulary.find(word) for word in listed.split()], int)
        return found[found != MISSING]

    by_tag = {tag: ROLES.index(role) + 1 for role, tags in rules.roles.items() for tag in tags}
    tag_roles = np.array([by_tag.get(tag, FUNCTION) for tag in vocabulary.tag_names], np.uint8)
    roles, ranks = tag_roles[vocabulary.tags], vocabulary.entries.listed_ranks
    everything = np.zeros(vocabulary.size + 1, WORD)
    everything["role"][-1], words = UNLISTED, everything[:-1]
    # The word list calls many ordinary words names, and other sources have no tags at all.
    untagged = (vocabulary.counts == 0) & ((roles == PERSON) | (ranks == 0))
    words["role"] = np.where(untagged, UNLISTED, roles)
    words["role"][entries(f"{rules.function_words} {rules.reporting_verbs}")] = FUNCTION
    words["known"] = vocabulary.entries.flags & KNOWN > 0
    words["person"] = roles == PERSON
    words["vague_first"][entries(rules.vague_first)] = True
    words["vague_last"][entries(rules.vague_last)] = True
    words["reporting"][entries(rules.reporting_verbs)] = True
    words["free_ending"][entries(rules.free_endings)] = True
    words["count"] = vocabulary.counts
    compound = (ranks > 0) & (roles != PERSON) & (roles != NUMERAL)
    _count_compounds(vocabulary.entries.trie, vocabulary.model_lines, compound, ranks, words)
    phrases = np.sort(keys_of(OLD_PHRASES.read_text(encoding="utf-8").split()))
    return Lore(vocabulary.entries.trie, everything, phrases)


@kernel
def _count_compounds(
    trie: np.ndarray, lines: np.ndarray, compound: np.ndarray, ranks: np.ndarray, words: np.ndarray
) -> None:
    """Splits each listed word into its two commonest parts. `lines` has an entry a line."""
    start, ends = 0, np.flatnonzero(lines == ord("\n"))
    for entry in range(len(ends)):
        end = ends[entry]
        best, best_first, best_last, node = 0, MISSING, MISSING, ROOT
        for cut in range(start + 1, end if compound[entry] and end - start > 2 else start):
            node = child(trie, node, lines[cut - 1])
            first = trie[node, ENTRY]
            if first == MISSING or (end - start > 3 and min(cut - start, end - cut) == 1):
                continue
            last = entry_of(trie, lines, cut, end)
            if last != MISSING and ranks[first] + ranks[last] > best:
                best, best_first, best_last = ranks[first] + ranks[last], first, last
        if best:
            words[best_first].begins += 1
            words[best_last].ends += 1
        start = end + 1
