"""The rules of `rules/shapes.yaml`: what is no word, and what belongs to one.

The analysis and acceptance both call these, so that they agree.
"""

from collections import defaultdict
from dataclasses import astuple

import numpy as np

from extractor.analysis.normalize import (
    CUT,
    DIGIT,
    GLUED,
    HAN_MEASURE,
    HAN_NUMERAL,
    LETTER,
    FoldedText,
    code_points,
)
from extractor.analysis.rulebook import Shapes
from extractor.analysis.vocabulary import TRAINED, Entries
from extractor.folding import fold
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.tables import (
    ENTRY,
    MISSING,
    ROOT,
    child,
    empty_trie,
    entry_of,
    insert_lines,
)

# A bit for each list, in the order of the fields of `Shapes`.
MASK, SHORT_MASK, BEFORE_NUMBER, TEXT_PART, COUNTER, SPEECH_VERB, LABEL_ENDING, HEAD = (
    1 << number for number in range(8)
)

_ORDINAL, _COMMA = map(ord, "第,")
_HYPHENS, _INITIAL_DOTS, _PRIMES = (tuple(map(ord, marks)) for marks in ("-‐–", "·.", "'′’"))
_OPENING_QUOTES, _CLOSING_QUOTES = tuple(map(ord, '“‘"')), tuple(map(ord, '”’"'))
_BEFORE_SPEECH, _ENDS_SPEECH = tuple(map(ord, ":,")), tuple(map(ord, "。,!?…—"))
_LONGEST_SHORT_MASK, _LONGEST_SPEECH_TAG, _LONGEST_PREFIX = 3, 20, 8


def compile_shapes(rules: Shapes) -> np.ndarray:
    """A trie of the listed words, spelled backwards. An entry is the bits of a word's lists."""
    bits: dict[str, int] = defaultdict(int)
    for number, words in enumerate(astuple(rules)):
        for word in fold(words).split():
            bits[word[::-1]] |= 1 << number
    lines = code_points("".join(f"{word}\n" for word in bits))
    trie = empty_trie(4 * len(lines))
    insert_lines(trie, lines, 0)
    is_word = trie[:, ENTRY] != MISSING
    trie[is_word, ENTRY] = np.array(list(bits.values()), np.int32)[trie[is_word, ENTRY]]
    return trie


@helper
def listed_ending(shapes: np.ndarray, codes: np.ndarray, start: int, end: int) -> int:
    """The bits of all lists that have a word with which `codes[start:end]` ends."""
    bits, node = 0, ROOT
    for at in range(end - 1, start - 1, -1):
        node = child(shapes, node, codes[at])
        if node == MISSING:
            break
        bits |= max(shapes[node, ENTRY], 0)
    return bits


@helper
def _listed(shapes: np.ndarray, codes: np.ndarray, start: int, end: int) -> int:
    """The bits of the lists that have the whole string."""
    node = ROOT
    for at in range(end - 1, start - 1, -1):
        node = child(shapes, node, codes[at])
        if node == MISSING:
            return 0
    return max(shapes[node, ENTRY], 0)


@helper
def is_no_word(
    shapes: np.ndarray, codes: np.ndarray, classes: np.ndarray, start: int, end: int
) -> bool:
    """Whether a string is a masked name, a number or a bare label such as Ⅲ型."""
    has_han = False
    for at in range(start, end):
        bits = listed_ending(shapes, codes, start, at + 1)
        # The zero of 三〇一医院 hides nothing.
        in_number = at > start and classes[at - 1] == classes[at] == HAN_NUMERAL
        if bits & MASK and not in_number:
            return True
        if bits & SHORT_MASK and has_han and at == start + 1 and end - start <= _LONGEST_SHORT_MASK:
            return True
        if bits & LABEL_ENDING and at == end - 1 and not has_han and classes[at - 1] == LETTER:
            return True
        if bits & BEFORE_NUMBER and _is_reference(shapes, codes, classes, start, at + 1, end):
            return True
        if codes[at] == _ORDINAL and _is_ordinal(shapes, codes, classes, start, at + 1, end):
            return True
        has_han |= classes[at] <= HAN_MEASURE
    return False


