"""`discover`: the new words of a corpus, without a lexicon."""

import logging
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from typing import Any, Unpack

from extractor.acceptance.acceptance import Acceptance
from extractor.acceptance.settings import AcceptanceSettings
from extractor.analysis import Analyzer
from extractor.background.lookup import Background
from extractor.config import Config, PathLike, Settings
from extractor.documents import Document, InputSettings, Refusal
from extractor.documents.model import LongTextSettings
from extractor.errors import NewwordsError
from extractor.lexicon.queries.in_memory import MemoryEntries, Query
from extractor.lexicon.queries.listing import Filter
from extractor.lexicon.queries.timeline import Timeline
from extractor.lexicon.rows import DATED_SORTS, Entry, History, Sort
from extractor.library.given import Texts, read_given
from extractor.library.lexicon import Kinds, Statuses
from extractor.library.options import Options, input_and_analysis
from extractor.pipeline.analysing import checked_jobs
from extractor.pipeline.deliveries import (
    Item,
    Tally,
    delivered,
    log_refusal,
)
from extractor.pipeline.in_memory import MemoryLedger
from extractor.pipeline.loading import analysis_settings, load_acceptance, load_analyzer
from extractor.pipeline.loop import Loop
from extractor.pipeline.passages import in_passages
from extractor.pipeline.settings import WorkerSettings
from extractor.vetting.in_memory import MemoryVetting
from extractor.vetting.reader import Reader

log = logging.getLogger(__name__)

_CANDIDATES_SHOWN = 20
_TIMES = "first_seen", "last_seen", "accepted_at"


def discover(
    texts: Texts,
    *,
    limit: int | None = None,
    status: Statuses = "accepted",
    kind: Kinds = None,
    sort: Sort = "score",
    prefix: str | None = None,
    contains: str | None = None,
    since: date | str | None = None,
    until: date | str | None = None,
    accepted_since: date | str | None = None,
    accepted_until: date | str | None = None,
    as_of: date | str | None = None,
    min_documents: int = 0,
    vet: bool = False,
    encoder: PathLike | None = None,
    jobs: int | None = None,
    config: Config | None = None,
    **options: Unpack[Options],
) -> list[Entry]:
    """The new words of a corpus, best first, as `Lexicon.words` would list them.

    `texts` is a file, a folder, a table, or any iterable of texts, records and files. What cannot
    be read is logged and left out. The options are the command's flags of the same names.
    """
    if (limit or 0) < 0:
        raise NewwordsError("limit must be 0 or more")
    input_flags, analysis_flags = input_and_analysis(options)
    settings, jobs = accepting_from(min_documents, Settings(config)), checked_jobs(jobs)
    query = Query.of(
        settings,
        status=status,
        kind=kind,
        sort=sort,
        prefix=prefix,
        contains=contains,
        since=since,
        until=until,
        accepted_since=accepted_since,
        accepted_until=accepted_until,
        as_of=as_of,
        min_documents=min_documents,
    )
    reading = LongTextSettings.of(settings.section("input", InputSettings, **input_flags))
    analysis = analysis_settings(settings, **analysis_flags)
    reader, analyzer = reader_for(vet, encoder, jobs), load_analyzer(analysis)
    acceptance = load_acceptance(analyzer, analysis, settings)
    discovery = Discovery(analyzer, acceptance, settings, query, reader)
    discovery.read(read_given(texts, reading), jobs, log_refusal)
    if candidates := discovery.consolation():
        log.warning("%s; status='candidate' gives them all", describe_consolation(candidates))
    return discovery.words()[:limit]


def reader_for(vet: bool, encoder: PathLike | None, jobs: int) -> Reader | None:
    """Naming an encoder is asking to vet."""
    return Reader(encoder, jobs) if vet or encoder is not None else None


def accepting_from(min_documents: int, settings: Settings) -> Settings:
    """Whoever asks for rarer words than acceptance takes has its thresholds lowered."""
    if not 0 < min_documents < settings.section("acceptance", AcceptanceSettings).min_documents:
        return settings
    lowered = {
        "acceptance.min_documents": min_documents,
        # Evidence about a term is kept only from its second document on.
        "acceptance.min_term_documents": max(min_documents, 2),
        "acceptance.extra_documents_without_spread": 0,
    }
    return settings.overridden(lowered, "the options")


def describe_consolation(candidates: list[Entry]) -> str:
    words = " ".join(entry.word for entry in candidates)
    return f"no word has enough evidence to be accepted. The likeliest candidates are {words}"


class Discovery:
    """The loop over a ledger in memory."""

    def __init__(
        self,
        analyzer: Analyzer,
        acceptance: Acceptance,
        settings: Settings,
        query: Query,
        reader: Reader | None = None,
    ) -> None:
        self._analyzer, self._query = analyzer, query
        self._started, self._has_undated = int(time.time()), False
        self._entries = MemoryEntries(query.limits, Background.of(settings))
        # Curves take time and memory, so they are kept only where they are needed.
        curves = query.sort in DATED_SORTS or reader is not None
        self._ledger = MemoryLedger(acceptance, self._entries, curves=curves)
        self._vetting = MemoryVetting(self._entries, reader) if reader else None
        self._ledger.follower = self._vetting
        self._batch_documents = settings.section("worker", WorkerSettings).batch_documents

    def read(
        self,
        items: Iterable[Item],
        jobs: int,
        on_failure: Callable[[Refusal], None],
        watched: Callable[[list[str]], Iterable[str]] = iter,
    ) -> Tally:
        """The words that are then vetted, if any, pass through `watched`."""
        size = self._batch_documents
        loop = Loop(
            self._analyzer, self._ledger, batch_documents=size, jobs=jobs, on_failure=on_failure
        )
        tally = loop.run(delivered(in_passages(map(self._noted, items)), size))
        if self._vetting:
            self._vetting.vet(watched)
        return tally

    def words(self) -> list[Entry]:
        return self._without_arrivals(self._query.answer(self._entries))

    def consolation(self) -> list[Entry]:
        """The likeliest candidates, if the accepted words were asked for and there are none."""
        query, entries = self._query, self._entries
        is_plain = query.wanted == Filter.of("accepted", None) and query.sort not in DATED_SORTS
        if (
            not is_plain
            or query.min_documents
            or any(e.status == "accepted" for e in entries.by_word.values())
        ):
            return []
        query = replace(query, wanted=Filter.of("candidate", None), sort="score")
        return self._without_arrivals(query.answer(entries)[:_CANDIDATES_SHOWN])

    def history(self) -> History:
        return Timeline(self._entries.totals(), self._query.as_of).history

    def _noted(self, item: Item) -> Item:
        if isinstance(item, Document) and not item.published:
            self._has_undated = True
        return item

    def _without_arrivals(self, entries: list[Entry]) -> list[Entry]:
        """Undated text is counted at the time of this run, which says nothing about a word."""
        if not self._has_undated:
            return entries
        now = time.time()

        def known(entry: Entry, name: str) -> Any:
            moment = getattr(entry, name)
            return None if moment and self._started <= moment.timestamp() <= now else moment

        return [
            replace(entry, **{name: known(entry, name) for name in _TIMES}) for entry in entries
        ]
