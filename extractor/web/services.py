"""What the routes work with."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

from fastapi import Depends, Request

from extractor.lexicon.queries.health import recent_refusals
from extractor.lexicon.rows import RecentRefusal, Stats
from extractor.lexicon.storage.gaps import Gap, Gaps
from extractor.lexicon.storage.heartbeats import Heartbeats, RunningWorker
from extractor.lexicon.storage.store import Store
from extractor.library.lexicon import Lexicon
from extractor.web.articles import ArticleReader
from extractor.web.remote_dictionary import RemoteDictionary
from extractor.web.sessions import Sessions
from extractor.web.settings import Secrets

if TYPE_CHECKING:
    from extractor.analysis import Analyzer


@dataclass(frozen=True)
class Health(Stats):
    """The counts of `newwords stats`, the running workers, and the latest troubles."""

    workers: list[RunningWorker]
    lag: int | None
    """Messages waiting in Kafka; None if no running worker reads a topic."""
    refusals: list[RecentRefusal]
    latest_gaps: list[Gap]
    ik_list_held: bool
    """Redis has lost the lexicon, and /dict/ik.txt keeps the list that it had."""


class Services:
    def __init__(
        self, store: Store, secrets: Secrets, open_analyzer: Callable[[], "Analyzer"]
    ) -> None:
        self.store = store
        self.secrets = secrets
        self.sessions = Sessions(store, secrets.token)
        self.lexicon = Lexicon(store)
        self.articles = ArticleReader(store, open_analyzer)
        self.ik = {terms: RemoteDictionary(store, terms=terms) for terms in (True, False)}

    def health(self) -> Health:
        workers = Heartbeats(self.store.connection, self.store.keys.prefix).running()
        lags = [worker.lag for worker in workers if worker.lag is not None]
        gaps = Gaps(self.store.connection, self.store.keys)
        return Health(
            **vars(self.lexicon.stats()),
            workers=workers,
            lag=sum(lags) if lags else None,
            refusals=recent_refusals(self.store),
            latest_gaps=[
                replace(gap, time=gap.time.astimezone(self.store.zone)) for gap in gaps.recent()
            ],
            ik_list_held=any(dictionary.is_held for dictionary in self.ik.values()),
        )


async def _of_app(request: Request) -> Services:
    return request.app.state.services


Served = Annotated[Services, Depends(_of_app)]
