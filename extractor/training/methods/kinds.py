"""Learns to tell a word's kind from its ends and length."""

import numpy as np

from extractor.analysis.normalize import normalize
from extractor.analysis.segment import characters_of
from extractor.methods.kinds import KindModel
from extractor.results import KINDS
from extractor.training.dataset import Dataset

# New words resemble the rare ones.
RARE = 3
LONGEST = 5
PRIOR_COUNT = 0.5


def learn_kinds(dataset: Dataset) -> KindModel:
    table, alphabet = dataset.table, dataset.vocabulary.entries.alphabet
    words = table.words()
    lengths = np.array([len(word) for word in words])
    ends = np.cumsum(lengths)
    characters = characters_of(normalize("".join(words)), alphabet)
    rare = (table.counts > 0) & (table.counts <= RARE) & (lengths > 1)
    kinds = dataset.kinds[table.tags[rare]]

    def counted(values: np.ndarray, size: int) -> np.ndarray:
        counts = np.full((size, len(KINDS)), PRIOR_COUNT, np.float32)
        np.add.at(counts, (values[rare], kinds), 1)
        return counts

    first = counted(characters[ends - lengths], alphabet.max() + 1)
    last = counted(characters[ends - 1], alphabet.max() + 1)
    length = np.log(counted(np.minimum(lengths, LONGEST), LONGEST + 1))
    # A kind that the corpus lacks is never guessed; if it lacks all, the first wins.
    length[:, np.bincount(kinds, minlength=len(KINDS)) == 0] = -np.inf
    return KindModel(np.log(first / first.sum(axis=0)), np.log(last / last.sum(axis=0)), length)
