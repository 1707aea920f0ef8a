"""The files in `rules/`, checked and typed. Their comments explain each key."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from extractor.results import KINDS, Kind
from extractor.schema import Condition, Count, Positive, Share

Priority = Literal["co-occurrence", "mi", "vmi", "t-score"]
Category = Literal["bound", "verb", "noun", "adjective", "other"]
# Their numbers are stored with a lexicon's evidence, so a new role goes at the end.
Role = Literal[
    "noun", "verbal_noun", "verb", "adjective", "attribute", "place", "person", "proper", "idiom",
    "bound", "numeral", "measure", "adverb", "number", "function", "mark", "unlisted", "particle",
    "preposition", "organization",
]  # fmt: skip
SYMBOLS = ("ms(?)", "ms()", "ps()", "UW")
MAX_PATTERNS = 64
MAX_LENGTH = 10


def _is_pair(text: str) -> bool:
    return len(text.split()) == 2 and set(text.split()) <= set(SYMBOLS)


def _is_pattern(text: str) -> bool:
    slots = r"((word|category) )*\{(char|category)\}( (word|category))*"
    return len(text.split()) <= 3 and bool(re.fullmatch(slots, text))


Pair = Annotated[str, Condition(_is_pair, f"two of {', '.join(SYMBOLS)}")]
Pattern = Annotated[
    str, Condition(_is_pattern, "{char} or {category}, beside up to two other slots")
]
Length = Annotated[int, Condition(lambda value: 2 <= value <= MAX_LENGTH, f"2 to {MAX_LENGTH}")]
Amount = Annotated[float, Condition(lambda value: 0 <= value < 1e6, "0 or more")]


@dataclass(frozen=True)
class Rule:
    merge: Pair
    frequent: bool = False
    left_given_right: Share = 0.0
    right_given_left: Share = 0.0
    left_category: tuple[Category, ...] | None = None
    right_category: tuple[Category, ...] | None = None


def _distinct_pairs(rules: dict[int, Rule]) -> bool:
    return len({tuple(rule.merge.split()) for rule in rules.values()}) == len(rules)


@dataclass(frozen=True)
class MergeThreshold:
    base: Amount
    per_character: Amount
    per_thousand_tokens: Amount


@dataclass(frozen=True)
class LengthLimit:
    usual: Length
    strong: Length
    strong_frequency: Count


@dataclass(frozen=True)
class Grammar:
    rules: Annotated[dict[Positive, Rule], Condition(_distinct_pairs, "at most one rule a pair")]
    threshold: MergeThreshold
    length: LengthLimit
    priority: Priority
    new_word_cost: Amount


@dataclass(frozen=True)
class NameRule:
    min_log_odds: float
    closed: bool


@dataclass(frozen=True)
class AffixRule:
    min_probability: Share
    closed: bool


@dataclass(frozen=True)
class Morphology:
    personal_name: NameRule | None = None
    transliteration: NameRule | None = None
    suffix: AffixRule | None = None
    prefix: AffixRule | None = None


@dataclass(frozen=True)
class Detection:
    patterns: Annotated[
        tuple[Pattern, ...],
        Condition(
            lambda patterns: 0 < len(patterns) <= MAX_PATTERNS, f"1 to {MAX_PATTERNS} patterns"
        ),
    ]
    min_accuracy: Share
    min_matches: Positive


@dataclass(frozen=True)
class Tags:
    categories: dict[Category, tuple[str, ...]]
    kinds: dict[Kind, tuple[str, ...]]

    def category(self, tag: str) -> Category:
        return next((name for name, tags in self.categories.items() if tag in tags), "other")

    def kinds_of(self, tags: list[str]) -> np.ndarray:
        """Each tag's position in `KINDS`."""
        kinds = {tag: KINDS.index(kind) for kind, listed in self.kinds.items() for tag in listed}
        return np.array([kinds.get(tag, KINDS.index("word")) for tag in tags], np.uint8)


@dataclass(frozen=True)
class Terms:
    roles: dict[Role, tuple[str, ...]]
    # An earlier release had these lists of words. They are still read, and have no effect.
    function_words: str | None = None
    reporting_verbs: str | None = None
    free_endings: str | None = None
    vague_first: str | None = None
    vague_last: str | None = None


@dataclass(frozen=True)
class Shapes:
    """Each is words with spaces between them. `analysis/shapes.py` relies on their order."""

    masks: str
    short_masks: str
    before_numbers: str
    text_parts: str
    counters: str
    speech_verbs: str
    label_endings: str
    heads: str


@dataclass(frozen=True)
class Rulebook:
    """A field for each file."""

    grammar: Grammar
    morphology: Morphology
    discriminators: Detection
    tags: Tags
    terms: Terms
    shapes: Shapes
