"""The one worker loop: batches in, analysed, written to the lexicon, and accepted words back.

Redis works on one batch, waited for by a second thread, while this one analyses the next.
Feedback is taken only between batches, so the same input always gives the same lexicon.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar

from extractor.documents import Document, Refusal
from extractor.errors import NewwordsError
from extractor.lexicon.storage import heartbeats
from extractor.lexicon.storage.connection import LexiconUnavailable
from extractor.lexicon.storage.durability import Durability
from extractor.lexicon.storage.writer import Origin, Prepared, Writer, Written
from extractor.results import Analysis, Feedback
from extractor.stream.batches import BATCH_CHARACTERS, Batch, Item, Tally, length
from extractor.stream.outage import Outage

if TYPE_CHECKING:
    from extractor.analysis import Analyzer

log = logging.getLogger(__name__)

T = TypeVar("T")

_FEEDBACK_SECONDS = 1.0
_FIRST_BATCH_DOCUMENTS = 8


class Worker:
    def __init__(
        self,
        analyzer: "Analyzer",
        writer: Writer,
        *,
        batch_documents: int,
        feedback: bool,
        stop: threading.Event,
        on_failure: Callable[[Refusal], None],
        lag: Callable[[], int | None] = lambda: None,
    ) -> None:
        """`on_failure` hears of documents whose analysis failed. `lag` is the source's."""
        self.tally = Tally()
        self.characters = 0
        self.feedback_updates = 0
        self.outage = Outage("Redis", stop)
        self.lag = lag
        self._analyzer = analyzer
        self._writer = writer
        self._batch_documents = batch_documents
        self._feedback = feedback
        self._stop = stop
        self._on_failure = on_failure
        self._durability = Durability(writer.connection, writer.keys.prefix)
        self._heartbeats = heartbeats.Heartbeats(writer.connection, writer.keys.prefix)
        self._background = ThreadPoolExecutor(1, "redis")
        self._pending: Future[tuple[Written, Feedback | None]] | None = None
        self._taken = 0
        self._mostly_duplicates = False
        self._feedback_due = self._heartbeat_due = 0.0

    def run(self, source: Iterable[Batch]) -> Tally:
        """Works until the source ends or `stop` is set. What was taken is always finished."""
        for risk in self._durability.risks():
            log.warning("%s", risk, extra={"event": "risk"})
        try:
            for batch in source:
                self._process(batch)
                if batch.done:
                    self._secure(batch)
                    batch.done()
                if self._stop.is_set():
                    break
            self._collect()
            self._secure_all()
        except BaseException:
            self._stop.set()  # Or the other thread might wait for Redis for ever.
            raise
        finally:
            self._background.shutdown()
            with suppress(NewwordsError):
                self._heartbeats.leave()
        return self.tally

    def _process(self, batch: Batch) -> None:
        if not batch.items:
            self._collect()
        if time.monotonic() >= self._feedback_due and not self._pending:
            self._learn(self._background.submit(self._patiently, self._check_in).result())
        for part in self._parts(batch):
            origins = [Origin(*each) for each in batch.origins[part]] if batch.origins else None
            prepared = self._writer.prepare(self._analyse(batch.items, part), origins)
            self._collect()
            self._pending = self._background.submit(self._write, prepared)

    def _parts(self, batch: Batch) -> Iterator[slice]:
        """Cuts a batch to size. The first parts are small, so that a short run has feedback too."""
        start = characters = 0
        for end, item in enumerate(batch.items, 1):
            characters += length(item)
            size = min(self._batch_documents, max(_FIRST_BATCH_DOCUMENTS, self._taken // 4))
            full = end - start >= size or characters >= BATCH_CHARACTERS
            if end == len(batch.items) or (full and not _continues_message(batch, end)):
                yield slice(start, end)
                self._taken += end - start
                start, characters = end, 0

    def _analyse(
        self, items: list[Item], part: slice
    ) -> list[tuple[Document, Analysis | None] | Refusal]:
        unseen = self._unseen([item for item in items[part] if isinstance(item, Document)])
        results: list[tuple[Document, Analysis | None] | Refusal] = []
        for index, item in enumerate(items[part], part.start):
            if isinstance(item, Document):
                try:
                    content = item.content
                    results.append(
                        (item, self._analyzer.analyze(content) if next(unseen) else None)
                    )
                    self.characters += len(content)
                    continue
                except MemoryError:
                    raise
                except Exception as error:
                    # Otherwise one document would stop the stream, again after every restart.
                    item = items[index] = Refusal(item.place, f"its analysis failed: {error!r}")
                    self._on_failure(item)
            results.append(item)
        return results

    def _unseen(self, documents: list[Document]) -> Iterator[bool]:
        # Asking means waiting for the write in progress, which pays only if it saves analyses.
        if not self._mostly_duplicates or not documents:
            return iter([True] * len(documents))
        self._collect()
        return iter(self._patiently(lambda: self._writer.unseen(documents)))

    def _collect(self) -> None:
        """Waits for the write in progress."""
        if not self._pending:
            return
        written, feedback = self._pending.result()
        self._pending = None
        self.tally.documents += written.documents
        self.tally.duplicates += written.duplicates
        self.tally.refused += written.refused
        self._mostly_duplicates = written.duplicates > written.documents
        self._learn(feedback)

    def _learn(self, feedback: Feedback | None) -> None:
        if feedback and any(feedback):
            self._analyzer.learn(feedback)
            self.feedback_updates += 1

    def _secure(self, batch: Batch) -> None:
        self._collect()
        while not self._patiently(self._durability.secure):
            log.warning("Redis has restarted: writing the batch again", extra={"event": "rewrite"})
            self._process(batch)
            self._collect()

    def _secure_all(self) -> None:
        immediate = self._durability.immediate
        if self.outage.ongoing or not self._taken:
            return
        with suppress(LexiconUnavailable):
            if not self._durability.secure() and not immediate:
                log.warning(
                    "Redis has restarted and may have lost its last writes; if files were read, "
                    "ingest them again: what was kept is not counted twice",
                    extra={"event": "risk"},
                )

    def _write(self, prepared: Prepared) -> tuple[Written, Feedback | None]:
        written = self._patiently(lambda: self._writer.write(prepared))
        return written, self._patiently(self._check_in)

    def _check_in(self) -> Feedback | None:
        now = time.monotonic()
        if now >= self._heartbeat_due:
            with suppress(LexiconUnavailable):  # A full server can still be read.
                self._heartbeats.beat(self.lag())
            self._heartbeat_due = now + heartbeats.INTERVAL_SECONDS
        self._feedback_due = now + _FEEDBACK_SECONDS
        return self._writer.feedback() if self._feedback else None

    def _patiently(self, request: Callable[[], T]) -> T:
        while True:
            try:
                with self._writer.connection.explained():
                    result = request()
            except LexiconUnavailable as error:
                if not self.outage.wait(error):
                    raise
            else:
                self.outage.end()
                return result


def _continues_message(batch: Batch, index: int) -> bool:
    return bool(batch.origins and batch.origins[index] == batch.origins[index - 1])
