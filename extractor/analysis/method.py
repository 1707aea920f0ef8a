"""The small interface of a method."""

from abc import ABC, abstractmethod

import numpy as np

from extractor.analysis.normalize import FoldedText, normalize
from extractor.analysis.portions import Tokens, cut_each_portion
from extractor.analysis.proposals import Proposals
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.shapes import compile_shapes, glue_labels
from extractor.analysis.tokens import Findings, find_new_words, look_up
from extractor.analysis.vocabulary import Entries


class Method(ABC):
    """A way to find words. It reads the shared `Vocabulary`, which may change between calls."""

    min_confidence: float
    """Words less sure than this are not reported. A user's setting replaces the method's own."""

    def __init__(self, book: Rulebook) -> None:
        self.shapes = compile_shapes(book.shapes)

    def read(self, texts: str, words: Entries) -> FoldedText:
        """The texts as they are cut: normalized, and with their labels glued."""
        text = normalize(texts)
        glue_labels(self.shapes, text, words)
        return text

    @abstractmethod
    def analyze(
        self, texts: str, starts: np.ndarray, words: Entries, filed_kinds: np.ndarray
    ) -> Findings:
        """Reads the texts, cuts each portion, and calls `find_new_words`."""


class CuttingMethod(Method):
    """A method that need only say how it cuts."""

    @abstractmethod
    def cut(self, text: FoldedText) -> Tokens:
        """Cut a text that is not empty, keeping to its CUT and GLUED gaps."""

    def analyze(
        self, texts: str, starts: np.ndarray, words: Entries, filed_kinds: np.ndarray
    ) -> Findings:
        text = self.read(texts, words)
        tokens = cut_each_portion(self.cut, text, starts)
        entries = look_up(text.codes, tokens.bounds, words.trie)
        least = float(self.min_confidence)
        return find_new_words(text, starts, tokens, entries, words, self.shapes, filed_kinds, least)


class MergingMethod(Method):
    """A method that begins with Ma and Chen's steps, and can show them."""

    rule_names: list[str]

    @abstractmethod
    def propose(self, text: FoldedText) -> Proposals: ...
