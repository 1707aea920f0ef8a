"""An entry as it is kept, and how a batch or a decision changes its counts, kind and score.

It needs no server: `discover` keeps the same entries in memory.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from datetime import date, datetime, timedelta, tzinfo
from itertools import compress
from operator import attrgetter, ne
from typing import Any, Self

from extractor.acceptance.records import Record, Seen, Unreported, Verdict, iso_day
from extractor.acceptance.status import Ruling, Standing, Status, status_of
from extractor.lexicon.rows import Entry
from extractor.results import KINDS, Kind

MAX_SPELLINGS = 8
# The generation of acceptance's trees. They do not withdraw what earlier ones accepted.
_TREES = 2
# With this many documents an accepted word scores half its strength.
_HALF_SCORE_DOCUMENTS = 2


def _stored_as(name: str, kind: type, default: Any = None, *, left_out: Any = None) -> Any:
    """An attribute with a field in the entry's hash. The fields are public: docs/redis.md."""
    return field(default=default, metadata={"name": name, "kind": kind, "left_out": left_out})


def _count_as(name: str) -> Any:
    return _stored_as(name, int, 0, left_out=0)


@dataclass(slots=True)
class Update:
    """What a change of an entry brings for the things that are kept beside it."""

    days: dict[str, int] = field(default_factory=dict)
    """Documents to add to its curve."""
    places: list[int] = field(default_factory=list)
    """Where it stands in those of the batch, to choose examples from."""
    verdict: Verdict | None = None
    restarts_curve: bool = False

    def add_days(self, days: dict[str, int]) -> None:
        if not self.days:
            self.days = days.copy()
            return
        for day, documents in days.items():
            self.days[day] = self.days.get(day, 0) + documents

    def after(self, earlier: "Update | None") -> Self:
        """Takes in what an earlier update brought for the curve and the checks."""
        if earlier:
            self.verdict = self.verdict or earlier.verdict
            if not self.restarts_curve:
                self.restarts_curve = earlier.restarts_curve
                self.add_days(earlier.days)
        return self


