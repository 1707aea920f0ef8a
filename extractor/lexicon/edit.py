"""An entry that is being changed, and how a batch's record changes its counts, kind and score."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import TYPE_CHECKING, Self

from extractor.acceptance.records import Record, Seen, Unreported, Verdict, iso_day
from extractor.acceptance.status import Standing
from extractor.lexicon.entry import CANDIDATE_FACTOR, StoredEntry, documents_factor
from extractor.results import KINDS, Kind

if TYPE_CHECKING:
    from extractor.acceptance.batch import AnalysedBatch

MAX_SPELLINGS, MAX_SOURCES = 8, 5
_NO_ENTRY = StoredEntry()
_STATUS_BY_EVIDENCE = {earned: Standing(earned).status for earned in (False, True)}


@dataclass(slots=True)
class Edit:
    entry: StoredEntry
    before: StoredEntry = field(default_factory=lambda: _NO_ENTRY)
    """As it is stored."""
    days: dict[str, int] = field(default_factory=dict)
    """Documents to add to its curve."""
    examples: list[tuple["AnalysedBatch", int]] = field(default_factory=list)
    verdict: Verdict | None = None
    restarts_curve: bool = False

    @classmethod
    def of(cls, entry: StoredEntry) -> Self:
        return cls(entry, entry.copy() if entry.status else _NO_ENTRY)

    def absorb(self, record: Record, batch: int, *, feedback: bool) -> list[int]:
        """Takes in the record of the batch that has this number. Gives the places that it counted.

        Without `feedback`, a word that has been reported has the analysis's counts alone, whatever
        the order of the documents. One that has not is filed as a term, to tell the two apart.
        """
        entry, places, verdict = self.entry, [], record.verdict
        is_new, restarts = entry.status is None, False
        if record.reported:
            if restarts := not feedback and entry.unreported_documents == entry.documents > 0:
                self._forget_counts()
            self._count_reported(record.reported, record.kinds)
            places = record.reported.places
        only_unreported = entry.unreported_documents == entry.documents
        if record.all_unreported and (feedback or only_unreported):
            self._count_unreported(record, record.all_unreported)
            places = places + record.unreported.places if record.unreported else places
        if is_new and not entry.documents:
            return places
        if is_new:
            # Until it is judged, it ranks below the candidates that several documents support.
            entry.score = round(record.confidence / 6, 4)

        if not feedback and only_unreported:
            entry.kind = "term" if is_new else entry.kind
        else:
            entry.set_kind(_commonest_kind(entry) if restarts else _kind(entry, verdict, feedback))
        if verdict:
            self._take_verdict(verdict, batch)
        if verdict or is_new:
            entry.set_status(*entry.acceptance_date)
        return places

    def rebase(self, stored: StoredEntry) -> None:
        """Takes in what a person or `vet` has made of the entry meanwhile."""
        entry, earlier, self.before = self.entry, self.before, stored
        is_redecided = stored.decided != entry.decided
        entry.decided, entry.decided_at = stored.decided, stored.decided_at
        entry.revoked_acceptance = stored.revoked_acceptance
        if stored.opinion != earlier.opinion:
            self._take_opinion(stored)
        else:
            entry.set_kind(entry.kind_by_evidence or entry.kind)
        if stored.decided:
            entry.kind = stored.kind
        if stored.status == "accepted" or is_redecided:
            entry.accepted_at, entry.accepted_day = stored.accepted_at, stored.accepted_day
        if entry.score_by_evidence is None:
            entry.score_by_evidence = stored.score_by_evidence
        entry.spellings = stored.spellings | entry.spellings
        entry.spelling = entry.spelling or stored.spelling
        entry.set_status(*entry.acceptance_date)
        if not entry.documents and not stored.status:
            self.entry = StoredEntry()

    def as_written(self) -> StoredEntry:
        if self.entry.curve_end is not None:
            self.entry.curve_end = max((self.entry.curve_end, *self.days))
        return self.entry

    def _take_verdict(self, verdict: Verdict, batch: int) -> None:
        entry, self.verdict = self.entry, verdict
        if verdict.is_earned and not entry.is_earned:
            entry.tipped_at, entry.tipped_day = verdict.time, verdict.day
            entry.accepted_by_trees = verdict.generation
        entry.status_by_evidence = _STATUS_BY_EVIDENCE[verdict.is_earned]
        entry.judged_in_batch = batch
        share = documents_factor(entry.documents) if verdict.is_earned else CANDIDATE_FACTOR
        entry.score_by_evidence = round(verdict.strength * share, 4)
        self._weigh_opinion()

    def _take_opinion(self, stored: StoredEntry) -> None:
        """`vet` weighed it with the stored verdict, and this edit may have a later one."""
        entry, by_evidence = self.entry, self.entry.kind_by_evidence or self.entry.kind
        entry.drop_opinion()
        entry.opinion, entry.joint_status = stored.opinion, stored.joint_status
        entry.upheld_at, entry.upheld_day = stored.upheld_at, stored.upheld_day
        entry.joint_score = stored.joint_score
        entry.set_kind(by_evidence)
        self._weigh_opinion()

    def _weigh_opinion(self) -> None:
        if self.entry.opinion and (verdict := self.verdict):
            checks, is_refuted = verdict.checks(), verdict.is_refuted
            self.entry.weigh_opinion(checks, verdict.time, verdict.day, is_refuted=is_refuted)

    def _count_reported(self, seen: Seen, kinds: dict[Kind, int]) -> None:
        self._count(seen)
        self.entry.occurrences += sum(seen.spellings.values())
        _add(self.entry.kinds, kinds)

    def _count_unreported(self, record: Record, total: Unreported) -> None:
        """Also those documents that the evidence counted before the word had an entry."""
        entry, documents = self.entry, len(record.unreported.places) if record.unreported else 0
        backlog = total.documents - entry.unreported_documents - documents
        if backlog > 0 and (seen := record.unreported or record.reported):
            first_days = list(map(iso_day, total.first_days[: total.documents]))
            days = first_days[entry.unreported_documents :][:backlog]
            _add(self.days, Counter(days))
            _add(self.days, _spread(backlog - len(days), first_days[-1], min(seen.days)))
            self._date(total.first_seen, total.first_seen, first_days)
            entry.unreported_documents += backlog
            entry.documents += backlog
        if record.unreported:
            self._count(record.unreported)
            entry.unreported_documents += documents
        occurrences = max(total.occurrences - entry.unreported_occurrences, documents)
        entry.unreported_occurrences += occurrences
        entry.occurrences += occurrences

    def _count(self, seen: Seen) -> None:
        entry, (places, days, first_time, last_time, spellings, sources) = self.entry, seen
        entry.documents += len(places)
        _add(self.days, days)
        self._date(first_time, last_time, days)
        for spelling, times in spellings.items():
            if spelling in entry.spellings or len(entry.spellings) < MAX_SPELLINGS:
                entry.spellings[spelling] = entry.spellings.get(spelling, 0) + times
        entry.spelling = spelling if len(entry.spellings) == 1 else entry.ranked_spellings()[0]
        for source, documents in sources.items():
            if source:
                _count_source(entry.sources, source, documents)

    def _date(self, first_time: int, last_time: int, days: Iterable[str]) -> None:
        entry = self.entry
        if entry.first_seen is None or first_time < entry.first_seen:
            entry.first_seen, entry.first_day = first_time, min(days)
        if entry.last_seen is None or last_time > entry.last_seen:
            entry.last_seen = last_time

    def _forget_counts(self) -> None:
        entry, self.days, self.restarts_curve = self.entry, {}, True
        entry.documents = entry.unreported_documents = 0
        entry.occurrences = entry.unreported_occurrences = 0
        entry.first_seen = entry.first_day = entry.last_seen = None
        entry.spellings, entry.sources = {}, {}


def _kind(entry: StoredEntry, verdict: Verdict | None, feedback: bool) -> Kind:
    if verdict and verdict.kind and (feedback or verdict.kind != "term"):
        return verdict.kind
    earlier = entry.kind_by_evidence or entry.kind
    if earlier == "term" or (entry.judged_in_batch and not verdict):
        return earlier
    return _commonest_kind(entry)


def _commonest_kind(entry: StoredEntry) -> Kind:
    if len(entry.kinds) <= 1:
        return next(iter(entry.kinds), entry.kind_by_evidence or entry.kind)
    return max(KINDS, key=lambda kind: entry.kinds.get(kind, 0))


def _count_source(sources: dict[str, int], source: str, documents: int) -> None:
    """In a full list, a new source replaces the least, or else lowers its count by its own."""
    if source not in sources and len(sources) >= MAX_SOURCES:
        least = min(sources, key=lambda name: (sources[name], name))
        sources[least] -= documents
        if sources[least] > 0:
            return
        del sources[least]
    sources[source] = sources.get(source, 0) + documents


def _add(totals: dict, more: dict) -> None:
    if totals.keys().isdisjoint(more):
        totals.update(more)
        return
    for key, count in more.items():
        totals[key] = totals.get(key, 0) + count


def _spread(documents: int, one_day: str, another: str) -> dict[str, int]:
    """For documents whose days are not known. Spread evenly, they at least make no false peak."""
    first, last = sorted(map(date.fromisoformat, (one_day, another)))
    length, days = (last - first).days, dict[str, int]()
    heaps = min(documents, length + 1)
    for number in range(1, heaps + 1):
        day = str(first + timedelta(length * number // (heaps + 1)))
        days[day] = days.get(day, 0) + documents // heaps + (number <= documents % heaps)
    return days
