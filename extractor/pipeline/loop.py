"""The one worker loop: batches in, analysed, written to the lexicon, and accepted words back.

A second thread writes and judges one part of the input while this one analyses the next. In bulk,
a third stores the entries of the part before.
Feedback is taken only between parts, so the same input always gives the same lexicon.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import compress
from typing import TYPE_CHECKING, Any, TypeVar

import redis

from extractor.documents import Document, Refusal
from extractor.errors import NewwordsError
from extractor.lexicon.journal.judge import JournalEntry, Judge
from extractor.lexicon.journal.writer import Origin, Prepared, Writer, Written
from extractor.lexicon.queries.feedback import FeedbackReader
from extractor.lexicon.storage import heartbeats
from extractor.lexicon.storage.connection import LexiconUnavailable
from extractor.lexicon.storage.durability import Durability
from extractor.lexicon.storage.identities import Identities, identify
from extractor.lexicon.storage.store import Store
from extractor.pipeline.analysing import analyse_documents
from extractor.pipeline.batches import Batch, Item, Tally, is_from_bulk, parts, warn_of_reused_ids
from extractor.pipeline.outage import Outage
from extractor.results import Feedback

if TYPE_CHECKING:
    from extractor.acceptance.acceptance import Acceptance
    from extractor.analysis import Analyzer

log = logging.getLogger(__name__)

T = TypeVar("T")

# How often an idle worker looks for feedback, and for other workers' batches to judge.
_FEEDBACK_SECONDS = 0.2
# A worker waits while more batches than this are unjudged, which bounds the journal.
MAX_BACKLOG = 32
_BACKLOG_POLL_SECONDS = 0.05


class Worker:
    def __init__(
        self,
        analyzer: "Analyzer",
        acceptance: "Acceptance",
        store: Store,
        *,
        batch_documents: int,
        feedback: bool,
        stop: threading.Event,
        on_failure: Callable[[Refusal], None],
        jobs: int = 1,
        lag: Callable[[], int | None] = lambda: None,
        waits_for_redis: bool = True,
    ) -> None:
        """`on_failure` hears of documents whose analysis failed. `lag` is the source's."""
        self.tally = Tally()
        self.characters = 0
        self.feedback_updates = 0
        self.outage = Outage("Redis", stop)
        self.lag = lag
        self.jobs = jobs
        self._analyzer = analyzer
        self._connection = store.connection
        self._writer = Writer(store, feedback=feedback)
        self._judge = Judge(store, acceptance, feedback=feedback)
        self._feedback = FeedbackReader(store) if feedback else None
        self._batch_documents = batch_documents
        self._stop = stop
        self._on_failure = on_failure
        self._waits_for_redis = waits_for_redis
        self._durability = Durability(store.connection, store.keys.prefix)
        self._heartbeats = heartbeats.Heartbeats(store.connection, store.keys.prefix)
        self._writing: Future[tuple[Written, JournalEntry | None]] | None = None
        self._pending: Future[tuple[Written, Feedback | None]] | None = None
        self._taken = self._reused_ids = 0
        self._feedback_due = self._heartbeat_due = 0.0

    def run(self, source: Iterable[Batch]) -> Tally:
        """Works until the source ends or `stop` is set. What was taken is always finished."""
        for risk in self._durability.risks():
            log.warning("%s", risk, extra={"event": "risk"})
        self.tally, self._feedback_due, self._reused_ids = Tally(), 0.0, 0
        self._background = ThreadPoolExecutor(1, "redis")
        try:
            for batch in source:
                self._commit(batch)
                if self._stop.is_set():
                    break
            self._finish()
            warn_of_reused_ids(self._reused_ids)
        except BaseException:
            self._stop.set()  # Or the other thread might wait for Redis for ever.
            raise
        finally:
            self._background.shutdown()
            with suppress(NewwordsError):
                self._judge.resign()
                self._heartbeats.leave()
        return self.tally

    def _commit(self, batch: Batch) -> None:
        """The order on which counting once depends. A crash between any two steps loses nothing."""

        def write(prepared: Prepared) -> tuple[Written, JournalEntry | None]:
            # 1. The identities, the totals and the journal entry, in one step.
            written = self._patiently(lambda: self._write(prepared))
            if written.duplicates:
                self._reused_ids += self._patiently(lambda: self._writer.count_reused_ids(prepared))
            return written, prepared.entry

        def judge(writing: Future[Any]) -> tuple[Written, Feedback | None]:
            # 2. The entries. If another worker holds the lease, it does this from the journal.
            written, own = writing.result()
            more_follow = bool(own and is_from_bulk(own.batch.text) and not batch_is_awaited)
            self._catch_up(MAX_BACKLOG, own, more_follow)
            return written, self._patiently(self._check_in)

        batch_is_awaited = batch.done is not None
        if not batch.items:
            self._collect()
        if time.monotonic() >= self._feedback_due and not self._pending:
            self._patiently(self._judge.catch_up)
            self._learn(self._patiently(self._check_in))
        while True:
            for part in parts(batch, self._batch_documents, self._taken):
                origins = [Origin(*each) for each in batch.origins[part]] if batch.origins else None
                prepared = self._prepare(batch.items, part, origins)
                self._collect()
                # As two tasks, so that the documents are freed before the judging.
                self._writing = self._background.submit(write, prepared)
                self._pending = self._background.submit(judge, self._writing)
            self._taken += len(batch.items)
            if not batch.done:
                return
            self._collect()
            # 3. The wait for Redis's disk.
            if self._patiently(self._durability.secure):
                break
            log.warning("Redis has restarted: writing the batch again", extra={"event": "rewrite"})
        # 4. The dead letters.
        if batch.keep_refused:
            batch.keep_refused()
        # 5. The offsets, or whatever else makes the source move on.
        batch.done()

    def _finish(self) -> None:
        """Ends with every batch judged, and on the disk."""
        self._collect()
        if self.outage.ongoing:
            return
        immediate = self._durability.immediate
        try:
            self._catch_up(0)
            while self._taken and not self._patiently(self._durability.secure):
                self._catch_up(0)
                if not immediate:
                    log.warning(
                        "Redis has restarted and may have lost its last writes; if files were "
                        "read, ingest them again: what was kept is not counted twice",
                        extra={"event": "risk"},
                    )
        except LexiconUnavailable:
            if not self._stop.is_set():
                raise

    def _write(self, prepared: Prepared) -> Written:
        try:
            return self._writer.write(prepared)
        except LexiconUnavailable as error:
            if isinstance(error.__cause__, redis.OutOfMemoryError):
                self._judge.make_room()
            raise

    def _catch_up(
        self, backlog: int, own: JournalEntry | None = None, more_follow: bool = False
    ) -> None:
        """Judges, or waits for the judge, until at most `backlog` of the present batches wait."""
        progress = self._patiently(lambda: self._judge.catch_up(own, more_follow=more_follow))
        written = progress.batches
        while progress.judged < min(written, progress.batches) - backlog:
            time.sleep(_BACKLOG_POLL_SECONDS)
            progress = self._patiently(self._judge.catch_up)

    def _prepare(self, items: list[Item], part: slice, origins: list[Origin] | None) -> Prepared:
        own: list[Any] = items[part]
        identities = self._unseen(own)
        positions = list(identities)
        analysed, failures = analyse_documents(
            self._analyzer, [own[at] for at in positions], self.jobs
        )
        self.characters += len(analysed.text) - len(positions) + len(failures)
        for number, refusal in failures.items():
            own[positions[number]] = items[part.start + positions[number]] = refusal
            del identities[positions[number]]
            self._on_failure(refusal)
        return self._writer.prepare(own, identities, analysed, origins)

    def _unseen(self, items: list[Item]) -> dict[int, Identities]:
        """The documents' identities by position, except for some that are known duplicates.

        The write would find those too, but only after their analysis, and would have to be redone.
        """
        identities = {at: identify(it) for at, it in enumerate(items) if isinstance(it, Document)}
        # The answer may have to wait for the judge's script, so ask only if duplicates are likely.
        if identities and self._writing and self._writing.result()[0].duplicates:
            with suppress(LexiconUnavailable):
                unseen = self._writer.unseen(list(identities.values()))
                return dict(compress(identities.items(), unseen))
        return identities

    def _collect(self) -> None:
        """Waits for the write in progress."""
        if not self._pending:
            return
        written, feedback = self._pending.result()
        self._pending = None
        self.tally.documents += written.documents
        self.tally.duplicates += written.duplicates
        self.tally.refused += written.refused
        self._learn(feedback)

    def _learn(self, feedback: Feedback | None) -> None:
        if feedback and any(feedback):
            self._analyzer.learn(feedback)
            self.feedback_updates += 1

    def _check_in(self) -> Feedback | None:
        now = time.monotonic()
        if now >= self._heartbeat_due:
            with suppress(LexiconUnavailable):  # A full server can still be read.
                self._heartbeats.beat(self.lag())
            self._heartbeat_due = now + heartbeats.INTERVAL_SECONDS
        self._feedback_due = now + _FEEDBACK_SECONDS
        return self._feedback.changes() if self._feedback else None

    def _patiently(self, request: Callable[[], T]) -> T:
        while True:
            try:
                with self._connection.explained():
                    result = request()
            except LexiconUnavailable as error:
                if not self._waits_for_redis or not self.outage.wait(error):
                    raise
            else:
                self.outage.end()
                return result
