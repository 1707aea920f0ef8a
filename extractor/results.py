"""What the analysis hands to its callers, and what the lexicon hands back to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

if TYPE_CHECKING:
    import numpy as np

# "name" is any other proper name. A "term" comes only from evidence across documents.
Kind = Literal["word", "person", "place", "organization", "name", "term"]
KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(slots=True)
class NewWord:
    """A word of one document that the dictionary lacks, in the document's own spelling."""

    word: str
    confidence: float
    kind: Kind
    spans: list[tuple[int, int]]
    """Each place where it was cut as a word: [start, end) in code points."""
    from_lexicon: bool = False
    """The lexicon knew the word, so `confidence` is no independent evidence for it."""
    tag: str | None = None
    """Its part of speech in the training corpus's tag set, if the method finds one."""

    @property
    def count(self) -> int:
        return len(self.spans)


class Analysis(NamedTuple):
    """One analysed text. The arrays have an element a token; white space makes tokens too."""

    text: str
    """The text without invisible characters. All offsets refer to this."""
    folded: str
    """The same, folded, and of the same length."""
    bounds: "np.ndarray"
    """Token i is `text[bounds[i]:bounds[i + 1]]`. Pinned words are not yet joined here."""
    entries: "np.ndarray"
    """Each token's number in `Analyzer.vocabulary`, or -1 if it has none."""
    words: list[NewWord]
    doubtful: Sequence[NewWord] = ()
    """Tokens outside the dictionary whose confidence is too low for `words`."""


class Feedback(NamedTuple):
    """What the lexicon tells the analysis. Words are given as `folding.word_key` makes them."""

    accepted: dict[str, Kind]
    """Words that the segmenter and chunker should know, and may overrule in a given context."""
    pinned: dict[str, Kind]
    """Terms and a person's words: also joined wherever they cover whole tokens."""
    rejected: set[str]
    """Strings that must not be formed."""
    forgotten: set[str]
    """Strings that are none of the above any more."""
