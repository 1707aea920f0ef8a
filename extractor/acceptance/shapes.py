"""Which strings are counted: runs of tokens, quotations, and Latin words among Chinese ones."""

import numpy as np

from extractor.acceptance.parts import MARK, NUMBER
from extractor.acceptance.text import MAX_LENGTH, token_end
from extractor.analysis.normalize import HAN, HAN_MEASURE, LETTER
from extractor.kernels.compiled import helper

# The most characters that a run of two, three and four tokens may have.
_RUN_LENGTHS = (0, 0, 10, 10, 8)
_QUOTED_LENGTH = 10
_OPENING, _CLOSING = tuple(map(ord, '“"「')), tuple(map(ord, '”"」'))
_LIST_COMMA, _AND_SO_ON, _SPACE = map(ord, "、等 ")


@helper
def run_lengths(roles: np.ndarray, classes: np.ndarray, start: int) -> int:
    """A bit for the length of each run of tokens from `start` that has no mark or number."""
    lengths, at, has_han = 0, start, False
    for tokens in range(1, len(_RUN_LENGTHS)):
        if roles[at] in (MARK, NUMBER):
            break
        end = token_end(roles, at)
        has_han |= classes[at] == HAN or classes[end - 1] == HAN
        if tokens > 1 and end - start <= _RUN_LENGTHS[tokens]:
            lengths |= has_han << (end - start - 1)
        at = end
    return lengths


@helper
def latin_length(codes: np.ndarray, roles: np.ndarray, classes: np.ndarray, start: int) -> int:
    """A bit for the length of a Latin word that has Chinese beside it, and no other Latin word."""
    end = token_end(roles, start)
    if (
        classes[start] != LETTER
        or classes[end - 1] <= HAN_MEASURE
        or not 1 < end - start <= MAX_LENGTH
    ):
        return 0
    before = classes[start - 1 - (codes[start - 1] == _SPACE)]
    after = classes[end + (codes[end] == _SPACE)]
    return (min(before, after) <= HAN_MEASURE and LETTER not in (before, after)) << (
        end - start - 1
    )


@helper
def is_quoted(codes: np.ndarray, start: int, end: int) -> bool:
    return codes[start - 1] in _OPENING and codes[end] in _CLOSING


@helper
def is_enumerated(codes: np.ndarray, start: int, end: int) -> bool:
    return codes[start - 1] == _LIST_COMMA and codes[end] in (_LIST_COMMA, _AND_SO_ON)


@helper
def quotation_end(codes: np.ndarray, classes: np.ndarray, opening: int) -> int:
    """The end of a few Han characters in quotation marks after `opening`, or `opening`."""
    if codes[opening] not in _OPENING:
        return opening
    end = opening + 1
    while end - opening <= _QUOTED_LENGTH and classes[end] <= HAN_MEASURE:
        end += 1
    return end if codes[end] in _CLOSING else opening
