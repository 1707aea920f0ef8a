"""What queries return. Times are in the lexicon's zone."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, get_args

from extractor.acceptance.status import Status as Status
from extractor.results import Kind

STATUSES: tuple[Status, ...] = get_args(Status)
Sort = Literal["score", "documents", "newest", "trending", "emerging", "accepted", "coined"]
SORTS: tuple[Sort, ...] = get_args(Sort)
# These look back from a day, and list only some of the words.
DATED_SORTS: tuple[Sort, ...] = ("trending", "emerging")


@dataclass(frozen=True)
class Entry:
    word: str
    """Its most frequent spelling."""
    status: Status
    kind: Kind
    score: float
    """From 0 to 1: how strong the evidence is. A word that a person accepted has 1."""
    documents: int
    occurrences: int
    first_seen: datetime | None
    """None if no document has had it, or from `discover`, none with a date."""
    last_seen: datetime | None
    accepted_at: datetime | None
    reviewed: bool
    """The status is a person's decision."""
    spellings: tuple[str, ...]
    """The forms it was seen in, the most frequent first."""
    trend: float | None = None
    """When sorted by trending or emerging: how far it stands above its own past."""


@dataclass(frozen=True, kw_only=True)
class EmergingEntry(Entry):
    """A row of the sort `emerging`."""

    emerged: date
    """The day on which it came into use."""
    documents_before: int
    days_before: int
    """How long the stream had run by then: the history that makes it new."""
    documents_since: int
    days_since: int
    in_use_by: date | None
    """By when the background had it, if that was over a month before it emerged."""
    new_source: bool
    """It rose only in sources that had just joined, so it may be one of their everyday words."""


@dataclass(frozen=True, kw_only=True)
class CoinedEntry(Entry):
    """A row of the sort `coined`."""

    coinage: float
    """From 0 to 1: how likely it is to have been a recent coinage when it was first seen."""
    in_use_by: date | None
    """By when the background had it, if that was over a month before it was first seen."""


@dataclass(frozen=True)
class Source:
    name: str
    first_day: date
    documents: int


@dataclass(frozen=True)
class History:
    """The stream up to the day from which the emerging words are seen."""

    last_day: date
    days: int
    documents: int
    is_short: bool
    """So short that many old words pass for new."""
    window_days: int = 63
    """A word is emerging for so long. A slow feed's window is longer."""


@dataclass(frozen=True)
class Check:
    """One piece of evidence beside its threshold."""

    name: str
    value: float
    needs: Literal[">=", "<="]
    threshold: float
    passed: bool


@dataclass(frozen=True)
class Example:
    """A sentence, in which the word is `text[start:end]`."""

    text: str
    start: int
    end: int
    title: str
    source: str | None
    url: str | None
    time: datetime


@dataclass(frozen=True)
class SourceCount:
    name: str
    documents: int


@dataclass(frozen=True)
class DayCount:
    day: date
    documents: int


@dataclass(frozen=True)
class Opinion:
    """What the encoder of `vet` thought of a string, apart from the evidence."""

    probability: float
    """That it is a word."""
    kind: Kind
    surprise: float | None
    """Minus the log probability of its least expected character. Only a common word has it."""


@dataclass(frozen=True)
class Details:
    entry: Entry
    decided_by: str
    """`person`, `evidence` if that accepted it, `opinion` if that overruled it, or a check."""
    reason: str
    """The same as a sentence."""
    checks: tuple[Check, ...]
    history: tuple[DayCount, ...]
    examples: tuple[Example, ...]
    opinion: Opinion | None = None
    in_use_by: date | None = None
    """The end of the month by which the background had it, if it has it."""
    sources: tuple[SourceCount, ...] = ()
    """Its main ones, the largest first. Each has at least so many of its documents."""


@dataclass(frozen=True)
class Period:
    period: date
    """Its first day. Weeks begin on Monday."""
    documents: int
    candidates: int
    """Words first seen in it, whatever became of them."""
    accepted: int
    """Words that were accepted in it, and still are."""
    total_documents: int
    total_accepted: int


@dataclass(frozen=True)
class Stats:
    documents: int
    duplicates: int
    refused: int
    candidates: int
    accepted: int
    rejected: int
    last_arrival: datetime | None
    """When a document was last counted, by the clock."""
    documents_last_hour: int
    gaps: int
    """Times that input was lost before it could be read."""
    lost: int
    """Messages in the gaps of known size."""


@dataclass(frozen=True)
class RecentRefusal:
    place: str
    reason: str
    time: datetime


@dataclass(frozen=True)
class Decision:
    """What a decision did to a word. A status of None is no entry."""

    word: str
    before: Status | None
    status: Status | None
    changed: bool


@dataclass(frozen=True)
class Change:
    """Add `word` to a copy of the list if `status` is `accepted`, and else remove it."""

    word: str | None
    """As `export` spells it. The event `reset`, which empties the copy, has only a time."""
    event: Literal["accepted", "withdrawn", "rejected", "restored", "updated", "reset"]
    status: Status | None
    """None for a spelling that has given way to another."""
    kind: Kind | None
    by: Literal["evidence", "person"] | None
    time: datetime


@dataclass(frozen=True)
class ChangeList:
    changes: list[Change]
    cursor: str
    """Gives the changes after these."""
    warning: str | None = None
    """Why the rows begin with a reset, or lack the earliest changes."""


@dataclass(frozen=True)
class Version:
    """Stays the same until the accepted words, their kinds or their spellings change."""

    tag: str
    changed: datetime | None
