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
from extractor.lexicon.journal.judge import LEASE_SECONDS, Group, Judge
from extractor.lexicon.journal.writer import Prepared, Writer
from extractor.lexicon.queries.feedback import FeedbackReader
from extractor.lexicon.storage import heartbeats
from extractor.lexicon.storage.connection import LexiconUnavailable
from extractor.lexicon.storage.durability import Durability
from extractor.lexicon.storage.identities import Identities
from extractor.lexicon.storage.store import Store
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
        self.judge = Judge(store, acceptance, feedback=feedback)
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
        self._batches_at_end: int | None = None
        self._judged_since: float | None = None

    @contextmanager
    def running(self, *, model: PathLike | None = None) -> Iterator[Self]:
        """Encloses a run. `model` is one that a flag has named."""
        self._added = self._known_by_identity = 0
        self._batches_at_end = None
        self._patiently(lambda: self._store.record_settings(model=model))
        self._durability.warn_of_risks()
        try:
            yield self
        finally:
            with suppress(NewwordsError):
                self.judge.resign()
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
        self.judge.offer(prepared.entry)
        self._added += 1
        self._expects_duplicates = counted.duplicates > 0
        if counted.duplicates and (texts := prepared.sifted.duplicates_without_ids()):
            self.reused_ids += sum(self._patiently(lambda: self._writer.unseen(texts)))
        if not batch.moves:
            self._warn_if_too_long(counted.documents + counted.duplicates)
        return counted

    def weigh(self) -> Iterator[Group]:
        # Only those that wait now, or the other workers could keep this one from its own source.
        last = self._patiently(self.judge.look).batches
        while True:
            if group := self._patiently(lambda: self.judge.weigh(last)):
                yield group
            elif self.judge.journal.is_judge or not self._wait_for_judge(last - MAX_BACKLOG):
                return
            else:
                self._patiently(self.judge.look)

    def store(self, weighed: Group) -> None:
        self.judge.store(weighed, self._patiently)

    def feedback(self) -> Feedback | None:
        self._show_life()
        return self._patiently(self._feedback.changes) if self._feedback else None

    def secure(self) -> bool:
        return self._patiently(self._durability.secure)

    def is_settled(self) -> bool:
        """Every batch up to now is judged, and on the disk."""
        try:
            journal = self._patiently(self.judge.look)
            if self._batches_at_end is None:
                self._batches_at_end = journal.batches
            if journal.is_judge and journal.judged < min(self._batches_at_end, journal.batches):
                return False
            if self._wait_for_judge(self._batches_at_end):
                return False
            was_immediate = self._durability.immediate
            if not self._added or self.secure():
                return True
        except LexiconUnavailable:
            if self.outage and self.outage.stop.is_set():
                return True
            raise
        if not was_immediate:
            log.warning(
                "Redis has restarted and may have lost its last writes; if files were "
                "read, ingest them again: what was kept is not counted twice",
                extra={"event": "risk"},
            )
        return False

    def _write(self, prepared: Prepared) -> Counted:
        try:
            return self._writer.write(prepared)
        except LexiconUnavailable as error:
            if isinstance(error.__cause__, redis.OutOfMemoryError):
                self.judge.make_room()
            raise

    def _wait_for_judge(self, batch: int) -> bool:
        """Pauses if another worker has yet to judge this batch. False if there is no more to wait.

        After a signal, it waits only for a judge that is getting on. The journal keeps the rest.
        """
        journal, now = self.judge.journal, time.monotonic()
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
        self._show_life()
        return self.judge_outage.wait(
            f"another worker holds the lease, and has not judged batch {journal.judged + 1}"
        )

    def _show_life(self) -> None:
        if time.monotonic() >= self._heartbeat_due:
            self._heartbeat_due = time.monotonic() + heartbeats.INTERVAL_SECONDS
            with suppress(LexiconUnavailable):  # A full server can still be read.
                self._heartbeats.beat(self.lag())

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
