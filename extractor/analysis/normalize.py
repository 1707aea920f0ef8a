"""Folds a text, and finds the places where it must and must not be cut."""

import codecs
import re
from functools import cache
from typing import NamedTuple

import numpy as np

from extractor.folding import folding_table
from extractor.kernels.compiled import helper, kernel

# Character classes. Those up to HAN_MEASURE are Han, and that one may stand in a number or date.
# DOT is that of a middle dot between Han characters, and of the initials between two such dots.
HAN, HAN_NUMERAL, HAN_MEASURE, DOT, DIGIT, LETTER, PUNCTUATION, SPACE = range(8)
NUMERALS = "〇零一二两三四五六七八九十廿百千万亿几"
MEASURES = "第数上分之点多余年月日时成"

# What may happen in the gap before a character.
FREE, GLUED, CUT = range(3)

_HAN_BLOCKS = ((0x3400, 0x4DC0), (0x4E00, 0xA000), (0xF900, 0xFB00), (0x20000, 0x323B0))
_TABLE_SIZE = 0x32400


def code_points(text: str) -> np.ndarray:
    # Signed, because numba turns sums of signed and unsigned integers into floats.
    return np.frombuffer(bytearray(codecs.utf_32_le_encode(text, "surrogatepass")[0]), np.int32)


def spell(codes: np.ndarray) -> str:
    return codecs.utf_32_le_decode(codes.data, "surrogatepass", True)[0]


_INSIDE_NUMBERS = tuple(map(ord, ".·:∶/"))
_AFTER_NUMBERS = tuple(map(ord, "%‰"))
_INSIDE_LATIN = tuple(map(ord, ".-_'&@"))
_DOUBLED = tuple(map(ord, "—…"))
_ENDS_URL = tuple(map(ord, '"<>'))
_HTTP, _HTTPS, _WWW = (code_points(start) for start in ("http://", "https://", "www."))
_FULL_STOP, _MIDDLE_DOT, _A, _Z = map(ord, ".·az")
_COMMA, _ASCII_SPACE, _ASCII_END = ord(","), ord(" "), 127


class FoldedText(NamedTuple):
    codes: np.ndarray
    """Folded code points, one for each of the original's."""
    classes: np.ndarray
    gaps: np.ndarray
    """FREE, GLUED or CUT before each character, and one more CUT at the end."""


def normalize(text: str) -> FoldedText:
    return FoldedText(*normalize_codes(code_points(text), *character_tables()))


def fold_codes(text: str) -> np.ndarray:
    """The folded code points alone; quicker than `folding.fold` for long texts."""
    codes = code_points(text)
    _fold_in_place(codes, *character_tables())
    return codes


@kernel
def _fold_in_place(codes: np.ndarray, folded: np.ndarray, class_of: np.ndarray) -> None:
    for at, code in enumerate(codes):
        codes[at] = folded[code] if code < _TABLE_SIZE else code
    for at, code in enumerate(codes):
        if code in (_FULL_STOP, _MIDDLE_DOT):
            _fold_name_dots(codes, class_of, at)


@helper
def _fold_name_dots(codes: np.ndarray, class_of: np.ndarray, start: int) -> int:
    """Folds the dot at `start`, or dots around initials (·J.), if Han stands on both sides.

    Gives their end, or else `start`.
    """
    end = start + 1
    while (
        end + 1 < len(codes)
        and _A <= codes[end] <= _Z
        and codes[end + 1] in (_FULL_STOP, _MIDDLE_DOT)
    ):
        end += 2
    if not (_is_han(codes, class_of, start - 1) and _is_han(codes, class_of, end)):
        return start
    for dot in range(start, end, 2):
        codes[dot] = _MIDDLE_DOT
    return end


@helper
def _is_han(codes: np.ndarray, class_of: np.ndarray, at: int) -> bool:
    return 0 <= at < len(codes) and codes[at] < _TABLE_SIZE and class_of[codes[at]] <= HAN_MEASURE


_PICTURE = "[\u2190-\u2bff\U0001f000-\U0001faff]"
_MODIFIER = "[\ufe0f\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f]"  # Style, skin tone, region.
_EMOJI_SEQUENCE = re.compile(
    f"[\U0001f1e6-\U0001f1ff]{{2}}|[0-9#*]\ufe0f?\u20e3|{_PICTURE}(?:{_MODIFIER}|\u200d{_PICTURE})+"
)


def keep_emoji_whole(text: str, bounds: list[int]) -> list[int]:
    """Token bounds in `text` such that a flag, a family or a hand with a skin tone is one token.

    `normalize` cannot see to that, since it gets the text without the invisible joiners.
    """
    if not (spans := [emoji.span() for emoji in _EMOJI_SEQUENCE.finditer(text)]):
        return bounds
    inside = {at for start, end in spans for at in range(start + 1, end)}
    return sorted({*bounds, *(start for start, _ in spans)} - inside)


