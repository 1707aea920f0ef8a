"""A corpus made ready for training: its vocabulary, and its documents as arrays, in folds.

Training text has no unknown words until some are made. So each fold is segmented with the
dictionary of the other folds, which are contiguous, as the weeks of a newspaper are. A source of
raw text stays within one fold if it can, so that it is as strange as a new outlet will be.
"""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from extractor.analysis.normalize import CUT, FREE, GLUED, HAN_MEASURE, FoldedText, normalize
from extractor.analysis.rulebook import Tags
from extractor.analysis.tokens import look_up
from extractor.analysis.vocabulary import (
    MODERN,
    TRAINED,
    Entries,
    Vocabulary,
    WordTable,
    word_costs,
    word_flags,
)
from extractor.training.corpus import (
    AGREED,
    DISPUTED,
    SegmentedDocument,
    Taught,
    Word,
    joined_names,
)
from extractor.training.sources import Listed
from extractor.training.word_table import word_table

FOLDS = 10
# With fewer sources of raw text than this, each is spread over several folds.
ENOUGH_SOURCES = 3
_NOTHING_TAUGHT = Taught([], {}, "")


class Gold(NamedTuple):
    """A document and its true tokens. Line ends are tokens too."""

    fold: int
    text: FoldedText
    bounds: np.ndarray
    entries: np.ndarray
    tags: np.ndarray
    names: np.ndarray
    """Rows of start, given name's start and end of the names that have a surname."""
    support: np.ndarray
    """Each token's `Word.support`."""
    taught: bool

    @property
    def agreed(self) -> np.ndarray:
        return self.support == AGREED

    def unknown(self, words: Entries) -> np.ndarray:
        """For each token, whether it begins with a Han character and `words` lacks it."""
        is_trained = (self.entries >= 0) & (words.flags[self.entries] & TRAINED > 0)
        return ~is_trained & (self.text.classes[self.bounds[:-1]] <= HAN_MEASURE)

    def true_gaps(self) -> np.ndarray:
        """CUT or GLUED before each character, and FREE where the truth is unknown."""
        sure = self.support != DISPUTED
        gaps = np.repeat(np.where(sure, GLUED, FREE).astype(np.uint8), np.diff(self.bounds))
        gaps[self.bounds[:-1][sure | np.roll(sure, 1)]] = CUT
        # Where the corpus goes against a forced gap, the gap wins, as it will in use.
        return np.where(self.text.gaps[:-1] == FREE, gaps, self.text.gaps[:-1])


class Dataset:
    def __init__(
        self,
        corpus: list[SegmentedDocument],
        listed: Sequence[Listed],
        tags: Tags,
        *,
        split_names: bool,
        taught: Taught | None = None,
        seed: int = 0,
    ) -> None:
        """`corpus` keeps its own standard for names."""
        taught = taught or _NOTHING_TAUGHT
        self.split_names, self.is_taught = split_names, bool(taught.sources)
        self.seed = seed
        """Of every random choice in training on it."""
        joined = [[joined_names(line) for line in document] for document in corpus]
        standard = corpus if split_names else joined
        self.table = word_table(standard, taught, listed)
        self.vocabulary = Vocabulary(self.table)
        self.tag_names = self.vocabulary.tag_names
        self.kinds = tags.kinds_of(self.tag_names)
        """The kind of each tag."""
        self.documents = [
            self._gold(number * FOLDS // len(corpus), document, with_names, taught=False)
            for number, (document, with_names) in enumerate(zip(standard, joined, strict=True))
        ]
        self.documents += [
            self._gold(fold, document, document, taught=True)
            for fold, document in _into_folds(taught.sources)
        ]
        shape = FOLDS, self.vocabulary.size
        self.fold_counts = np.zeros(shape, np.int32)
        self._corpus_counts, self._taught_documents = np.zeros((2, *shape), np.int32)
        for gold in self.documents:
            entries = gold.entries[(gold.entries >= 0) & gold.agreed]
            np.add.at(self.fold_counts[gold.fold], entries, 1)
            if gold.taught:
                self._taught_documents[gold.fold, entries] += 1
            else:
                np.add.at(self._corpus_counts[gold.fold], entries, 1)
        needed = (taught.documents_needed.get(word, 1 << 30) for word in self.table.words())
        self._documents_needed = np.fromiter(needed, np.int32)

    def counts_without(self, fold: int) -> np.ndarray:
        """The words' counts if the corpus lacked `fold`; 0 for those that would not be learned."""
        documents = self._taught_documents.sum(axis=0) - self._taught_documents[fold]
        is_learned = self._in_corpus_without(fold) | (documents >= self._documents_needed)
        return np.maximum(self.table.counts - self.fold_counts[fold], 0) * is_learned

    def without(self, fold: int) -> Entries:
        """The vocabulary as it would be if the corpus lacked `fold`."""
        words, counts = self.vocabulary.entries, self.counts_without(fold)
        gone = (counts == 0) & (self.table.counts > 0)
        modern = ~self._in_corpus_without(fold)
        modern[: words.alphabet.max() + 1] = False
        return words._replace(
            flags=word_flags(counts > 0, self.table.listed_ranks > 0, modern),
            costs=word_costs(counts),
            tags=np.where(gone, words.listed_tags, words.tags),
        )

    def table_without(self, fold: int) -> WordTable:
        """The same, as a model stores it."""
        words, in_corpus = self.without(fold), self._corpus_counts.any(axis=0)
        modern = self.table.modern | (in_corpus & (words.flags & MODERN > 0))
        counts = self.counts_without(fold).astype(np.int32)
        return self.table._replace(counts=counts, tags=words.tags, modern=modern)

    def sample(self) -> list[Gold]:
        """The corpus and a fifth of the taught text, for steps that are slow and need little."""
        return [gold for n, gold in enumerate(self.documents) if not gold.taught or n % 5 == 0]

    def fold(self, fold: int) -> list[Gold]:
        return [document for document in self.documents if document.fold == fold]

    def _in_corpus_without(self, fold: int) -> np.ndarray:
        return self._corpus_counts.sum(axis=0) > self._corpus_counts[fold]

    def _gold(
        self, fold: int, document: SegmentedDocument, with_names: SegmentedDocument, *, taught: bool
    ) -> Gold:
        spellings, tags, _, support = zip(*_flat(document), strict=True)
        text = normalize("".join(spellings))
        bounds = np.cumsum([0, *map(len, spellings)], dtype=np.int32)
        numbers = {name: number for number, name in enumerate(self.tag_names)}
        names, start = [], 0
        for word in _flat(with_names):
            if word.surname and word.support == AGREED:
                names.append((start, start + word.surname, start + len(word.text)))
            start += len(word.text)
        return Gold(
            fold,
            text,
            bounds,
            look_up(text.codes, bounds, self.vocabulary.entries.trie),
            np.array([numbers[tag] for tag in tags], np.uint8),
            np.array(names, np.int32).reshape(-1, 3),
            np.array(support, np.uint8),
            taught,
        )


def _flat(document: SegmentedDocument) -> Iterator[Word]:
    return chain.from_iterable((*line, Word("\n", "<edge>")) for line in document)


def _into_folds(sources: list[list[SegmentedDocument]]) -> Iterator[tuple[int, SegmentedDocument]]:
    for number, source in enumerate(sources):
        parts = 1 if len(sources) >= ENOUGH_SOURCES else FOLDS // len(sources)
        for position, document in enumerate(source):
            yield (number * parts + position * parts // len(source)) % FOLDS, document
