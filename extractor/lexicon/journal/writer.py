"""Counts each document once, and appends it to the journal for the judge."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any, NamedTuple

from extractor.acceptance.batch import AnalysedBatch
from extractor.analysed import AnalysedTexts
from extractor.documents import Document, Refusal
from extractor.lexicon.journal.judge import JournalEntry
from extractor.lexicon.storage.identities import Identities, identify
from extractor.lexicon.storage.store import Store

_MAX_REASON = 500


class Origin(NamedTuple):
    """Where an item stands in a source that may deliver it again."""

    channel: str
    offset: int


class Written(NamedTuple):
    documents: int
    duplicates: int
    refused: int


@dataclass
class Prepared:
    """A batch, ready to be written. Its token tells a second attempt from a second batch."""

    items: Sequence[Document | Refusal]
    origins: Sequence[Origin] | None
    identities: dict[int, Identities]
    """Of the items that were analysed, by position. Any other document is a known duplicate."""
    analysed: AnalysedTexts
    token: str = field(default_factory=lambda: secrets.token_hex(8))
    taken: set[str] = field(default_factory=set)
    """Identities that the lexicon turned out to have."""
    duplicates: list[Document] = field(default_factory=list)
    request: dict[str, Any] = field(default_factory=dict)
    entry: JournalEntry | None = None
    """None if no document is new."""
    packed: bytes = b""


class Writer:
    """`prepare` may run on one thread while `write` runs on another."""

    def __init__(self, store: Store, *, feedback: bool) -> None:
        self._store, self._feedback = store, feedback

    def unseen(self, identities: Sequence[Identities]) -> list[bool]:
        """False for each document that is known to be a duplicate, and so needs no analysis."""
        names = [name for own in identities for name in own.all]
        taken = set(self._store.run("taken", {"identities": names}, even_if_full=True))
        return [taken.isdisjoint(own.all) for own in identities]

    def prepare(
        self,
        items: Sequence[Any],
        identities: dict[int, Identities],
        analysed: AnalysedTexts,
        origins: Sequence[Origin] | None = None,
    ) -> Prepared:
        prepared = Prepared(items, origins, identities, analysed)
        self._encode(prepared)
        return prepared

    def write(self, prepared: Prepared) -> Written:
        """Counts a batch, whole or not at all. It may be repeated after any failure."""
        while "taken" in (reply := self._store.run("record", prepared.request, prepared.packed)):
            prepared.taken.update(reply["taken"])
            self._encode(prepared)
        return Written(**reply)

    def count_reused_ids(self, prepared: Prepared) -> int:
        """How many documents of a written batch were duplicates by their id alone."""
        texts = [identify(replace(each, id=None)) for each in prepared.duplicates if each.id]
        return sum(self.unseen(texts)) if texts else 0

    def _encode(self, prepared: Prepared) -> None:
        stored: list[str] = []
        former: list[str] = []
        taken, is_new = set(prepared.taken), []
        for own, looked_up in prepared.identities.values():
            is_new.append(new := taken.isdisjoint(own + looked_up))
            if new:
                taken.update(own)
                stored += own
                former += looked_up
        positions = list(compress(prepared.identities, is_new))
        duplicates, refusals, prepared.duplicates = [], [], []
        for at in sorted(set(range(len(prepared.items))).difference(positions)):
            item, origin = (
                prepared.items[at],
                prepared.origins[at]._asdict() if prepared.origins else {},
            )
            if isinstance(item, Refusal):
                cause = {"place": item.place[:_MAX_REASON], "reason": item.reason[:_MAX_REASON]}
                refusals.append(origin | cause)
            else:
                duplicates.append(origin)
                prepared.duplicates.append(item)
        store, prepared.entry, prepared.packed = self._store, None, b""
        if positions:
            documents: list[Any] = [prepared.items[at] for at in positions]
            analysed = prepared.analysed.select(is_new)
            batch = AnalysedBatch.of(documents, analysed, store.zone, store.settings.earliest_year)
            prepared.entry = JournalEntry(prepared.token, batch, self._feedback)
            prepared.packed = prepared.entry.pack()
        prepared.request = {
            "token": prepared.token,
            "documents": len(positions),
            "days": prepared.entry.batch.documents_by_day() if prepared.entry else {},
            "identities": stored,
            "former_identities": former,
            "duplicates": duplicates,
            "refusals": refusals,
            "offsets": dict(sorted(prepared.origins or ())),  # The highest of each channel.
        }
