"""The one loop from documents to words, for every command that finds them.

A batch passes three stages, each on a thread of its own:

    take ─► analyse ─► add and judge ─┐
               ▲                      │
               └────── feedback ──────┘

Which feedback a batch is analysed with depends on the batches alone, and never on which thread is
quicker. So one worker makes the same lexicon from the same batches.
"""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import compress
from typing import TYPE_CHECKING, Any

from extractor.documents import Document, Refusal
from extractor.lexicon.batch import Batch
from extractor.lexicon.storage.identities import Identities, identify
from extractor.pipeline.analysing import analyse_documents
from extractor.pipeline.deliveries import (
    Delivery,
    Tally,
    cut_into_batches,
    length,
    log_refusal,
    warn_of_reused_ids,
)
from extractor.pipeline.ledger import Ledger, WritesLost
from extractor.pipeline.order import DateOrder
from extractor.results import Feedback

if TYPE_CHECKING:
    from extractor.analysis import Analyzer

log = logging.getLogger(__name__)

# A batch is analysed without the feedback of the one before it, which is still being judged.
# The feedback of one of this length may take one batch more, so that no stage waits for another.
# A delivery of this length is part of a backlog, and its entries may be written with later ones.
_BULK_CHARACTERS = 50_000


class Loop:
    """For one run."""

    def __init__(
        self,
        analyzer: "Analyzer",
        ledger: Ledger,
        *,
        batch_documents: int,
        jobs: int = 1,
        stop: threading.Event | None = None,
        on_failure: Callable[[Refusal], None] = log_refusal,
    ) -> None:
        """`on_failure` hears of documents whose analysis failed."""
        self.tally = Tally()
        self.characters = self.feedback_updates = 0
        self._analyzer, self._ledger = analyzer, ledger
        self._batch_documents, self._jobs = batch_documents, jobs
        self._stop, self._on_failure = stop or threading.Event(), on_failure
        self._analysis_thread = ThreadPoolExecutor(1, "analyse")
        self._ledger_thread = ThreadPoolExecutor(1, "ledger")
        self._analysing: Future[Batch] | None = None
        self._adding: Future[None] | None = None
        self._judging: deque[Future[Feedback | None]] = deque()
        self._was_long_batch = self._is_backlog = False
        self._taken = 0
        self._order = DateOrder()

    def run(self, source: Iterable[Delivery]) -> Tally:
        """Works until the source ends or `stop` is set. What was taken is always finished."""
        reused_before = self._ledger.reused_ids
        with self._ledger_thread, self._analysis_thread:
            try:
                self._catch_up()
                for delivery in source:
                    self._take(delivery)
                    if self._stop.is_set():
                        break
                self._learn(but_last=0)
                if self._is_backlog:
                    self._catch_up()
            except BaseException:
                self._stop.set()  # Or another thread might wait for Redis for ever.
                raise
        warn_of_reused_ids(self._ledger.reused_ids - reused_before)
        return self.tally

    def _take(self, delivery: Delivery) -> None:
        """The order on which counting once depends. A crash between any two steps loses nothing."""
        if delivery.items:
            self._order.watch(delivery.items)
            self._start_all(delivery)
        else:
            self._catch_up()
        while delivery.done:
            if self._is_backlog and self._adding:
                self._adding.result()  # The journal has it, so the judging can go on meanwhile.
            else:
                self._learn(but_last=0)
            try:
                self._ledger.flush()
                return delivery.done()
            except WritesLost:
                message = "Redis has restarted: writing the batch again"
                log.warning(message, extra={"event": "rewrite"})
                self._start_all(delivery)

    def _start_all(self, delivery: Delivery) -> None:
        self._is_backlog = sum(map(length, delivery.items)) >= _BULK_CHARACTERS
        for span in cut_into_batches(delivery, self._batch_documents, self._taken):
            items = delivery.items[span]
            identities = {
                at: identify(it) for at, it in enumerate(items) if isinstance(it, Document)
            }
            self._learn(but_last=2 if self._was_long_batch else 1)
            self._was_long_batch = sum(map(length, items)) >= _BULK_CHARACTERS
            self._analysing = self._analysis_thread.submit(
                self._analyse, delivery, span, identities
            )
            # Two tasks, so that the documents are freed before the judging needs the memory.
            self._adding = self._ledger_thread.submit(self._add, self._analysing)
            self._judging.append(
                self._ledger_thread.submit(self._judge, self._adding, self._is_backlog)
            )
        self._taken += len(delivery.items)

    def _learn(self, but_last: int) -> None:
        """Waits for the analysis, so reading is one batch ahead at most. Then takes in feedback."""
        if self._analysing:
            self._analysing.result()
            self._analysing = None  # It holds the documents.
        while len(self._judging) > but_last:
            if feedback := self._judging.popleft().result():
                self._analyzer.learn(feedback)
                self.feedback_updates += 1

    def _catch_up(self) -> None:
        """Writes what was deferred, and takes in other workers' and people's work."""
        self._was_long_batch = self._is_backlog = False
        self._judging.append(self._ledger_thread.submit(self._judge, self._adding, False))
        self._learn(but_last=0)

    # On the analysis thread.

    def _analyse(self, delivery: Delivery, span: slice, identities: dict[int, Identities]) -> Batch:
        items: list[Any] = delivery.items[span]
        unseen = dict(compress(identities.items(), self._ledger.unseen(list(identities.values()))))
        positions = list(unseen)
        documents = [items[at] for at in positions]
        analysed, failures = analyse_documents(self._analyzer, documents, self._jobs)
        for number, refusal in failures.items():
            items[positions[number]] = refusal
            del unseen[positions[number]]
            self._on_failure(refusal)
        delivery.items[span] = items
        self.characters += len(analysed.text) - len(unseen)
        if delivery.keep_refused:
            delivery.keep_refused(span)
        return Batch(items, unseen, analysed, delivery.moves[span] if delivery.moves else ())

    # On the ledger thread.

    def _add(self, analysing: Future[Batch]) -> None:
        counted = self._ledger.add(analysing.result())
        self.tally.documents += counted.documents
        self.tally.duplicates += counted.duplicates
        self.tally.refused += counted.refused

    def _judge(self, adding: Future[None] | None, may_defer: bool) -> Feedback | None:
        if adding:
            adding.result()  # It is over, and this passes its error on.
        return self._ledger.judge(may_defer=may_defer)
