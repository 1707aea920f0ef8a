"""The method `maxent`: Song, Guo and Cai (2006), Chinese Word Segmentation by Maximum Entropy.

It has no dictionary. Each check point, the gap between two minimal units, has a nexus coefficient
r: 1 inside a word and 0 between words. A unit's role is the pair of coefficients around it, so an
arc spans three, and the shared decoder is the paper's second-order one.
"""

from typing import NamedTuple

import numpy as np

from extractor.analysis.method import CuttingMethod, Tokens
from extractor.analysis.model import Model
from extractor.analysis.normalize import (
    CUT,
    DIGIT,
    FREE,
    GLUED,
    HAN_MEASURE,
    HAN_NUMERAL,
    LETTER,
    PUNCTUATION,
    SPACE,
    FoldedText,
)
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.segment import characters_of
from extractor.analysis.vocabulary import Vocabulary
from extractor.methods.decoder import MIN_CONFIDENCE, Calibration, best_nodes, word_bounds
from extractor.methods.kinds import KindModel
from extractor.methods.lattice import lattice_of
from extractor.methods.lookup import Lookup, Sparse, pack
from extractor.methods.pieces import JOINS_NEXT, ROLES, Pieces, chain

# Section 2.1. A unit of class C is its code point; the others are these, which no Han code is.
AB, EN, CN, P, NL = range(5)


class Power(NamedTuple):
    """Section 2.4: how often each character stands in a longer word, from 0 to 1."""

    characters: np.ndarray


def minimal_units(text: FoldedText, classified: bool) -> Pieces:
    """Section 2.1. Unless `classified`, every character is a unit, as in the closed tracks."""
    codes, classes, gaps = text
    if not classified:
        spaces = np.concatenate([[True], classes == SPACE, [True]])
        gaps = np.where(spaces[:-1] | spaces[1:], CUT, FREE)
        units = chain(gaps, np.arange(len(gaps)), np.where(classes == SPACE, NL, codes))
    else:
        begins = gaps != GLUED
        numerals = classes == HAN_NUMERAL
        begins[1:-1] &= ~(numerals[:-1] & numerals[1:])
        bounds = np.flatnonzero(begins)
        first, long = classes[bounds[:-1]], np.diff(bounds) > 1
        cases = {
            AB: first == LETTER,
            EN: first == DIGIT,
            P: first == PUNCTUATION,
            NL: first == SPACE,
        }
        # A numeral by itself is often part of an ordinary word, so it stays a character.
        cases[CN] = (first == HAN_NUMERAL) & long
        units = chain(gaps, bounds, np.select([*cases.values()], [*cases], codes[bounds[:-1]]))
    units.entries[[0, -1]] = NL
    return units


def unit_features(units: np.ndarray) -> np.ndarray:
    """Section 2.2, the first two groups: keys by `[feature, the unit before the check point]`."""
    around = _around(units)
    alone = [pack(number, 0, unit) for number, unit in enumerate(around.values())]
    return np.stack([*alone, pack(6, around[-1], around[1])])


def history_features(units: np.ndarray, r2: np.ndarray, r1: np.ndarray) -> np.ndarray:
    """The other three groups, given the coefficients of the two check points before."""
    around = _around(units)
    pairs = (r2, r1), (around[-3], r2), (around[-2], r1), (r2, around[-2]), (r1, around[-1])
    keys = [pack(number, *pair) for number, pair in enumerate(pairs, start=7)]
    return np.stack(np.broadcast_arrays(*keys))


def _around(units: np.ndarray) -> dict[int, np.ndarray]:
    """U-3 to U+3 of the check point after each unit."""
    padded = np.concatenate([[NL] * 2, units, [NL] * 3])
    return {name: padded[at : at + len(units)] for at, name in enumerate((-3, -2, -1, 1, 2, 3))}


class MaxentMethod(CuttingMethod):
    min_confidence = MIN_CONFIDENCE
    calibration = Calibration(slope=0.69, intercept=-2.17, long_word=-0.65)

    def __init__(self, model: Model, vocabulary: Vocabulary, book: Rulebook) -> None:
        super().__init__(book)
        self._alphabet = vocabulary.entries.alphabet
        recipe = model.description["recipe"]
        self._classified = recipe["unit_classes"]
        self._weights = Lookup(model.get("maxent", Sparse))
        self._strong = model.get("power", Power).characters > recipe["min_formation_power"]
        self._kinds = model.get("kinds", KindModel)

    def cut(self, text: FoldedText) -> Tokens:
        units = minimal_units(text, self._classified)
        lattice = lattice_of(units, *np.divmod(np.arange(ROLES * len(units.starts)), ROLES))
        # A role's bits are the coefficients before and after its unit: r-2 and r-1 for a source.
        tags = lattice.node_tags
        r, history = tags[lattice.targets] & JOINS_NEXT, tags[lattice.sources]
        scores = self._log_probabilities(units)[r, history, lattice.node_pieces[lattice.targets]]

        bounds = word_bounds(lattice, best_nodes(lattice, scores))
        bounds = self._join_strong_characters(text, bounds)
        confidences = self.calibration.confidences(lattice, scores, bounds)
        return Tokens(bounds, confidences, self._kinds.guess(text, self._alphabet, bounds))

    def _log_probabilities(self, units: Pieces) -> np.ndarray:
        """Equation 1, by `[r, history, the unit before the check point]`."""
        r2, r1 = np.divmod(np.arange(ROLES)[:, None], 2)
        log_odds = self._weights[history_features(units.entries, r2, r1)].sum(axis=0)
        log_odds += self._weights[unit_features(units.entries)].sum(axis=0)
        apart = -np.logaddexp(0, log_odds)
        # Where the text must be cut, r = 0 is certain.
        return np.stack([apart, apart + log_odds]) * (units.joints & JOINS_NEXT > 0)

    def _join_strong_characters(self, text: FoldedText, bounds: np.ndarray) -> np.ndarray:
        """Section 2.4: single characters in a row that seldom stand alone make a word."""
        starts = bounds[:-1]
        single = (np.diff(bounds) == 1) & (text.classes[starts] <= HAN_MEASURE)
        strong = single & self._strong[characters_of(text, self._alphabet)[starts]]
        return np.delete(bounds, np.flatnonzero(strong[:-1] & strong[1:]) + 1)
