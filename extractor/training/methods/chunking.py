"""What the trainers of `hmm` and `miim` share: patterns, structural tags and transitions."""

import numpy as np

from extractor.analysis.normalize import HAN, HAN_MEASURE, normalize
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
from extractor.training.dataset import FOLDS, Dataset
from extractor.training.methods.chunks import Chunks

MAX_LENGTH = 4
MAX_LOG_FREQUENCY = 9
# Plain Witten-Bell has 1, which trusts the rare pairs of so many structural tags too much.
BACK_OFF = 5


def role_counts(dataset: Dataset, chunks: Chunks) -> np.ndarray:
    """How often an entry of the model has a role, by `[fold, entry, role]`."""
    size = dataset.vocabulary.entries.modelled
    cells = (chunks.folds * size + chunks.pieces.symbols(size)) * ROLES + chunks.roles
    return np.bincount(cells, minlength=FOLDS * size * ROLES).reshape(FOLDS, size, ROLES)


def learn_formations(dataset: Dataset, counts: np.ndarray) -> list[Formation]:
    """The patterns that each version of `counts[version, entry, role]` gives, numbered alike."""
    totals = counts.sum(axis=2)
    lengths, categories = _shapes(dataset.table.words()[: totals.shape[1]])
    _, entries = seen = np.nonzero(totals)
    tenths = np.rint(10 * counts[seen][:, [WHOLE, BEGIN, END_OF_WORD]] / totals[seen][:, None])
    frequency = np.minimum(np.log(totals[seen]), MAX_LOG_FREQUENCY)
    parts = np.column_stack([categories[entries], lengths[entries], tenths, frequency]).astype(int)
    shape = parts.max(axis=0) + 1
    distinct, numbers = np.unique(np.ravel_multi_index(tuple(parts.T), shape), return_inverse=True)
    patterns = np.full(totals.shape, NO_PATTERN, np.int32)
    patterns[seen] = numbers

    usual = np.zeros(MAX_LENGTH + 1, np.int32)
    for length in range(1, MAX_LENGTH + 1):
        alike = numbers[(categories[entries] == PURE) & (lengths[entries] == length)]
        usual[length] = np.bincount(alike).argmax() if alike.size else usual[length - 1]
    by_pattern = np.unravel_index(distinct, shape)[0].astype(np.uint8)
    return [Formation(row, usual, by_pattern) for row in patterns]


def _shapes(words: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each word's capped length and its category."""
    lengths = np.array([len(word) for word in words])
    plain = np.isin(normalize("".join(words)).classes, (HAN, HAN_MEASURE))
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
    formation: Formation, patterns: np.ndarray, tags: np.ndarray, weight: float = 1.0
) -> TransitionTable:
    """Witten-Bell bigrams of structural tags, which back off to the tags without patterns.

    The logarithms are multiplied by `weight`.
    """
    pairs = np.bincount(tags[:-1] * TAGS + tags[1:], minlength=TAGS**2).reshape(TAGS, TAGS) + 0.1
    plain = pairs * pairs.sum() / np.outer(pairs.sum(axis=1), pairs.sum(axis=0))

    structural = patterns * TAGS + tags
    totals = np.bincount(structural, minlength=len(formation.categories) * TAGS)
    keys, places, counts = np.unique(
        pack(structural[:-1], structural[1:]), return_index=True, return_counts=True
    )
    previous, current = structural[places], structural[places + 1]
    reserved = BACK_OFF * np.maximum(np.bincount(previous, minlength=len(totals)), 1)
    backed_off = plain[previous % TAGS, current % TAGS] * totals[current] / totals.sum()
    return TransitionTable(
        tags=weight * np.log(plain).astype(np.float32),
        back_off=weight * np.log(reserved / (totals + reserved)).astype(np.float32),
        pairs=keys,
        bonuses=weight * np.log1p(counts / (reserved[previous] * backed_off)).astype(np.float16),
    )
