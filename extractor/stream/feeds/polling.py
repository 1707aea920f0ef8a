"""Decides when each feed is polled, and turns what is new in it into batches."""

import logging
import math
import time
import warnings
from collections import Counter
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import httpx

from extractor.documents import Document, InputSettings, Refusal
from extractor.pipeline.deliveries import Delivery, Item
from extractor.stream.feeds.answers import Answer, FeedError
from extractor.stream.feeds.fetching import Fetcher
from extractor.stream.feeds.items import memory_key, read_answer, set_apart
from extractor.stream.feeds.memory import FeedState, Memory, digest
from extractor.stream.feeds.settings import FeedSettings
from extractor.stream.feeds.subscriptions import public_name

if TYPE_CHECKING:
    from extractor.stream.feeds.pages import PageReader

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


@dataclass
class _Poll:
    """A feed's turn: first for its answer, and then perhaps for the pages of its new items."""

    feed: _Feed
    fresh: list[Item] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)
    """To be remembered: those of all items in the answer, and of their articles."""
    answer: Answer | None = None
    error: FeedError | None = None

    @property
    def linked(self) -> list[Document]:
        return [item for item in self.fresh if isinstance(item, Document) and item.url]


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

    def batches(self) -> Generator[Delivery, None, None]:
        """Ends only with `once`. Close it, so that requests under way are dropped."""
        feeds = [self._recall(url) for url in self._urls]
        polls: dict[Future[Any], _Poll] = {}
        with Fetcher(self._settings) as fetcher:
            pages = self._page_reader(fetcher)
            while True:
                for feed in self._ready(feeds, [poll.feed for poll in polls.values()]):
                    feed.due = math.inf
                    request = fetcher.feed(feed.url, feed.state.conditions)
                    polls[fetcher.start(request)] = _Poll(feed)
                if not polls and self._once:
                    return
                for work in _finished(list(polls), feeds):
                    poll = polls.pop(work)
                    if poll.answer:
                        _take_articles(poll, work.result())
                    else:
                        self._take_answer(poll, work)
                        if pages and poll.answer and poll.linked:
                            links = [document.url or "" for document in poll.linked]
                            requests = pages.articles(links, poll.feed.url, poll.answer)
                            polls[fetcher.start(requests)] = poll
                            continue
                    yield self._conclude(poll)
                yield Delivery([])

    def _page_reader(self, fetcher: Fetcher) -> "PageReader | None":
        if not self._settings.full_text:
            return None
        with warnings.catch_warnings(action="ignore"):  # trafilatura's, about its own downloads.
            from extractor.stream.feeds.pages import PageReader

        return PageReader(fetcher, self._settings, self._options)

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

    def _take_answer(self, poll: _Poll, request: Future[Answer | None]) -> None:
        feed = poll.feed
        items: list[Item] = []
        try:
            if answer := request.result():
                poll.answer = answer
                # If this fails halfway, `items` keeps those that were whole.
                items.extend(read_answer(answer, feed.name, self._options, self._settings))
        except Exception as error:  # Whatever one server causes must not stop the other feeds.
            poll.error = error if isinstance(error, FeedError) else FeedError(repr(error))
        poll.keys = [memory_key(item, feed.name) for item in items]
        poll.fresh = _unseen(items, poll.keys, set(feed.state.seen))
        set_apart([item for item in items if isinstance(item, Document)], feed.url)
        if feed.state.seen and len(poll.fresh) == len(items) > 1:
            log.warning(
                "%s: all its items are new, so others may have come and gone; poll more often",
                feed.name,
                extra={"event": "feed_overrun", "feed": feed.name},
            )

    def _conclude(self, poll: _Poll) -> Delivery:
        feed, conditions = poll.feed, poll.feed.state.conditions
        if poll.error:
            self._fail(feed, poll.error)
        else:
            feed.failures = 0
            self.failed.discard(feed.url)
            self._schedule(feed, self._settings.interval)
            conditions = poll.answer.conditions if poll.answer else conditions
        if not poll.error or poll.fresh:
            self._report(feed, poll.fresh)
        seen = list(dict.fromkeys([*poll.keys, *feed.state.seen]))
        if poll.keys:
            del seen[len(poll.keys) + self._settings.remembered_items :]
        state = replace(feed.state, conditions=conditions, seen=seen)
        # Saved only once the documents are safe: a crash in between repeats, but loses nothing.
        remember = partial(self._remember, feed, state) if state != feed.state else None
        return Delivery(poll.fresh, remember)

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


def _finished(work: list[Future[Any]], feeds: list[_Feed]) -> list[Future[Any]]:
    """Waits a moment for some work to end, or without any for the next feed's turn."""
    if not work:
        pause = min(feed.due for feed in feeds) - time.monotonic()
        time.sleep(min(max(pause, 0), _PAUSE_SECONDS))
        return []
    wait(work, _PAUSE_SECONDS, FIRST_COMPLETED)
    return [each for each in work if each.done()]


def _take_articles(poll: _Poll, articles: list[str | FeedError]) -> None:
    """An item keeps the feed's text unless its page has a longer one, and one of its own."""
    # A paywall's notice is the same on every page, and would make duplicates of the items.
    keys = [digest(article) if isinstance(article, str) else "" for article in articles]
    times = Counter([*keys, *poll.feed.state.seen])
    poll.keys += filter(None, keys)
    failures: Counter[str] = Counter()
    for document, article, key in zip(poll.linked, articles, keys, strict=True):
        if isinstance(article, FeedError):
            failures[str(article)] += 1
        elif times[key] > 1:
            failures["the page has the same text as another item's"] += 1
        elif len(article) > len(document.text):
            document.text = article
    for reason, count in failures.items():
        name = poll.feed.name
        fields = {"event": "page_failed", "feed": name, "reason": reason, "documents": count}
        log.warning("%s: %d item(s) keep the feed's text: %s", name, count, reason, extra=fields)


def _unseen(items: list[Item], keys: list[str], seen: set[str]) -> list[Item]:
    """Oldest first, which is seldom the order of a feed."""
    fresh = [item for item, key in zip(items, keys, strict=True) if key not in seen]
    return sorted(fresh, key=_time)


def _time(item: Item) -> float:
    return item.published.timestamp() if isinstance(item, Document) and item.published else math.inf
