"""Finds the new words that a comparison counts."""

from collections.abc import Callable, Iterable

from extractor.acceptance.acceptance import Acceptance
from extractor.analysis import Analyzer
from extractor.background.lookup import Background
from extractor.config import Settings
from extractor.documents import Document, Refusal
from extractor.lexicon.queries.in_memory import MemoryEntries
from extractor.lexicon.settings import LexiconSettings
from extractor.pipeline.deliveries import delivered
from extractor.pipeline.in_memory import MemoryLedger
from extractor.pipeline.loop import Loop
from extractor.results import Kind

# Lower than those of `discover`, to save memory. Copies are gone already, and the words are
# counted anew afterwards, so a candidate that is dropped loses nothing: its evidence stays.
_LIMITS = {"max_identities": 1_000, "max_candidates": 10_000}
_BATCH_DOCUMENTS = 8_000


def accepted_words(
    documents: Iterable[Document],
    analyzer: Analyzer,
    acceptance: Acceptance,
    settings: Settings,
    jobs: int,
    on_failure: Callable[[Refusal], None],
) -> dict[str, Kind]:
    """Each in its most frequent spelling."""
    limits = settings.section("lexicon", LexiconSettings, **_LIMITS)
    entries = MemoryEntries(limits, Background())
    ledger = MemoryLedger(acceptance, entries, curves=False)
    loop = Loop(
        analyzer, ledger, batch_documents=_BATCH_DOCUMENTS, jobs=jobs, on_failure=on_failure
    )
    loop.run(delivered(documents, _BATCH_DOCUMENTS))
    return {
        entry.spelling or word: entry.kind
        for word, entry in entries.by_word.items()
        if entry.status == "accepted"
    }
