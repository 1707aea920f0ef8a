"""The ledger of `discover` and of training: a lexicon's entries, without a server."""

from collections import OrderedDict
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from zoneinfo import ZoneInfo

from extractor.acceptance.acceptance import Acceptance
from extractor.acceptance.batch import AnalysedBatch
from extractor.acceptance.records import Record
from extractor.lexicon.batch import Batch, Counted
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.queries.feedback import add_to_feedback
from extractor.lexicon.queries.in_memory import Curves
from extractor.lexicon.settings import DEFAULT_ZONE, LexiconSettings
from extractor.lexicon.storage.identities import Identities
from extractor.results import Feedback


class _Weighed(NamedTuple):
    records: dict[str, Record]
    needs_evidence: bool = False


class MemoryLedger:
    """Its memory is bounded by the same settings as a lexicon's."""

    def __init__(
        self, acceptance: Acceptance, limits: LexiconSettings, curves: Curves | None = None
    ) -> None:
        """With `curves`, it also counts documents by day, into them."""
        self.reused_ids = 0
        self.zone = ZoneInfo(limits.zone or DEFAULT_ZONE)
        self._acceptance, self._limits, self._curves = acceptance, limits, curves
        self._accepted: dict[str, StoredEntry] = {}
        # Those that went unseen for longest come first.
        self._candidates: OrderedDict[str, StoredEntry] = OrderedDict()
        self._seen = _Seen(limits.max_identities)
        self._unweighed: list[AnalysedBatch] = []
        self._stored_batches = 0
        self._untold = Feedback({}, {}, set(), set())

    @property
    def entries(self) -> dict[str, StoredEntry]:
        """By their folded words."""
        return self._accepted | self._candidates

    def unseen(self, identities: Sequence[Identities]) -> list[bool]:
        return [not any(map(self._seen.has, own.stored)) for own in identities]

    def add(self, batch: Batch) -> Counted:
        names = (name for own in batch.identities.values() for name in own.stored)
        sifted = batch.sift(filter(self._seen.has, names), self.zone, self._limits.earliest_year)
        self._seen.add(sifted.identities)
        self.reused_ids += sum(self.unseen(sifted.duplicates_without_ids()))
        if sifted.new:
            self._unweighed.append(sifted.new)
            if self._curves:
                self._curves.totals.update(sifted.new.documents_by_day())
        return Counted(len(sifted.identities), len(sifted.duplicates), len(sifted.refusals))

    def weigh(self) -> Iterator[_Weighed]:
        while self._unweighed:
            yield _Weighed(self._acceptance.judge(self._unweighed.pop(0)))

    def store(self, weighed: _Weighed) -> None:
        self._stored_batches += 1
        for word, record in sorted(weighed.records.items()):
            entry = self._accepted.pop(word, None) or self._candidates.pop(word, None)
            entry = entry or StoredEntry()
            before = entry.status, entry.kind
            update = entry.absorb(record, self._stored_batches, feedback=True)
            if entry.status:
                (self._accepted if entry.status == "accepted" else self._candidates)[word] = entry
                if self._curves:
                    self._curves.add(word, update.days)
            if "accepted" in (before[0], entry.status) and before != (entry.status, entry.kind):
                add_to_feedback(self._untold, word, entry.status, entry.kind, reviewed=False)
        while len(self._candidates) > self._limits.max_candidates:
            word, _ = self._candidates.popitem(last=False)
            if self._curves:
                del self._curves.words[word]

    def feedback(self) -> Feedback | None:
        untold, self._untold = self._untold, Feedback({}, {}, set(), set())
        return untold if any(untold) else None

    def secure(self) -> bool:
        return True

    def is_settled(self) -> bool:
        return True


class _Seen:
    """The identities of at least so many of the latest documents, and of at most twice as many."""

    def __init__(self, documents: int) -> None:
        self._size, self._room = documents, documents
        # As numbers, which take half the memory of their digits.
        self._new: set[int] = set()
        self._old: set[int] = set()

    def has(self, name: str) -> bool:
        return (number := int(name, 16)) in self._new or number in self._old

    def add(self, identities: list[Identities]) -> None:
        if self._room <= 0 and identities:
            self._old, self._new, self._room = self._new, set(), self._size
        self._new.update(int(name, 16) for own in identities for name in own.stored)
        self._room -= len(identities)
