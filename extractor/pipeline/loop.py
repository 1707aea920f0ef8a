"""The one loop from documents to words, for every command that finds them.

A batch passes four stages, each on a thread of its own, so that four batches are in hand at once:

    take ─► analyse ─► add and weigh ─► store ─┐
               ▲                               │
               └────────── feedback ───────────┘

Which feedback a batch is analysed with depends on the input alone, and never on which thread is
quicker. So the same input always gives the same lexicon.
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
from extractor.pipeline.ledger import Ledger
from extractor.results import Feedback

if TYPE_CHECKING:
    from extractor.analysis import Analyzer

log = logging.getLogger(__name__)

# A batch is analysed without the feedback of the one before it, which is still being weighed.
# After one of this length it does without two, so that weighing and storing overlap as well.
_BULK_CHARACTERS = 50_000

# The weighing of a batch, whose result is its storing, whose result is its feedback.
Judging = Future[Future[Feedback | None]]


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
        self._weighing_thread = ThreadPoolExecutor(1, "weigh")
        self._storing_thread = ThreadPoolExecutor(1, "store")
        self._analysing: Future[Batch] | None = None
        self._storing: Future[None] | None = None
        self._unlearned: deque[Judging] = deque()
        self._feedback_delay = 1
        self._taken = 0

    def run(self, source: Iterable[Delivery]) -> Tally:
        """Works until the source ends or `stop` is set. What was taken is always finished."""
        reused_before = self._ledger.reused_ids
        with self._storing_thread, self._weighing_thread, self._analysis_thread:
            try:
                self._catch_up()
                for delivery in source:
                    self._take(delivery)
                    if self._stop.is_set():
                        break
                self._finish_all()
                while not self._ledger.is_settled():
                    self._catch_up()
            except BaseException:
                self._stop.set()  # Or another thread might wait for Redis for ever.
                raise
        warn_of_reused_ids(self._ledger.reused_ids - reused_before)
        return self.tally

    def _take(self, delivery: Delivery) -> None:
        """The order on which counting once depends. A crash between any two steps loses nothing."""
        if delivery.items:
            self._start_all(delivery)
        else:
            self._catch_up()
        if delivery.done:
            self._finish_all()
            while not self._ledger.secure():
                log.warning(
                    "Redis has restarted: writing the batch again", extra={"event": "rewrite"}
                )
                self._start_all(delivery)
                self._finish_all()
            delivery.done()

    def _start_all(self, delivery: Delivery) -> None:
        for span in cut_into_batches(delivery, self._batch_documents, self._taken):
            items = delivery.items[span]
            identities = {
                at: identify(it) for at, it in enumerate(items) if isinstance(it, Document)
            }
            self._learn(but_last=self._feedback_delay)
            self._analysing = self._analysis_thread.submit(
                self._analyse, delivery, span, identities
            )
            # Two tasks, so that the documents are freed before the weighing needs the memory.
            adding = self._weighing_thread.submit(self._add, self._analysing)
            self._unlearned.append(self._weighing_thread.submit(self._weigh, adding))
            self._feedback_delay = 2 if sum(map(length, items)) >= _BULK_CHARACTERS else 1
        self._taken += len(delivery.items)

    def _learn(self, but_last: int) -> None:
        """Waits for the analysis, so reading is one batch ahead at most. Then takes in feedback."""
        if self._analysing:
            self._analysing.result()
            self._analysing = None  # It holds the documents.
        while len(self._unlearned) > but_last:
            if feedback := self._unlearned.popleft().result().result():
                self._analyzer.learn(feedback)
                self.feedback_updates += 1

    def _finish_all(self) -> None:
        self._learn(but_last=0)

    def _catch_up(self) -> None:
        """Without a batch of its own, the loop still takes in other workers' and people's work."""
        self._unlearned.append(self._weighing_thread.submit(self._weigh))
        self._finish_all()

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

    # On the weighing thread.

    def _add(self, analysing: Future[Batch]) -> None:
        counted = self._ledger.add(analysing.result())
        self.tally.documents += counted.documents
        self.tally.duplicates += counted.duplicates
        self.tally.refused += counted.refused

    def _weigh(self, adding: Future[None] | None = None) -> Future[Feedback | None]:
        if adding:
            adding.result()  # It is over, and this passes its error on.
        for weighed in self._ledger.weigh():
            if self._storing:
                self._storing.result()
            self._storing = self._storing_thread.submit(self._ledger.store, weighed)
            if weighed.needs_evidence:
                self._storing.result()
        return self._storing_thread.submit(self._feedback, self._storing)

    # On the storing thread.

    def _feedback(self, storing: Future[None] | None) -> Feedback | None:
        if storing:
            storing.result()  # It is over, and this passes its error on.
        return self._ledger.feedback()
