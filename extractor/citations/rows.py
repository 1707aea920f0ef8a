"""What `uses`, `neighbours` and `compare` return."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from extractor.results import Kind

Side = Literal["left", "right"]


@dataclass(frozen=True)
class Use:
    """A sentence, in which the word is `text[start:end]`."""

    word: str
    """As it was asked for. The text may spell it otherwise."""
    text: str
    start: int
    end: int
    published: datetime | None
    source: str | None
    url: str | None
    title: str
    id: str
    """The document's id, or else its file and line."""


@dataclass(frozen=True)
class Neighbour:
    """What stands directly beside a word."""

    word: str
    neighbour: str
    phrase: str
    """The two together, as first spelled."""
    documents: int
    occurrences: int
    first_seen: datetime | None
    example: Use
    """The earliest use."""


@dataclass(frozen=True)
class Keyword:
    """A word's counts on the two sides of a comparison."""

    word: str
    kind: Kind
    known: bool
    """The dictionary has it."""
    documents: int
    other_documents: int
    occurrences: int
    other_occurrences: int
    ratio: float
    """Its share of this side over its share of the other. A count of 0 is taken for a half."""
    keyness: float
    """The log-likelihood G², negative if the word is typical of the other side."""
    example: Use | None
    other_example: Use | None
