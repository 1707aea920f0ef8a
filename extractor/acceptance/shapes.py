"""Which strings are counted: runs of tokens, quotations, and Latin words among Chinese ones."""

import numpy as np

from extractor.acceptance.parts import MARK, NUMBER
from extractor.acceptance.text import MAX_LENGTH, token_end
from extractor.analysis.normalize import HAN, HAN_MEASURE, LETTER
from extractor.kernels.compiled import helper

# The most characters that a run of each number of tokens may have.
_RUN_LENGTHS = (0, 0, 12, 12, 10, 8, 8)
# A run of up to so many tokens may have one sign, or one whole number of up to so many characters.
_MIXED_TOKENS, _NUMBER_LENGTH = 4, 3
_QUOTED_LENGTH = 14
_OPENING, _CLOSING = tuple(map(ord, '“"「')), tuple(map(ord, '”"」'))
_TITLE_OPENING, _TITLE_CLOSING = map(ord, "《》")
# These may stand inside a word, and the plus also at its end.
_SIGNS, _PLUS = tuple(map(ord, "+-·&×")), ord("+")
_LIST_COMMA, _AND_SO_ON, _SPACE = map(ord, "、等 ")


@helper
def run_lengths(codes: np.ndarray, roles: np.ndarray, classes: np.ndarray, start: int) -> int:
    """A bit for the length of each run of tokens from `start` that is counted."""
    lengths, at, has_han, is_mixed = 0, start, False, False
    for tokens in range(1, len(_RUN_LENGTHS)):
        is_sign = roles[at] == MARK
        if is_sign and codes[at] not in _SIGNS:
            break
        end = token_end(roles, at)
        if is_sign or roles[at] == NUMBER:
            is_percentage = not is_sign and classes[end - 1] > LETTER
            if is_mixed or is_percentage or end - at > _NUMBER_LENGTH:
                break
            is_mixed = True
        if is_mixed and tokens > _MIXED_TOKENS:
            break
        has_han |= classes[at] == HAN or classes[end - 1] == HAN
        may_end = not is_sign or codes[at] == _PLUS
        if may_end and end - start <= _RUN_LENGTHS[tokens]:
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
def is_titled(codes: np.ndarray, start: int, end: int) -> bool:
    return codes[start - 1] == _TITLE_OPENING and codes[end] == _TITLE_CLOSING


@helper
def quotation_end(codes: np.ndarray, classes: np.ndarray, opening: int) -> int:
    """The end of a short Chinese quotation or title after `opening`, or else `opening`."""
    if codes[opening] not in _OPENING and codes[opening] != _TITLE_OPENING:
        return opening
    start = end = opening + 1
    has_han = False
    while end - start < _QUOTED_LENGTH and (classes[end] <= LETTER or codes[end] in _SIGNS):
        has_han |= classes[end] <= HAN_MEASURE
        end += 1
    is_closed = is_quoted(codes, start, end) or is_titled(codes, start, end)
    return end if is_closed and has_han else opening
