"""One conditional request for a feed, within limits of time, size and redirects."""

import asyncio
import threading
import time
from concurrent.futures import Future
from datetime import UTC
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import NamedTuple, Self

import httpx

from extractor.errors import ConfigError
from extractor.stream.feeds.settings import FeedSettings
from extractor.stream.feeds.subscriptions import is_web_address

_ACCEPT = (
    "application/rss+xml, application/atom+xml, application/feed+json, application/xml;q=0.9,"
    " application/json;q=0.9, */*;q=0.5"
)


class FeedError(Exception):
    """Why a poll failed, and how long the server asked us to stay away."""

    def __init__(self, reason: str, retry_after: float = 0.0) -> None:
        super().__init__(reason)
        self.retry_after = retry_after


class Answer(NamedTuple):
    body: bytes
    """As it came, so perhaps gzipped."""
    url: str
    charset: str | None
    conditions: dict[str, str]
    """The headers that ask whether the feed has changed since."""


class Fetcher:
    """Runs requests on a thread of its own, so that their clocks don't wait for the analysis.

    They are coroutines because only those can be cut off when a server sends a byte at a time.
    """

    def __init__(self, settings: FeedSettings) -> None:
        self._settings = settings
        headers = {
            "User-Agent": f"newwords/{version('newword-extractor')}",
            "Accept": _ACCEPT,
            "Accept-Encoding": "gzip",
        }
        # A proxy from the environment cannot reach this machine's own feeds.
        direct = dict.fromkeys(("all://localhost", "all://127.0.0.1", "all://[::1]"))
        limits = httpx.Limits(max_connections=None, max_keepalive_connections=0)
        try:
            self._client = httpx.AsyncClient(
                headers=headers, timeout=None, mounts=direct, limits=limits
            )
        except (ImportError, ValueError, OSError, httpx.InvalidURL) as error:
            raise ConfigError(
                "cannot use the proxy or certificates that the environment names; "
                "a SOCKS proxy needs `pip install socksio`"
            ) from error
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="feeds", daemon=True)
        self._thread.start()

    def start(self, url: str, conditions: dict[str, str]) -> Future[Answer | None]:
        """Its result is None if the feed has not changed, and a failure is a FeedError."""
        return asyncio.run_coroutine_threadsafe(self._fetch(url, conditions), self._loop)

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
        await self._client.aclose()

    async def _fetch(self, url: str, conditions: dict[str, str]) -> Answer | None:
        try:
            async with asyncio.timeout(self._settings.timeout):
                return await self._follow_redirects(httpx.URL(url), conditions)
        except TimeoutError:
            seconds = f"{self._settings.timeout:g}"
            raise FeedError(f"no full answer within {seconds} s (setting feeds.timeout)") from None
        except httpx.ConnectError as error:
            raise FeedError(f"cannot connect: {error}") from error
        except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError, OverflowError) as error:
            raise FeedError(f"the request failed: {str(error) or 'connection lost'}") from error

    async def _follow_redirects(self, url: httpx.URL, conditions: dict[str, str]) -> Answer | None:
        # By hand, since httpx would read the whole body of each redirect, however large.
        headers = {name.encode(): value.encode("latin-1") for name, value in conditions.items()}
        for _ in range(self._settings.max_redirects + 1):
            async with self._client.stream("GET", url, headers=headers) as response:
                if not response.has_redirect_location:
                    return await self._answer(response, asked_if_changed=bool(conditions))
                target = url.join(response.headers["Location"])
            if not is_web_address(str(target)):
                raise FeedError("it redirects to something that is no http(s) address")
            same_origin = (target.scheme, target.netloc) == (url.scheme, url.netloc)
            url = target.copy_with(userinfo=url.userinfo) if same_origin else target
        limit = self._settings.max_redirects
        raise FeedError(f"more than {limit} redirects (setting feeds.max_redirects)")

    async def _answer(self, response: httpx.Response, *, asked_if_changed: bool) -> Answer | None:
        if response.status_code == httpx.codes.NOT_MODIFIED and asked_if_changed:
            return None
        if response.status_code != httpx.codes.OK:
            status = f"{response.status_code} {httpx.codes.get_reason_phrase(response.status_code)}"
            wait = min(
                retry_after(response.headers.get("Retry-After")), self._settings.max_retry_after
            )
            raise FeedError(f"the server answered {status.strip()}", wait)
        if (coding := response.headers.get("Content-Encoding", "")) in ("br", "zstd", "deflate"):
            raise FeedError(f"the server compressed with {coding}, though asked for gzip")
        if int(response.headers.get("Content-Length", 0)) > self._settings.max_bytes:
            raise too_large(self._settings)
        body = bytearray()
        async for chunk in response.aiter_raw():
            body += chunk
            if len(body) > self._settings.max_bytes:
                raise too_large(self._settings)
        sent = {name.lower(): value.decode("latin-1") for name, value in response.headers.raw}
        conditions = {
            condition: sent[name]
            for name, condition in (
                (b"etag", "If-None-Match"),
                (b"last-modified", "If-Modified-Since"),
            )
            if sent.get(name)
        }
        url = str(response.url.copy_with(userinfo=b"", query=None))
        return Answer(bytes(body), url, response.charset_encoding, conditions)


def too_large(settings: FeedSettings) -> FeedError:
    return FeedError(f"it has more than {settings.max_bytes:,} bytes (setting feeds.max_bytes)")


def retry_after(header: str | None) -> float:
    """The header's wait in seconds; 0 if it is missing, past or unreadable."""
    if not header:
        return 0.0
    if header.strip().isdecimal():
        return float(header)
    try:
        moment = parsedate_to_datetime(header)
        return max(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time(), 0.0)
    except (ValueError, OverflowError):
        return 0.0
