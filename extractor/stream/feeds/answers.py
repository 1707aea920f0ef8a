"""A server's response as an answer of bounded size, or as the reason why it is none."""

import time
from datetime import UTC
from email.utils import parsedate_to_datetime
from typing import NamedTuple

import httpx

from extractor.documents import InputSettings
from extractor.documents.containers.files import GZIP_MAGIC, Expansion, unpack
from extractor.errors import Unreadable
from extractor.stream.feeds.settings import FeedSettings

_PASSING_STATUSES = (408, 429, 502, 503, 504)


class FeedError(Exception):
    """Why a request failed, and how long the server asked us to stay away."""

    def __init__(
        self, reason: str, retry_after: float = 0.0, *, status: int = 0, passing: bool = False
    ) -> None:
        super().__init__(reason)
        self.retry_after = retry_after
        self.status = status
        self.is_passing = passing
        """Whether the same request may well succeed later."""


class TimedOut(FeedError):
    def __init__(self, settings: FeedSettings) -> None:
        reason = f"no full answer within {settings.timeout:g} s (setting feeds.timeout)"
        super().__init__(reason, passing=True)


class Answer(NamedTuple):
    body: bytes
    """As it came, so perhaps gzipped."""
    url: str
    media_type: str
    charset: str | None
    conditions: dict[str, str]
    """The headers that ask whether the feed has changed since."""
    private_origins: tuple[str, ...] = ()
    """For a feed on a private address, its host with each port that it was asked at."""

    def unpacked(self, options: InputSettings, settings: FeedSettings) -> bytes:
        if not self.body.startswith(GZIP_MAGIC):
            return self.body
        unpacked, expansion = bytearray(), Expansion(options)
        try:
            for chunk in unpack(expansion.packed([self.body]), expansion)[1]:
                unpacked += chunk
                if len(unpacked) > settings.max_bytes:
                    raise _too_large(settings)
        except Unreadable as error:
            raise FeedError(str(error)) from error
        return bytes(unpacked)


async def receive(
    response: httpx.Response, settings: FeedSettings, *, asked_if_changed: bool
) -> Answer | None:
    if response.status_code == httpx.codes.NOT_MODIFIED and asked_if_changed:
        return None
    if response.status_code not in (httpx.codes.OK, httpx.codes.NON_AUTHORITATIVE_INFORMATION):
        status = f"{response.status_code} {httpx.codes.get_reason_phrase(response.status_code)}"
        wait = min(retry_after(response.headers.get("Retry-After")), settings.max_retry_after)
        passing = bool(wait) or response.status_code in _PASSING_STATUSES
        reason = f"the server answered {status.strip()}"
        raise FeedError(reason, wait, status=response.status_code, passing=passing)
    if (coding := response.headers.get("Content-Encoding", "")) in ("br", "zstd", "deflate"):
        raise FeedError(f"the server compressed with {coding}, though asked for gzip")
    if int(response.headers.get("Content-Length", 0)) > settings.max_bytes:
        raise _too_large(settings)
    body = bytearray()
    async for chunk in response.aiter_raw():
        body += chunk
        if len(body) > settings.max_bytes:
            raise _too_large(settings)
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
    media_type = response.headers.get("Content-Type", "").partition(";")[0].strip().lower()
    return Answer(bytes(body), url, media_type, response.charset_encoding, conditions)


def _too_large(settings: FeedSettings) -> FeedError:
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
