"""`discover`: the new words of a corpus, without a lexicon."""

from collections.abc import Callable, Iterable

from extractor.acceptance.acceptance import Acceptance
from extractor.analysis import Analyzer
from extractor.config import PathLike, Settings
from extractor.documents import InputSettings, Refusal
from extractor.documents.model import LongTextSettings
from extractor.errors import NewwordsError
from extractor.lexicon.queries.listing import Filter
from extractor.lexicon.rows import Entry
from extractor.lexicon.settings import LexiconSettings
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
    settings, wanted, jobs = Settings(config), Filter.of(status, kind), checked_jobs(jobs)
    analysis = analysis_settings(
        settings,
        model=model,
        dictionary=dictionary,
        add_dictionary=add_dictionary,
        known=known,
        rules=rules,
    )
    analyzer = load_analyzer(analysis)
    discovery = Discovery(analyzer, load_acceptance(analyzer, analysis, settings), settings)
    options = LongTextSettings.of(settings.section("input", InputSettings))
    discovery.read(read_given(texts, options), jobs, log_refusal)
    return discovery.words(wanted)[:limit]


class Discovery:
    """The loop over a ledger in memory."""

    def __init__(self, analyzer: Analyzer, acceptance: Acceptance, settings: Settings) -> None:
        self._analyzer = analyzer
        self._ledger = MemoryLedger(acceptance, settings.section("lexicon", LexiconSettings))
        self._batch_documents = settings.section("worker", WorkerSettings).batch_documents

    def read(
        self, items: Iterable[Item], jobs: int, on_failure: Callable[[Refusal], None]
    ) -> Tally:
        size = self._batch_documents
        loop = Loop(
            self._analyzer, self._ledger, batch_documents=size, jobs=jobs, on_failure=on_failure
        )
        return loop.run(delivered(in_passages(items), size))

    def words(self, wanted: Filter) -> list[Entry]:
        entries = [
            (entry.score, word, entry)
            for word, entry in self._ledger.entries.items()
            if entry.status in wanted.statuses and entry.kind in wanted.kinds
        ]
        return [entry.as_row(self._ledger.zone) for *_, entry in sorted(entries, reverse=True)]
