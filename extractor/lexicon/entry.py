"""An entry as it is kept, and the one place that gives it its status, kind and score.

It needs no server: `discover` keeps the same entries in memory.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, tzinfo
from itertools import compress
from operator import attrgetter, ne
from typing import Any, Literal, Self

from extractor.acceptance.records import Record, Seen, Unreported, Verdict, iso_day
from extractor.lexicon.rows import Entry, Status
from extractor.results import KINDS, Kind

MAX_SPELLINGS = 8
# With this many documents an accepted word scores half its probability.
_HALF_SCORE_DOCUMENTS = 2

# Each attribute's field in the entry's hash, and its type. The fields are public: docs/redis.md.
_FIELDS: dict[str, tuple[str, type]] = {
    "status": ("status", str),
    "kind": ("kind", str),
    "score": ("score", float),
    "documents": ("documents", int),
    "occurrences": ("occurrences", int),
    "unreported_documents": ("term_documents", int),
    "unreported_occurrences": ("term_occurrences", int),
    "first_seen": ("first_seen", int),
    "first_day": ("first_day", str),
    "last_seen": ("last_seen", int),
    "accepted_at": ("accepted_at", int),
    "accepted_day": ("accepted_day", str),
    "decided": ("decided", str),
    "decided_at": ("decided_at", int),
    "judged_status": ("verdict", str),
    "judged_score": ("earned", float),
    "judged_in_batch": ("judged", int),
    "tipped_at": ("earned_at", int),
    "tipped_day": ("earned_day", str),
    "accepted_by_trees": ("learned", int),
}
_ATTRIBUTES = {name: (attribute, kind) for attribute, (name, kind) in _FIELDS.items()}
_ABSENT_IF_ZERO = {
    "documents",
    "occurrences",
    "term_documents",
    "term_occurrences",
    "judged",
    "learned",
}
# For each field, the value with which it is left out of the hash.
_ABSENT = tuple(0 if name in _ABSENT_IF_ZERO else None for name in _ATTRIBUTES)
_values_of = attrgetter(*_FIELDS)


@dataclass(slots=True)
class Update:
    """What a change of an entry brings for the things that are kept beside it."""

    days: dict[str, int] = field(default_factory=dict)
    """Documents to add to its curve."""
    places: list[int] = field(default_factory=list)
    """Where it stands in those of the batch, to choose examples from."""
    checks: str | None = None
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
            self.checks = self.checks or earlier.checks
            if not self.restarts_curve:
                self.restarts_curve = earlier.restarts_curve
                self.add_days(earlier.days)
        return self


@dataclass(slots=True)
class StoredEntry:
    status: Status | None = None
    """None while the word has no entry."""
    kind: Kind = "word"
    score: float = 0.0
    documents: int = 0
    occurrences: int = 0
    # The part of those two in which it stood as whole tokens, but the analysis did not report it.
    unreported_documents: int = 0
    unreported_occurrences: int = 0
    first_seen: int | None = None
    first_day: str | None = None
    last_seen: int | None = None
    accepted_at: int | None = None
    accepted_day: str | None = None
    # A person's decision, which outranks the evidence.
    decided: Literal["accepted", "rejected"] | None = None
    decided_at: int | None = None
    # What the evidence alone says, and when it last came to accept the word.
    judged_status: Literal["accepted", "candidate"] | None = None
    judged_score: float | None = None
    judged_in_batch: int = 0
    tipped_at: int | None = None
    tipped_day: str | None = None
    accepted_by_trees: int = 0
    spellings: dict[str, int] = field(default_factory=dict)
    kinds: dict[Kind, int] = field(default_factory=dict)
    """How many documents gave it each kind."""
    curve_end: str | None = ""
    """The last day of its curve. It is not stored, and so None for an entry that was read."""

    @classmethod
    def from_hash(cls, fields: dict[str, str]) -> Self:
        entry: Any = cls(curve_end=None)
        for name, value in fields.items():
            if name.startswith("as:"):
                entry.spellings[name.removeprefix("as:")] = int(value)
            elif name.startswith("kind:"):
                entry.kinds[name.removeprefix("kind:")] = int(value)
            elif name in _ATTRIBUTES:
                attribute, kind = _ATTRIBUTES[name]
                setattr(entry, attribute, kind(value))
        return entry

    def copy(self) -> "StoredEntry":
        counts = self.spellings.copy(), self.kinds.copy()
        return StoredEntry(*_values_of(self), *counts, self.curve_end)  # type: ignore[call-arg]

    def changes_since(self, before: "StoredEntry") -> tuple[list[str], list[str]]:
        """For its hash: the fields to set, each followed by its value, and those to delete."""
        to_set: list[str] = []
        to_delete: list[str] = []
        values = _values_of(self)
        differs = map(ne, values, _values_of(before) if before.status else _ABSENT)
        for name, value, absent in compress(
            zip(_ATTRIBUTES, values, _ABSENT, strict=True), differs
        ):
            if value == absent:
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

        verdict = record.verdict if record.verdict and self._heeds(record.verdict, batch) else None
        if not feedback and only_unreported:
            self.kind = "term" if is_new else self.kind
        elif not self.decided:
            self.kind = (
                self._commonest_kind() if update.restarts_curve else self._kind(verdict, feedback)
            )
        if verdict:
            self._take_verdict(verdict, batch)
            update.checks = verdict.checks
        self._settle_status(self.tipped_at, self.tipped_day)
        return update

    def decide(
        self,
        decision: Literal["accepted", "rejected"],
        spelling: str,
        kind: Kind | None,
        now: datetime,
    ) -> None:
        if (decision, kind or self.kind) == (self.decided, self.kind):
            return
        self.spellings = self.spellings or {spelling: 0}
        if self.judged_score is None:
            self.judged_score = self.score
        self.decided, self.decided_at, self.kind = decision, int(now.timestamp()), kind or self.kind
        self._settle_status(self.decided_at, now.date().isoformat())

    def undo(self) -> None:
        """Leaves the word to the evidence again. If no document has had it, its entry goes."""
        if not self.decided:
            return
        self.decided = self.decided_at = None
        self._settle_status(self.tipped_at, self.tipped_day)
        if not self.documents:
            self.status = self.accepted_at = self.accepted_day = None

    def _settle_status(self, time: int | None, day: str | None) -> None:
        """`time` and `day` are those of the acceptance, if this is one."""
        self.status = self.decided or self.judged_status or "candidate"
        if self.status != "accepted":
            self.accepted_at = self.accepted_day = None
        elif self.accepted_day is None:
            self.accepted_at, self.accepted_day = time, day
        if self.decided == "accepted":
            self.score = 1.0
        elif self.judged_score is not None:
            self.score = self.judged_score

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

    def _heeds(self, verdict: Verdict, batch: int) -> bool:
        """Thin evidence changes nothing of an accepted word, nor does an outdated verdict.

        Nor is a word that release 0.1.0 accepted withdrawn because the trees weigh it otherwise.
        """
        is_thin = verdict.status is None or (
            verdict.status == "weak" and not self.accepted_by_trees
        )
        is_thin &= self.judged_status == "accepted"
        return not is_thin and batch >= self.judged_in_batch

    def _take_verdict(self, verdict: Verdict, batch: int) -> None:
        if verdict.status == "accepted" and self.judged_status != "accepted":
            self.tipped_at, self.tipped_day = verdict.time, verdict.day
            self.accepted_by_trees = 1
        status = "candidate" if verdict.status == "weak" else verdict.status
        self.judged_status = status or self.judged_status or "candidate"
        self.judged_in_batch = batch
        # Candidates are in the order of their probability alone, for review.
        share = 0.5
        if self.judged_status == "accepted":
            share = documents_factor(self.documents)
        self.judged_score = round(verdict.probability * share, 4)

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
            for day in days + _days_between(first_days[-1], min(seen.days), backlog - len(days)):
                update.days[day] = update.days.get(day, 0) + 1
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


def documents_factor(documents: int) -> float:
    """An accepted word's score is its probability times this."""
    return documents / (documents + _HALF_SCORE_DOCUMENTS)


def _days_between(first: str, last: str, count: int) -> list[str]:
    """For documents whose days are not known. Spread evenly, they at least make no false peak."""
    start, end = date.fromisoformat(first), date.fromisoformat(last)
    return [str(start + (end - start) * n / (count + 1)) for n in range(1, count + 1)]
