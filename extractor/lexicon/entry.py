"""An entry as it is stored, and how a decision or an opinion changes it. It needs no server."""

from dataclasses import dataclass, field, fields
from datetime import datetime, tzinfo
from itertools import compress
from operator import attrgetter, ne
from typing import Any, NamedTuple, Self

from extractor.acceptance.status import Ruling, Standing, Status
from extractor.lexicon.opinion import Checks, StoredOpinion, parse_opinion, passes_the_others
from extractor.lexicon.rows import Entry
from extractor.results import Kind

# With this many documents an accepted word scores half its strength.
_HALF_SCORE_DOCUMENTS = 2
# Candidates are in the order of their strength alone, for review.
CANDIDATE_FACTOR = 0.5
# Accepting a word so soon after rejecting it mends a slip, and gives it its old date back.
_SLIP_SECONDS = 86_400


def _stored_as(name: str, kind: type, default: Any = None, *, left_out: Any = None) -> Any:
    """An attribute with a field in the entry's hash. The fields are public: docs/redis.md."""
    return field(default=default, metadata={"name": name, "kind": kind, "left_out": left_out})


def _count_as(name: str) -> Any:
    return _stored_as(name, int, 0, left_out=0)


class Filing(NamedTuple):
    """What the analysis and the change feed know of an accepted or rejected word."""

    status: Status
    kind: Kind
    reviewed: bool

    @classmethod
    def of(cls, status: Status | None, kind: Kind, reviewed: bool) -> Self | None:
        return cls(status, kind, reviewed) if status and status != "candidate" else None


