"""Tells a word's kind from its spelling and from the characters around each use.

The model is linear, so the scores of many uses can be summed. Its features are hashed into two
tables, and it needs no vocabulary.
"""

from typing import NamedTuple

import numpy as np

from extractor.kernels.compiled import helper, kernel
from extractor.kernels.tables import NEWLINE, slot_of
from extractor.results import KINDS

# What there is a score for: each kind but `term`, and then being no word at all.
SCORED = (*KINDS[:-1], "junk")
SCORES, JUNK = len(SCORED), SCORED.index("junk")
SPELLING_ROWS, NEIGHBOUR_ROWS = 1 << 18, 1 << 16
# Weights are whole numbers up to LARGEST_WEIGHT, of which UNIT make one in log odds.
UNIT, LARGEST_WEIGHT = 16, 63
SPELLING_FEATURES, NEIGHBOUR_FEATURES = 32, 12
# Of a longer string, the inner features are those of its end.
_LONGEST = 8
_ZERO, _NINE, _A, _Z = map(ord, "09az")


class KindWeights(NamedTuple):
    """Each array is `[feature, score]`. Stored models depend on how the features are hashed."""

    spelling: np.ndarray
    neighbours: np.ndarray
    opinions: np.ndarray
    """By the kind that the method gave the word."""


@helper
def _row(feature: int, first: int, second: int, rows: int) -> int:
    return slot_of((first << 21 ^ second) * 64 + feature, rows)


@helper
def _plain(code: int) -> int:
    """All digits are alike, and so are all letters."""
    return _ZERO if _ZERO <= code <= _NINE else _A if _A <= code <= _Z else code


@helper
def _beyond(codes: np.ndarray, at: int, nearer: int) -> int:
    """The character at `at`, unless the line has ended with the `nearer` one."""
    return NEWLINE if nearer == NEWLINE or not 0 <= at < len(codes) else _plain(codes[at])


@helper
def neighbour_rows(codes: np.ndarray, start: int, end: int) -> tuple[int, ...]:
    """The features of the four characters on each side. `l1` and `r1` are the nearest."""
    l1, r1 = _beyond(codes, start - 1, 0), _beyond(codes, end, 0)
    l2, r2 = _beyond(codes, start - 2, l1), _beyond(codes, end + 1, r1)
    l3, r3 = _beyond(codes, start - 3, l2), _beyond(codes, end + 2, r2)
    l4, r4 = _beyond(codes, start - 4, l3), _beyond(codes, end + 3, r3)
    size = NEIGHBOUR_ROWS
    return (
        _row(0, l1, 0, size),
        _row(1, l2, 0, size),
        _row(2, l2, l1, size),
        _row(3, l3, l2, size),
        _row(4, l4, l3, size),
        _row(5, r1, 0, size),
        _row(6, r2, 0, size),
        _row(7, r1, r2, size),
        _row(8, r2, r3, size),
        _row(9, r3, r4, size),
        _row(10, l1, r1, size),
        _row(11, r3, 0, size),
    )


@helper
def spelling_rows(codes: np.ndarray, start: int, end: int, rows: np.ndarray) -> int:
    """Fills `rows` with the features of a string of two or more characters. Gives their number."""
    length, size = min(end - start, _LONGEST), SPELLING_ROWS
    first, second = codes[start], codes[start + 1]
    last_but_one, last = codes[end - 2], codes[end - 1]
    rows[0] = _row(0, length, 0, size)
    rows[1], rows[2] = _row(1, _plain(first), 0, size), _row(2, _plain(last), 0, size)
    rows[3] = _row(3, _plain(first), min(length, 5), size)
    rows[4] = _row(4, _plain(last), min(length, 5), size)
    rows[5] = _row(5, second, min(length, 4), size)
    rows[6] = _row(6, last_but_one, min(length, 4), size)
    # Two characters say one thing as a word, and another as the start or the end of one.
    rows[7] = _row(7 + (length > 2), first, second, size)
    rows[8] = _row(9 + (length > 2), last_but_one, last, size)
    found = 9
    if length > 2:
        rows[9] = _row(11, codes[end - 3] * 31 + last_but_one, last, size)
        rows[10] = _row(12, first * 31 + second, codes[start + 2], size)
        found = 11
    for at in range(end - length, end):
        rows[found] = _row(13, _plain(codes[at]), 0, size)
        found += 1
        if length > 2 and at > start:
            rows[found] = _row(14, codes[at - 1], codes[at], size)
            found += 1
    return found


@kernel
def revise_kinds(
    occurrences: np.ndarray,
    codes: np.ndarray,
    starts: np.ndarray,
    spelling: np.ndarray,
    neighbours: np.ndarray,
    opinions: np.ndarray,
) -> None:
    """Gives each word's first occurrence the kind that scores best over the word's text.

    The weights come one by one, since numba is slow to take a named tuple from Python.
    """
    scores, uses = np.zeros((len(occurrences), SCORES), np.int32), np.zeros(len(occurrences))
    for own in occurrences:
        start, end = starts[own.text] + own.start, starts[own.text] + own.end
        add_neighbours(neighbours, codes, start, end, scores[own.first])
        uses[own.first] += 1
    rows, alone = np.empty(SPELLING_FEATURES, np.int32), np.empty(SCORES, np.int32)
    for number, own in enumerate(occurrences):
        # A word that is joined by force keeps the kind that it is filed under.
        is_pinned = own.from_lexicon and own.confidence == 1
        if own.first != number or is_pinned or own.end - own.start < 2:
            continue
        for score in range(SCORES):
            alone[score] = opinions[own.kind, score]
        start, end = starts[own.text] + own.start, starts[own.text] + own.end
        add_spelling(spelling, codes, start, end, rows, alone)
        best = -np.inf
        for kind in range(JUNK):
            total = alone[kind] + scores[number, kind] / uses[number]
            if total > best:
                best, own.kind = total, kind


@helper
def add_spelling(
    weights: np.ndarray,
    codes: np.ndarray,
    start: int,
    end: int,
    rows: np.ndarray,
    scores: np.ndarray,
) -> None:
    """`rows` is room to work in."""
    for feature in range(spelling_rows(codes, start, end, rows)):
        for score in range(SCORES):
            scores[score] += weights[rows[feature], score]


@helper
def add_neighbours(
    weights: np.ndarray, codes: np.ndarray, start: int, end: int, scores: np.ndarray
) -> None:
    for row in neighbour_rows(codes, start, end):
        for score in range(SCORES):
            scores[score] += weights[row, score]
