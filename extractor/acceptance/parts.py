"""What the model's vocabulary says about the words that longer ones are made of."""

from typing import NamedTuple, get_args

import numpy as np

from extractor.analysis.kinds import KindWeights
from extractor.analysis.rulebook import Role, Rulebook
from extractor.analysis.shapes import compile_shapes
from extractor.analysis.vocabulary import KNOWN, MODERN, Vocabulary
from extractor.kernels.compiled import kernel
from extractor.kernels.tables import ENTRY, MISSING, ROOT, child, entry_of

# A token's role is a coarse part of speech, numbered as `Role` lists them. The numbers are stored.
NOUN, VERBAL_NOUN, VERB, ADJECTIVE, ATTRIBUTE, PLACE, PERSON, PROPER, IDIOM, BOUND = range(1, 11)
NUMERAL, MEASURE, ADVERB, NUMBER, FUNCTION, MARK, UNLISTED = range(11, 18)
PARTICLE, PREPOSITION, ORGANIZATION = range(18, 21)

ROLE_GROUPS = {
    "mark": (MARK,),
    "particle": (PARTICLE,),
    "preposition": (PREPOSITION,),
    "function": (FUNCTION, ADVERB),
    "verb": (VERB, VERBAL_NOUN),
    "noun": (NOUN,),
    "name": (PLACE, PERSON, PROPER, ORGANIZATION, UNLISTED),
    "number": (NUMERAL, MEASURE, NUMBER),
    "modifier": (ADJECTIVE, ATTRIBUTE, IDIOM, BOUND),
}
_GROUP_NUMBERS = {role: n for n, roles in enumerate(ROLE_GROUPS.values()) for role in roles}
GROUP_OF = np.array([_GROUP_NUMBERS.get(role, 0) for role in range(ORGANIZATION + 1)], np.uint8)

# The role that stands for each kind of word, in the order of KINDS.
KIND_ROLES = UNLISTED, PERSON, PLACE, ORGANIZATION, PROPER
_KIND_OF_ROLE = np.zeros(len(GROUP_OF), np.int64)
_KIND_OF_ROLE[list(KIND_ROLES)] = range(len(KIND_ROLES))
PLACES = "initial", "inner", "final", "ending"
_INITIAL, _INNER, _FINAL, _ENDING = range(len(PLACES))

PART = np.dtype(
    [
        ("role", "u1"),
        ("known", "?"),
        ("modern", "?"),
        ("rank", "u1"),  # Its frequency in the word list.
        ("count", "<i4"),  # In the training corpus.
        # How many of the vocabulary's compounds it begins and ends.
        ("begins", "<i4"),
        ("ends", "<i4"),
    ],
    align=True,
)


class Parts(NamedTuple):
    trie: np.ndarray
    rows: np.ndarray
    """By entry, and then one more for MISSING and for the entries that are added later."""
    corpus_size: int
    kinds: np.ndarray
    """`[entry, place, kind]`: the words of each kind that have a common entry at each of PLACES."""
    kind_weights: KindWeights
    shapes: np.ndarray

    def at(self, entries: np.ndarray) -> np.ndarray:
        return self.rows.take(np.minimum(entries, len(self.rows) - 1))


def describe_parts(vocabulary: Vocabulary, book: Rulebook, kind_weights: KindWeights) -> Parts:
    numbers = {role: number for number, role in enumerate(get_args(Role), 1)}
    by_tag = {tag: numbers[role] for role, tags in book.terms.roles.items() for tag in tags}
    tag_roles = np.array([by_tag.get(tag, FUNCTION) for tag in vocabulary.tag_names], np.uint8)
    roles, ranks = tag_roles[vocabulary.tags], vocabulary.entries.listed_ranks
    rows = np.zeros(vocabulary.size + 1, PART)
    rows["role"][-1], words = UNLISTED, rows[:-1]
    # The word list calls many ordinary words names, and other sources have no tags at all.
    untagged = (vocabulary.counts == 0) & ((roles == PERSON) | (ranks == 0))
    words["role"] = np.where(untagged, UNLISTED, roles)
    words["known"] = vocabulary.entries.flags & KNOWN > 0
    words["modern"] = vocabulary.entries.flags & MODERN > 0
    words["count"], words["rank"] = vocabulary.counts, ranks
    is_compound = ((ranks > 0) | words["modern"]) & (roles != PERSON) & (roles != NUMERAL)
    trie, lines = vocabulary.entries.trie, vocabulary.model_lines
    ends = np.flatnonzero(lines == ord("\n"))
    _count_compounds(trie, lines, ends, is_compound, ranks, words)
    kinds = np.zeros((vocabulary.entries.modelled + 1, len(PLACES), len(KIND_ROLES)), np.uint16)
    _count_kinds(trie, lines, ends, roles, kinds)
    kinds[-1] = 0
    corpus_size = max(1, int(vocabulary.counts.sum()))
    return Parts(trie, rows, corpus_size, kinds, kind_weights, compile_shapes(book.shapes))


@kernel
def _count_kinds(
    trie: np.ndarray, lines: np.ndarray, ends: np.ndarray, roles: np.ndarray, kinds: np.ndarray
) -> None:
    start, last = 0, len(kinds) - 1
    for entry in range(len(ends)):
        end = int(ends[entry])
        kind = _KIND_OF_ROLE[roles[entry]]
        for at in range(start, end if end - start > 1 else start):
            place = _INITIAL if at == start else _FINAL if at == end - 1 else _INNER
            kinds[min(entry_of(trie, lines, at, at + 1), last), place, kind] += 1
        if end - start > 2:
            kinds[min(entry_of(trie, lines, end - 2, end), last), _ENDING, kind] += 1
        start = end + 1


@kernel
def _count_compounds(
    trie: np.ndarray,
    lines: np.ndarray,
    ends: np.ndarray,
    chosen: np.ndarray,
    ranks: np.ndarray,
    words: np.ndarray,
) -> None:
    """Splits each chosen word into its two commonest parts. `lines` has an entry a line."""
    start = 0
    for entry in range(len(ends)):
        end = int(ends[entry])
        best, best_first, best_last, node = 0, MISSING, MISSING, ROOT
        for cut in range(start + 1, end if chosen[entry] and end - start > 2 else start):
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
