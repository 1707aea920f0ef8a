"""The ledger of `discover`: a lexicon's entries, without a server."""

from collections import OrderedDict
from collections.abc import Sequence
from typing import Protocol
from zoneinfo import ZoneInfo

from extractor.acceptance.acceptance import Acceptance
from extractor.acceptance.batch import AnalysedBatch
from extractor.acceptance.records import Record, Verdict
from extractor.lexicon.batch import Batch, Counted, Sifted
from extractor.lexicon.edit import Edit
from extractor.lexicon.entry import Filing, StoredEntry
from extractor.lexicon.queries.feedback import as_feedback
from extractor.lexicon.queries.in_memory import MemoryEntries
from extractor.lexicon.settings import DEFAULT_ZONE, LexiconSettings
from extractor.lexicon.storage.identities import Identities
from extractor.results import Feedback


class Follower(Protocol):
    """Keeps more about each entry than the ledger does."""

    def note(
        self, word: str, batch: AnalysedBatch, places: list[int], verdict: Verdict | None
    ) -> None:
        """Comes after each change of an entry. `places` are its new documents' in the batch."""

    def forget(self, word: str) -> None: ...


class MemoryLedger:
    """Its memory is bounded by the same settings as a lexicon's."""

    def __init__(self, acceptance: Acceptance, entries: MemoryEntries, *, curves: bool) -> None:
        """With `curves`, it also counts each word's documents by day."""
        self.reused_ids = 0
        self.follower: Follower | None = None
        self._acceptance, self._entries, self._has_curves = acceptance, entries, curves
        # Those that went unseen for longest come first.
        self._candidates: OrderedDict[str, None] = OrderedDict()
        self._sieve = Sieve(entries.settings)
        self._waiting: list[AnalysedBatch] = []
        self._judged = 0

    def unseen(self, identities: Sequence[Identities]) -> list[bool]:
        return [not any(map(self._sieve.has, own.stored)) for own in identities]

    def add(self, batch: Batch) -> Counted:
        sifted = self._sieve.sift(batch)
        self.reused_ids += sum(self.unseen(sifted.duplicates_without_ids()))
        if sifted.new:
            self._waiting.append(sifted.new)
            self._entries.days.update(sifted.new.documents_by_day())
            self._entries.count_sources(sifted.new.documents_by_source())
        return Counted(len(sifted.identities), len(sifted.duplicates), len(sifted.refusals))

    def judge(self, *, may_defer: bool) -> Feedback | None:
        refiled: dict[str, Filing | None] = {}
        while self._waiting:
            self._judged += 1
            batch = self._waiting.pop(0)
            for word, record in sorted(self._acceptance.judge(batch).items()):
                entry = self._entries.by_word.get(word) or StoredEntry()
                filing = entry.filing
                places = self._absorb(word, entry, record)
                if self.follower and entry.status:
                    self.follower.note(word, batch, places, record.verdict)
                if entry.filing != filing:
                    refiled[word] = entry.filing
        while len(self._candidates) > self._entries.settings.max_candidates:
            word, _ = self._candidates.popitem(last=False)
            del self._entries.by_word[word]
            self._entries.days_by_word.pop(word, None)
            if self.follower:
                self.follower.forget(word)
        return as_feedback(refiled)

    def flush(self) -> None:
        """Nothing here outlasts the process."""

    def _absorb(self, word: str, entry: StoredEntry, record: Record) -> list[int]:
        edit = Edit(entry, days=self._entries.days_by_word.get(word, {}))
        places = edit.absorb(record, self._judged, feedback=True)
        self._candidates.pop(word, None)
        if entry.status == "candidate":
            self._candidates[word] = None
        if entry.status:
            self._entries.by_word[word] = entry
            if self._has_curves:
                self._entries.days_by_word[word] = edit.days
        return places


class Sieve:
    """Leaves out duplicates. It knows `max_identities` documents, and at most twice as many."""

    def __init__(self, limits: LexiconSettings) -> None:
        self._limits, self._room = limits, limits.max_identities
        # As numbers, which take half the memory of their digits.
        self._new: set[int] = set()
        self._old: set[int] = set()

    def has(self, name: str) -> bool:
        return (number := int(name, 16)) in self._new or number in self._old

    def sift(self, batch: Batch) -> Sifted:
        names = (name for own in batch.identities.values() for name in own.stored)
        zone = ZoneInfo(self._limits.zone or DEFAULT_ZONE)
        sifted = batch.sift(filter(self.has, names), zone, self._limits.earliest_year)
        if self._room <= 0 and sifted.identities:
            self._old, self._new, self._room = self._new, set(), self._limits.max_identities
        self._new.update(int(name, 16) for own in sifted.identities for name in own.stored)
        self._room -= len(sifted.identities)
        return sifted
