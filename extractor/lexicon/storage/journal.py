"""Keeps a worker's table in step with the journal, and sends the verdicts that follow."""

import io
import logging

from extractor.acceptance import table as tables
from extractor.acceptance.counting import count
from extractor.acceptance.judge import Judge
from extractor.acceptance.passage import Passage, blank_passage
from extractor.acceptance.text import read
from extractor.acceptance.verdicts import verdicts
from extractor.errors import NewwordsError
from extractor.lexicon.storage.connection import LexiconUnavailable
from extractor.lexicon.storage.store import Store, encode

log = logging.getLogger(__name__)

_PAGE = 16
_PIECE_BYTES = 4 << 20


class Journal:
    def __init__(self, store: Store, judge: Judge) -> None:
        self._store, self._judge = store, judge
        # The last entry that the table has had; None until it is loaded.
        self._batch: int | None = None
        self._token: bytes | None = None
        self._unsent: bytes | None = None
        self._failed_at_bytes = 0
        self._table = tables.empty_table(tables.WAYS)
        self._apply(blank_passage(), settle=False)  # Compiles the kernels.

    def catch_up(self, token: str = "", own: Passage | None = None) -> None:
        """Applies all new entries. `own` saves fetching the one that has `token`."""
        self._send()
        store, keys = self._store, self._store.keys
        while True:
            last = self._load() if self._batch is None else self._batch
            (known, *tokens), unsettled, (batches, size) = store.ask_all(
                [
                    ("HMGET", keys("journal"), *range(last, last + _PAGE + 1)),
                    ("SMEMBERS", keys("unsettled")),
                    ("HMGET", keys.meta, "batches", "journal_bytes"),
                ],
                atomic=True,
            )
            newest = int(batches or 0)
            # The journal was cut past our place, or Redis lost what we had read.
            if known != self._token or (newest > last and not tokens[0]):
                self._reload(last)
                continue
            for batch, its_token in zip(range(last + 1, newest + 1), tokens, strict=False):
                passage = own if its_token == token.encode() else self._fetch(batch)
                if passage is None:
                    break
                self._batch, self._token = batch, its_token
                self._apply(passage, settle=b"%d" % batch in unsettled)
            if self._batch == newest:
                return self._save_if_due(int(size or 0))

    def settle_leftovers(self) -> None:
        """Judges the batches whose worker ended between counting and judging them."""
        if self._store.ask("EXISTS", self._store.keys("unsettled")):
            self.catch_up()

    def _fetch(self, batch: int) -> Passage | None:
        packed = self._store.ask("GET", self._store.keys("journal", batch))
        if packed is None:
            self._reload(batch - 1)
        return packed and Passage.unpack(packed)

    def _apply(self, passage: Passage, *, settle: bool) -> None:
        text = read(passage)
        sightings = count(self._table, passage, text)
        rulings = self._judge.rule(self._table, text, sightings)
        if settle:
            rows = verdicts(self._table, passage, sightings, rulings)
            self._unsent = encode(self._place() | {"feedback": self._judge.feedback} | rows)
            self._send()

    def _send(self) -> None:
        # Kept until Redis has it: the table has moved on, so it cannot be worked out again.
        if self._unsent:
            self._store.run("settle", self._unsent)
            self._unsent = None

    def _place(self) -> dict[str, object]:
        return {"batch": self._batch, "token": (self._token or b"").decode()}

    def _load(self) -> int:
        """In pieces, and without the old table, so as not to hold several copies at once."""
        store, size = self._store, self._store.settings.max_strings
        self._table = tables.empty_table(size)
        place, key = (
            ("HMGET", store.keys.meta, "snapshot", "snapshot_token"),
            store.keys("snapshot"),
        )
        (batch, token), packed = store.ask(*place), io.BytesIO()
        while piece := store.ask("GETRANGE", key, packed.tell(), packed.tell() + _PIECE_BYTES - 1):
            packed.write(piece)
        if store.ask(*place) != [batch, token]:
            return self._load()
        if packed.tell():
            packed.seek(0)
            self._table = tables.unpack(packed, size)
        self._batch, self._token = int(batch or 0), token
        return self._batch

    def _reload(self, lost_at: int) -> None:
        token, self._batch = self._token, None
        if (self._load(), self._token) == (lost_at, token):
            raise NewwordsError(
                f"{self._store.connection.name}: the lexicon's journal has a gap after batch "
                f"{lost_at}; Redis may have evicted keys. Restore a backup, and use noeviction"
            )

    def _save_if_due(self, size: int) -> None:
        limit = self._store.settings.max_journal_bytes
        if size < limit:
            self._failed_at_bytes = 0
        elif size >= self._failed_at_bytes + limit // 4:
            try:
                self._store.run("snapshot", encode(self._place()), tables.pack(self._table))
            except LexiconUnavailable as error:
                # Counting can go on without it, in a Redis that has no room for this much.
                log.warning("the lexicon's journal could not be cut: %s", error)
                self._failed_at_bytes = size
            tables.rewatch(self._table)