@helper
def _is_reference(
    shapes: np.ndarray, codes: np.ndarray, classes: np.ndarray, start: int, number: int, end: int
) -> bool:
    """The string has a word such as 图 before `number`."""
    at = number
    while at < end and classes[at] == DIGIT:
        at += 1
    if at > number and (at == end or classes[at] != LETTER):
        return True
    # Letters and Han numerals begin many words too, as in 沉浸式3D and 图一乐.
    while at < end and (classes[at] == HAN_NUMERAL or classes[at] > HAN_MEASURE):
        at += 1
    return at == end > number and _listed(shapes, codes, start, number) & BEFORE_NUMBER > 0


@helper
def _is_ordinal(
    shapes: np.ndarray, codes: np.ndarray, classes: np.ndarray, start: int, number: int, end: int
) -> bool:
    """The string has 第 before `number`."""
    at = number
    while at < end and classes[at] in (HAN_NUMERAL, DIGIT):
        at += 1
    if at == number:
        return False
    is_number = number == start + 1 and (at == end or _listed(shapes, codes, at, end) & COUNTER > 0)
    for stop in range(at + 1, end + 1):
        is_number |= _listed(shapes, codes, at, stop) & TEXT_PART > 0
    return is_number


@helper
def is_speech_tag(shapes: np.ndarray, text: FoldedText, start: int, end: int) -> bool:
    """Whether a token ends in a verb of speech, before a quotation or in the clause after one."""
    codes, gaps = text.codes, text.gaps
    if gaps[end] != CUT or not listed_ending(shapes, codes, end - 1, end) & SPEECH_VERB:
        return False
    if end + 1 < len(codes) and codes[end] in _BEFORE_SPEECH and codes[end + 1] in _OPENING_QUOTES:
        return True
    while gaps[start] != CUT and end - start < _LONGEST_SPEECH_TAG:
        start -= 1
    return start > 1 and codes[start - 1] in _CLOSING_QUOTES and codes[start - 2] in _ENDS_SPEECH


@kernel
def glue_labels(shapes: np.ndarray, text: FoldedText, words: Entries) -> None:
    """Makes a unit of each label such as Ⅲ型, unless a word begins in it, as in A型号."""
    codes, classes, gaps = text
    for at in range(1, len(codes)):
        if classes[at - 1] != LETTER or classes[at] > HAN_MEASURE:
            continue
        if listed_ending(shapes, codes, at, at + 1) & LABEL_ENDING:
            pair = MISSING if gaps[at + 1] == CUT else entry_of(words.trie, codes, at, at + 2)
            if pair == MISSING or not words.flags[pair] & TRAINED:
                gaps[at] = GLUED


@helper
def prefix_end(codes: np.ndarray, classes: np.ndarray, start: int) -> int:
    """The end of the locants (5-, β-, 2,4-) or initials (J·K·) before a Han word, or `start`."""
    at, last = start, min(start + _LONGEST_PREFIX, len(codes) - 1)
    while at + 1 < last and classes[at] == LETTER and codes[at + 1] in _INITIAL_DOTS:
        at += 2
    # A single initial is more often the label of an item in a list.
    if at > start + 2 or (at > start and codes[at - 1] == _INITIAL_DOTS[0]):
        return at if classes[at] <= HAN_MEASURE else start
    at = start
    while at < last:
        locant = at
        while at < last and classes[at] == DIGIT and at - locant < 2:
            at += 1
        at += at < last and classes[at] == LETTER
        at += locant < at < last and codes[at] in _PRIMES
        if not locant < at < last:
            break
        if codes[at] in _HYPHENS and classes[at + 1] <= HAN_MEASURE:
            return at + 1
        if codes[at] != _COMMA and codes[at] not in _HYPHENS:
            break
        at += 1
    return start
