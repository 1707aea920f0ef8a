"""The method `miim`: Zhou (2005), A Chunking Strategy Towards Unknown Word Detection.

The dictionary cuts the text into atoms (footnote 3), and the mutual information independence
model chunks them (section 2.1). Its output model is one of maximum entropy (section 2.2).
"""

import numpy as np

from extractor.analysis.method import CuttingMethod, Tokens
from extractor.analysis.model import Model
from extractor.analysis.normalize import FoldedText
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.segment import segment
from extractor.analysis.vocabulary import Vocabulary
from extractor.methods.chunking import Context, Formation, Transitions, chain_keys, output_scores
from extractor.methods.decoder import MIN_CONFIDENCE, Calibration, best_nodes, word_bounds
from extractor.methods.kinds import KindModel
from extractor.methods.lookup import Lookup, Sparse
from extractor.methods.pieces import USABLE, chain

# In the order of section 2.2, which is the order in which they are learned.
CONTEXTS = (
    Context("pattern"),
    Context("pattern", "pattern", -1),
    Context("pattern", "pattern", 1),
    Context("word"),
    Context("pattern", "word", -1),
    Context("pattern", "word", 1),
    Context("word", "pattern", -1),
    Context("word", "pattern", 1),
    Context("word", "word", -1),
    Context("word", "word", 1),
)


class MiimMethod(CuttingMethod):
    min_confidence = MIN_CONFIDENCE
    calibration = Calibration(slope=0.48, intercept=-0.88, long_word=-1.3)

    def __init__(self, model: Model, vocabulary: Vocabulary, book: Rulebook) -> None:
        super().__init__(book)
        self._vocabulary = vocabulary
        self._formation = model.get("formation", Formation)
        self._transitions = Transitions.of(model)
        self._weights = Lookup(model.get("miim", Sparse))
        self._kinds = model.get("kinds", KindModel)

    def cut(self, text: FoldedText) -> Tokens:
        words = self._vocabulary.entries
        matched = segment(text, words, USABLE)
        pieces = chain(text.gaps, matched.bounds, matched.entries)

        atoms = self._formation.observe(pieces)
        lattice = self._formation.lattice(pieces, atoms)
        # Every path takes one tag of every atom, so the normalizer Z(h) can be left out.
        outputs = np.sum(self._weights[chain_keys(CONTEXTS, atoms)], axis=0)
        scores = self._transitions.scores(lattice, atoms) + output_scores(lattice, outputs)

        bounds = word_bounds(lattice, best_nodes(lattice, scores))
        confidences = self.calibration.confidences(lattice, scores, bounds)
        return Tokens(bounds, confidences, self._kinds.guess(text, words.alphabet, bounds))
