"""What a source hands to the loop. A source is any iterator of deliveries."""

import logging
import queue
import sys
import threading
import time
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass
from itertools import accumulate
from typing import NamedTuple

from extractor.documents import Document, Refusal
from extractor.lexicon.move import Move

log = logging.getLogger(__name__)

Item = Document | Refusal

# Bounds a batch's memory, and the time between two looks at the lexicon.
BATCH_CHARACTERS = 1_000_000
_FIRST_BATCH_DOCUMENTS = 8
_QUIET_SECONDS = 0.25
# A delivery waits for more while items come at least this fast, and at most so long.
_SECONDS_AN_ITEM, _LONGEST_WAIT_SECONDS = 0.005, 10


class Delivery(NamedTuple):
    """A source that is waiting yields an empty one a few times a second."""

    items: list[Item]
    """The loop replaces a document that it cannot handle by a refusal, for the source to see."""
    done: Callable[[], None] | None = None
    """Called once the items would survive a crash, and before the next delivery is asked for."""
    moves: list[Move] | None = None
    """For each item, the step that its message is in a source that can be read again."""
    keep_refused: Callable[[slice], None] | None = None
    """Called before these items are counted, for a source that keeps what was refused."""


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


def cut_into_batches(delivery: Delivery, size: int, taken: int) -> Iterator[slice]:
    """Batches of at most `size` items, which part no message. `taken` items came before.

    The first batches of a run are small, so that a short run has feedback too. Then they double,
    since a word that many documents of a batch share is written only once.
    """
    items, moves, start = delivery.items, delivery.moves, 0
    ends = list(accumulate(map(length, items), initial=0))
    while start < len(items):
        limit = min(size, max(_FIRST_BATCH_DOCUMENTS, taken + start - 2 * _FIRST_BATCH_DOCUMENTS))
        if len(items) - start <= min(size, limit + limit // 8):  # It leaves no tiny batch.
            limit = size
        end = min(start + limit, bisect_left(ends, ends[start] + BATCH_CHARACTERS), len(items))
        while moves and end < len(items) and moves[end] == moves[end - 1]:
            end += 1
        yield slice(start, end)
        start = end


def delivered(items: Iterable[Item], size: int = 256) -> Iterator[Delivery]:
    """For items that are ready, as a file's are. The same input is always cut the same way."""
    held: list[Item] = []
    characters = 0
    for item in items:
        held.append(item)
        characters += length(item)
        if len(held) == size or characters >= BATCH_CHARACTERS:
            yield Delivery(held)
            held, characters = [], 0
    if held:
        yield Delivery(held)


class _Arrivals(queue.Queue[Item | BaseException | None]):
    """Holds one delivery at most, by items and by characters, so that a fast pipe has to wait."""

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


def delivered_live(items: Iterable[Item], size: int) -> Iterator[Delivery]:
    """For items that come when they come, as a pipe's do.

    While they come fast they are cut as a file's are. Otherwise none waits for a delivery to fill.
    """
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
        start, taken = time.monotonic(), 0
        while True:
            allowed = _QUIET_SECONDS + min(taken * _SECONDS_AN_ITEM, _LONGEST_WAIT_SECONDS)
            left = start + allowed - time.monotonic()
            try:
                arrival = arrivals.get(timeout=min(max(left, 0), _QUIET_SECONDS))
            except queue.Empty:
                return
            if not isinstance(arrival, Item):
                ending.append(arrival)
                return
            yield arrival
            taken += 1

    # The thread holds on to standard input: Python aborts if it closes that in mid-read at exit.
    threading.Thread(target=read, args=[sys.stdin], daemon=True).start()
    while not ending:
        yield next(delivered(waiting(), size), Delivery([]))
    if ending[0]:
        yield Delivery([])  # So that what was read before the error is written.
        raise ending[0]
