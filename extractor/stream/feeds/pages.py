"""`--full-text`: the articles behind a feed's links, fetched as their sites allow."""

import asyncio
import time
from dataclasses import dataclass, field
from functools import partial

import httpx
import trafilatura
from protego import Protego

from extractor.documents import InputSettings
from extractor.documents.charsets import UNDECODED_REASON
from extractor.encoding_detection import UNDECODED
from extractor.stream.feeds import guard
from extractor.stream.feeds.answers import Answer, FeedError
from extractor.stream.feeds.fetching import AGENT, Fetcher
from extractor.stream.feeds.items import decode_answer
from extractor.stream.feeds.settings import FeedSettings
from extractor.stream.feeds.subscriptions import is_web_address

_ROBOTS_SECONDS = 86_400
_ROBOTS_BYTES = 512 << 10
_REMEMBERED_SITES = 1000
_PAGE_TYPES = ("text/html", "application/xhtml+xml", "")


@dataclass
class _Site:
    """Times are on the monotonic clock."""

    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    robots: Protego | None = None
    robots_expire: float = 0.0
    next_visit: float = 0.0
    """By its Crawl-delay."""
    rest_until: float = 0.0
    """After a failure of the whole site."""
    trouble: str = ""


class PageReader:
    """Its coroutines run on the fetcher's thread."""

    def __init__(self, fetcher: Fetcher, settings: FeedSettings, options: InputSettings) -> None:
        self._fetcher, self._settings, self._options = fetcher, settings, options
        self._sites: dict[str, _Site] = {}

    async def articles(
        self, links: list[str], feed_url: str, answer: Answer
    ) -> list[str | FeedError]:
        """For each link in the feed's answer, its article or why there is none."""
        # A name that led to a public address for the feed must not lead to a private one now.
        is_private = answer.peer is not None and not guard.is_public(answer.peer)
        private_host = httpx.URL(feed_url).host if is_private else None
        results: list[str | FeedError] = []
        for link in links:
            try:
                page = await self._fetch(link, private_host)
                results.append(await asyncio.to_thread(self._article, page))
            except Exception as error:  # Whatever one page causes must not cost its item.
                results.append(error if isinstance(error, FeedError) else FeedError(repr(error)))
        return results

    async def _fetch(self, link: str, private_host: str | None) -> Answer:
        if not is_web_address(link):
            raise FeedError("the link is no http(s) address")
        admit = partial(self._admit, private_host=private_host)
        try:
            return await self._fetcher.page(httpx.URL(link), admit)
        except FeedError as error:
            if error.url and (error.retry_after or error.is_unreachable):
                self._rest(self._site(error.url), error)
            raise

    async def _admit(self, url: httpx.URL, private_host: str | None) -> list[str]:
        """Returns the addresses for a request, once the site allows it."""
        addresses = await guard.permitted_addresses(url, private_host)
        site = self._site(url)
        async with site.turn:
            if time.monotonic() < site.rest_until:
                raise FeedError(site.trouble)
            if site.robots is None or time.monotonic() >= site.robots_expire:
                site.robots = await self._robots(site, url, private_host)
                site.robots_expire = time.monotonic() + _ROBOTS_SECONDS
            if not site.robots.can_fetch(str(url), AGENT):
                raise FeedError("robots.txt forbids it")
            pause = site.next_visit - time.monotonic()
            if pause > self._settings.timeout:
                raise FeedError("the Crawl-delay of robots.txt is longer than feeds.timeout")
            await asyncio.sleep(pause)
            site.next_visit = time.monotonic() + (site.robots.crawl_delay(AGENT) or 0)
        return addresses

    async def _robots(self, site: _Site, url: httpx.URL, private_host: str | None) -> Protego:
        """As RFC 9309 has it: a missing file allows all, and one that fails allows nothing."""
        try:
            answer = await self._fetcher.page(
                url.join("/robots.txt"),
                partial(guard.permitted_addresses, private_host=private_host),
            )
            body = answer.unpacked(self._options, self._settings)
        except FeedError as error:
            if 400 <= error.status < 500 and error.status != httpx.codes.TOO_MANY_REQUESTS:
                return Protego.parse("")
            self._rest(site, FeedError(f"robots.txt: {error}", error.retry_after))
            raise FeedError(site.trouble) from error
        return Protego.parse(body[:_ROBOTS_BYTES].decode("utf-8-sig", errors="replace"))

    def _rest(self, site: _Site, error: FeedError) -> None:
        site.rest_until = time.monotonic() + (error.retry_after or self._settings.first_backoff)
        site.trouble = str(error)

    def _site(self, url: httpx.URL) -> _Site:
        origin = f"{url.scheme}://{url.netloc.decode()}"
        # Put back at the end, so that the one unused for longest is forgotten.
        site = self._sites[origin] = self._sites.pop(origin, _Site())
        if len(self._sites) > _REMEMBERED_SITES:
            del self._sites[next(iter(self._sites))]
        return site

    def _article(self, page: Answer) -> str:
        if page.media_type not in _PAGE_TYPES:
            raise FeedError(f"the link leads to {page.media_type:.50}, not to a page")
        html = decode_answer(page, self._options, self._settings)
        # A stray byte outside the article does no harm.
        readable = html.replace(UNDECODED, "\ufffd")
        # Without favor_precision an article of under 250 characters comes with the page's menus.
        article = trafilatura.extract(readable, include_comments=False, favor_precision=True)
        if not article:
            raise FeedError("the page has no article")
        if "\ufffd" in article and UNDECODED in html:
            raise FeedError(f"the page {UNDECODED_REASON}")
        if len(article) > self._options.max_document_length:
            raise FeedError(self._options.past("max_document_length", "the article"))
        return article
