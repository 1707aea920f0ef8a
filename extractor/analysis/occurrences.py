"""The places where new words stand, and what all those of one word in one text have in common."""

import numpy as np

from extractor.analysed import REPORT
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.tables import MISSING, slot_of, table_size

# A report, whose offsets count from the start of its own text.
OCCURRENCE = np.dtype(
    [
        *REPORT.descr,
        ("tag", "u1"),  # 0 unless the method finds one.
        ("text", "<i4"),
        ("first", "<i4"),  # The row of the word's first occurrence in that text.
    ]
)


@kernel
def link_occurrences(
    occurrences: np.ndarray, codes: np.ndarray, starts: np.ndarray, min_confidence: float
) -> None:
    """Gives each occurrence its word's first row, first kind and highest confidence."""
    columns = np.empty((3, len(occurrences)), np.int64)
    texts, begins, ends = columns[0], columns[1], columns[2]
    for row, own in enumerate(occurrences):
        texts[row], begins[row], ends[row] = (
            own.text,
            starts[own.text] + own.start,
            starts[own.text] + own.end,
        )
    for row, first_row in enumerate(first_equal(codes, begins, ends, texts)):
        own, first = occurrences[row], occurrences[first_row]
        own.first, first.confidence = first_row, max(first.confidence, own.confidence)
    for own in occurrences:
        first = occurrences[own.first]
        own.confidence, own.kind, own.from_lexicon = (
            first.confidence,
            first.kind,
            first.from_lexicon,
        )
        own.doubtful = own.confidence < min_confidence


@kernel
def first_equal(
    codes: np.ndarray, starts: np.ndarray, ends: np.ndarray, scopes: np.ndarray
) -> np.ndarray:
    """For each span, the first one that spells the same and has the same scope."""
    table, firsts = (
        np.full(table_size(len(starts)), MISSING, np.int32),
        np.empty(len(starts), np.int64),
    )
    for row, key in enumerate(scopes):
        for at in range(starts[row], ends[row]):
            key = key * 1_000_003 + codes[at]
        slot = slot_of(key, len(table))
        while table[slot] != MISSING:
            other = table[slot]
            if scopes[other] == scopes[row] and _spell_alike(codes, starts, ends, row, other):
                break
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] == MISSING:
            table[slot] = row
        firsts[row] = table[slot]
    return firsts


@helper
def _spell_alike(
    codes: np.ndarray, starts: np.ndarray, ends: np.ndarray, row: int, other: int
) -> bool:
    if ends[row] - starts[row] != ends[other] - starts[other]:
        return False
    for at in range(ends[row] - starts[row]):
        if codes[starts[row] + at] != codes[starts[other] + at]:
            return False
    return True
