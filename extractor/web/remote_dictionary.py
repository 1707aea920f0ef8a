"""The list that IK polls. IK drops its words if a fetch fails, so a list is kept ready."""

import logging
from collections.abc import Mapping
from email.utils import formatdate, mktime_tz, parsedate_tz
from threading import Lock
from typing import NamedTuple

from extractor.errors import NewwordsError
from extractor.folding import word_key
from extractor.lexicon.queries import exports
from extractor.lexicon.queries.health import read_version
from extractor.lexicon.queries.listing import read_entries
from extractor.lexicon.rows import Entry
from extractor.lexicon.storage.store import Store
from extractor.library.lexicon import Lexicon
from extractor.library.selection import select
from extractor.web.etags import etag_of, has_etag

_log = logging.getLogger(__name__)

ChangeId = tuple[int, int]
_NO_CHANGE: ChangeId = (0, 0)


class Edition(NamedTuple):
    content: bytes
    etag: str
    modified: int

    @property
    def validators(self) -> dict[str, str]:
        return {"ETag": self.etag, "Last-Modified": formatdate(self.modified, usegmt=True)}

    def is_known(self, headers: Mapping[str, str]) -> bool:
        """Whether a request with these headers comes from someone who has this edition."""
        if headers.get("if-none-match"):
            return has_etag(headers, self.etag)
        try:
            since = parsedate_tz(headers.get("if-modified-since"))
            return since is not None and self.modified <= mktime_tz(since)
        except (ValueError, OverflowError):
            return False


class RemoteDictionary:
    def __init__(self, store: Store, *, terms: bool) -> None:
        self.is_held = False
        """Redis has lost the lexicon that the list was made from, and the list stands."""
        self._store = store
        self._lexicon = Lexicon(store)
        self._terms = terms
        self._lock = Lock()
        self._edition: Edition | None = None
        self._made_from: str | None = None
        self._entries: list[Entry] = []
        self._last_change = _NO_CHANGE

    def current(self) -> Edition:
        """The newest list; while Redis is away or has lost the lexicon, the last one it gave."""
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
        last, version = self._edition, read_version(self._store)
        if last and version.tag == self._made_from:
            return last
        entries = select(self._lexicon, terms=self._terms)
        # Asked afterwards, since the lexicon may have been lost while it was read.
        begun, last_change = self._history()
        if self._entries and (begun is None or begun > self._last_change):
            entries = self._held_entries()
        else:
            # If the words changed meanwhile, so has the tag, and the next poll reads them again.
            self._made_from, self._entries, self._last_change = version.tag, entries, last_change
            self.is_held = False
        content = exports.render(entries, "ik").content
        if last and content == last.content:
            return last
        changed = int(version.changed.timestamp()) if version.changed else 0
        etag = etag_of(content)
        # A restored backup is older than the list that it replaces, and must not seem so.
        return Edition(content, etag, max(changed, last.modified + 1) if last else changed)

    def _history(self) -> tuple[ChangeId | None, ChangeId]:
        """The lexicon's first and last change. The first is None if it has had none, or is gone.

        A lexicon that begins after our list's last change is a new one. A backup begins before.
        """
        keys = self._store.keys
        if self._store.ask("EXISTS", keys.meta, keys.changes) < 2:
            return None, _NO_CHANGE
        feed = self._store.ask("XINFO STREAM", keys.changes)
        is_whole = feed["length"] and feed["entries-added"] == feed["length"]
        begun = _change_id(feed["first-entry"][0]) if is_whole else _NO_CHANGE
        return begun, _change_id(feed["last-generated-id"])

    def _held_entries(self) -> list[Entry]:
        """The last list, with what people have decided in the new lexicon."""
        if not self.is_held:
            _log.warning(
                "Redis has lost the lexicon, so /dict/ik.txt keeps its last list: restore a "
                "backup, or restart `serve` to give IK the new lexicon's words",
                extra={"event": "replaced"},
            )
        self.is_held, self._made_from = True, None
        reviewed = self._store.ask("SMEMBERS", self._store.keys("reviewed"))
        decided = {word.decode(): entry for word, entry in read_entries(self._store, reviewed)}
        kept = [entry for entry in self._entries if word_key(entry.word) not in decided]
        return kept + [
            entry
            for entry in decided.values()
            if entry.status == "accepted" and (self._terms or entry.kind != "term")
        ]


def _change_id(written: bytes) -> ChangeId:
    milliseconds, sequence = written.split(b"-")
    return int(milliseconds), int(sequence)
