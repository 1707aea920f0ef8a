"""Counts each document once, and appends it to the journal for the judge."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field

from extractor.lexicon.batch import Batch, Counted, Sifted
from extractor.lexicon.journal.journal_entry import JournalEntry
from extractor.lexicon.storage.identities import Identities
from extractor.lexicon.storage.store import Store

_MAX_REASON = 500


@dataclass
class Prepared:
    """A batch, ready to be written. Its token tells a second attempt from a second batch."""

    batch: Batch
    sifted: Sifted
    token: str = field(default_factory=lambda: secrets.token_hex(8))
    taken: set[str] = field(default_factory=set)
    """Identities that the lexicon turned out to have."""
    entry: JournalEntry | None = None
    """What was written to the journal; None if no document was new."""


class Writer:
    def __init__(self, store: Store, *, feedback: bool) -> None:
        self._store, self._feedback = store, feedback

    def unseen(self, identities: Sequence[Identities]) -> list[bool]:
        """False for each document that is known to be a duplicate, and so needs no analysis."""
        names = [name for own in identities for name in own.all]
        taken = set(self._store.run("taken", {"identities": names}, even_if_full=True))
        return [taken.isdisjoint(own.all) for own in identities]

    def prepare(self, batch: Batch) -> Prepared:
        return Prepared(batch, self._sift(batch, set()))

    def write(self, prepared: Prepared) -> Counted:
        """Counts a batch, whole or not at all. It may be repeated after any failure.

        Nothing is counted if the lexicon does not stand where the batch's moves start.
        """
        while "taken" in (reply := self._send(prepared)):
            prepared.taken.update(reply["taken"])
            prepared.sifted = self._sift(prepared.batch, prepared.taken)
        return Counted(**reply)

    def _sift(self, batch: Batch, taken: set[str]) -> Sifted:
        return batch.sift(taken, self._store.zone, self._store.settings.earliest_year)

    def _send(self, prepared: Prepared) -> dict:
        new, identities, duplicates, refusals = prepared.sifted
        prepared.entry = JournalEntry(prepared.token, new, self._feedback) if new else None
        request = {
            "token": prepared.token,
            "documents": len(identities),
            "days": new.documents_by_day() if new else {},
            "sources": new.documents_by_source() if new else {},
            "identities": [name for own in identities for name in own.stored],
            "former_identities": [name for own in identities for name in own.looked_up],
            "duplicates": len(duplicates),
            "refusals": [
                {"place": each.place[:_MAX_REASON], "reason": each.reason[:_MAX_REASON]}
                for each in refusals
            ],
            "moves": [move.as_text() for move in prepared.batch.whole_moves()],
        }
        return self._store.run("record", request, prepared.entry.pack() if prepared.entry else b"")
