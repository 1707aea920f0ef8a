"""Collects the uses of some words, and lists them or tallies their neighbours."""

import pickle
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from math import inf
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from extractor.citations.quoting import Quotable
from extractor.citations.rows import Neighbour, Side, Use
from extractor.citations.scope import Extent, Scope, describe_undated, first_few
from extractor.citations.search import Search
from extractor.documents import Document
from extractor.folding import closed_up, fold
from extractor.pipeline.deliveries import Item

if TYPE_CHECKING:
    from extractor.analysis import Analyzer

Row = TypeVar("Row")

_BATCH_CHARACTERS = 50_000
_WORDS_NAMED = 20


class _Hit(NamedTuple):
    """A document that has some of the words."""

    number: int
    quotable: Quotable
    spans: list[tuple[int, int, int]]


class Concordance:
    def __init__(
        self,
        database: sqlite3.Connection,
        search: Search,
        scope: Scope,
        analyzer: "Analyzer | None" = None,
        *,
        whole: bool = False,
        side: Side | None = None,
    ) -> None:
        """`whole` and `side` need the `analyzer`."""
        self.documents, self.has_more = 0, False
        self.counts = [0] * len(search.words)
        self._database, self._search, self._scope = database, search, scope
        self._analyzer, self._whole, self._side = analyzer, whole, side
        self._extent = Extent()
        self._left_undated = self._undated_uses = self._not_whole = self._alone = 0
        database.execute("CREATE TABLE uses (word, time, document, neighbour, use)")

    def read(self, items: Iterable[Item]) -> None:
        """All the input, in one call."""
        hits, characters = [], 0
        for hit in self._hits(items):
            hits.append(hit)
            characters += len(hit.quotable.text)
            if characters >= _BATCH_CHARACTERS:
                self._store(hits)
                hits, characters = [], 0
        self._store(hits)
        self._database.execute("CREATE INDEX in_order ON uses (word, time)")

    def uses(self, limit: int | None, *, best: bool = False) -> Iterator[Use]:
        """Word by word, at most `limit` of each: the earliest first, or else the best."""
        for number in range(len(self.counts)):
            uses = (Use(*pickle.loads(use)) for _, _, use in self._rows_of(number))
            yield from self._first(_best_first(uses) if best else uses, limit)

    def neighbours(self, limit: int | None) -> Iterator[Neighbour]:
        """Word by word, at most `limit` of each: those in most documents first."""
        for number in range(len(self.counts)):
            rows = sorted(self._tally(number), key=lambda row: -row.documents)
            yield from self._first(iter(rows), limit)

    def notes(self) -> Iterator[str]:
        """Sentences about what was not found, or was left out."""
        unused = [word for word, n in zip(self._search.words, self.counts, strict=True) if not n]
        if not self.documents:
            yield f"No document is of the period and source asked for. {self._extent}"
        elif unused:
            words = first_few(unused, _WORDS_NAMED)
            more = f" ({len(unused):,} words)" * (len(unused) > _WORDS_NAMED)
            yield f"No use was found of {words}{more}."
        if self._left_undated:
            yield describe_undated(self._left_undated)
        if self._undated_uses:
            yield f"Uses without a date count as the latest: {self._undated_uses:,}."
        if self._not_whole:
            yield f"Uses that are not cut as whole tokens were left out: {self._not_whole:,}."
        if self._alone:
            yield f"Uses with no word directly to their {self._side}: {self._alone:,}."

    def _first(self, rows: Iterator[Row], limit: int | None) -> Iterator[Row]:
        yield from islice(rows, limit)
        self.has_more |= next(rows, None) is not None

    def _hits(self, items: Iterable[Item]) -> Iterator[_Hit]:
        admits_all = self._scope == Scope()
        for document in items:
            if not isinstance(document, Document):
                continue
            if admits_all or self._scope.admits(document):
                self.documents += 1
                if self._search.may_have(document):
                    quotable = Quotable(document)
                    if spans := self._search.spans(quotable.text):
                        yield _Hit(self.documents, quotable, spans)
            elif self._scope.lacks_date(document):
                self._left_undated += 1
            if not self.documents:
                self._extent.add(document)

    def _store(self, hits: list[_Hit]) -> None:
        rows = []
        for (number, quotable, spans), cuts in zip(hits, self._cuts(hits), strict=True):
            document, text = quotable.document, quotable.text
            time = document.published.timestamp() if document.published else inf
            for word, start, end in spans:
                if self._whole and not (cuts[start] and cuts[end]):
                    self._not_whole += 1
                    continue
                self.counts[word] += 1
                self._undated_uses += document.published is None
                neighbour = _beside(text, cuts, start, end, self._side) if self._side else ""
                if self._side and not neighbour:
                    self._alone += 1
                    continue
                use = quotable.use_at(self._search.words[word], start, end)
                rows.append((word, time, number, neighbour, pickle.dumps([*vars(use).values()])))
        self._database.executemany("INSERT INTO uses VALUES (?, ?, ?, ?, ?)", rows)

    def _cuts(self, hits: list[_Hit]) -> list[bytes]:
        """For each hit, whether a token begins at each character and at the end."""
        if not self._analyzer:
            return [b""] * len(hits)
        analysed = self._analyzer.analyze_all([hit.quotable.document.content for hit in hits])
        cuts = analysed.token_starts.tobytes()
        return [cuts[start:end] for start, end in pairwise(analysed.starts.tolist())]

    def _rows_of(self, word: int) -> sqlite3.Cursor:
        return self._database.execute(
            "SELECT document, neighbour, use FROM uses WHERE word = ? ORDER BY time, rowid", [word]
        )

    def _tally(self, word: int) -> Iterator[Neighbour]:
        firsts: dict[str, tuple[str, bytes]] = {}
        last_documents: dict[str, int] = {}
        documents, occurrences = Counter[str](), Counter[str]()
        for document, neighbour, use in self._rows_of(word):
            firsts.setdefault(key := fold(neighbour), (neighbour, use))
            occurrences[key] += 1
            documents[key] += last_documents.get(key) != document
            last_documents[key] = document
        for key, (neighbour, use) in firsts.items():
            first = Use(*pickle.loads(use))
            spelled = closed_up(first.text[first.start : first.end])
            phrase = neighbour + spelled if self._side == "left" else spelled + neighbour
            counts = documents[key], occurrences[key]
            yield Neighbour(first.word, neighbour, phrase, *counts, first.published, first)


def _best_first(uses: Iterable[Use]) -> Iterator[Use]:
    from extractor.citations.best import best_first  # Its patterns are slow to compile.

    return best_first(uses)


def _beside(text: str, cuts: bytes, start: int, end: int, side: Side) -> str:
    """The next token, or the rest of one that the word is part of. Marks and spaces are none."""
    if side == "left":
        token = text[cuts.rfind(1, 0, start) : start] if start else ""
    else:
        token = text[end : cuts.find(1, end + 1)] if end < len(text) else ""
    return token if any(map(str.isalnum, token)) and token.isprintable() else ""
