"""`discover`: the worker loop's analysis, acceptance and entries, all in memory."""

from collections import OrderedDict
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from zoneinfo import ZoneInfo

from extractor.acceptance.acceptance import Acceptance
from extractor.acceptance.batch import AnalysedBatch
from extractor.analysis import Analyzer
from extractor.config import PathLike, Settings
from extractor.documents import Document, InputSettings, Refusal
from extractor.documents.model import LongTextSettings
from extractor.errors import NewwordsError
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.queries.feedback import add_to_feedback
from extractor.lexicon.queries.listing import Filter
from extractor.lexicon.rows import Entry
from extractor.lexicon.settings import DEFAULT_ZONE, LexiconSettings
from extractor.lexicon.storage.identities import identify
from extractor.library.given import Texts, read_given
from extractor.library.lexicon import Kinds, Statuses
from extractor.pipeline.analysing import analyse_documents, checked_jobs
from extractor.pipeline.batches import (
    Item,
    Tally,
    batched,
    is_from_bulk,
    log_refusal,
    parts,
    warn_of_reused_ids,
)
from extractor.pipeline.loading import analysis_settings, load_acceptance, load_analyzer
from extractor.pipeline.passages import in_passages
from extractor.pipeline.settings import WorkerSettings
from extractor.results import Feedback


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
    """Its memory is bounded by the same settings as a lexicon's."""

    def __init__(self, analyzer: Analyzer, acceptance: Acceptance, settings: Settings) -> None:
        self.tally = Tally()
        self._analyzer, self._acceptance = analyzer, acceptance
        self._limits = settings.section("lexicon", LexiconSettings)
        self._batch_documents = settings.section("worker", WorkerSettings).batch_documents
        self._zone = ZoneInfo(self._limits.zone or DEFAULT_ZONE)
        self._accepted: dict[str, StoredEntry] = {}
        # Those that went unseen for longest come first.
        self._candidates: OrderedDict[str, StoredEntry] = OrderedDict()
        self._seen: set[int] = set()
        self._seen_before: set[int] = set()
        self._untold: list[Feedback] = []
        self._batches = self._reused_ids = 0

    def read(self, items: Iterable[Item], jobs: int, on_failure: Callable[[Refusal], None]) -> None:
        """As a worker does, it judges one part on a second thread while it analyses the next."""
        pending: Future[list[Feedback]] | None = None
        taken = 0
        with ThreadPoolExecutor(1, "acceptance") as background:
            for batch in batched(in_passages(items), self._batch_documents):
                for part in parts(batch, self._batch_documents, taken):
                    analysed = self._analyse(batch.items[part], jobs, on_failure)
                    for feedback in pending.result() if pending else ():
                        self._analyzer.learn(feedback)
                    pending = background.submit(self._judge_in_turn, analysed)
                taken += len(batch.items)
            if pending:
                pending.result()
        warn_of_reused_ids(self._reused_ids)

    def words(self, wanted: Filter) -> list[Entry]:
        entries = [
            (entry.score, word, entry)
            for word, entry in (self._accepted | self._candidates).items()
            if entry.status in wanted.statuses and entry.kind in wanted.kinds
        ]
        return [entry.as_row(self._zone) for *_, entry in sorted(entries, reverse=True)]

    def _analyse(
        self, items: list[Item], jobs: int, on_failure: Callable[[Refusal], None]
    ) -> AnalysedBatch | None:
        readable = [item for item in items if isinstance(item, Document)]
        documents = [document for document in readable if self._is_new(document)]
        analysed, failures = analyse_documents(self._analyzer, documents, jobs)
        for refusal in failures.values():
            on_failure(refusal)
        self.tally.duplicates += len(readable) - len(documents)
        self.tally.refused += len(items) - len(readable) + len(failures)
        documents = [each for number, each in enumerate(documents) if number not in failures]
        self.tally.documents += len(documents)
        if not documents:
            return None
        return AnalysedBatch.of(documents, analysed, self._zone, self._limits.earliest_year)

    def _is_new(self, document: Document) -> bool:
        own = [int(identity, 16) for identity in identify(document).stored]
        if not (self._seen.isdisjoint(own) and self._seen_before.isdisjoint(own)):
            self._reused_ids += own[0] not in self._seen and own[0] not in self._seen_before
            return False
        if len(self._seen) >= self._limits.max_identities:
            self._seen, self._seen_before = set(), self._seen
        self._seen.update(own)
        return True

    def _judge_in_turn(self, batch: AnalysedBatch | None) -> list[Feedback]:
        """The feedback that a worker would have by now, so that both find the same words."""
        due = self._untold + ([self._judge(batch)] if batch else [])
        self._untold = [due.pop()] if batch and is_from_bulk(batch.text) else []
        return due

    def _judge(self, batch: AnalysedBatch) -> Feedback:
        self._batches += 1
        feedback = Feedback({}, {}, set(), set())
        for word, record in sorted(self._acceptance.judge(batch).items()):
            entry = self._accepted.pop(word, None) or self._candidates.pop(word, None)
            entry = entry or StoredEntry()
            status, kind = entry.status, entry.kind
            entry.absorb(record, self._batches, feedback=True)
            if entry.status:
                (self._accepted if entry.status == "accepted" else self._candidates)[word] = entry
            if "accepted" in (status, entry.status) and (status, kind) != (
                entry.status,
                entry.kind,
            ):
                add_to_feedback(feedback, word, entry.status, entry.kind, reviewed=False)
        while len(self._candidates) > self._limits.max_candidates:
            self._candidates.popitem(last=False)
        return feedback
