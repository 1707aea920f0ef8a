"""The names of the scorer's features. `clues.py` works out their values."""

from enum import IntEnum

from extractor.analysis.chunker.reading import WORD_CLASSES
from extractor.analysis.morphology import RULE_NAMES


class Clue(IntEnum):
    """A feature of a candidate, with its number of columns. Its value is the first of those.

    Add a new clue at the end, and change no old one: a model lists those that it was trained
    with, and ignores the later ones.
    """

    width: int

    def __new__(cls, width: int) -> "Clue":
        column = sum(earlier.width for earlier in cls.__members__.values())
        clue = int.__new__(cls, column)
        clue._value_, clue.width = column, width
        return clue

    # What the chunker says. Probabilities are log odds unless the name says otherwise.
    FIRST_CLASS = len(WORD_CLASSES)
    LAST_CLASS = len(WORD_CLASSES)
    BEST_ODDS = 1
    MEAN_ODDS = 1
    EXPECTED_COUNT = 1
    BEST_PROBABILITY = 1
    CUT_BEFORE = 1
    CUT_AFTER = 1
    WEAKEST_JOIN = 1
    # Its repeats. Its head lacks its last character, and its tail its first.
    RARITY = 1
    LEFT_SAMENESS = 1
    RIGHT_SAMENESS = 1
    SHARE_OF_HEAD = 1
    SHARE_OF_TAIL = 1
    HEAD_IS_WORD = 1
    TAIL_IS_WORD = 1
    LONGER_IS_WORD = 1
    # Its shape.
    LENGTH = 4
    AFTER_MARK = 1
    BEFORE_MARK = 1
    QUOTED = 1
    IN_LIST = 1
    # Its atoms, and the rules.
    WHOLE_ATOMS = 1
    ATOMS = 1
    FIRST_IS_POLYSYLLABLE = 1
    LAST_IS_POLYSYLLABLE = 1
    FIRST_IS_SUSPECT = 1
    LAST_IS_SUSPECT = 1
    FIRST_COST = 1
    LAST_COST = 1
    FIRST_ATOM_CLASS = len(WORD_CLASSES)
    LAST_ATOM_CLASS = len(WORD_CLASSES)
    READING = len(RULE_NAMES)
    MERGED_BY = len(RULE_NAMES) + 1
    # The dictionaries.
    IN_WORD_LIST = 1
    WORD_LIST_RANK = 1
    IN_LEXICON = 1
    NEAR_KNOWN_WORD = 4
    DOUBLED = 1
    # Since format 2.
    IS_MODERN = 1
    HAS_LETTERS = 1
    HAS_NUMERALS = 1
    FEWEST_JOINS_INSIDE = 1
    MOST_CUTS_INSIDE = 1
    NOVELTY = 1


WIDTH = sum(clue.width for clue in Clue)
