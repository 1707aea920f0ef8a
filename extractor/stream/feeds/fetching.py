"""Requests for feeds and their pages, within limits of time, size, redirects and connections."""

import asyncio
import string
import threading
from collections.abc import AsyncIterator, Callable, Coroutine
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractAsyncContextManager, aclosing, asynccontextmanager, suppress
from http.cookiejar import CookieJar, DefaultCookiePolicy
from importlib.metadata import version
from typing import Any, NamedTuple, Self, TypeVar
from urllib.parse import quote
from weakref import WeakValueDictionary

import httpx

from extractor.stream.feeds import guard
from extractor.stream.feeds.answers import Answer, FeedError, TimedOut, receive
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
# For an address of a host that has another one to try.
_CONNECT_SECONDS = 5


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
        self._connections = asyncio.Semaphore(settings.connections)
        # The others are left to the polls.
        self._page_connections = asyncio.Semaphore(max(settings.connections // 2, 1))
        self._loop = asyncio.new_event_loop()
        self._loop.set_default_executor(_AbandonedThreads())
        self._thread = threading.Thread(target=self._loop.run_forever, name="feeds", daemon=True)
        self._thread.start()

    def start(self, requests: Coroutine[Any, Any, T]) -> Future[T]:
        return asyncio.run_coroutine_threadsafe(requests, self._loop)

    async def feed(self, address: str, conditions: dict[str, str]) -> Answer | None:
        """None if the feed has not changed. A failure is a FeedError."""
        url = first = httpx.URL(address)
        is_private, private_origins, addresses = True, [], list[str]()
        async with self._connection_to(url):
            deadline = self._deadline()
            for _ in range(self._settings.max_redirects + 1):
                reply = await self._ask(self._feed_client, url, deadline, conditions, addresses)
                # The user's own servers may lead anywhere, but a stranger's must not lead back in.
                is_private &= bool(reply.peer and not guard.is_allowed(reply.peer, self._settings))
                if is_private and url.host == first.host:
                    private_origins.append(guard.origin_of(url))
                if (target := reply.redirect) is None:
                    answer = reply.answer
                    return answer and answer._replace(private_origins=tuple(private_origins))
                async with self._explained(), asyncio.timeout_at(deadline):
                    addresses = [] if is_private else await self._public_addresses(target, url)
                same_origin = (target.scheme, target.netloc) == (url.scheme, url.netloc)
                url = target.copy_with(userinfo=url.userinfo) if same_origin else target
        raise too_many_redirects(self._settings)

    async def page(
        self, url: httpx.URL, admit: Callable[[httpx.URL], AbstractAsyncContextManager[list[str]]]
    ) -> Answer:
        """`admit` surrounds each request, and gives its addresses or raises a FeedError."""
        for _ in range(self._settings.max_redirects + 1):
            url = url.copy_with(userinfo=b"", fragment=None)
            async with admit(url) as addresses, self._page_connections, self._connection_to(url):
                reply = await self._ask(self._page_client, url, self._deadline(), {}, addresses)
            if reply.redirect is None:
                assert reply.answer
                return reply.answer
            url = reply.redirect
        raise too_many_redirects(self._settings)

    async def page_addresses(self, url: httpx.URL, private_origins: list[str]) -> list[str]:
        """Where a page may be asked for. None is needed if the proxy looks the name up."""
        try:
            return await guard.permitted_addresses(url, private_origins, self._settings)
        except guard.UnknownHost as error:
            if self._router.proxy_for(url) is None:
                raise
            if self._settings.trust_proxy:
                return []
            advice = "the setting feeds.trust_proxy leaves such names to the proxy"
            raise FeedError(f"{error}; {advice}", passing=error.is_passing) from error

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

    async def _public_addresses(self, target: httpx.URL, source: httpx.URL) -> list[str]:
        """For a feed's redirect. Behind a proxy, it may be that only the proxy knows the name."""
        is_proxied = self._router.proxy_for(target) is not None
        if is_proxied and target.host == source.host:
            return []
        try:
            return await guard.permitted_addresses(target, (), self._settings)
        except FeedError as error:
            if is_proxied and isinstance(error, guard.UnknownHost):
                return []
            raise FeedError(f"its redirect is not followed: {error}") from error

    @asynccontextmanager
    async def _connection_to(self, url: httpx.URL) -> AsyncIterator[None]:
        unused = asyncio.Semaphore(self._settings.connections_per_host)
        async with self._host_connections.setdefault(url.netloc, unused), self._connections:
            yield

    def _deadline(self) -> float:
        return self._loop.time() + self._settings.timeout

    async def _ask(
        self,
        client: httpx.AsyncClient,
        url: httpx.URL,
        deadline: float,
        conditions: dict[str, str],
        addresses: list[str],
    ) -> _Reply:
        """One request. Redirects are left to the caller: httpx would read each one's whole body."""
        headers = {name.encode(): value.encode("latin-1") for name, value in conditions.items()}
        async with self._explained(), asyncio.timeout_at(deadline):
            request = client.build_request("GET", url, headers=headers)
            async with aclosing(await _send(client, request, addresses)) as response:
                peer = response.extensions.get(PEER_ADDRESS)
                if not response.has_redirect_location:
                    answer = await receive(
                        response, self._settings, asked_if_changed=bool(conditions)
                    )
                    return _Reply(answer, None, peer)
                target = url.join(_location(response))
            if not is_web_address(str(target)):
                raise FeedError("it redirects to something that is no http(s) address")
            return _Reply(None, target, peer)

    @asynccontextmanager
    async def _explained(self) -> AsyncIterator[None]:
        try:
            yield
        except TimeoutError as error:
            raise TimedOut(self._settings) from error
        except httpx.ConnectError as error:
            is_distrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
            raise FeedError(f"cannot connect: {error}", passing=not is_distrusted) from error
        except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError, OverflowError) as error:
            raise FeedError(f"the request failed: {str(error) or 'connection lost'}") from error


class _AbandonedThreads(ThreadPoolExecutor):
    """A look-up cannot be interrupted, and Python would wait for a pool's threads at its exit."""

    def submit(self, work: Callable[..., T], /, *arguments: Any, **options: Any) -> Future[T]:
        future = Future[T]()

        def run() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(work(*arguments, **options))
                except Exception as error:
                    future.set_exception(error)

        threading.Thread(target=run, daemon=True).start()
        return future


def too_many_redirects(settings: FeedSettings) -> FeedError:
    return FeedError(f"more than {settings.max_redirects} redirects (setting feeds.max_redirects)")


def _location(response: httpx.Response) -> str:
    """The server gets back the bytes that it sent, as from a browser, be they GBK or Big5."""
    sent = next(value for name, value in response.headers.raw if name.lower() == b"location")
    try:
        return sent.decode()  # As text, since the host may be written in Chinese.
    except UnicodeDecodeError:
        return quote(sent, safe=string.punctuation)


async def _send(
    client: httpx.AsyncClient, request: httpx.Request, addresses: list[str]
) -> httpx.Response:
    """To the first of the addresses that answers; without any, to where the name leads."""
    for address in addresses[:-1]:
        request.extensions |= {PINNED_ADDRESS: address, "timeout": {"connect": _CONNECT_SECONDS}}
        with suppress(httpx.ConnectError, httpx.ConnectTimeout):
            return await client.send(request, stream=True)
    if addresses:
        request.extensions |= {PINNED_ADDRESS: addresses[-1], "timeout": {}}
    return await client.send(request, stream=True)