@dataclass(slots=True)
class StoredEntry:
    status: Status | None = _stored_as("status", str)
    """None while the word has no entry."""
    kind: Kind = _stored_as("kind", str, "word")
    score: float = _stored_as("score", float, 0.0)
    documents: int = _count_as("documents")
    occurrences: int = _count_as("occurrences")
    # The share of those two in which it stood as whole tokens, but the analysis did not report it.
    unreported_documents: int = _count_as("term_documents")
    unreported_occurrences: int = _count_as("term_occurrences")
    first_seen: int | None = _stored_as("first_seen", int)
    first_day: str | None = _stored_as("first_day", str)
    last_seen: int | None = _stored_as("last_seen", int)
    accepted_at: int | None = _stored_as("accepted_at", int)
    accepted_day: str | None = _stored_as("accepted_day", str)
    decided: Ruling | None = _stored_as("decided", str)
    decided_at: int | None = _stored_as("decided_at", int)
    # What the evidence alone says, and when it last came to accept the word.
    status_by_evidence: Status | None = _stored_as("verdict", str)
    score_by_evidence: float | None = _stored_as("earned", float)
    judged_in_batch: int = _count_as("judged")
    tipped_at: int | None = _stored_as("earned_at", int)
    tipped_day: str | None = _stored_as("earned_day", str)
    accepted_by_trees: int = _count_as("learned")
    # An example in JSON. The list of the others keeps only the first and the latest.
    explanation: str | None = _stored_as("explanation", str)
    spellings: dict[str, int] = field(default_factory=dict)
    kinds: dict[Kind, int] = field(default_factory=dict)
    """How many documents gave it each kind."""
    curve_end: str | None = ""
    """The last day of its curve. It is not stored, and so None for an entry that was read."""

    @classmethod
    def from_hash(cls, stored: dict[str, str]) -> Self:
        entry: Any = cls(curve_end=None)
        for name, value in stored.items():
            if name.startswith("as:"):
                entry.spellings[name.removeprefix("as:")] = int(value)
            elif name.startswith("kind:"):
                entry.kinds[name.removeprefix("kind:")] = int(value)
            elif name in _ATTRIBUTES:
                attribute = _ATTRIBUTES[name]
                setattr(entry, attribute.name, attribute.metadata["kind"](value))
        return entry

    @property
    def is_earned(self) -> bool:
        return self.status_by_evidence == "accepted"

    @property
    def standing(self) -> Standing:
        is_inherited = self.is_earned and self.accepted_by_trees < _TREES
        return Standing(self.is_earned, self.decided, is_inherited)

    def copy(self) -> "StoredEntry":
        twin = StoredEntry(*_all_values_of(self))
        twin.spellings, twin.kinds = self.spellings.copy(), self.kinds.copy()
        return twin

    def changes_since(self, before: "StoredEntry") -> tuple[list[str], list[str]]:
        """For its hash: the fields to set, each followed by its value, and those to delete."""
        to_set: list[str] = []
        to_delete: list[str] = []
        values = _stored_values_of(self)
        differs = map(ne, values, _stored_values_of(before) if before.status else _LEFT_OUT)
        for name, value, left_out in compress(
            zip(_ATTRIBUTES, values, _LEFT_OUT, strict=True), differs
        ):
            if value == left_out:
                to_delete.append(name)
            else:
                to_set += name, str(value)
        for spelling, times in self.spellings.items():
            if times != before.spellings.get(spelling):
                to_set += "as:" + spelling, str(times)
        for spelling in before.spellings:
            if spelling not in self.spellings:
                to_delete.append("as:" + spelling)
        for kind, documents in self.kinds.items():
            if documents != before.kinds.get(kind):
                to_set += "kind:" + kind, str(documents)
        return to_set, to_delete

    def as_row(self, zone: tzinfo) -> Entry:
        def moment(seconds: int | None) -> datetime | None:
            return None if seconds is None else datetime.fromtimestamp(seconds, zone)

        assert self.status
        spellings = tuple(sorted(self.spellings, key=lambda each: (-self.spellings[each], each)))
        return Entry(
            word=spellings[0],
            status=self.status,
            kind=self.kind,
            score=round(self.score, 4),
            documents=self.documents,
            occurrences=self.occurrences,
            first_seen=moment(self.first_seen),
            last_seen=moment(self.last_seen),
            accepted_at=moment(self.accepted_at),
            reviewed=self.decided is not None,
            spellings=spellings,
        )

    def absorb(self, record: Record, batch: int, *, feedback: bool) -> Update:
        """Takes in the record of the batch that has this number.

        Without `feedback`, a word that has been reported has the analysis's counts alone, whatever
        the order of the documents. One that has not is filed as a term, to tell the two apart.
        """
        update, is_new = Update(), self.status is None
        if record.reported:
            if not feedback and self.unreported_documents == self.documents > 0:
                self._forget_counts(update)
            self._count_reported(record.reported, record.kinds, update)
        only_unreported = self.unreported_documents == self.documents
        if record.all_unreported and (feedback or only_unreported):
            self._count_unreported(record, record.all_unreported, update)
        if is_new and not self.documents:
            return update
        if is_new:
            # Until it is judged, it ranks below the candidates that several documents support.
            self.score = round(record.confidence / 6, 4)

        # Format 1 could store verdicts out of turn.
        verdict = record.verdict if batch >= self.judged_in_batch else None
        if not feedback and only_unreported:
            self.kind = "term" if is_new else self.kind
        elif not self.decided:
            self.kind = (
                self._commonest_kind() if update.restarts_curve else self._kind(verdict, feedback)
            )
        if verdict:
            self._take_verdict(verdict, batch)
            update.verdict = verdict
        self._note_status(self.tipped_at, self.tipped_day)
        return update

    def decide(
        self,
        decision: Ruling,
        spelling: str,
        kind: Kind | None,
        now: datetime,
    ) -> None:
        if (decision, kind or self.kind) == (self.decided, self.kind):
            return
        self.spellings = self.spellings or {spelling: 0}
        if self.score_by_evidence is None:
            self.score_by_evidence = self.score
        self.decided, self.decided_at, self.kind = decision, int(now.timestamp()), kind or self.kind
        self._note_status(self.decided_at, now.date().isoformat())

    def undo(self) -> None:
        """Leaves the word to the evidence again. If no document has had it, its entry goes."""
        if not self.decided:
            return
        self.decided = self.decided_at = None
        self._note_status(self.tipped_at, self.tipped_day)
        if not self.documents:
            self.status = self.accepted_at = self.accepted_day = None

    def _note_status(self, time: int | None, day: str | None) -> None:
        """`time` and `day` are those of the acceptance, if this is one."""
        self.status = status_of(self.decided, self.is_earned)
        if self.status != "accepted":
            self.accepted_at = self.accepted_day = None
        elif self.accepted_day is None:
            self.accepted_at, self.accepted_day = time, day
        if self.decided == "accepted":
            self.score = 1.0
        elif self.score_by_evidence is not None:
            self.score = self.score_by_evidence

    def _kind(self, verdict: Verdict | None, feedback: bool) -> Kind:
        if verdict and verdict.kind and (feedback or verdict.kind != "term"):
            return verdict.kind
        if self.kind == "term" or (self.judged_in_batch and not verdict):
            return self.kind
        return self._commonest_kind()

    def _commonest_kind(self) -> Kind:
        if len(self.kinds) <= 1:
            return next(iter(self.kinds), self.kind)
        return max(KINDS, key=lambda kind: self.kinds.get(kind, 0))

    def _take_verdict(self, verdict: Verdict, batch: int) -> None:
        if verdict.is_earned and not self.is_earned:
            self.tipped_at, self.tipped_day = verdict.time, verdict.day
            self.accepted_by_trees = _TREES
        self.status_by_evidence = status_of(None, verdict.is_earned)
        self.judged_in_batch = batch
        # Candidates are in the order of their strength alone, for review.
        share = 0.5
        if verdict.is_earned:
            share = documents_factor(self.documents)
        self.score_by_evidence = round(verdict.strength * share, 4)

    def _count_reported(self, seen: Seen, kinds: dict[Kind, int], update: Update) -> None:
        self._count(seen, update)
        self.occurrences += sum(seen.spellings.values())
        for kind, documents in kinds.items():
            self.kinds[kind] = self.kinds.get(kind, 0) + documents

    def _count_unreported(self, record: Record, total: Unreported, update: Update) -> None:
        """Also those documents that the evidence counted before the word had an entry."""
        documents = len(record.unreported.places) if record.unreported else 0
        backlog = total.documents - self.unreported_documents - documents
        if backlog > 0 and (seen := record.unreported or record.reported):
            first_days = list(map(iso_day, total.first_days[: total.documents]))
            days = first_days[self.unreported_documents :][:backlog]
            update.add_days(dict(Counter(days)))
            update.add_days(_spread(backlog - len(days), first_days[-1], min(seen.days)))
            self._date(total.first_seen, total.first_seen, first_days)
            self.unreported_documents += backlog
            self.documents += backlog
        if record.unreported:
            self._count(record.unreported, update)
            self.unreported_documents += documents
        occurrences = max(total.occurrences - self.unreported_occurrences, documents)
        self.unreported_occurrences += occurrences
        self.occurrences += occurrences

    def _count(self, seen: Seen, update: Update) -> None:
        places, days, first_time, last_time, spellings = seen
        self.documents += len(places)
        update.places += places
        update.add_days(days)
        self._date(first_time, last_time, days)
        for spelling, times in spellings.items():
            if spelling in self.spellings or len(self.spellings) < MAX_SPELLINGS:
                self.spellings[spelling] = self.spellings.get(spelling, 0) + times

    def _date(self, first_time: int, last_time: int, days: Iterable[str]) -> None:
        if self.first_seen is None or first_time < self.first_seen:
            self.first_seen, self.first_day = first_time, min(days)
        if self.last_seen is None or last_time > self.last_seen:
            self.last_seen = last_time

    def _forget_counts(self, update: Update) -> None:
        self.documents = self.unreported_documents = 0
        self.occurrences = self.unreported_occurrences = 0
        self.first_seen = self.first_day = self.last_seen = None
        self.spellings = {}
        update.restarts_curve = True


# By the name of its field in the hash, each attribute that has one.
_ATTRIBUTES = {each.metadata["name"]: each for each in fields(StoredEntry) if each.metadata}
_LEFT_OUT = tuple(each.metadata["left_out"] for each in _ATTRIBUTES.values())
_stored_values_of = attrgetter(*(each.name for each in _ATTRIBUTES.values()))
_all_values_of = attrgetter(*(each.name for each in fields(StoredEntry)))


def documents_factor(documents: int) -> float:
    """An accepted word's score is its strength times this."""
    return documents / (documents + _HALF_SCORE_DOCUMENTS)


def _spread(documents: int, one_day: str, another: str) -> dict[str, int]:
    """For documents whose days are not known. Spread evenly, they at least make no false peak."""
    first, last = sorted(map(date.fromisoformat, (one_day, another)))
    length, days = (last - first).days, dict[str, int]()
    heaps = min(documents, length + 1)
    for number in range(1, heaps + 1):
        day = str(first + timedelta(length * number // (heaps + 1)))
        days[day] = days.get(day, 0) + documents // heaps + (number <= documents % heaps)
    return days
