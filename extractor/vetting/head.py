"""The small network that tells from the encoder's vectors what a string is."""

from typing import NamedTuple

import numpy as np

from extractor.results import KINDS

# Whether a common word is a term follows from how it is cut, which the encoder does not see.
READ_KINDS = tuple(kind for kind in KINDS if kind != "term")
NO_WORD = len(READ_KINDS)
"""The class after the kinds."""


class Head(NamedTuple):
    hidden: np.ndarray
    hidden_bias: np.ndarray
    output: np.ndarray
    output_bias: np.ndarray

    def read(self, vectors: np.ndarray) -> np.ndarray:
        """`[context, class]`: log probabilities."""
        hidden = np.maximum(vectors.astype(np.float32) @ self.hidden + self.hidden_bias, 0)
        return log_softmax(hidden @ self.output + self.output_bias)


def log_softmax(scores: np.ndarray) -> np.ndarray:
    return scores - np.logaddexp.reduce(scores, axis=1, keepdims=True)


def word_log_odds(readings: np.ndarray) -> np.ndarray:
    return np.logaddexp.reduce(readings[:, :NO_WORD], axis=1) - readings[:, NO_WORD]


def kind_log_probabilities(readings: np.ndarray) -> np.ndarray:
    """If each string is a word."""
    return log_softmax(readings[:, :NO_WORD])
