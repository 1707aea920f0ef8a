"""Decides when each feed is polled, and turns what is new in it into deliveries."""

import logging
import math
import time
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from extractor.documents import Document, InputSettings, Refusal
from extractor.pipeline.deliveries import Delivery, Item
from extractor.stream.feeds.answers import Answer, FeedError
from extractor.stream.feeds.feed import Feed
from extractor.stream.feeds.fetching import Fetcher
from extractor.stream.feeds.items import memory_key, read_answer, set_apart
from extractor.stream.feeds.memory import FeedState, Memory, digest
from extractor.stream.feeds.settings import FeedSettings, backoff

if TYPE_CHECKING:
    from extractor.stream.feeds.full_text import FullText

log = logging.getLogger(__name__)

_PAUSE_SECONDS = 0.5


class Poller:
    def __init__(
        self,
        urls: list[str],
        memory: Memory,
        settings: FeedSettings,
        options: InputSettings,
        *,
        once: bool,
    ) -> None:
        self.failed: set[str] = set()
        """The feeds whose last poll failed."""
        self._urls, self._memory, self._once = urls, memory, once
        self._settings, self._options = settings, options
        self._feeds: list[Feed] = []

    def waiting_items(self) -> int:
        """How many are kept back until their pages have been fetched."""
        return sum(len(feed.waiting) for feed in self._feeds)

    def deliveries(self) -> Generator[Delivery, None, None]:
        """Ends only with `once`. Close it, so that requests under way are dropped."""
        while not (yield from self._poll()):
            message = "the lexicon was lost or restored: taking what the feeds still list"
            log.warning(message, extra={"event": "rewound"})

    def _poll(self) -> Generator[Delivery, None, bool]:
        """True when all is done, and False if the memory of the feeds has been replaced."""
        self._feeds = feeds = [self._recall(url) for url in self._urls]
        polls: dict[Future[Any], Feed] = {}
        with Fetcher(self._settings) as fetcher:
            pages = self._full_text(feeds, fetcher)
            if not pages:
                yield from (self._pass_on_waiting(feed) for feed in feeds if feed.waiting)
            while not self._memory.was_replaced():
                for feed in self._ready(feeds, polls.values()):
                    feed.due = math.inf
                    polls[fetcher.start(fetcher.feed(feed.url, feed.state.conditions))] = feed
                work = list(polls)
                if pages:
                    pages.start_visits()
                    work += pages.under_way
                    for feed, documents in pages.release(is_idle=not work):
                        yield self._hand_over(feed, [*documents])
                if not work and self._once:
                    return True
                for finished in _finished(work, feeds):
                    if finished in polls:
                        yield self._conclude(polls.pop(finished), finished, pages)
                    elif pages:
                        pages.end_visit(finished)
                yield Delivery([])
        return False

    def _full_text(self, feeds: list[Feed], fetcher: Fetcher) -> "FullText | None":
        if not self._settings.full_text:
            return None
        from extractor.stream.feeds.full_text import FullText

        return FullText(feeds, fetcher, self._settings, self._options, once=self._once)

    def _pass_on_waiting(self, feed: Feed) -> Delivery:
        """Those that an earlier run with `--full-text` has left."""
        waiting, feed.waiting = feed.waiting, []
        return self._hand_over(feed, [item.document for item in waiting])

    def _recall(self, url: str) -> Feed:
        state, reading = self._memory.load(url), digest(repr(self._options))
        if state.reading != reading:
            state = replace(state, conditions={}, reading=reading)
        feed = Feed(url, state)
        if (left := min(state.not_before - time.time(), self._settings.max_retry_after)) > 0:
            fields = {"event": "feed_deferred", "feed": feed.name, "seconds": math.ceil(left)}
            log.info(
                "%s: its server asked for %d s more of rest",
                feed.name,
                math.ceil(left),
                extra=fields,
            )
            feed.due = math.inf if self._once else feed.due + left
        return feed

    def _ready(self, feeds: list[Feed], busy: Iterable[Feed]) -> Iterator[Feed]:
        """The feeds that are due and for which there is a connection, the most overdue first."""
        now, load = time.monotonic(), Counter(feed.server for feed in busy)
        for feed in sorted((feed for feed in feeds if feed.due <= now), key=lambda feed: feed.due):
            if load.total() >= self._settings.connections:
                return
            if load[feed.server] < self._settings.connections_per_host:
                load[feed.server] += 1
                yield feed

    def _conclude(
        self, feed: Feed, poll: Future[Answer | None], pages: "FullText | None"
    ) -> Delivery:
        answer, items, error = self._read(feed, poll)
        fresh = self._take_unseen(feed, items)
        if error:
            self._fail(feed, error)
        else:
            feed.failures = 0
            self.failed.discard(feed.url)
            self._schedule(feed, self._settings.interval)
            if answer:
                feed.state = replace(feed.state, conditions=answer.conditions)
        if not error or fresh:
            self._report(feed, fresh)
        if pages and answer:
            linked = [item for item in fresh if isinstance(item, Document) and item.url]
            fresh = [item for item in fresh if not (isinstance(item, Document) and item.url)]
            fresh += pages.keep(feed, linked, list(answer.private_origins))
        return self._hand_over(feed, fresh)

    def _read(
        self, feed: Feed, poll: Future[Answer | None]
    ) -> tuple[Answer | None, list[Item], FeedError | None]:
        answer, items = None, list[Item]()
        try:
            if answer := poll.result():
                # If this fails halfway, `items` keeps those that were whole.
                items.extend(read_answer(answer, feed.name, self._options, self._settings))
        except Exception as error:  # Whatever one server causes must not stop the other feeds.
            return answer, items, error if isinstance(error, FeedError) else FeedError(repr(error))
        return answer, items, None

    def _take_unseen(self, feed: Feed, items: list[Item]) -> list[Item]:
        keys = [memory_key(item, feed.name) for item in items]
        fresh = _unseen(items, keys, set(feed.state.seen))
        set_apart([item for item in items if isinstance(item, Document)], feed.url)
        if feed.state.seen and len(fresh) == len(items) > 1:
            log.warning(
                "%s: all its items are new, so others may have come and gone; poll more often",
                feed.name,
                extra={"event": "feed_overrun", "feed": feed.name},
            )
        if keys:
            seen = list(dict.fromkeys([*keys, *feed.state.seen]))
            most = len(keys) + self._settings.remembered_items
            feed.state = replace(feed.state, seen=seen[:most])
        return fresh

    def _hand_over(self, feed: Feed, items: list[Item]) -> Delivery:
        # Saved only once the documents are safe: a crash in between repeats, but loses nothing.
        state = feed.whole_state()
        save = partial(self._save, feed, state) if state != feed.saved_state else None
        return Delivery(items, save)

    def _save(self, feed: Feed, state: FeedState) -> None:
        feed.saved_state = state
        self._memory.save(feed.url, state)

    def _schedule(self, feed: Feed, seconds: float) -> None:
        feed.due = math.inf if self._once else time.monotonic() + seconds

    def _fail(self, feed: Feed, error: FeedError) -> None:
        feed.failures += 1
        self.failed.add(feed.url)
        seconds = max(backoff(feed.failures, self._settings), error.retry_after)
        self._schedule(feed, seconds)
        if error.retry_after:
            feed.state = replace(feed.state, not_before=time.time() + error.retry_after)
        plan = "" if self._once else f"; next try in {seconds:,.0f} s"
        fields = {"event": "feed_failed", "feed": feed.name, "reason": str(error)}
        log.warning("%s: %s%s", feed.name, error, plan, extra=fields)

    def _report(self, feed: Feed, fresh: list[Item]) -> None:
        documents = [item for item in fresh if isinstance(item, Document)]
        for item in fresh:
            if isinstance(item, Refusal):
                fields = {"event": "refused", "place": item.place, "reason": item.reason}
                log.warning("refused %s", item, extra=fields)
        if undated := [document for document in documents if document.warning]:
            first = undated[0]
            log.warning(
                "%s: %s", first.place, first.warning, extra={"event": "doubt", "place": first.place}
            )
        if documents or self._once:
            counts = {"event": "feed_polled", "feed": feed.name, "documents": len(documents)}
            log.info("%s: %d new", feed.name, len(documents), extra=counts)


def _finished(work: list[Future[Any]], feeds: list[Feed]) -> list[Future[Any]]:
    """Waits a moment for some work to end, or without any for the next feed's turn."""
    if not work:
        pause = min(feed.due for feed in feeds) - time.monotonic()
        time.sleep(min(max(pause, 0), _PAUSE_SECONDS))
        return []
    wait(work, _PAUSE_SECONDS, FIRST_COMPLETED)
    return [each for each in work if each.done()]


def _unseen(items: list[Item], keys: list[str], seen: set[str]) -> list[Item]:
    """Oldest first, which is seldom the order of a feed."""
    fresh = [item for item, key in zip(items, keys, strict=True) if key not in seen]
    return sorted(fresh, key=_time)


def _time(item: Item) -> float:
    return item.published.timestamp() if isinstance(item, Document) and item.published else math.inf
