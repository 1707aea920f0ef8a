"""Folds width, case and Traditional forms, one character to one, so that offsets are kept."""

import re
from functools import cache

from extractor.resources import FOLDING_TABLE

HAN = "\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U000323af"

# Soft hyphens, zero-width and direction marks, variation selectors and the byte-order mark.
_INVISIBLE = (
    "\u00ad\u034f\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069"
    "\ufe00-\ufe0f\ufeff\U000e0100-\U000e01ef"
)
INVISIBLE = re.compile(f"[{_INVISIBLE}]")

# Many writers set one plain, unbreakable or thin space between Han and letters or digits.
_SPACES = " \u00a0\u2005\u2006\u2009\u200a\u202f"
_WESTERN = "0-9A-Za-z０-９Ａ-Ｚａ-ｚÀ-ÖØ-öø-ɏΑ-ωⅠ-ⅻ"
_BETWEEN_SCRIPTS = f"(?<=[{_WESTERN}].)(?=[{HAN}])|(?<=[{HAN}].)(?=[{_WESTERN}])"
SPACING = re.compile(f"[{_SPACES}](?:{_BETWEEN_SCRIPTS})")
# What the analysis reads past. One class comes first, since that is quickest to search for.
SKIPPED = re.compile(f"[{_INVISIBLE}{_SPACES}](?:(?<![{_SPACES}])|{_BETWEEN_SCRIPTS})")

# The dots of a name, around any initials. `analysis.normalize` has the same rule as a kernel.
_NAME_DOTS = re.compile(f"[.·](?<=[{HAN}].)(?:[a-z][.·])*(?=[{HAN}])")


@cache
def folding_table() -> dict[int, int]:
    """Code point to folded code point, for the characters that change."""
    sources, targets = FOLDING_TABLE.read_text(encoding="utf-8").split("\n")[:2]
    return dict(zip(map(ord, sources), map(ord, targets), strict=True))


def fold(text: str) -> str:
    """`text` as the analysis sees it: same length, one spelling for all variants."""
    folded = text.translate(folding_table())
    if "." not in folded:
        return folded
    return _NAME_DOTS.sub(lambda dots: dots[0].replace(".", "·"), folded)


def visible(text: str) -> str:
    """`text` without its invisible characters."""
    return INVISIBLE.sub("", text)


def closed_up(text: str) -> str:
    """`text` as the analysis reads it: `visible`, and without the spaces of "用 AI 伴读"."""
    return SKIPPED.sub("", text)


def visible_offsets(text: str) -> list[int]:
    """Where each character of `visible(text)` stands in `text`."""
    hidden = {match.start() for match in INVISIBLE.finditer(text)}
    return [offset for offset in range(len(text)) if offset not in hidden]


def word_key(word: str) -> str:
    """What all spellings of a word have in common."""
    return fold(visible(word).strip())
