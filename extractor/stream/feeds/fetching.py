"""Requests for feeds and their pages, within limits of time, size, redirects and connections."""

import asyncio
import threading
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
from concurrent.futures import Future
from contextlib import aclosing, asynccontextmanager, suppress
from http.cookiejar import CookieJar, DefaultCookiePolicy
from importlib.metadata import version
from typing import Any, NamedTuple, Self, TypeVar
from weakref import WeakValueDictionary

import httpx

from extractor.stream.feeds.answers import Answer, FeedError, receive
from extractor.stream.feeds.routing import PEER_ADDRESS, PINNED_ADDRESS, Router
from extractor.stream.feeds.settings import FeedSettings
from extractor.stream.feeds.subscriptions import is_web_address

T = TypeVar("T")

AGENT = "newwords"

_FEED_TYPES = (
    "application/rss+xml, application/atom+xml, application/feed+json, application/xml;q=0.9,"
    " application/json;q=0.9, */*;q=0.5"
)
_PAGE_TYPES = "text/html, application/xhtml+xml, */*;q=0.5"


class _Reply(NamedTuple):
    """To one request: an answer, a redirect, or neither if the feed has not changed."""

    answer: Answer | None
    redirect: httpx.URL | None
    peer: str | None


class Fetcher:
    """Runs requests on a thread of its own, so that their clocks don't wait for the analysis.

    They are coroutines because only those can be cut off when a server sends a byte at a time.
    """

    def __init__(self, settings: FeedSettings) -> None:
        self._settings = settings
        self._router = Router()
        self._feed_client = self._client(_FEED_TYPES, CookieJar())
        # Strangers' pages neither get a feed's cookies nor fill our memory with their own.
        no_cookies = CookieJar(DefaultCookiePolicy(allowed_domains=[]))
        self._page_client = self._client(_PAGE_TYPES, no_cookies)
        self._host_connections = WeakValueDictionary[bytes, asyncio.Semaphore]()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="feeds", daemon=True)
        self._thread.start()

    def start(self, requests: Coroutine[Any, Any, T]) -> Future[T]:
        return asyncio.run_coroutine_threadsafe(requests, self._loop)

    async def feed(self, address: str, conditions: dict[str, str]) -> Answer | None:
        """None if the feed has not changed. A failure is a FeedError."""
        url, peers = httpx.URL(address), []
        async with self._connection_to(url):
            deadline = self._deadline()
            for _ in range(self._settings.max_redirects + 1):
                reply = await self._ask(self._feed_client, url, deadline, conditions)
                peers.append(reply.peer)
                if (target := reply.redirect) is None:
                    return reply.answer and reply.answer._replace(peer=peers[0])
                same_origin = (target.scheme, target.netloc) == (url.scheme, url.netloc)
                url = target.copy_with(userinfo=url.userinfo) if same_origin else target
        raise self._too_many_redirects()

    async def page(
        self, url: httpx.URL, admit: Callable[[httpx.URL], Awaitable[list[str]]]
    ) -> Answer:
        """`admit` gives the addresses for the link and for each redirect, or raises a FeedError."""
        for _ in range(self._settings.max_redirects + 1):
            url = url.copy_with(userinfo=b"", fragment=None)
            addresses = await admit(url)
            async with self._connection_to(url):
                reply = await self._ask(self._page_client, url, self._deadline(), {}, addresses)
            if reply.redirect is None:
                assert reply.answer
                return reply.answer
            url = reply.redirect
        raise self._too_many_redirects()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        asyncio.run_coroutine_threadsafe(self._close(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _close(self) -> None:
        requests = asyncio.all_tasks() - {asyncio.current_task()}
        for request in requests:
            request.cancel()
        await asyncio.gather(*requests, return_exceptions=True)
        await self._router.aclose()

    def _client(self, accepted_types: str, cookies: CookieJar) -> httpx.AsyncClient:
        headers = {
            "User-Agent": f"{AGENT}/{version('newword-extractor')}",
            "Accept": accepted_types,
            "Accept-Encoding": "gzip",
        }
        return httpx.AsyncClient(
            headers=headers, cookies=cookies, timeout=None, transport=self._router
        )

    def _connection_to(self, url: httpx.URL) -> asyncio.Semaphore:
        unused = asyncio.Semaphore(self._settings.connections_per_host)
        return self._host_connections.setdefault(url.netloc, unused)

    def _deadline(self) -> float:
        return self._loop.time() + self._settings.timeout

    def _too_many_redirects(self) -> FeedError:
        limit = self._settings.max_redirects
        return FeedError(f"more than {limit} redirects (setting feeds.max_redirects)")

    async def _ask(
        self,
        client: httpx.AsyncClient,
        url: httpx.URL,
        deadline: float,
        conditions: dict[str, str],
        addresses: list[str] | None = None,
    ) -> _Reply:
        """One request. Redirects are left to the caller: httpx would read each one's whole body."""
        headers = {name.encode(): value.encode("latin-1") for name, value in conditions.items()}
        async with self._explained(url), asyncio.timeout_at(deadline):
            request = client.build_request("GET", url, headers=headers)
            async with aclosing(await _send(client, request, addresses or [])) as response:
                peer = response.extensions.get(PEER_ADDRESS)
                if not response.has_redirect_location:
                    answer = await receive(
                        response, self._settings, asked_if_changed=bool(conditions)
                    )
                    return _Reply(answer, None, peer)
                target = url.join(response.headers["Location"])
            if not is_web_address(str(target)):
                raise FeedError("it redirects to something that is no http(s) address")
            return _Reply(None, target, peer)

    @asynccontextmanager
    async def _explained(self, url: httpx.URL) -> AsyncIterator[None]:
        try:
            yield
            return
        except FeedError as error:
            failure = error
        except TimeoutError:
            reason = f"no full answer within {self._settings.timeout:g} s (setting feeds.timeout)"
            failure = FeedError(reason, unreachable=True)
        except httpx.ConnectError as error:
            failure = FeedError(f"cannot connect: {error}", unreachable=True)
        except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError, OverflowError) as error:
            failure = FeedError(f"the request failed: {str(error) or 'connection lost'}")
        failure.url = url
        raise failure


async def _send(
    client: httpx.AsyncClient, request: httpx.Request, addresses: list[str]
) -> httpx.Response:
    """To the first of the addresses that answers; without any, to where the name leads."""
    for address in addresses[:-1]:
        request.extensions[PINNED_ADDRESS] = address
        with suppress(httpx.ConnectError):
            return await client.send(request, stream=True)
    if addresses:
        request.extensions[PINNED_ADDRESS] = addresses[-1]
    return await client.send(request, stream=True)
