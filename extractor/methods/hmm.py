"""The method `hmm`: Zhou (2003), Chunking-based Chinese Word Tokenization.

The output model is a lexicon of contexts (section 3), and the atoms are chosen together with
their tags, in a lattice of all the words of the word table (section 5).
"""

import numpy as np

from extractor.analysis.method import CuttingMethod, Tokens
from extractor.analysis.model import Model
from extractor.analysis.normalize import FoldedText
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.segment import MATCHED
from extractor.analysis.vocabulary import ACCEPTED, LISTED, Vocabulary
from extractor.methods.chunking import (
    MIXED,
    TAGS,
    Context,
    Formation,
    Observed,
    Transitions,
    nodes_of,
)
from extractor.methods.decoder import MIN_CONFIDENCE, Calibration, best_nodes, word_bounds
from extractor.methods.kinds import KindModel
from extractor.methods.lattice import Links, lattice_of, links_of
from extractor.methods.lookup import Lookup, Sparse
from extractor.methods.pieces import ROLES, known_words, possible_words

# Where several have an entry in the lexicon, the last of them decides.
CONTEXTS = (
    Context("pattern"),
    Context("word"),  # 3.1
    Context("pattern", "pattern", -1),  # 3.2
    Context("pattern", "word", -1),  # 3.3
    Context("word", "pattern", -1),  # 3.4
    Context("word", "word", -1),  # 3.5
)
# Most atoms are never part of a mixed word, and without those tags the lattice is far smaller.
MIN_LOG_MIXED = -6.0


class HmmMethod(CuttingMethod):
    min_confidence = MIN_CONFIDENCE
    calibration = Calibration(slope=0.51, intercept=-1.45, long_word=-1.47)

    def __init__(self, model: Model, vocabulary: Vocabulary, book: Rulebook) -> None:
        super().__init__(book)
        self._vocabulary = vocabulary
        self._formation = model.get("formation", Formation)
        self._transitions = Transitions.of(model)
        self._lexicon = Lookup(model.get("hmm", Sparse))
        self._min_word_count = model.description["recipe"]["min_word_count"]
        self._word_weight = model.description["recipe"]["word_weight"]
        self._kinds = model.get("kinds", KindModel)

    def cut(self, text: FoldedText) -> Tokens:
        words = self._vocabulary.entries
        matches = known_words(text, words)
        entries = matches[:, MATCHED]
        in_table = self._vocabulary.counts[entries] >= self._min_word_count
        # Rare words are left to chunking, as in training, unless another source vouches for them.
        vouched = words.flags[entries] & (LISTED | ACCEPTED) > 0
        pieces, costs = possible_words(text, words, matches[in_table | vouched])

        atoms = self._formation.observe(pieces)
        links = links_of(pieces)
        outputs = self._outputs(atoms, links)
        lattice = lattice_of(pieces, *self._nodes(atoms, links, outputs), links)
        # Equation 2-3 takes the atoms as given. To compare paths whose atoms differ, add log P(G).
        outputs -= self._word_weight * costs[links.current, None]
        scores = self._transitions.scores(lattice, atoms)
        scores += outputs.take(lattice.arc_links * TAGS + lattice.node_tags[lattice.targets])

        bounds = word_bounds(lattice, best_nodes(lattice, scores))
        confidences = self.calibration.confidences(lattice, scores, bounds)
        return Tokens(bounds, confidences, self._kinds.guess(text, words.alphabet, bounds))

    def _nodes(
        self, atoms: Observed, links: Links, outputs: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The possible tags, less the mixed ones of a pure atom that no link makes plausible."""
        mixed = self._formation.categories[atoms.pattern] == MIXED
        mixed[links.current[np.flatnonzero(outputs[:, ROLES:] > MIN_LOG_MIXED) // ROLES]] = True
        possible = self._formation.possible_tags(atoms)
        possible[:, ROLES:] &= mixed[:, None]
        return nodes_of(possible)

    def _outputs(self, atoms: Observed, links: Links) -> np.ndarray:
        """log P(t[i] | G) by `[link, tag]`."""
        previous, current = atoms.select(links.previous), atoms.select(links.current)
        keys = np.stack([c.keys(number, current, previous) for number, c in enumerate(CONTEXTS)])
        # Entries are sorted by their type, so the last type's has the greatest row.
        return self._lexicon.values.take(self._lexicon.rows(keys).max(axis=0), axis=0)
