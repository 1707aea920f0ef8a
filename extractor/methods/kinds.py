"""A word's kind, for the methods whose papers have none: naive Bayes on its ends and length."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.normalize import FoldedText
from extractor.analysis.segment import characters_of


class KindModel(NamedTuple):
    """Log probabilities, with a column for each kind."""

    first: np.ndarray
    """Of the first character, given the kind."""
    last: np.ndarray
    length: np.ndarray
    """Of the length and the kind together. The last row serves all greater lengths."""

    def guess(self, text: FoldedText, alphabet: np.ndarray, bounds: np.ndarray) -> np.ndarray:
        characters = characters_of(text, alphabet)
        scores = self.length.take(np.diff(bounds), axis=0, mode="clip")
        scores += self.first.take(characters[bounds[:-1]], axis=0)
        scores += self.last.take(characters[bounds[1:] - 1], axis=0)
        return scores.argmax(axis=1).astype(np.uint8)
