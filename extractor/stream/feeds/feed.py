"""A feed that is being followed, with the items that still wait for their pages."""

import time
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from typing import Any, Self

import httpx

from extractor.documents import Document
from extractor.stream.feeds.memory import FeedState
from extractor.stream.feeds.subscriptions import public_name

_DOCUMENT_FIELDS = [each.name for each in fields(Document) if each.init]


@dataclass(eq=False)
class WaitingItem:
    document: Document
    private_origins: list[str]
    """Those of the feed's answer."""
    since: float = field(default_factory=time.time)
    not_before: float = 0.0
    """The time, in epoch seconds, until which its site asked us to stay away."""
    due: float = 0.0
    """On the monotonic clock; infinite while its page is in hand."""
    tries: int = 0

    def as_stored(self) -> dict[str, Any]:
        document = {name: getattr(self.document, name) for name in _DOCUMENT_FIELDS}
        document["published"] = document["published"] and document["published"].isoformat()
        return {
            "document": {name: value for name, value in document.items() if value is not None},
            "private_origins": self.private_origins,
            "since": self.since,
            "not_before": self.not_before,
        }

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        document = {k: v for k, v in stored["document"].items() if k in _DOCUMENT_FIELDS}
        if published := document.get("published"):
            document["published"] = datetime.fromisoformat(published)
        return cls(
            Document(**document), stored["private_origins"], stored["since"], stored["not_before"]
        )


class Feed:
    def __init__(self, url: str, state: FeedState) -> None:
        self.url, self.name, self.server = url, public_name(url), httpx.URL(url).netloc
        self.due = time.monotonic()
        """On the monotonic clock; infinite during a poll, and after the only one."""
        self.failures = 0
        self.state = self.saved_state = state
        """`waiting` and `articles` are newer here than in the state."""
        self.waiting = list(map(WaitingItem.from_stored, state.waiting))
        self.articles = dict(state.articles)

    def whole_state(self) -> FeedState:
        waiting = [item.as_stored() for item in self.waiting]
        return replace(self.state, waiting=waiting, articles=dict(self.articles))
