"""Folds width, case and Traditional forms, one character to one, so that offsets are kept."""

import re
from functools import cache

from extractor.resources import FOLDING_TABLE

HAN = "\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U000323af"

# Soft hyphens, zero-width and direction marks, variation selectors and the byte-order mark.
INVISIBLE = re.compile(
    "[\u00ad\u034f\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069"
    "\ufe00-\ufe0f\ufeff\U000e0100-\U000e01ef]"
)


@cache
def folding_table() -> dict[int, int]:
    """Code point to folded code point, for the characters that change."""
    sources, targets = FOLDING_TABLE.read_text(encoding="utf-8").split("\n")[:2]
    return dict(zip(map(ord, sources), map(ord, targets), strict=True))


def fold(text: str) -> str:
    """`text` as the analysis sees it: same length, one spelling for all variants."""
    return text.translate(folding_table())


def visible(text: str) -> str:
    """`text` without its invisible characters."""
    return INVISIBLE.sub("", text)


def visible_offsets(text: str) -> list[int]:
    """Where each character of `visible(text)` stands in `text`."""
    hidden = {match.start() for match in INVISIBLE.finditer(text)}
    return [offset for offset in range(len(text)) if offset not in hidden]


def word_key(word: str) -> str:
    """What all spellings of a word have in common."""
    return fold(visible(word).strip())
