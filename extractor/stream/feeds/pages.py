"""The article behind a link."""

import asyncio
import re
from functools import partial

import httpx
import trafilatura
from selectolax.lexbor import LexborHTMLParser

from extractor.documents import InputSettings
from extractor.encoding_detection import UNDECODED, UNDECODED_REASON
from extractor.stream.feeds.answers import Answer, FeedError
from extractor.stream.feeds.fetching import Fetcher, too_many_redirects
from extractor.stream.feeds.items import decode_answer
from extractor.stream.feeds.settings import FeedSettings
from extractor.stream.feeds.sites import Sites
from extractor.stream.feeds.subscriptions import is_web_address

_PAGE_TYPES = ("text/html", "application/xhtml+xml", "")
# A page with little text that soon leads on to another is a redirect. News sites reload later.
_REFRESH = re.compile(r"""\s*(\d{1,9})[\d.]*\s*[;,]\s*(?:url\s*=\s*)?["']?([^"']+)""", re.I)
_REDIRECT_SECONDS, _REDIRECT_CHARACTERS = 10, 300


class PageReader:
    """Its coroutines run on the fetcher's thread."""

    def __init__(self, fetcher: Fetcher, settings: FeedSettings, options: InputSettings) -> None:
        self._fetcher, self._settings, self._options = fetcher, settings, options
        self._sites = Sites(fetcher, settings, options)

    async def article(self, link: str, private_origins: list[str]) -> str | FeedError:
        """The text, or why there is none."""
        admit = partial(self._sites.visit, private_origins=private_origins)
        try:
            for _ in range(self._settings.max_redirects + 1):
                if not is_web_address(link):
                    return FeedError("the link is no http(s) address")
                page = await self._fetcher.page(httpx.URL(link), admit)
                found = await asyncio.to_thread(self._read, page)
                if isinstance(found, str):
                    return found
                link = str(found)
        except Exception as error:  # Whatever one page causes must not cost its item.
            return error if isinstance(error, FeedError) else FeedError(repr(error))
        return too_many_redirects(self._settings)

    def _read(self, page: Answer) -> str | httpx.URL:
        """The article, or where the page leads on to."""
        if page.media_type not in _PAGE_TYPES:
            raise FeedError(f"the link leads to {page.media_type:.50}, not to a page")
        html = decode_answer(page, self._options, self._settings)
        # A stray byte outside the article does no harm.
        readable = html.replace(UNDECODED, "\ufffd")
        # Without favor_precision an article of under 250 characters comes with the page's menus.
        article = trafilatura.extract(readable, include_comments=False, favor_precision=True) or ""
        if len(article) <= _REDIRECT_CHARACTERS and (target := _refresh_target(readable)):
            return httpx.URL(page.url).join(target)
        if not article:
            raise FeedError("the page has no article")
        if "\ufffd" in article and UNDECODED in html:
            raise FeedError(f"the page {UNDECODED_REASON}")
        if len(article) > self._options.max_document_length:
            raise FeedError(self._options.past("max_document_length", "the article"))
        return article


def _refresh_target(html: str) -> str | None:
    for tag in LexborHTMLParser(html).css('meta[http-equiv="refresh" i]'):
        found = _REFRESH.match(tag.attributes.get("content") or "")
        if found and int(found[1]) <= _REDIRECT_SECONDS:
            return found[2].strip()
    return None
