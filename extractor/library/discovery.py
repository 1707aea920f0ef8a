"""`discover`: the new words of a corpus, without a lexicon."""

from collections.abc import Callable, Iterable
from datetime import date

from extractor.acceptance.acceptance import Acceptance
from extractor.acceptance.settings import AcceptanceSettings
from extractor.analysis import Analyzer
from extractor.config import PathLike, Settings
from extractor.documents import InputSettings, Refusal
from extractor.documents.model import LongTextSettings
from extractor.errors import NewwordsError
from extractor.lexicon.queries.in_memory import Curves, Query
from extractor.lexicon.rows import DATED_SORTS, Entry, History, Sort
from extractor.library.given import Texts, read_given
from extractor.library.lexicon import Kinds, Statuses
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


def discover(
    texts: Texts,
    *,
    limit: int | None = None,
    status: Statuses = "accepted",
    kind: Kinds = None,
    sort: Sort = "score",
    since: date | None = None,
    as_of: date | None = None,
    min_documents: int = 0,
    jobs: int | None = None,
    model: PathLike | None = None,
    dictionary: PathLike | None = None,
    add_dictionary: PathLike | Iterable[PathLike] = (),
    known: str | None = None,
    rules: PathLike | None = None,
    config: PathLike | None = None,
) -> list[Entry]:
    """The new words of a corpus, best first, as `Lexicon.words` would list them.

    `texts` is a file, a list of files, or any iterable of texts, records and `Path`s. What cannot
    be read is logged and left out. The options are the command's flags of the same names.
    """
    if (limit or 0) < 0:
        raise NewwordsError("limit must be 0 or more")
    settings, jobs = accepting_from(min_documents, Settings(config)), checked_jobs(jobs)
    query = Query.of(
        settings,
        status=status,
        kind=kind,
        sort=sort,
        since=since,
        as_of=as_of,
        min_documents=min_documents,
    )
    analysis = analysis_settings(
        settings,
        model=model,
        dictionary=dictionary,
        add_dictionary=add_dictionary,
        known=known,
        rules=rules,
    )
    analyzer = load_analyzer(analysis)
    discovery = Discovery(analyzer, load_acceptance(analyzer, analysis, settings), settings, query)
    options = LongTextSettings.of(settings.section("input", InputSettings))
    discovery.read(read_given(texts, options), jobs, log_refusal)
    return discovery.words()[:limit]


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


class Discovery:
    """The loop over a ledger in memory."""

    def __init__(
        self, analyzer: Analyzer, acceptance: Acceptance, settings: Settings, query: Query
    ) -> None:
        self._analyzer, self._query, self._curves = analyzer, query, Curves()
        # Curves take time and memory, so they are kept only for the sorts that need them.
        curves = self._curves if query.sort in DATED_SORTS else None
        self._ledger = MemoryLedger(acceptance, query.limits, curves)
        self._batch_documents = settings.section("worker", WorkerSettings).batch_documents

    def read(
        self, items: Iterable[Item], jobs: int, on_failure: Callable[[Refusal], None]
    ) -> Tally:
        size = self._batch_documents
        loop = Loop(
            self._analyzer, self._ledger, batch_documents=size, jobs=jobs, on_failure=on_failure
        )
        return loop.run(delivered(in_passages(items), size))

    def words(self) -> list[Entry]:
        return self._query.answer(self._ledger.entries, self._curves)

    def history(self) -> History:
        return self._query.timeline(self._curves).history
