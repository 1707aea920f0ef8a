"""The method `full`: the paper's steps, then the learned chunker and the scorer."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.candidates import find_candidates
from extractor.analysis.chunker.lattice import best_bounds
from extractor.analysis.chunker.network import Network
from extractor.analysis.chunker.reading import Chunker, read
from extractor.analysis.compiled import kernel
from extractor.analysis.evidence import gather_evidence
from extractor.analysis.merge import rule_names
from extractor.analysis.method import Tokens
from extractor.analysis.model import Model
from extractor.analysis.normalize import Text
from extractor.analysis.proposals import Knowledge, Proposals, propose
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.scorer import Perceptron, Scorer, judge, keep_whole, label_tokens
from extractor.analysis.tables import index_keys
from extractor.analysis.vocabulary import ACCEPTED, TRAINED, Entries, Vocabulary

# The words of the word list are no atoms here: it follows another standard, so the chunker
# weighs its matches instead.
USABLE = TRAINED | ACCEPTED
DEFAULT_CONFIDENCE = 0.45


class Alphabet(NamedTuple):
    """What the chunker needs besides its network, as a model stores it."""

    pair_keys: np.ndarray
    character_classes: np.ndarray
    tag_classes: np.ndarray

    def chunker(self, network: Network) -> Chunker:
        table = index_keys(self.pair_keys)
        return Chunker(network, table, self.character_classes, self.tag_classes)


@kernel
def _cut(
    text: Text,
    words: Entries,
    knowledge: Knowledge,
    chunker: Chunker,
    scorer: Scorer,
    usable: int,
    threshold: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    proposals = propose(text, words, usable, knowledge)
    reading = read(text, proposals, words, chunker)
    candidates = find_candidates(text, proposals, reading, words.flags)
    evidence = gather_evidence(text, proposals, reading, candidates, words, chunker)
    confidences, kinds = judge(evidence, candidates, words, chunker.tag_classes, scorer)
    gaps = keep_whole(text.gaps, proposals.atoms, words.flags, candidates, confidences, threshold)
    bounds = best_bounds(reading.scores, gaps)
    confidences, kinds = label_tokens(bounds, candidates.occurrences, confidences, kinds)
    return bounds, confidences, kinds


class FullMethod:
    min_confidence = DEFAULT_CONFIDENCE

    def __init__(self, model: Model, vocabulary: Vocabulary, book: Rulebook) -> None:
        self.rule_names = rule_names(book)
        self._vocabulary = vocabulary
        self._knowledge = Knowledge.of(model, book, vocabulary.tag_names)
        self._chunker = model.get("alphabet", Alphabet).chunker(model.get("network", Network))
        self._scorer = Scorer(*(model.get(part, Perceptron) for part in Scorer._fields))

    def propose(self, text: Text) -> Proposals:
        return propose(text, self._vocabulary.entries, USABLE, self._knowledge)

    def cut(self, text: Text) -> Tokens:
        # Asking for surer words shortens the list, and leaves the segmentation as it is.
        threshold = min(float(self.min_confidence), DEFAULT_CONFIDENCE)
        learned = self._knowledge, self._chunker, self._scorer
        return Tokens(*_cut(text, self._vocabulary.entries, *learned, USABLE, threshold))
