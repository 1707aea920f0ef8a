"""Which strings are worth counting: runs of tokens shaped like a term, and quotations."""

import numpy as np

from extractor.acceptance.roles import (
    ADVERB,
    MARK,
    NUMBER,
    NUMERAL,
    PERSON,
    VERB,
)
from extractor.analysis.compiled import helper
from extractor.analysis.normalize import HAN, MEASURE

# The most characters that a term of two, three and four tokens may have.
_TERM_LENGTHS = (0, 0, 10, 8, 6)
_QUOTED_LENGTH = 8
_OPENING, _CLOSING = ord("“"), ord("”")
_STRAIGHT = ord('"')
_LIST_COMMA, _AND_SO_ON = ord("、"), ord("等")


@helper
def token_end(roles: np.ndarray, start: int) -> int:
    end = start + 1
    while roles[end] == 0:
        end += 1
    return end


@helper
def term_lengths(roles: np.ndarray, classes: np.ndarray, start: int) -> int:
    """A bit for the length of each run of tokens from `start` that has the shape of a term."""
    lengths, at, has_han = 0, start, False
    for tokens in range(1, len(_TERM_LENGTHS)):
        role = roles[at]
        if NUMBER <= role <= MARK:
            break
        end = token_end(roles, at)
        if end - at > 1 and (NUMERAL <= role <= ADVERB or role == PERSON):
            break
        has_han |= classes[at] == HAN or classes[end - 1] == HAN
        if tokens > 1:
            if end - start > _TERM_LENGTHS[tokens]:
                break
            lengths |= has_han << (end - start - 1)
            # A verb and two more words make a clause.
            if roles[start] == VERB and roles[start + 1] == 0:
                break
        at = end
    return lengths


@helper
def is_quoted(codes: np.ndarray, start: int, end: int) -> bool:
    before, after = codes[start - 1], codes[end]
    return (before == _OPENING and after == _CLOSING) or before == after == _STRAIGHT


@helper
def is_enumerated(codes: np.ndarray, start: int, end: int) -> bool:
    before, after = codes[start - 1], codes[end]
    return before == after == _LIST_COMMA or (before == _LIST_COMMA and after == _AND_SO_ON)


@helper
def quotation_end(codes: np.ndarray, classes: np.ndarray, opening: int) -> int:
    """The end of a few Han characters in quotation marks after `opening`, or `opening`."""
    if codes[opening] not in (_OPENING, _STRAIGHT):
        return opening
    end = opening + 1
    while end - opening <= _QUOTED_LENGTH and classes[end] <= MEASURE:
        end += 1
    return end if is_quoted(codes, opening + 1, end) else opening
