"""The places where new words stand, and what all those of one word in one text have in common."""

import numpy as np

from extractor.analysed import REPORT
from extractor.analysis.compiled import helper, kernel
from extractor.analysis.tables import MISSING, slot_of, table_size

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
    firsts = np.full(table_size(len(occurrences)), MISSING, np.int32)
    for row, own in enumerate(occurrences):
        offset, key = starts[own.text], own.text + 1
        for at in range(offset + own.start, offset + own.end):
            key = key * 1_000_003 + codes[at]
        slot = slot_of(key, len(firsts))
        while firsts[slot] != MISSING and not _is_same(
            occurrences, row, firsts[slot], codes, offset
        ):
            slot = (slot + 1) & (len(firsts) - 1)
        own.first = firsts[slot] = row if firsts[slot] == MISSING else firsts[slot]
        first = occurrences[own.first]
        first.confidence = max(first.confidence, own.confidence)
    for own in occurrences:
        first = occurrences[own.first]
        own.confidence, own.kind, own.from_lexicon = (
            first.confidence,
            first.kind,
            first.from_lexicon,
        )
        own.doubtful = own.confidence < min_confidence


@helper
def _is_same(
    occurrences: np.ndarray, row: int, other_row: int, codes: np.ndarray, offset: int
) -> bool:
    """Whether both are one word of the text that begins at `offset`."""
    own, other = occurrences[row], occurrences[other_row]
    if own.text != other.text or own.end - own.start != other.end - other.start:
        return False
    for at in range(offset, offset + own.end - own.start):
        if codes[at + own.start] != codes[at + other.start]:
            return False
    return True
