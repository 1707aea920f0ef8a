"""What is remembered of each feed between runs, so that nothing is passed on twice."""

import hashlib
import json
import logging
import os
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from extractor.errors import NewwordsError

if TYPE_CHECKING:
    from extractor.lexicon.storage.store import Store
    from extractor.pipeline.outage import Outage

log = logging.getLogger(__name__)


def digest(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=8).hexdigest()


@dataclass
class FeedState:
    conditions: dict[str, str] = field(default_factory=dict)
    """The headers of the next conditional request."""
    seen: list[str] = field(default_factory=list)
    """Digests of items, the latest listed first."""
    not_before: float = 0.0
    """The time, in epoch seconds, until which the server asked us to stay away."""
    reading: str = ""
    """A digest of the input settings: with others, refused items deserve another try."""
    waiting: list[dict[str, Any]] = field(default_factory=list)
    """Items that are seen, but have not been passed on, since their pages are still to come."""
    articles: dict[str, list[str]] = field(default_factory=dict)
    """For the digests of the latest pages' texts, those of their story, or none for a notice."""


class Memory(ABC):
    """Feeds are known by digests, since their addresses may hold secrets.

    Losing a state costs a repeat, which the lexicon takes for duplicates, and those waiting items
    that the feed no longer lists.
    """

    def load(self, url: str) -> FeedState:
        try:
            return FeedState(**json.loads(self._get(digest(url)) or "{}"))
        except (ValueError, TypeError):
            return FeedState()

    def save(self, url: str, state: FeedState) -> None:
        try:
            self._set(digest(url), json.dumps({k: v for k, v in vars(state).items() if v}))
        except (NewwordsError, OSError) as error:
            log.warning("cannot save a feed's state: %s", error, extra={"event": "feed_state"})

    def was_replaced(self) -> bool:
        """Whether the states that were loaded have been lost or restored since the last call."""
        return False

    @abstractmethod
    def _get(self, name: str) -> str | bytes | None: ...

    @abstractmethod
    def _set(self, name: str, value: str) -> None: ...


class LexiconMemory(Memory):
    """In a hash of the lexicon, so that the two are backed up, restored and lost together."""

    def __init__(self, store: "Store", outage: "Outage") -> None:
        self._store, self._key, self._outage = store, store.keys("feeds"), outage
        self._identity = outage.retry(store.identity)

    def was_replaced(self) -> bool:
        before = self._identity
        with suppress(NewwordsError):  # The next write waits for Redis, or reports it.
            self._identity = self._store.identity()
        return not before.goes_on_as(self._identity)

    def _get(self, name: str) -> Any:
        return self._outage.retry(lambda: self._store.ask("HGET", self._key, name))

    def _set(self, name: str, value: str) -> None:
        self._store.remember(self._identity, self._key, {name: value})


class FolderMemory(Memory):
    """A file a feed, for when documents go to Kafka and there is no lexicon at hand."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def _get(self, name: str) -> bytes | None:
        try:
            return (self._folder / f"{name}.json").read_bytes()
        except OSError:
            return None

    def _set(self, name: str, value: str) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        draft = self._folder / f"{name}.{os.getpid()}.tmp"
        draft.write_text(value, encoding="ascii")
        draft.replace(self._folder / f"{name}.json")
