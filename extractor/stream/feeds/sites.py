"""What a site allows: its robots.txt, its pace, and the rest that it needs after trouble."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field

import httpx
from protego import Protego

from extractor.documents import InputSettings
from extractor.stream.feeds.answers import FeedError, TimedOut
from extractor.stream.feeds.fetching import AGENT, Fetcher
from extractor.stream.feeds.settings import FeedSettings, backoff

log = logging.getLogger(__name__)

_ROBOTS_SECONDS = 86_400
_ROBOTS_BYTES = 512 << 10
_REMEMBERED_SITES = 1000
# So many slow pages in a row are the site's fault.
_TIMEOUTS_OF_A_SITE = 3


@dataclass
class _Site:
    """Times are on the monotonic clock."""

    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    robots: Protego | None = None
    robots_expire: float = 0.0
    next_visit: float = 0.0
    """By its Crawl-delay."""
    rest_until: float = 0.0
    trouble: FeedError | None = None
    """The cause of the rest."""
    timeouts: int = 0


class Sites:
    """Its coroutines run on the fetcher's thread."""

    def __init__(self, fetcher: Fetcher, settings: FeedSettings, options: InputSettings) -> None:
        self._fetcher, self._settings, self._options = fetcher, settings, options
        self._sites: dict[str, _Site] = {}

    @asynccontextmanager
    async def visit(self, url: httpx.URL, private_origins: list[str]) -> AsyncIterator[list[str]]:
        """Around one request, and gives its addresses. A site has one visit at a time."""
        site = self._site(url)
        async with site.turn:
            if site.trouble and (left := site.rest_until - time.monotonic()) > 0:
                asked = site.trouble.retry_after and left
                raise FeedError(str(site.trouble), asked, passing=site.trouble.is_passing)
            try:
                addresses = await self._fetcher.page_addresses(url, private_origins)
                await self._obey_robots(site, url, private_origins)
                yield addresses
                site.timeouts = 0
            except TimedOut as error:
                site.timeouts += 1
                if site.timeouts >= _TIMEOUTS_OF_A_SITE:
                    self._rest(site, error)
                # It is not tried again, or a page that is always slow would keep the others out.
                raise FeedError(str(error)) from error
            except FeedError as error:
                site.timeouts = 0
                # A bare 503 or the like may concern this page alone.
                if error.is_passing and (error.retry_after or error.status in (0, 429)):
                    self._rest(site, error)
                raise

    async def _obey_robots(self, site: _Site, url: httpx.URL, private_origins: list[str]) -> None:
        if site.robots is None or time.monotonic() >= site.robots_expire:
            site.robots = await self._robots(site, url, private_origins)
            site.robots_expire = time.monotonic() + _ROBOTS_SECONDS
            if delay := site.robots.crawl_delay(AGENT):
                fields = {"event": "crawl_delay", "site": url.host, "seconds": delay}
                log.info("%s asks for %g s between two pages", url.host, delay, extra=fields)
        if not site.robots.can_fetch(str(url), AGENT):
            raise FeedError("robots.txt forbids it")
        pause = site.next_visit - time.monotonic()
        if pause > self._settings.timeout:
            reason = "the Crawl-delay of robots.txt is longer than feeds.timeout"
            raise FeedError(reason, pause, passing=True)
        await asyncio.sleep(pause)
        site.next_visit = time.monotonic() + (site.robots.crawl_delay(AGENT) or 0)

    async def _robots(self, site: _Site, url: httpx.URL, private_origins: list[str]) -> Protego:
        """As RFC 9309 has it: an empty or missing file allows all, and one that fails nothing."""

        @asynccontextmanager
        async def admit(target: httpx.URL) -> AsyncIterator[list[str]]:
            yield await self._fetcher.page_addresses(target, private_origins)

        try:
            answer = await self._fetcher.page(url.join("/robots.txt"), admit)
            body = answer.unpacked(self._options, self._settings)
        except FeedError as error:
            if 200 <= error.status < 500 and not error.is_passing:
                return Protego.parse("")
            passing = error.is_passing or error.status >= 500
            trouble = FeedError(f"robots.txt: {error}", error.retry_after, passing=passing)
            self._rest(site, trouble)
            raise trouble from error
        return Protego.parse(body[:_ROBOTS_BYTES].decode("utf-8-sig", errors="replace"))

    def _rest(self, site: _Site, error: FeedError) -> None:
        site.rest_until = time.monotonic() + (error.retry_after or backoff(1, self._settings))
        site.trouble = error

    def _site(self, url: httpx.URL) -> _Site:
        origin = f"{url.scheme}://{url.netloc.decode()}"
        # Put back at the end, so that the one unused for longest is forgotten.
        site = self._sites[origin] = self._sites.pop(origin, _Site())
        if len(self._sites) > _REMEMBERED_SITES:
            del self._sites[next(iter(self._sites))]
        return site
