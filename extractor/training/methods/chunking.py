"""What the trainers of `hmm` and `miim` share: patterns, structural tags and transitions."""

import numpy as np

from extractor.analysis.normalize import HAN, MEASURE, normalize
from extractor.analysis.vocabulary import LATIN, NUMBER, OTHER_CHARACTER, OTHER_WORD, SPECIAL_WORDS
from extractor.methods.chunking import (
    MIXED,
    NO_PATTERN,
    PURE,
    TAGS,
    Formation,
    Observed,
    TransitionTable,
)
from extractor.methods.lookup import pack
from extractor.methods.pieces import BEGIN, END_OF_WORD, JOINS_PREVIOUS, ROLES, WHOLE
from extractor.training.dataset import Dataset
from extractor.training.methods.chunks import Chunks

MAX_LENGTH = 4
MAX_LOG_FREQUENCY = 9


def role_counts(dataset: Dataset, chunks: Chunks) -> np.ndarray:
    """How often each entry of the model has each role."""
    size = dataset.vocabulary.entries.modelled
    cells = chunks.pieces.symbols(size) * ROLES + chunks.roles
    return np.bincount(cells, minlength=size * ROLES).reshape(size, ROLES)


def learn_formation(dataset: Dataset, counts: np.ndarray) -> Formation:
    """The word-formation pattern of each entry, from its `role_counts`."""
    size = dataset.vocabulary.entries.modelled
    lengths, categories = np.tile(_shapes(dataset.table.words()[:size]), len(counts) // size)
    totals = counts.sum(axis=1)
    seen = totals > 0
    tenths = np.rint(10 * counts[seen][:, [WHOLE, BEGIN, END_OF_WORD]] / totals[seen, None])
    frequency = np.minimum(np.log(totals[seen]).astype(int), MAX_LOG_FREQUENCY)
    features = np.column_stack([categories[seen], lengths[seen], tenths, frequency]).astype(int)
    distinct, numbers = np.unique(features, axis=0, return_inverse=True)
    patterns = np.full(len(counts), NO_PATTERN, np.int32)
    patterns[seen] = numbers

    pure = seen & (categories == PURE)
    usual = np.zeros(MAX_LENGTH + 1, np.int32)
    for length in range(1, MAX_LENGTH + 1):
        alike = patterns[pure & (lengths == length)]
        usual[length] = np.bincount(alike).argmax() if alike.size else usual[length - 1]
    return Formation(patterns, usual, distinct[:, 0].astype(np.uint8))


def _shapes(words: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each word's capped length and its category."""
    lengths = np.array([len(word) for word in words])
    plain = np.isin(normalize("".join(words)).classes, (HAN, MEASURE))
    categories = np.where(np.logical_or.reduceat(plain, np.cumsum(lengths) - lengths), PURE, MIXED)
    categories[[OTHER_CHARACTER, OTHER_WORD]] = PURE
    lengths[: len(SPECIAL_WORDS)] = 1
    lengths[[OTHER_WORD, NUMBER, LATIN]] = 2
    return np.minimum(lengths, MAX_LENGTH), categories


def true_tags(chunks: Chunks, formation: Formation, atoms: Observed) -> np.ndarray:
    opens = chunks.roles & JOINS_PREVIOUS == 0
    categories = np.maximum.reduceat(formation.categories[atoms.pattern], np.flatnonzero(opens))
    return categories[np.cumsum(opens) - 1] * ROLES + chunks.roles


def learn_transitions(
    formation: Formation, patterns: np.ndarray, tags: np.ndarray, smoothing: float, weight: float
) -> TransitionTable:
    """Witten-Bell bigrams of structural tags, which back off to the tags without patterns.

    `smoothing` multiplies the weight of the back-off.
    """
    pairs = np.bincount(tags[:-1] * TAGS + tags[1:], minlength=TAGS**2).reshape(TAGS, TAGS) + 0.1
    plain = pairs * pairs.sum() / np.outer(pairs.sum(axis=1), pairs.sum(axis=0))

    structural = patterns * TAGS + tags
    totals = np.bincount(structural, minlength=len(formation.categories) * TAGS)
    keys, places, counts = np.unique(
        pack(structural[:-1], structural[1:]), return_index=True, return_counts=True
    )
    previous, current = structural[places], structural[places + 1]
    reserved = smoothing * np.maximum(np.bincount(previous, minlength=len(totals)), 1)
    backed_off = plain[previous % TAGS, current % TAGS] * totals[current] / totals.sum()
    return TransitionTable(
        tags=weight * np.log(plain).astype(np.float32),
        back_off=weight * np.log(reserved / (totals + reserved)).astype(np.float32),
        pairs=keys,
        bonuses=weight * np.log1p(counts / (reserved[previous] * backed_off)).astype(np.float16),
    )
