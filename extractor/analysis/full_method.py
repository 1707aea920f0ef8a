"""The method `full`: the paper's steps, then the learned chunker and the scorer."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.candidates import find_candidates
from extractor.analysis.chunker.lattice import best_bounds
from extractor.analysis.chunker.network import Network
from extractor.analysis.chunker.reading import Chunker, ChunkerTables, read
from extractor.analysis.clues import gather_clues
from extractor.analysis.merge import rule_names
from extractor.analysis.method import MergingMethod, Tokens
from extractor.analysis.model import Model
from extractor.analysis.normalize import FoldedText, character_tables, code_points, normalize_codes
from extractor.analysis.portions import END, START, find_portions, portion_of
from extractor.analysis.proposals import Proposals, RuleModel, propose
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.scorer import Perceptron, Scorer, keep_whole, label_tokens, score
from extractor.analysis.segment import entries_by_matches
from extractor.analysis.shapes import glue_labels
from extractor.analysis.tokens import Findings, find_new_words
from extractor.analysis.vocabulary import ACCEPTED, TRAINED, Entries, Vocabulary, WordTable
from extractor.kernels.by_address import ByAddress, by_address
from extractor.kernels.compiled import kernel
from extractor.kernels.tables import MISSING

# The words of the word list are no atoms here: it follows another standard, so the chunker
# weighs its matches instead.
USABLE = TRAINED | ACCEPTED
# F1 is best at about half its own value, and today's text is harder than a corpus's own.
DEFAULT_CONFIDENCE, TAUGHT_CONFIDENCE = 0.45, 0.3


class LoadedModel(NamedTuple):
    """All that the method reads besides the text."""

    character_tables: tuple[np.ndarray, np.ndarray]
    words: Entries
    rule_model: RuleModel
    chunker: Chunker
    scorer: Scorer
    shapes: np.ndarray


@kernel
def _cut(text: FoldedText, model: LoadedModel, threshold: float) -> tuple[np.ndarray, ...]:
    """The bounds, confidences, kinds and entries of the tokens of one portion."""
    _, words, rule_model, chunker, scorer, _ = model
    proposals = propose(text, words, USABLE, rule_model)
    reading = read(text, proposals, words, chunker)
    candidates = find_candidates(text, proposals, reading, words.flags)
    clues = gather_clues(text, proposals, reading, candidates, words, chunker)
    confidences, kinds = score(clues, candidates, words, chunker.tag_classes, scorer)
    gaps = keep_whole(text.gaps, proposals.atoms, words.flags, candidates, confidences, threshold)
    bounds = best_bounds(reading.scores, gaps)
    confidences, kinds = label_tokens(bounds, candidates.occurrences, confidences, kinds)
    return bounds, confidences, kinds, entries_by_matches(text, bounds, proposals.matches, words)


@kernel
def _analyze(
    original: np.ndarray,
    starts: np.ndarray,
    address: ByAddress[LoadedModel],
    filed_kinds: np.ndarray,
    threshold: float,
    min_confidence: float,
) -> Findings:
    model = address[0]
    folded, class_of = model.character_tables
    codes, classes, gaps = normalize_codes(original, folded, class_of)
    text = FoldedText(codes, classes, gaps)
    glue_labels(model.shapes, text, model.words)
    size, portions = len(original), find_portions(text, starts)
    bounds, entries = np.empty(size + 1, np.int32), np.empty(size, np.int32)
    confidences, kinds = np.empty(size, np.float32), np.empty(size, np.uint8)
    count = bounds[0] = 0
    for number in range(len(portions) + 1):
        start = portions[number, START] if number < len(portions) else size
        # Each line end between two texts is a token.
        for line_end in range(bounds[count], start):
            bounds[count + 1], entries[count], count = line_end + 1, MISSING, count + 1
        if number < len(portions):
            portion = portion_of(text, start, portions[number, END])
            cuts, portion_confidences, portion_kinds, portion_entries = _cut(
                portion, model, threshold
            )
            for token, entry in enumerate(portion_entries):
                bounds[count + 1], entries[count] = start + cuts[token + 1], entry
                confidences[count], kinds[count] = portion_confidences[token], portion_kinds[token]
                count += 1
    tokens = Tokens(bounds[: count + 1], confidences[:count], kinds[:count], kinds[:0])
    return find_new_words(
        text,
        starts,
        tokens,
        entries[:count],
        model.words,
        model.shapes,
        filed_kinds,
        min_confidence,
    )


class FullMethod(MergingMethod):
    """One kernel does all steps, which saves the trips to Python between them."""

    def __init__(self, model: Model, vocabulary: Vocabulary, book: Rulebook) -> None:
        super().__init__(book)
        is_taught = model.get("vocabulary", WordTable).modern.any()
        self._default_confidence = TAUGHT_CONFIDENCE if is_taught else DEFAULT_CONFIDENCE
        self.min_confidence = self._default_confidence
        self.rule_names = rule_names(book)
        self._vocabulary = vocabulary
        self._rule_model = RuleModel.of(model, book, vocabulary.tag_names)
        self._chunker = model.get("chunker", ChunkerTables).chunker(model.get("network", Network))
        self._scorer = Scorer(*(model.get(name, Perceptron) for name in Scorer._fields))
        self._model: ByAddress[LoadedModel] | None = None

    def propose(self, text: FoldedText) -> Proposals:
        return propose(text, self._vocabulary.entries, USABLE, self._rule_model)

    def analyze(
        self, texts: str, starts: np.ndarray, words: Entries, filed_kinds: np.ndarray
    ) -> Findings:
        model = self._model
        if model is None or model[0].words is not words:  # The vocabulary has grown.
            steps = self._rule_model, self._chunker, self._scorer, self.shapes
            model = self._model = by_address(LoadedModel(character_tables(), words, *steps))
        # Asking for surer words shortens the list, and leaves the segmentation as it is.
        least = float(self.min_confidence)
        threshold = min(least, self._default_confidence)
        return _analyze(code_points(texts), starts, model, filed_kinds, threshold, least)
