"""`--full-text`: new items wait here for their pages, while the polls go on."""

import logging
import math
import time
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import replace
from typing import Any, NamedTuple

from extractor.documents import Document, InputSettings
from extractor.stream.feeds.answers import FeedError
from extractor.stream.feeds.feed import Feed, WaitingItem
from extractor.stream.feeds.fetching import Fetcher
from extractor.stream.feeds.notices import is_notice, remember_article
from extractor.stream.feeds.settings import FeedSettings, backoff

with warnings.catch_warnings(action="ignore"):  # trafilatura's, about its own downloads.
    from extractor.stream.feeds.pages import PageReader

log = logging.getLogger(__name__)

_PATIENCE_SECONDS = 6 * 3600
_MOST_WAITING = 1000


class _Visit(NamedTuple):
    feed: Feed
    item: WaitingItem
    outcome: str | FeedError
    ended: float


class FullText:
    def __init__(
        self,
        feeds: list[Feed],
        fetcher: Fetcher,
        settings: FeedSettings,
        options: InputSettings,
        *,
        once: bool,
    ) -> None:
        self.under_way: dict[Future[Any], tuple[Feed, WaitingItem]] = {}
        self._feeds, self._fetcher, self._settings, self._once = feeds, fetcher, settings, once
        self._reader = PageReader(fetcher, settings, options)
        self._held: list[_Visit] = []
        for feed in feeds:
            self._recall_rests(feed)

    def keep(self, feed: Feed, documents: list[Document], origins: list[str]) -> list[Document]:
        """Returns those that must go on as they are, since too many are waiting."""
        room = max(_MOST_WAITING - len(feed.waiting), 0)
        feed.waiting += [WaitingItem(document, origins) for document in documents[:room]]
        if documents[room:]:
            _log_failures(feed, f"{_MOST_WAITING:,} others are waiting", len(documents) - room)
        return documents[room:]

    def start_visits(self) -> None:
        """One at a time for each feed."""
        busy, now = {feed for feed, _ in self.under_way.values()}, time.monotonic()
        for feed in self._feeds:
            due = (item for item in feed.waiting if item.due <= now)
            if feed not in busy and (item := next(due, None)):
                item.due = math.inf
                visit = self._reader.article(item.document.url or "", item.private_origins)
                self.under_way[self._fetcher.start(visit)] = feed, item

    def end_visit(self, visit: Future[str | FeedError]) -> None:
        (feed, item), outcome = self.under_way.pop(visit), visit.result()
        if isinstance(outcome, str):
            remember_article(feed, item.document, outcome, self._feeds)
        self._held.append(_Visit(feed, item, outcome, time.monotonic()))

    def release(self, *, is_idle: bool) -> Iterator[tuple[Feed, list[Document]]]:
        """A page is held a while if others are coming, which may show that it is a notice."""
        now, hold = time.monotonic(), 0 if is_idle else self._settings.timeout
        # Waiting for twice as long lets them go in groups.
        if not self._held or now - self._held[0].ended < 2 * hold:
            return
        ripe = defaultdict(list)
        while self._held and now - self._held[0].ended >= hold:
            ripe[self._held[0].feed].append(self._held.pop(0))
        for feed, visits in ripe.items():
            yield feed, self._settle(feed, visits)

    def _settle(self, feed: Feed, visits: list[_Visit]) -> list[Document]:
        """An item keeps the feed's text unless its page has a longer one, and one of its own."""
        documents, failures, postponed = [], Counter[str](), defaultdict(list)
        for _, item, outcome, _ in visits:
            document = item.document
            if isinstance(outcome, FeedError):
                if outcome.is_passing and (seconds := self._postpone(item, outcome)):
                    postponed[str(outcome)].append(seconds)
                    continue
                failures[str(outcome)] += 1
            elif is_notice(feed, document, outcome, self._feeds):
                failures["the page has the same text as another item's"] += 1
            elif len(outcome) > len(document.text):
                document = replace(document, text=outcome)
            feed.waiting.remove(item)
            documents.append(document)
        for reason, count in failures.items():
            _log_failures(feed, reason, count)
        for reason, waits in postponed.items():
            self._log_waits(feed, reason, waits)
        return documents

    def _postpone(self, item: WaitingItem, error: FeedError) -> float | None:
        """The seconds until its next try, or None if it has waited long enough."""
        item.tries += 1
        seconds = error.retry_after or backoff(item.tries, self._settings)
        if time.time() + seconds > item.since + _PATIENCE_SECONDS:
            return None
        item.not_before = error.retry_after and time.time() + error.retry_after
        self._schedule(item, seconds)
        return seconds

    def _recall_rests(self, feed: Feed) -> None:
        waits = []
        for item in feed.waiting:
            if (left := min(item.not_before - time.time(), _PATIENCE_SECONDS)) > 0:
                self._schedule(item, left)
                waits.append(left)
        if waits:
            self._log_waits(feed, "the site asked for a rest", waits)

    def _schedule(self, item: WaitingItem, seconds: float) -> None:
        item.due = math.inf if self._once else time.monotonic() + seconds

    def _log_waits(self, feed: Feed, reason: str, waits: list[float]) -> None:
        count, seconds = len(waits), math.ceil(min(waits))
        plan = "a later run tries again" if self._once else f"next try in {seconds:,} s"
        fields = {"event": "page_postponed", "feed": feed.name, "reason": reason}
        message = "%s: %d item(s) wait for their pages: %s; %s"
        log.warning(message, feed.name, count, reason, plan, extra=fields | {"documents": count})


def _log_failures(feed: Feed, reason: str, count: int) -> None:
    fields = {"event": "page_failed", "feed": feed.name, "reason": reason, "documents": count}
    log.warning("%s: %d item(s) keep the feed's text: %s", feed.name, count, reason, extra=fields)
