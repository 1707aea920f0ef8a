"""The small interface of a method."""

from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from extractor.analysis.normalize import Text

if TYPE_CHECKING:
    from extractor.analysis.tokens import Findings


class Tokens(NamedTuple):
    """A segmentation that covers the text. Token i spans `bounds[i]` to `bounds[i + 1]`."""

    bounds: np.ndarray
    """int32."""
    confidences: np.ndarray
    """float32: how likely the token is a word. It matters only for those outside the dictionary."""
    kinds: np.ndarray
    """uint8: positions in `results.KINDS`."""
    tags: np.ndarray = np.empty(0, np.uint8)
    """Positions in `Vocabulary.tag_names`. Empty unless the method finds parts of speech."""


class Method(Protocol):
    """A way to cut a text. It reads the shared `Vocabulary`, which may change between calls."""

    min_confidence: float
    """Words less sure than this are not reported. A user's setting replaces the method's own."""

    def cut(self, text: Text) -> Tokens:
        """Cut a text that is not empty, keeping to its CUT and GLUED gaps."""
        ...


class FusedMethod(Protocol):
    """A method with one kernel for all steps, which saves the trips to Python between them."""

    min_confidence: float

    def analyze(
        self, original: np.ndarray, starts: np.ndarray, filed_kinds: np.ndarray
    ) -> "Findings":
        """Normalizes the code points, cuts each part, and calls `find_new_words`."""
        ...
