"""Decides when each feed is polled, and turns what is new in it into batches."""

import logging
import math
import time
from collections import Counter
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, replace
from functools import partial

import httpx

from extractor.documents import Document, InputSettings, Refusal
from extractor.stream.batches import Batch, Item
from extractor.stream.feeds.fetching import Answer, FeedError, Fetcher
from extractor.stream.feeds.items import identity, read_answer
from extractor.stream.feeds.memory import FeedState, Memory, digest
from extractor.stream.feeds.settings import FeedSettings
from extractor.stream.feeds.subscriptions import public_name

log = logging.getLogger(__name__)

_PAUSE_SECONDS = 0.5


@dataclass
class _Feed:
    url: str
    name: str
    server: bytes
    state: FeedState
    due: float
    """On the monotonic clock; infinite during a poll, and after the only one."""
    failures: int = 0


def backoff(failures: int, settings: FeedSettings) -> float:
    """Seconds until the next try, after so many failures in a row."""
    first = min(settings.first_backoff, settings.interval)
    return min(first * 2.0 ** min(failures - 1, 60), settings.max_backoff)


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

    def batches(self) -> Generator[Batch, None, None]:
        """Ends only with `once`. Close it, so that requests under way are dropped."""
        feeds = [self._recall(url) for url in self._urls]
        polls: dict[Future[Answer | None], _Feed] = {}
        with Fetcher(self._settings) as fetcher:
            while True:
                for feed in self._ready(feeds, list(polls.values())):
                    feed.due = math.inf
                    polls[fetcher.start(feed.url, feed.state.conditions)] = feed
                if polls:
                    finished = wait(polls, _PAUSE_SECONDS, FIRST_COMPLETED).done
                    for poll in [poll for poll in polls if poll in finished]:
                        yield self._take(polls.pop(poll), poll)
                elif self._once:
                    return
                else:
                    pause = min(feed.due for feed in feeds) - time.monotonic()
                    time.sleep(min(max(pause, 0), _PAUSE_SECONDS))
                yield Batch([])

    def _recall(self, url: str) -> _Feed:
        state, reading = self._memory.load(url), digest(repr(self._options))
        if state.reading != reading:
            state = replace(state, conditions={}, reading=reading)
        feed = _Feed(url, public_name(url), httpx.URL(url).netloc, state, time.monotonic())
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

    def _ready(self, feeds: list[_Feed], busy: list[_Feed]) -> Iterator[_Feed]:
        """The feeds that are due and for which there is a connection, the most overdue first."""
        now, load = time.monotonic(), Counter(feed.server for feed in busy)
        for feed in sorted((feed for feed in feeds if feed.due <= now), key=lambda feed: feed.due):
            if load.total() >= self._settings.connections:
                return
            if load[feed.server] < self._settings.connections_per_host:
                load[feed.server] += 1
                yield feed

    def _take(self, feed: _Feed, poll: Future[Answer | None]) -> Batch:
        items: list[Item] = []
        conditions = feed.state.conditions
        try:
            if answer := poll.result():
                # If this fails halfway, `items` keeps those that were whole.
                items.extend(read_answer(answer, feed.name, self._options, self._settings))
                conditions = answer.conditions
        except Exception as error:  # Whatever one server causes must not stop the other feeds.
            self._fail(feed, error if isinstance(error, FeedError) else FeedError(repr(error)))
        else:
            feed.failures = 0
            self.failed.discard(feed.url)
            self._schedule(feed, self._settings.interval)
        keys = [identity(item) for item in items]
        fresh = _unseen(items, keys, set(feed.state.seen))
        if feed.url not in self.failed or fresh:
            self._report(feed, fresh)
        seen = list(dict.fromkeys([*keys, *feed.state.seen]))
        if keys:
            del seen[len(keys) + self._settings.remembered_items :]
        state = replace(feed.state, conditions=conditions, seen=seen)
        # Saved only once the documents are safe: a crash in between repeats, but loses nothing.
        return Batch(fresh, partial(self._remember, feed, state) if state != feed.state else None)

    def _remember(self, feed: _Feed, state: FeedState) -> None:
        feed.state = state
        self._memory.save(feed.url, state)

    def _schedule(self, feed: _Feed, seconds: float) -> None:
        feed.due = math.inf if self._once else time.monotonic() + seconds

    def _fail(self, feed: _Feed, error: FeedError) -> None:
        feed.failures += 1
        self.failed.add(feed.url)
        seconds = max(backoff(feed.failures, self._settings), error.retry_after)
        self._schedule(feed, seconds)
        if error.retry_after:
            self._remember(feed, replace(feed.state, not_before=time.time() + error.retry_after))
        plan = "" if self._once else f"; next try in {seconds:,.0f} s"
        fields = {"event": "feed_failed", "feed": feed.name, "reason": str(error)}
        log.warning("%s: %s%s", feed.name, error, plan, extra=fields)

    def _report(self, feed: _Feed, fresh: list[Item]) -> None:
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


def _unseen(items: list[Item], keys: list[str], seen: set[str]) -> list[Item]:
    """Oldest first, which is seldom the order of a feed."""
    fresh = [item for item, key in zip(items, keys, strict=True) if key not in seen]
    return sorted(fresh, key=_time)


def _time(item: Item) -> float:
    return item.published.timestamp() if isinstance(item, Document) and item.published else math.inf
