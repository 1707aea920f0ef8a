"""The method `full`: the paper's steps, then the learned chunker and the scorer."""

import numpy as np

from extractor.analysis.candidates import find_candidates
from extractor.analysis.chunker.lattice import best_bounds
from extractor.analysis.chunker.network import Network
from extractor.analysis.chunker.reading import Chunker, ChunkerTables, read
from extractor.analysis.clues import gather_clues
from extractor.analysis.compiled import kernel
from extractor.analysis.merge import rule_names
from extractor.analysis.method import Tokens
from extractor.analysis.model import Model
from extractor.analysis.normalize import Text
from extractor.analysis.proposals import Proposals, RuleModel, propose
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.scorer import Perceptron, Scorer, keep_whole, label_tokens, score
from extractor.analysis.vocabulary import ACCEPTED, TRAINED, Entries, Vocabulary, WordTable

# The words of the word list are no atoms here: it follows another standard, so the chunker
# weighs its matches instead.
USABLE = TRAINED | ACCEPTED
# F1 is best at about half its own value, and today's text is harder than a corpus's own.
DEFAULT_CONFIDENCE, TAUGHT_CONFIDENCE = 0.45, 0.3


@kernel
def _cut(
    text: Text,
    words: Entries,
    rule_model: RuleModel,
    chunker: Chunker,
    scorer: Scorer,
    usable: int,
    threshold: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    proposals = propose(text, words, usable, rule_model)
    reading = read(text, proposals, words, chunker)
    candidates = find_candidates(text, proposals, reading, words.flags)
    clues = gather_clues(text, proposals, reading, candidates, words, chunker)
    confidences, kinds = score(clues, candidates, words, chunker.tag_classes, scorer)
    gaps = keep_whole(text.gaps, proposals.atoms, words.flags, candidates, confidences, threshold)
    bounds = best_bounds(reading.scores, gaps)
    confidences, kinds = label_tokens(bounds, candidates.occurrences, confidences, kinds)
    return bounds, confidences, kinds


class FullMethod:
    def __init__(self, model: Model, vocabulary: Vocabulary, book: Rulebook) -> None:
        is_taught = model.get("vocabulary", WordTable).modern.any()
        self._default_confidence = TAUGHT_CONFIDENCE if is_taught else DEFAULT_CONFIDENCE
        self.min_confidence = self._default_confidence
        self.rule_names = rule_names(book)
        self._vocabulary = vocabulary
        self._rule_model = RuleModel.of(model, book, vocabulary.tag_names)
        self._chunker = model.get("chunker", ChunkerTables).chunker(model.get("network", Network))
        self._scorer = Scorer(*(model.get(part, Perceptron) for part in Scorer._fields))

    def propose(self, text: Text) -> Proposals:
        return propose(text, self._vocabulary.entries, USABLE, self._rule_model)

    def cut(self, text: Text) -> Tokens:
        # Asking for surer words shortens the list, and leaves the segmentation as it is.
        threshold = min(float(self.min_confidence), self._default_confidence)
        learned = self._rule_model, self._chunker, self._scorer
        return Tokens(*_cut(text, self._vocabulary.entries, *learned, USABLE, threshold))
