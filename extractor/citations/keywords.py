"""Counts each word's documents on two sides, and ranks the words by the difference."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import NamedTuple

import numpy as np

from extractor.analysed import AnalysedTexts
from extractor.analysis import Analyzer
from extractor.analysis.normalize import HAN_MEASURE, normalize
from extractor.analysis.tokens import look_up
from extractor.analysis.vocabulary import KNOWN
from extractor.citations.keyness import contrast
from extractor.citations.quoting import Quotable
from extractor.citations.rows import Keyword, Use
from extractor.citations.sides import OTHER, THIS, Sides
from extractor.folding import word_key
from extractor.kernels.tables import MISSING
from extractor.results import Feedback, Kind

_BATCH_CHARACTERS, _BATCHES_A_JOB = 60_000, 4
_KINDS_OF_TAGS: dict[str, Kind] = {
    "nr": "person",
    "ns": "place",
    "nt": "organization",
    "nz": "name",
}


class _Counts(NamedTuple):
    """For each word that a batch has."""

    entries: np.ndarray
    documents: np.ndarray
    occurrences: np.ndarray
    examples: np.ndarray


class Keywords:
    """The dictionary's words and the `accepted` ones. All arrays go by the vocabulary's entries."""

    def __init__(
        self, sides: Sides, analyzer: Analyzer, accepted: dict[str, Kind], jobs: int
    ) -> None:
        self._sides, self._analyzer, vocabulary = sides, analyzer, analyzer.vocabulary
        words: dict[str, Kind] = {word_key(w): k for w, k in accepted.items() if k != "term"}
        analyzer.learn(Feedback(words, {}, set(), set()))
        entries = vocabulary.add(accepted)
        self._accepted = dict(zip(entries.tolist(), accepted.items(), strict=True))
        self._longest = max(map(len, accepted), default=1)
        self._is_accepted = np.isin(np.arange(vocabulary.size), entries)
        self._is_known = vocabulary.entries.flags & KNOWN > 0
        self._documents, self._occurrences = np.zeros((2, 2, vocabulary.size), np.int32)
        # The document, start and end of each word's first use on each side.
        self._examples = np.zeros((2, vocabulary.size, 3), np.int32)
        with ThreadPoolExecutor(jobs, "count") as threads:
            for side in (THIS, OTHER):
                batches = _batches(sides.contents(side))
                while in_hand := list(islice(batches, _BATCHES_A_JOB * jobs)):
                    for counts in threads.map(self._count, in_hand):
                        self._add(side, counts)

    def __len__(self) -> int:
        return int(self._documents.any(axis=0).sum())

    def ranked(self, limit: int | None) -> Iterator[Keyword]:
        """From the most typical of this side to that of the other; at most `limit` for each."""
        entries = np.flatnonzero(self._documents.any(axis=0))
        keyness, ratios = contrast(self._documents[:, entries], self._occurrences[:, entries])
        order = np.argsort(-keyness, kind="stable")
        if limit is not None:
            rose, fell = order[keyness[order] > 0], order[keyness[order] < 0]
            order = np.append(rose[:limit], fell[::-1][:limit][::-1])
        for at in order:
            yield self._row(int(entries[at]), float(f"{ratios[at]:.3g}"), float(keyness[at]))

    def _count(self, batch: list[tuple[int, str]]) -> _Counts:
        numbers, contents = zip(*batch, strict=True)
        analysed = self._analyzer.analyze_all(contents)
        entries, starts, ends = self._find(analysed)
        texts = np.digitize(starts, analysed.starts) - 1
        _, once = np.unique(entries * len(batch) + texts, return_index=True)
        words, firsts, documents = np.unique(entries[once], return_index=True, return_counts=True)
        uses = once[firsts]
        offsets = analysed.starts[texts[uses]]
        places = np.array(numbers)[texts[uses]], starts[uses] - offsets, ends[uses] - offsets
        return _Counts(words, documents, np.bincount(entries)[words], np.transpose(places))

    def _add(self, side: int, counts: _Counts) -> None:
        is_new = self._documents[side, counts.entries] == 0
        self._examples[side, counts.entries[is_new]] = counts.examples[is_new]
        self._documents[side, counts.entries] += counts.documents
        self._occurrences[side, counts.entries] += counts.occurrences

    def _find(self, analysed: AnalysedTexts) -> np.ndarray:
        """The entries, starts and ends of the words. An accepted one may cover several tokens."""
        (codes, classes, _), trie = normalize(analysed.text), self._analyzer.vocabulary.entries.trie
        chinese_before = np.append(0, np.cumsum(classes <= HAN_MEASURE))
        bounds = np.append(np.flatnonzero(analysed.token_starts), len(codes)).astype(np.int32)
        found = []
        for tokens in range(1, self._longest + 1):
            is_counted = self._is_accepted | self._is_known if tokens == 1 else self._is_accepted
            for first in range(min(tokens, len(bounds))):
                cuts = bounds[first::tokens].copy()
                entries, starts, ends = look_up(codes, cuts, trie), cuts[:-1], cuts[1:]
                at = np.flatnonzero(entries != MISSING)
                has_chinese = chinese_before[ends[at]] > chinese_before[starts[at]]
                at = at[is_counted[entries[at]] & has_chinese]
                found.append(np.array([entries[at], starts[at], ends[at]], np.int64))
        return np.concatenate(found, axis=1)

    def _row(self, entry: int, ratio: float, keyness: float) -> Keyword:
        documents, other_documents = self._documents[:, entry].tolist()
        occurrences, other_occurrences = self._occurrences[:, entry].tolist()
        word, kind = self._accepted.get(entry) or ("", self._kind_of_known(entry))
        examples: dict[int, Use] = {}
        # A known word is spelled as on the side that it is typical of.
        for side in (THIS, OTHER) if keyness >= 0 else (OTHER, THIS):
            number, start, end = self._examples[side, entry].tolist()
            if end:
                quotable = Quotable(self._sides.document(number))
                word = word or quotable.text[start:end]
                examples[side] = quotable.use_at(word, start, end)
        return Keyword(
            word,
            kind,
            bool(self._is_known[entry]),
            documents,
            other_documents,
            occurrences,
            other_occurrences,
            ratio,
            keyness,
            examples.get(THIS),
            examples.get(OTHER),
        )

    def _kind_of_known(self, entry: int) -> Kind:
        vocabulary = self._analyzer.vocabulary
        tags = vocabulary.tags if vocabulary.counts[entry] else vocabulary.entries.listed_tags
        return _KINDS_OF_TAGS.get(vocabulary.tag_names[tags[entry]][:2], "word")


def _batches(contents: Iterable[tuple[int, str]]) -> Iterator[list[tuple[int, str]]]:
    batch, characters = [], 0
    for number, text in contents:
        batch.append((number, text))
        characters += len(text)
        if characters >= _BATCH_CHARACTERS:
            yield batch
            batch, characters = [], 0
    if batch:
        yield batch
