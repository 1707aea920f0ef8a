"""Analyses a pasted article with the lexicon's words. The model is loaded on first use."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Lock
from typing import TYPE_CHECKING, Any

from extractor.folding import word_key
from extractor.lexicon.queries.feedback import FeedbackReader
from extractor.lexicon.queries.listing import read_entries
from extractor.lexicon.rows import Status
from extractor.lexicon.storage.store import Store
from extractor.results import Kind

if TYPE_CHECKING:
    from extractor.analysis import Analyzer

MAX_CHARACTERS = 50_000


@dataclass(frozen=True)
class FoundWord:
    word: str
    count: int
    confidence: float
    kind: Kind
    spans: list[tuple[int, int]]
    status: Status | None
    """Its status in the lexicon; None if it has no entry."""


@dataclass(frozen=True)
class Extraction:
    words: list[FoundWord]
    explanation: list[dict[str, Any]] | None
    """As from `extract --explain`; None if it was not asked for, or the method has no merges."""


class ArticleReader:
    def __init__(self, store: Store, open_analyzer: Callable[[], "Analyzer"]) -> None:
        self._store = store
        self._open_analyzer = open_analyzer
        self._analyzer: Analyzer | None = None
        self._feedback = FeedbackReader(store)
        self._lock = Lock()

    def extract(self, text: str, *, explain: bool) -> Extraction:
        with self._lock:
            analyzer = self._analyzer = self._analyzer or self._open_analyzer()
            if changes := self._feedback.changes():
                analyzer.learn(changes)
            words = analyzer.words(text)
            explanation = analyzer.explain(text) if explain and analyzer.can_explain else None
        keys = [word_key(word.word).encode() for word in words]
        statuses = {key: entry.status for key, entry in read_entries(self._store, keys)}
        found = [
            FoundWord(w.word, w.count, round(w.confidence, 4), w.kind, w.spans, statuses.get(key))
            for w, key in zip(words, keys, strict=True)
        ]
        return Extraction(found, explanation)
