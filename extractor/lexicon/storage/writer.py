"""What a worker does to the lexicon: counts documents once, and has their words judged."""

import secrets
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple

from extractor.acceptance.judge import Judge, first_score
from extractor.acceptance.lore import gather_lore
from extractor.acceptance.passage import Passage, as_passage
from extractor.acceptance.roles import TermRules
from extractor.acceptance.sightings import dated, sum_words
from extractor.analysis import AnalysisSettings, Analyzer
from extractor.config import Settings
from extractor.documents import Document, Refusal
from extractor.lexicon.queries.feedback import FeedbackReader
from extractor.lexicon.storage.connection import Connection
from extractor.lexicon.storage.identities import identify
from extractor.lexicon.storage.journal import Journal
from extractor.lexicon.storage.store import Store, encode
from extractor.results import Analysis, Feedback

Item = tuple[Document, Analysis | None] | Refusal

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
    """A batch, summed and encoded. Its token tells a second attempt from a second batch."""

    items: list[Item]
    origins: Sequence[Origin | None]
    token: str = field(default_factory=lambda: secrets.token_hex(8))
    request: bytes = b""
    counted: list[int] = field(default_factory=list)
    """The numbers of the items that the request takes for new documents."""
    passage: Passage | None = None
    packed: bytes = b""


class Writer:
    """`unseen` and `prepare` may run on one thread while `write` and `feedback` run on another."""

    def __init__(
        self,
        connection: Connection,
        analyzer: Analyzer,
        settings: Settings,
        *,
        feedback: bool = True,
    ) -> None:
        self.connection = connection
        self._store = Store(connection, settings)
        self.keys = self._store.keys
        rules = TermRules.load(settings.section("analysis", AnalysisSettings).rules)
        lore = gather_lore(analyzer.vocabulary, rules)
        self._entry_roles = lore.words["role"].copy()
        judge = Judge(settings, lore, feedback=feedback)
        self._journal = Journal(self._store, judge)
        self._reader = FeedbackReader(self._store) if feedback else None

    def unseen(self, documents: Sequence[Document]) -> list[bool]:
        """False for each document that is known to be a duplicate, and so needs no analysis."""
        if not documents:
            return []
        identities = [identify(document).all for document in documents]
        flat = [identity for own in identities for identity in own]
        replies = self._store.ask_all(
            ("SMISMEMBER", self.keys("seen", age), *flat) for age in ("new", "old")
        )
        seen = {name for name, *found in zip(flat, *replies, strict=True) if any(found)}
        return [seen.isdisjoint(own) for own in identities]

    def prepare(
        self, items: Sequence[Item], origins: Sequence[Origin | None] | None = None
    ) -> Prepared:
        """Sums a batch. A document without an analysis is a duplicate."""
        prepared = Prepared(list(items), origins or [None] * len(items))
        self._encode(prepared)
        return prepared

    def write(self, prepared: Prepared) -> Written:
        """Counts a batch, whole or not at all. It may be repeated after any failure."""
        while True:
            done, *numbers = self._store.run("record", prepared.request, prepared.packed)
            if done:
                break
            for number in (prepared.counted[n] for n in numbers):
                item = prepared.items[number]
                if not isinstance(item, Refusal):
                    prepared.items[number] = item[0], None
            self._encode(prepared)
        self._journal.catch_up(prepared.token, prepared.passage)
        return Written(*numbers)

    def feedback(self) -> Feedback | None:
        """What the analysis has yet to learn from the lexicon, if anything."""
        self._journal.settle_leftovers()
        return self._reader.changes() if self._reader else None

    def _encode(self, prepared: Prepared) -> None:
        now, store = datetime.now(UTC), self._store
        batch, counted, identities, duplicates, refusals = [], [], [], [], []
        taken: set[str] = set()
        offsets: dict[str, int] = {}
        for number, (item, origin) in enumerate(zip(prepared.items, prepared.origins, strict=True)):
            if origin:
                offsets[origin.channel] = max(origin.offset, offsets.get(origin.channel, 0))
            if isinstance(item, Refusal):
                refusals.append((origin or (), item.place[:_MAX_REASON], item.reason[:_MAX_REASON]))
                continue
            document, analysis = item
            own = identify(document)
            if analysis is None or not taken.isdisjoint(own.all):
                duplicates.append(origin or ())
                continue
            taken.update(own.stored)
            identities.append({"stored": own.stored, "all": own.all})
            counted.append(number)
            batch.append((dated(document, now, store.zone, store.settings.earliest_year), analysis))
        passage = as_passage(batch, self._entry_roles) if batch else None
        prepared.counted, prepared.passage = counted, passage
        prepared.packed = passage.pack() if passage else b""
        prepared.request = encode(
            {
                "token": prepared.token,
                "feedback": self._reader is not None,
                "identities": identities,
                "duplicates": duplicates,
                "refusals": refusals,
                "offsets": offsets,
                "days": Counter(when.day for when, _ in batch),
                "sources": [when.source for when, _ in batch],
                "words": [
                    (key, seen.row(), seen.kinds, first_score(seen.confidence))
                    for key, seen in sum_words(batch).items()
                ],
            }
        )
