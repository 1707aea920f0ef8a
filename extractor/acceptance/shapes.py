"""Which strings are counted: runs of tokens, quotations, and Latin words among Chinese ones.

Also those that `rules/shapes.yaml` describes, and what a string's neighbours say of its shape.
"""

import numpy as np

from extractor.acceptance import parts
from extractor.acceptance.parts import MARK, NUMBER
from extractor.acceptance.text import MAX_LENGTH, BatchText, token_end, token_start
from extractor.analysis.normalize import DIGIT, HAN, HAN_MEASURE, LETTER, FoldedText
from extractor.analysis.shapes import HEAD, SPEECH_VERB, is_speech_tag, listed_ending, prefix_end
from extractor.kernels.compiled import helper, kernel

# In `BatchText.ties`: the mark before it belongs to a longer string, or a tag of speech ends here.
AFTER_INNER_MARK, AFTER_SPEECH = 1, 2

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
_OPENING_BRACKET, _CLOSING_BRACKET = map(ord, "()")
_INSIDE_PREFIXES = tuple(map(ord, ",-‐–·."))
_BRACKETED_LENGTH, _TOKENS_AFTER_PREFIX = 5, 4

# Sets of roles, as bits.
_NOMINAL = sum(1 << r for group in ("noun", "name", "modifier") for r in parts.ROLE_GROUPS[group])
_VERBS = 1 << parts.VERB | 1 << parts.VERBAL_NOUN
_BREAKS = 1 << MARK | 1 << NUMBER | 1 << parts.PARTICLE
_FREE = _BREAKS | 1 << parts.PREPOSITION | 1 << parts.FUNCTION


@kernel
def mark_shapes(text: BatchText) -> None:
    """Fills `text.shaped` and `text.ties`."""
    folded, start = FoldedText(text.codes, text.classes, text.gaps), 0
    while start < len(text.codes):
        end = token_end(text.roles, start)
        if text.classes[start] in (DIGIT, LETTER):
            _mark_prefixed(text, start)
        lists = listed_ending(text.shapes, text.codes, start, end)
        if lists & HEAD:
            _mark_long_names(text, end)
        is_verb = lists & SPEECH_VERB and (end - start == 1 or text.roles[start] == parts.VERB)
        if is_verb and is_speech_tag(text.shapes, folded, start, end):
            text.ties[end] = AFTER_SPEECH
        start = end


@helper
def _mark_prefixed(text: BatchText, start: int) -> None:
    """Locants or initials with the next few tokens, as in 5-羟色胺."""
    at = stem = prefix_end(text.codes, text.classes, start)
    if at == start or text.roles[at] == 0:
        return
    # A prefix may not be the end of a longer one, as 4- is of 2,4-.
    before = max(start - 2, 0)
    if text.codes[start - 1] in _INSIDE_PREFIXES and text.classes[before] in (DIGIT, LETTER):
        return
    for inside in range(start + 1, at + 1):
        text.ties[inside] = AFTER_INNER_MARK
    for _ in range(_TOKENS_AFTER_PREFIX):
        if _BREAKS >> text.roles[at] & 1:
            break
        at = token_end(text.roles, at)
        if stem + 2 <= at <= start + MAX_LENGTH:
            text.shaped[start] |= 1 << (at - start - 1)


@helper
def _mark_long_names(text: BatchText, end: int) -> None:
    """The runs up to a head at `end` that are too long for `run_lengths`, or have brackets."""
    at, tokens, has_brackets = end, 0, False
    while at > 0:
        if text.codes[at - 1] == _CLOSING_BRACKET and not has_brackets:
            opening = _opening_bracket(text, at - 1)
            if opening == at - 1:
                break
            text.ties[at], at, has_brackets = AFTER_INNER_MARK, opening, True
        at, tokens = token_start(text.roles, at), tokens + 1
        if end - at > MAX_LENGTH or _BREAKS >> text.roles[at] & 1:
            break
        is_long = tokens >= len(_RUN_LENGTHS) or (tokens > 1 and end - at > _RUN_LENGTHS[tokens])
        text.shaped[at] |= (is_long or has_brackets) << (end - at - 1)


@helper
def _opening_bracket(text: BatchText, closing: int) -> int:
    """That of a few Han characters in brackets after another, or else `closing`."""
    at = closing - 1
    while at > 0 and closing - at <= _BRACKETED_LENGTH and text.classes[at] <= HAN_MEASURE:
        at -= 1
    is_pair = 0 < at < closing - 2 and text.codes[at] == _OPENING_BRACKET
    return at if is_pair and text.classes[at - 1] <= LETTER else closing


@helper
def is_bound(text: BatchText, start: int) -> bool:
    """Whether a string could be the end of a longer word, as 奶器 is of 调奶器.

    It begins inside a token, or after an unknown one or a noun, verb or modifier of one character.
    """
    if text.roles[start] == 0:
        return True
    before = token_start(text.roles, start)
    if before < 0 or text.classes[start - 1] != HAN:
        return False
    role = text.roles[before]
    return role == parts.UNLISTED or (before == start - 1 and (_NOMINAL | _VERBS) >> role & 1 > 0)


@helper
def is_phrase(text: BatchText, start: int, end: int) -> bool:
    """Whether a run could be a whole term: no noun, modifier or number adjoins, no verb leads."""
    roles, before = text.roles, token_start(text.roles, start)
    if (before >= 0 and (_NOMINAL | 1 << NUMBER) >> roles[before] & 1) or _NOMINAL >> roles[
        end
    ] & 1:
        return False
    present = 0
    for at in range(start, end):
        present |= 1 << roles[at]
    return present & _NOMINAL > 0 and not present & _FREE and roles[start] != parts.VERB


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
