"""The names of the chunker's features. `features.py` works out their values."""

from enum import IntEnum
from math import prod

import numpy as np

from extractor.analysis.detect import BARRIER
from extractor.kernels.compiled import helper

# A character's place in a word. The network's labels are the same four.
ALONE, BEGIN, MIDDLE, LAST = range(4)
PLACES = 4

# Only so many characters, words and tags have a row of their own; the rest share row 0.
CHARACTER_ROWS, WORD_ROWS, TAG_ROWS, CLASS_ROWS = 5000, 4000, 128, 256
HABIT_LEVELS = 6
_MOST_ASPECTS = 4


class Template(IntEnum):
    """A feature of a character, with the number of values that each of its aspects can have.

    The value 0 means "nothing to see". Add a new template at the end, and change no old one:
    a model lists those that it was trained with, and ignores the later ones.
    """

    aspects: tuple[int, ...]

    def __new__(cls, *aspects: int) -> "Template":
        template = int.__new__(cls, len(cls.__members__))
        template._value_, template.aspects = len(cls.__members__), aspects
        return template

    CHARACTER = CHARACTER_ROWS
    CHARACTER_CLASS = CLASS_ROWS
    WORD = WORD_ROWS, 2  # A common word, and whether it ends or begins here.
    ATOM = 4, 8, PLACES  # Its length and rarity.
    TAG = TAG_ROWS, PLACES
    DETECTION = BARRIER + 1
    MERGE = 8, PLACES  # The rule, or for the grammar's the length.
    PERSONAL_NAME = 8, PLACES  # The strength of that reading.
    TRANSLITERATION = 8, PLACES
    AFFIX = 8, 8  # Its strength as a prefix and as a suffix.
    TRAINED_MATCHES = 6, 6, 6  # The longest word that begins, goes on and ends here.
    LISTED_MATCHES = 6, 6, 6
    LEXICON_MATCHES = 6, 6, 6
    LISTED_START = 6, 4, 8  # A listed word's length, frequency and class.
    LISTED_END = 6, 4, 8
    COHESION = 4, 4, 4, 2  # The pair's count, its share of each character, and doubling.
    REPEAT_START = 4, 8, 2  # A repeated string's variety and length, and whether it always forms.
    REPEAT_END = 4, 8, 2
    # Since format 2. How often the corpus joins this character to the next, and cuts them apart.
    PAIR_HABIT = HABIT_LEVELS, HABIT_LEVELS
    NOVELTY = 8, PLACES  # The whole document's, with the place in the atom.


TEMPLATE_COUNT = len(Template)
FIRST_ROWS = np.cumsum([0, *(prod(template.aspects) for template in Template)])
_ASPECTS = np.array([(*each.aspects, 1, 1, 1)[:_MOST_ASPECTS] for each in Template])


@helper
def value_of(template: Template, first: int, second: int, third: int, fourth: int) -> int:
    """The one number for a template's aspects. Those that it lacks are given as 0."""
    row = template.value
    return ((first * _ASPECTS[row, 1] + second) * _ASPECTS[row, 2] + third) * _ASPECTS[
        row, 3
    ] + fourth


@helper
def place(at: int, start: int, end: int) -> int:
    if at == start:
        return ALONE if end - start == 1 else BEGIN
    return LAST if at == end - 1 else MIDDLE