@dataclass(slots=True)
class StoredEntry:
    status: Status | None = _stored_as("status", str)
    """None while the word has no entry."""
    spelling: str | None = _stored_as("spelling", str)
    """The first of `ranked_spellings`."""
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
    # While a person has rejected a word that was accepted: the time and day of that acceptance.
    revoked_acceptance: str | None = _stored_as("revoked", str)
    # What the evidence alone says, and when it last came to accept the word.
    status_by_evidence: Status | None = _stored_as("verdict", str)
    score_by_evidence: float | None = _stored_as("earned", float)
    judged_in_batch: int = _count_as("judged")
    tipped_at: int | None = _stored_as("earned_at", int)
    tipped_day: str | None = _stored_as("earned_day", str)
    accepted_by_trees: int = _count_as("learned")
    # An opinion in JSON, and what it and the evidence say together. All are None without one.
    opinion: str | None = _stored_as("opinion", str)
    joint_status: Status | None = _stored_as("joint_status", str)
    joint_score: float | None = _stored_as("joint_score", float)
    upheld_at: int | None = _stored_as("joint_at", int)
    upheld_day: str | None = _stored_as("joint_day", str)
    # Only while an opinion or a decision holds.
    kind_by_evidence: Kind | None = _stored_as("earned_kind", str)
    # An example in JSON. The list of the others keeps only the first and the latest.
    explanation: str | None = _stored_as("explanation", str)
    spellings: dict[str, int] = field(default_factory=dict)
    kinds: dict[Kind, int] = field(default_factory=dict)
    """How many documents gave it each kind."""
    sources: dict[str, int] = field(default_factory=dict)
    """Its documents in its main sources."""
    curve_end: str | None = ""
    """The last day of its curve. It is not stored, and so None for an entry that was read."""

    @classmethod
    def from_hash(cls, stored: dict[str, str]) -> Self:
        entry: Any = cls(curve_end=None)
        for name, value in stored.items():
            if attribute := _ATTRIBUTES.get(name):
                setattr(entry, attribute.name, attribute.metadata["kind"](value))
            elif (parts := name.partition(":"))[0] in _TALLIES:
                getattr(entry, _TALLIES[parts[0]])[parts[2]] = int(value)
        return entry

    @property
    def is_earned(self) -> bool:
        return self.status_by_evidence == "accepted"

    @property
    def standing(self) -> Standing:
        is_upheld = self.joint_status == "accepted" if self.joint_status else None
        return Standing(self.is_earned, self.decided, is_upheld=is_upheld)

    @property
    def acceptance_date(self) -> tuple[int | None, str | None]:
        """The time and the day of its latest acceptance that was no person's."""
        if self.upheld_day:
            return self.upheld_at, self.upheld_day
        return self.tipped_at, self.tipped_day

    @property
    def may_expire(self) -> bool:
        """A word that only an opinion holds back must last, or the judge would accept it anew."""
        return self.status == "candidate" and not self.is_earned

    @property
    def filing(self) -> Filing | None:
        if self.status is None or self.status == "candidate":
            return None
        return Filing(self.status, self.kind, self.decided is not None)

    def ranked_spellings(self) -> list[str]:
        return sorted(self.spellings, key=lambda each: (-self.spellings[each], each))

    def copy(self) -> "StoredEntry":
        twin = StoredEntry(*_all_values_of(self))
        twin.spellings, twin.kinds, twin.sources = map(dict, _tallies_of(self))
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
        for prefix, now, earlier in zip(_PREFIXES, _tallies_of(self), _tallies_of(before)):  # noqa: B905
            for name, count in now.items():
                if count != earlier.get(name):
                    to_set += prefix + name, str(count)
            if earlier:
                to_delete += [prefix + name for name in earlier if name not in now]
        return to_set, to_delete

    def as_row(self, zone: tzinfo) -> Entry:
        def moment(seconds: int | None) -> datetime | None:
            return None if seconds is None else datetime.fromtimestamp(seconds, zone)

        assert self.status
        spellings = tuple(self.ranked_spellings())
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

    def decide(
        self,
        decision: Ruling,
        spelling: str,
        kind: Kind | None,
        now: datetime,
    ) -> None:
        if (decision, kind or self.kind) == (self.decided, self.kind):
            return
        if not self.spellings:
            self.spelling, self.spellings = spelling, {spelling: 0}
        if self.score_by_evidence is None:
            self.score_by_evidence = self.score
        self.kind_by_evidence = self.kind_by_evidence or self.kind
        if self.revoked_acceptance and now.timestamp() - (self.decided_at or 0) < _SLIP_SECONDS:
            time, self.accepted_day = self.revoked_acceptance.split()
            self.accepted_at = int(time)
        revokes = decision == "rejected" and self.accepted_day
        self.revoked_acceptance = f"{self.accepted_at} {self.accepted_day}" if revokes else None
        self.decided, self.decided_at, self.kind = decision, int(now.timestamp()), kind or self.kind
        self.set_status(self.decided_at, now.date().isoformat())

    def undo(self) -> None:
        """Leaves the word to the evidence again. If no document has had it, its entry goes."""
        if not self.decided:
            return
        self.decided = self.decided_at = self.revoked_acceptance = None
        self.set_kind(self.kind_by_evidence or self.kind)
        if all(self.acceptance_date):
            self.accepted_day = None
        self.set_status(*self.acceptance_date)
        if not self.documents:
            self.status = self.accepted_at = self.accepted_day = None

    def take_opinion(self, opinion: StoredOpinion, checks: Checks, time: int, day: str) -> None:
        """`time` and `day` date the acceptance, if the evidence alone does not accept the word."""
        self.opinion, self.kind_by_evidence = opinion.as_json(), self.kind_by_evidence or self.kind
        self.set_kind(self.kind_by_evidence)
        self.weigh_opinion(checks, *(self.acceptance_date if self.is_earned else (time, day)))
        self.set_status(*self.acceptance_date)

    def drop_opinion(self) -> None:
        if not self.decided:
            self.kind, self.kind_by_evidence = self.kind_by_evidence or self.kind, None
            self.accepted_at = self.accepted_day = None
        self.opinion = self.joint_status = self.joint_score = None
        self.upheld_at = self.upheld_day = None
        self.set_status(*self.acceptance_date)

    def weigh_opinion(
        self, checks: Checks, time: int | None, day: str | None, *, is_refuted: bool = False
    ) -> None:
        """Sets the joint status and score, which `set_status` then follows."""
        assert self.opinion
        opinion = parse_opinion(self.opinion)
        was_accepted = (self.joint_status or self.status_by_evidence) == "accepted"
        accepts = opinion.accepts(checks, is_earned=self.is_earned, was_accepted=was_accepted)
        score = opinion.joint_strength(checks)
        if accepts and not is_refuted:
            self.joint_status, score = "accepted", score * documents_factor(self.documents)
            if not self.upheld_day:
                self.upheld_at, self.upheld_day = time, day
        else:
            self.joint_status, score = "candidate", score * CANDIDATE_FACTOR
            self.upheld_at = self.upheld_day = None
            if not passes_the_others(checks):
                score = min(score, self.score_by_evidence or 0)
        self.joint_score = round(score, 4)

    def set_kind(self, by_evidence: Kind) -> None:
        self.kind_by_evidence = by_evidence if self.opinion or self.decided else None
        if not self.decided:
            joint = self.opinion and parse_opinion(self.opinion).joint_kind(by_evidence)
            self.kind = joint or by_evidence

    def set_status(self, time: int | None, day: str | None) -> None:
        """Sets it from the standing. `time` and `day` date the acceptance, if this is one."""
        self.status = self.standing.status
        if self.status != "accepted":
            self.accepted_at = self.accepted_day = None
        elif self.accepted_day is None:
            self.accepted_at, self.accepted_day = time, day
        if self.decided == "accepted":
            self.score = 1.0
        elif self.joint_score is not None:
            self.score = self.joint_score
        elif self.score_by_evidence is not None:
            self.score = self.score_by_evidence


# By the name of its field in the hash, each attribute that has one.
_ATTRIBUTES = {each.metadata["name"]: each for each in fields(StoredEntry) if each.metadata}
# An entry also has a field for each key of these attributes, such as `kind:person`.
_TALLIES = {"as": "spellings", "kind": "kinds", "source": "sources"}
_PREFIXES, _tallies_of = [f"{name}:" for name in _TALLIES], attrgetter(*_TALLIES.values())
_LEFT_OUT = tuple(each.metadata["left_out"] for each in _ATTRIBUTES.values())
_stored_values_of = attrgetter(*(each.name for each in _ATTRIBUTES.values()))
_all_values_of = attrgetter(*(each.name for each in fields(StoredEntry)))


def documents_factor(documents: int) -> float:
    """An accepted word's score is its strength times this."""
    return documents / (documents + _HALF_SCORE_DOCUMENTS)
