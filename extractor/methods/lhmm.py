"""The method `lhmm`: Fu and Luke, Chinese Unknown Word Identification as Known Word Tagging.

A bigram model cuts the text into known words. A lexicalized hidden Markov model then gives each a
tag: a part of speech, which is the lattice's category, and ISW, BOW, MOW or EOW, which is its role.
"""

from typing import NamedTuple

import numpy as np

from extractor.analysis.method import CuttingMethod, Tokens
from extractor.analysis.model import Model
from extractor.analysis.normalize import FoldedText
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.vocabulary import Vocabulary
from extractor.methods.decoder import (
    MIN_CONFIDENCE,
    Calibration,
    best_nodes,
    last_nodes,
    word_bounds,
)
from extractor.methods.lattice import Lattice, lattice_of, spread
from extractor.methods.lookup import Lookup, Sparse, pack
from extractor.methods.pieces import ROLES, WHOLE, Pieces, known_words, possible_words


class Tagger(NamedTuple):
    """The model's dense tables."""

    unigrams: np.ndarray
    """P(w), as a word or as a piece of an unknown one."""
    firsts: np.ndarray
    """Word w may have the tags `candidates[firsts[w]:firsts[w + 1]]`."""
    candidates: np.ndarray
    floors: np.ndarray
    """1 / Count(t)."""
    transitions: np.ndarray
    """Equation 7's P'(t | previous t), by `[previous t, t]`."""


class LhmmMethod(CuttingMethod):
    min_confidence = MIN_CONFIDENCE
    calibration = Calibration(slope=0.28, intercept=-1.39, long_word=-1.86)

    def __init__(self, model: Model, vocabulary: Vocabulary, book: Rulebook) -> None:
        super().__init__(book)
        self._vocabulary = vocabulary
        self._recipe = model.description["recipe"]
        self._tagger = model.get("lhmm", Tagger)
        self._bigrams = Lookup(model.get("bigrams", Sparse))
        self._word_given_tag = Lookup(model.get("word_given_tag", Sparse))
        self._word_given_both = Lookup(model.get("word_given_both", Sparse))
        self._tag_given_both = Lookup(model.get("tag_given_both", Sparse))
        self._kinds = book.tags.kinds_of(vocabulary.tag_names)

    def cut(self, text: FoldedText) -> Tokens:
        pieces = self._segment(text)
        words = pieces.symbols(len(self._tagger.unigrams))
        places, candidates = spread(self._tagger.firsts, words)
        lattice = lattice_of(pieces, places, self._tagger.candidates[candidates].astype(np.int64))
        scores = self._scores(lattice, words)

        path = best_nodes(lattice, scores)
        bounds = word_bounds(lattice, path)
        confidences = self.calibration.confidences(lattice, scores, bounds)
        tags = (lattice.node_tags[last_nodes(lattice, path)[1:]] // ROLES).astype(np.uint8)
        return Tokens(bounds, confidences, self._kinds[tags], tags)

    def _segment(self, text: FoldedText) -> Pieces:
        """Section 4's first stage: the likeliest known words under an interpolated bigram model."""
        entries = self._vocabulary.entries
        pieces, costs = possible_words(text, entries, known_words(text, entries))
        words, count = pieces.symbols(entries.modelled), len(costs)
        lattice = lattice_of(pieces, np.arange(count), np.full(count, WHOLE))
        unigrams = np.maximum(np.exp(-costs), self._tagger.unigrams[words])
        bigrams = self._bigrams[pack(words[lattice.sources], words[lattice.targets])]
        mixed = self._mix("bigram_weight", bigrams, unigrams[lattice.targets])
        return pieces.select(best_nodes(lattice, np.log(mixed)))

    def _scores(self, lattice: Lattice, words: np.ndarray) -> np.ndarray:
        """Each arc's log P(w | previous w, t) P(t | previous w, previous t): equations 4 to 8."""
        tags, sources, targets = lattice.node_tags, lattice.sources, lattice.targets
        previous, word = words[lattice.node_pieces - 1], words[lattice.node_pieces]
        floors, transitions = self._tagger.floors, self._tagger.transitions

        plain = self._mix("word_weight", self._word_given_tag[pack(word, tags)], floors[tags])
        lexicalized = self._word_given_both[pack(previous, word, tags)]
        lexical = self._mix("lexical_weight", lexicalized, plain)

        target_tags = tags[targets]
        plain = transitions.take((tags * len(transitions))[sources] + target_tags)
        lexicalized = self._tag_given_both[pack(word, tags, 0)[sources] | target_tags]
        return np.log(lexical[targets] * self._mix("contextual_weight", lexicalized, plain))

    def _mix(self, weight: str, specific: np.ndarray, general: np.ndarray) -> np.ndarray:
        return self._recipe[weight] * specific + (1 - self._recipe[weight]) * general
