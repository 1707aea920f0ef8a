"""What the analysis hands to its callers, and what the lexicon hands back to it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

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
