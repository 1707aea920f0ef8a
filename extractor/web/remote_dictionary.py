"""The list that IK polls. IK drops its words if a fetch fails, so a list is kept ready."""

import hashlib
import logging
from collections.abc import Mapping
from email.utils import formatdate, mktime_tz, parsedate_tz
from threading import Lock
from typing import NamedTuple

from extractor.errors import NewwordsError
from extractor.lexicon import Lexicon
from extractor.lexicon.queries import exports

_log = logging.getLogger(__name__)


class Edition(NamedTuple):
    content: bytes
    etag: str
    modified: int

    @property
    def validators(self) -> dict[str, str]:
        return {"ETag": self.etag, "Last-Modified": formatdate(self.modified, usegmt=True)}

    def is_known(self, headers: Mapping[str, str]) -> bool:
        """Whether a request with these headers comes from someone who has this edition."""
        if tags := headers.get("if-none-match"):
            return any(t.strip().removeprefix("W/") in (self.etag, "*") for t in tags.split(","))
        try:
            since = parsedate_tz(headers.get("if-modified-since"))
            return since is not None and self.modified <= mktime_tz(since)
        except (ValueError, OverflowError):
            return False


class RemoteDictionary:
    def __init__(self, lexicon: Lexicon, *, terms: bool) -> None:
        self._lexicon = lexicon
        self._terms = terms
        self._lock = Lock()
        self._edition: Edition | None = None
        self._made_from: str | None = None

    def current(self) -> Edition:
        """The newest list; while Redis is away or emptied, the last one that it gave."""
        edition = self._edition
        # Nobody queues up behind a refresh that hangs.
        if not self._lock.acquire(timeout=1 if edition else -1) and edition:
            return edition
        try:
            self._edition = self._refreshed()
        except NewwordsError as error:
            if self._edition is None:
                raise
            _log.warning("/dict/ik.txt serves its last list: %s", error)
        finally:
            self._lock.release()
        return self._edition

    def _refreshed(self) -> Edition:
        last, version = self._edition, self._lexicon._version()
        if last and version.tag == self._made_from:
            return last
        entries = exports.select(self._lexicon, terms=self._terms)
        if last and last.content and self._lexicon._version().changed is None:
            raise NewwordsError("Redis no longer holds the lexicon")
        content = exports.render(entries, "ik").content
        # If the words changed meanwhile, so has the tag, and the next poll reads them again.
        self._made_from = version.tag
        if last and content == last.content:
            return last
        changed = int(version.changed.timestamp()) if version.changed else 0
        etag = f'"{hashlib.sha256(content).hexdigest()[:32]}"'
        # A restored backup is older than the list that it replaces, and must not seem so.
        return Edition(content, etag, max(changed, last.modified + 1) if last else changed)
