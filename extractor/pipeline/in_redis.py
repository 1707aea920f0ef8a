"""The ledger of a lexicon: count into the journal, judge it, and wait for the disk.

Any number of workers may share the lexicon. All count, and the one that holds the lease judges.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Self, TypeVar

import redis

from extractor.config import PathLike
from extractor.errors import NewwordsError
from extractor.lexicon.batch import Batch, Counted
from extractor.lexicon.journal.judge import LEASE_SECONDS, JournalState, Judge
from extractor.lexicon.journal.writer import Prepared, Writer
from extractor.lexicon.queries.feedback import FeedbackReader
from extractor.lexicon.storage import heartbeats
from extractor.lexicon.storage.connection import LexiconUnavailable
from extractor.lexicon.storage.durability import Durability
from extractor.lexicon.storage.identities import Identities
from extractor.lexicon.storage.layout import Identity
from extractor.lexicon.storage.store import Store
from extractor.pipeline.ledger import WritesLost
from extractor.pipeline.outage import Outage
from extractor.results import Feedback

if TYPE_CHECKING:
    from extractor.acceptance.acceptance import Acceptance

log = logging.getLogger(__name__)

T = TypeVar("T")

# A worker waits while more batches than this are unjudged, which bounds the journal.
MAX_BACKLOG = 32
_JUDGE_POLL_SECONDS = 0.05
# By then, the lease of a judge that has died has passed to another.
_SILENT_JUDGE_SECONDS = LEASE_SECONDS + 1


class RedisLedger:
    """It keeps the evidence from one run to the next."""

    def __init__(
        self,
        store: Store,
        acceptance: "Acceptance",
        *,
        feedback: bool,
        outage: Outage | None = None,
        lag: Callable[[], int | None] = lambda: None,
    ) -> None:
        """Without an `outage` to wait in, an absent Redis is an error. `lag` is the source's."""
        self.reused_ids = 0
        self.lag = lag
        self._judge = Judge(store, acceptance)
        self.outage = outage
        self.judge_outage = Outage("judge", outage.stop if outage else threading.Event())
        self._store = store
        self._writer = Writer(store, feedback=feedback)
        self._feedback = FeedbackReader(store) if feedback else None
        self._durability = Durability(store.connection, store.keys.prefix)
        self._heartbeats = heartbeats.Heartbeats(store.connection, store.keys.prefix)
        self._heartbeat_due = 0.0
        self._expects_duplicates = False
        self._added = self._known_by_identity = self._judged = 0
        self._judged_since: float | None = None
        self._filled: Identity | None = None
        """The lexicon into which this run first put documents that have no position."""

    @property
    def journal(self) -> JournalState:
        return self._judge.journal

    @contextmanager
    def running(self, *, model: PathLike | None = None) -> Iterator[Self]:
        """A run ends once all is judged and on the disk. `model` is one that a flag has named."""
        self._added = self._known_by_identity = 0
        self._filled = None
        self._patiently(lambda: self._store.record_settings(model=model))
        self._durability.warn_of_risks()
        try:
            yield self
            self._settle()
            self._warn_if_replaced()
        finally:
            with suppress(NewwordsError):
                self._judge.resign()
                self._heartbeats.leave()

    def unseen(self, identities: Sequence[Identities]) -> list[bool]:
        # The answer may have to wait for the judge's script, so ask only if duplicates are likely.
        if self._expects_duplicates and identities:
            with suppress(LexiconUnavailable):
                return self._writer.unseen(identities)
        return [True] * len(identities)

    def add(self, batch: Batch) -> Counted:
        prepared = self._writer.prepare(batch)
        counted = self._patiently(lambda: self._write(prepared))
        self._judge.offer(prepared.entry)
        self._added += 1
        self._expects_duplicates = counted.duplicates > 0
        if counted.duplicates and (texts := prepared.sifted.duplicates_without_ids()):
            self.reused_ids += sum(self._patiently(lambda: self._writer.unseen(texts)))
        if not batch.moves:
            self._filled = self._filled or self._patiently(self._store.identity)
            self._warn_if_too_long(counted.documents + counted.duplicates)
        return counted

    def judge(self, *, may_defer: bool) -> Feedback | None:
        # Only those that wait now, or the other workers could keep this one from its own source.
        last = self._patiently(self._judge.look).batches
        self._catch_up(last, may_defer=may_defer, at_least=last - MAX_BACKLOG)
        self._send_heartbeat()
        if reader := self._feedback:
            return self._patiently(lambda: reader.changes(self._judge.unwritten()))
        return None

    def flush(self) -> None:
        if not self._patiently(self._durability.secure):
            raise WritesLost

    def _catch_up(self, last: int, *, may_defer: bool, at_least: int) -> None:
        """Judges the batches up to `last`, or waits until another worker has `at_least` some."""
        while True:
            journal = self._patiently(lambda: self._judge.catch_up(last, may_defer=may_defer))
            if journal.is_judge or not self._wait_for_judge(at_least):
                return
            self._patiently(self._judge.look)

    def _settle(self) -> None:
        try:
            last = self._patiently(self._judge.look).batches
            while True:
                self._catch_up(last, may_defer=False, at_least=last)
                was_immediate = self._durability.immediate
                if not self._added or self._patiently(self._durability.secure):
                    return
                if not was_immediate:
                    log.warning(
                        "Redis has restarted and may have lost its last writes; if files were "
                        "read, ingest them again: what was kept is not counted twice",
                        extra={"event": "risk"},
                    )
                self._patiently(self._judge.look)
        except LexiconUnavailable:
            if not (self.outage and self.outage.stop.is_set()):
                raise

    def _write(self, prepared: Prepared) -> Counted:
        try:
            return self._writer.write(prepared)
        except LexiconUnavailable as error:
            if isinstance(error.__cause__, redis.OutOfMemoryError):
                self._judge.make_room()
            raise

    def _wait_for_judge(self, batch: int) -> bool:
        """Pauses if another worker has yet to judge this batch. False if there is no more to wait.

        After a signal, it waits only for a judge that makes progress. The journal keeps the rest.
        """
        journal, now = self._judge.journal, time.monotonic()
        is_over = journal.judged >= min(batch, journal.batches)
        if is_over or journal.judged != self._judged:
            self._judged, self._judged_since = journal.judged, None
            self.judge_outage.end()
        if is_over:
            return False
        self._judged_since = self._judged_since or now
        if now - self._judged_since < _SILENT_JUDGE_SECONDS:
            time.sleep(_JUDGE_POLL_SECONDS)
            return True
        self._send_heartbeat()
        return self.judge_outage.wait(
            f"another worker holds the lease, and has not judged batch {journal.judged + 1}"
        )

    def _send_heartbeat(self) -> None:
        if time.monotonic() >= self._heartbeat_due:
            self._heartbeat_due = time.monotonic() + heartbeats.INTERVAL_SECONDS
            with suppress(LexiconUnavailable):  # A full server can still be read.
                self._heartbeats.beat(self.lag())

    def _warn_if_replaced(self) -> None:
        with suppress(LexiconUnavailable):
            if self._filled and not self._filled.goes_on_as(self._store.identity()):
                log.warning(
                    "the lexicon was lost or restored during this run; if files were read, "
                    "ingest them again: what was kept is not counted twice",
                    extra={"event": "risk"},
                )

    def _warn_if_too_long(self, documents: int) -> None:
        limit = self._store.settings.max_identities
        before, self._known_by_identity = (
            self._known_by_identity,
            self._known_by_identity + documents,
        )
        if before <= limit < self._known_by_identity:
            log.warning(
                "this run has read more than the %s documents that the lexicon is sure to "
                "remember (lexicon.max_identities), so the same input would be counted again "
                "if it were read again",
                f"{limit:,}",
                extra={"event": "risk"},
            )

    def _patiently(self, request: Callable[[], T]) -> T:
        return self.outage.retry(request) if self.outage else request()
