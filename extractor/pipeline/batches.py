"""What a source hands to the loop. A source is any iterator of batches."""

import logging
import queue
import sys
import threading
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass
from itertools import accumulate
from typing import NamedTuple

from extractor.documents import Document, Refusal

log = logging.getLogger(__name__)

Item = Document | Refusal

# Bounds a batch's memory, and the time between two looks at the lexicon.
BATCH_CHARACTERS = 1_000_000
_BULK_CHARACTERS = 50_000
_FIRST_PART_DOCUMENTS = 8
_QUIET_SECONDS = 0.25


class Batch(NamedTuple):
    """A source that is waiting yields an empty batch at least once a second."""

    items: list[Item]
    """The loop replaces a document that it cannot handle by a refusal, for the source to see."""
    done: Callable[[], None] | None = None
    """Called once the items would survive a crash, and before the next batch is asked for."""
    origins: list[tuple[str, int]] | None = None
    """For each item, its channel and offset there, by which a second delivery is known."""
    keep_refused: Callable[[], None] | None = None
    """Called just before `done`, for a source that keeps what was refused."""


@dataclass
class Tally:
    """What one run has done so far."""

    documents: int = 0
    duplicates: int = 0
    refused: int = 0


def log_refusal(refusal: Refusal) -> None:
    log.warning("refused %s", refusal, extra={"event": "refused", **asdict(refusal)})


def warn_of_reused_ids(count: int) -> None:
    if count:
        log.warning(
            "%s of the duplicates had a known id but another text; if those are no edits,"
            " read them again with --ids ignore (setting input.ids) to keep them",
            f"{count:,}",
            extra={"event": "reused_ids", "documents": count},
        )


def length(item: object) -> int:
    return len(item.text) if isinstance(item, Document) else 0


def parts(batch: Batch, size: int, taken: int) -> Iterator[slice]:
    """Cuts a batch into writes of at most `size` items. `taken` items came before it.

    The first parts of a run are small, so that a short run has feedback too. Then they double,
    since a word that many documents of a part share is written only once.
    """
    ends, start = list(accumulate(map(length, batch.items), initial=0)), 0
    while start < len(batch.items):
        limit = min(size, max(_FIRST_PART_DOCUMENTS, taken + start - 2 * _FIRST_PART_DOCUMENTS))
        end = min(
            start + limit, bisect_left(ends, ends[start] + BATCH_CHARACTERS), len(batch.items)
        )
        while end < len(batch.items) and _continues_message(batch, end):
            end += 1
        yield slice(start, end)
        start = end


def is_from_bulk(text: str) -> bool:
    """Whether a part is so large that more will be waiting.

    Its entries are then stored while the next part is judged, so its feedback comes one part later.
    """
    return len(text) >= _BULK_CHARACTERS


def _continues_message(batch: Batch, index: int) -> bool:
    return bool(batch.origins and batch.origins[index] == batch.origins[index - 1])


def batched(items: Iterable[Item], size: int = 256) -> Iterator[Batch]:
    """For items that are ready, as a file's are. The same input is always cut the same way."""
    held: list[Item] = []
    characters = 0
    for item in items:
        held.append(item)
        characters += length(item)
        if len(held) == size or characters >= BATCH_CHARACTERS:
            yield Batch(held)
            held, characters = [], 0
    if held:
        yield Batch(held)


class _Arrivals(queue.Queue[Item | BaseException | None]):
    """Holds one batch at most, by items and by characters, so that a fast pipe has to wait."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._characters = 0

    def _put(self, arrival: Item | BaseException | None) -> None:
        super()._put(arrival)
        self._characters += length(arrival)

    def _get(self) -> Item | BaseException | None:
        arrival = super()._get()
        self._characters -= length(arrival)
        return arrival

    def _qsize(self) -> int:
        return self.maxsize if self._characters >= BATCH_CHARACTERS else super()._qsize()


def batched_live(items: Iterable[Item], size: int) -> Iterator[Batch]:
    """For items that come when they come, as a pipe's do: none waits for a batch to fill."""
    arrivals = _Arrivals(size)
    ending: list[BaseException | None] = []

    def read(_stdin: object) -> None:
        try:
            for item in items:
                arrivals.put(item)
            arrivals.put(None)
        except BaseException as error:
            arrivals.put(error)

    def waiting() -> Iterator[Item]:
        timeout = _QUIET_SECONDS
        while True:
            try:
                arrival = arrivals.get(timeout=timeout)
            except queue.Empty:
                return
            if not isinstance(arrival, Item):
                ending.append(arrival)
                return
            yield arrival
            timeout = 0

    # The thread holds on to standard input: Python aborts if it closes that in mid-read at exit.
    threading.Thread(target=read, args=[sys.stdin], daemon=True).start()
    while not ending:
        yield next(batched(waiting(), size), Batch([]))
    if ending[0]:
        yield Batch([])  # So that what was read before the error is written.
        raise ending[0]