@cache
def character_tables() -> tuple[np.ndarray, np.ndarray]:
    """Each code point's folded form, and its class."""
    folded = np.arange(_TABLE_SIZE, dtype=np.int32)
    characters = folded.view("U1")
    classes = np.full(_TABLE_SIZE, PUNCTUATION, np.uint8)
    classes[np.strings.isalpha(characters)] = LETTER
    classes[0x300:0x370] = LETTER  # Combining accents.
    classes[0x2160:0x217C] = LETTER  # Roman numerals, some of which fold to I, V and X.
    classes[np.strings.isspace(characters)] = SPACE
    classes[ord("0") : ord("9") + 1] = DIGIT
    for start, end in _HAN_BLOCKS:
        classes[start:end] = HAN
    classes[code_points(NUMERALS)] = HAN_NUMERAL
    classes[code_points(MEASURES)] = HAN_MEASURE
    folded[list(folding_table())] = list(folding_table().values())
    return folded, classes


@kernel
def normalize_codes(
    original: np.ndarray, folded: np.ndarray, class_of: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    size = len(original)
    codes, classes = np.empty(size, np.int32), np.empty(size, np.uint8)
    for at, code in enumerate(original):
        codes[at] = folded[code] if code < _TABLE_SIZE else code
        classes[at] = class_of[codes[at]] if codes[at] < _TABLE_SIZE else PUNCTUATION
    gaps = np.full(size + 1, CUT, np.uint8)
    start, after_word = 0, False
    while start < size:
        end = start + 1
        if classes[start] in (DIGIT, LETTER):
            end = _url_end(original, codes, start)
            if end == start:
                end = _alphanumeric_end(original, codes, classes, start)
            else:
                for inside in range(start, end):
                    classes[inside] = PUNCTUATION
        elif classes[start] == PUNCTUATION and codes[start] in (_FULL_STOP, _MIDDLE_DOT):
            for inside in range(start, _fold_name_dots(codes, class_of, start)):
                classes[inside], end = DOT, inside + 1
        elif classes[start] == PUNCTUATION and codes[start] in _DOUBLED:
            while end < size and codes[end] == codes[start]:
                end += 1
        in_word = classes[start] < PUNCTUATION
        if in_word and after_word:
            gaps[start] = FREE
        for inside in range(start + 1, end):
            gaps[inside] = GLUED
        start, after_word = end, in_word
    return codes, classes, gaps


@helper
def _url_end(original: np.ndarray, codes: np.ndarray, start: int) -> int:
    """The end of the URL at `start`, or `start` if there is none."""
    end = start
    if _has(codes, start, _HTTP) or _has(codes, start, _HTTPS) or _has(codes, start, _WWW):
        # The original tells a URL's own punctuation from the sentence's full-width marks.
        while end < len(codes) and _ASCII_SPACE < original[end] < _ASCII_END:
            if codes[end] in _ENDS_URL:
                break
            end += 1
    return end


@helper
def _has(codes: np.ndarray, start: int, prefix: np.ndarray) -> bool:
    for offset, code in enumerate(prefix):
        if start + offset >= len(codes) or codes[start + offset] != code:
            return False
    return True


@helper
def _alphanumeric_end(
    original: np.ndarray, codes: np.ndarray, classes: np.ndarray, start: int
) -> int:
    """The end of a unit such as 3.5%, 1,200, 5g or covid-19."""
    size, end, latin = len(codes), start, False
    while end < size:
        following = classes[end + 1] if end + 1 < size else SPACE
        if classes[end] in (DIGIT, LETTER):
            latin |= classes[end] == LETTER
        elif latin:
            if codes[end] not in _INSIDE_LATIN or following not in (DIGIT, LETTER):
                break
        elif codes[end] in _AFTER_NUMBERS:
            return end + 1
        elif original[end] == _COMMA:
            if end + 3 >= size or not following == classes[end + 2] == classes[end + 3] == DIGIT:
                break
        elif codes[end] not in _INSIDE_NUMBERS or following != DIGIT:
            break
        end += 1
    return end


@helper
def could_be_word(classes: np.ndarray, start: int, end: int) -> bool:
    """Has two or more characters, some of them Han, and is no number, date or numbered thing."""
    if end - start < 2 or classes[start] == DOT or classes[end - 1] == DOT:
        return False
    present = 0
    for at in range(start, end):
        present |= 1 << classes[at]
    if present >> DIGIT & 1 and not present >> LETTER & 1:
        return False
    if present >> HAN & 1:
        return True
    return bool(present >> HAN_MEASURE & 1) and not present & (1 << HAN_NUMERAL | 1 << DIGIT)
