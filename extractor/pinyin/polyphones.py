"""Chooses among a character's readings by how pypinyin's phrases read it.

pypinyin's own default is often the rarer one in a new word: zhang for 长, fu for 佛, lei for 勒.
"""

from collections import Counter, defaultdict
from functools import cache

from extractor.pinyin.tables import phrases, readings_of

EDGE = " "
"""The neighbour of a word's first or last character."""
ANOTHER_WORD = "?"
"""A neighbour that says nothing of the reading."""

_ANY = ""
_DEFAULT_VOTE = 0.25
# A context's vote is weight * count / (total + damping), so that a few phrases count for little.
_NEIGHBOUR_WEIGHT, _NEIGHBOUR_DAMPING = 2, 1
_GENERAL_WEIGHT, _GENERAL_DAMPING = 1, 8
# Phrases are listed for their odd readings, so the first few say nothing of a character at large.
_GENERAL_DISCOUNT = 2

Context = tuple[str, str, str]


def choose(before: str, character: str, after: str) -> tuple[str, float]:
    """The likeliest syllable between these neighbours, and its share of the votes."""
    default, *others = readings_of(character)
    if not others:
        return default, 1.0
    votes = defaultdict(float, {default: _DEFAULT_VOTE})
    for left, right in ((before, _ANY), (_ANY, after), (_ANY, _ANY)):
        counts = _counts().get((left, character, right), Counter())
        is_general = left + right in (_ANY, EDGE)
        weight = _GENERAL_WEIGHT if is_general else _NEIGHBOUR_WEIGHT
        total = counts.total() + (_GENERAL_DAMPING if is_general else _NEIGHBOUR_DAMPING)
        for syllable, count in counts.items():
            votes[syllable] += weight * max(count - _GENERAL_DISCOUNT * is_general, 0) / total
    best = max(votes, key=votes.__getitem__)
    return best, votes[best] / sum(votes.values())


@cache
def _counts() -> dict[Context, Counter[str]]:
    """How often each syllable is read in each context.

    In the general contexts a pair of characters counts once, however many phrases repeat it.
    """
    counts = defaultdict[Context, Counter[str]](Counter)
    seen = set[tuple[Context, str]]()
    for phrase, syllables in phrases().items():
        padded = EDGE + phrase + EDGE
        for before, character, after, syllable in zip(
            padded, phrase, padded[2:], syllables, strict=False
        ):
            if len(readings_of(character)) < 2:
                continue
            left, right = (before, character, _ANY), (_ANY, character, after)
            pairs = {(side, syllable) for side in (left, right) if EDGE not in side}
            is_new = seen.isdisjoint(pairs)
            seen |= pairs
            counts[left][syllable] += is_new or before != EDGE
            counts[right][syllable] += is_new or after != EDGE
            counts[_ANY, character, _ANY][syllable] += is_new
    return counts
