"""Classes of characters and of words, which let the chunker generalize beyond what it has seen."""

import numpy as np
from sklearn.cluster import KMeans

from extractor.analysis.chunker.reading import WORD_CLASSES
from extractor.analysis.chunker.templates import ALONE, BEGIN, CLASS_ROWS, LAST, MIDDLE
from extractor.analysis.normalize import code_points
from extractor.analysis.rulebook import Tags
from extractor.analysis.vocabulary import BASIC_PLANE, SPECIAL_WORDS
from extractor.kernels.tables import NEWLINE
from extractor.results import KINDS
from extractor.training.dataset import Dataset

_LENGTHS = 3


def tag_classes(tag_names: list[str], tags: Tags) -> np.ndarray:
    """The position in WORD_CLASSES of each tag: its kind, or for common words its category."""
    kinds = [KINDS[kind] for kind in tags.kinds_of(tag_names)]
    names = (tags.category(t) if k == "word" else k for t, k in zip(tag_names, kinds, strict=True))
    other = WORD_CLASSES.index("other")
    return np.array(
        [WORD_CLASSES.index(n) if n in WORD_CLASSES else other for n in names], np.uint8
    )


def character_classes(dataset: Dataset, classes_of_tags: np.ndarray) -> np.ndarray:
    """Cluster the characters by where they stand in which classes of word."""
    table, alphabet = dataset.table, dataset.vocabulary.entries.alphabet
    codes = code_points(table.spellings.tobytes().decode())
    ends = np.flatnonzero(codes == NEWLINE)
    lengths = np.diff(ends, prepend=-1) - 1
    word = np.repeat(np.arange(len(ends)), lengths + 1)
    remaining = ends[word] - np.arange(len(codes))
    is_first, is_last = remaining == lengths[word], remaining == 1
    places = np.select([is_first & is_last, is_first, is_last], [ALONE, BEGIN, LAST], MIDDLE)
    # A word seen once would give away the very characters that are unknown in its own fold.
    used = ((table.listed_ranks > 0) | (np.count_nonzero(dataset.fold_counts, axis=0) > 1))[word]
    used &= (codes != NEWLINE) & (codes < BASIC_PLANE)

    size = int(alphabet.max()) + 1
    counts = np.zeros((size, 4, _LENGTHS, len(WORD_CLASSES)))
    index = alphabet[codes[used]], places[used], np.clip(lengths[word[used]], 2, 4) - 2
    np.add.at(counts, (*index, classes_of_tags[table.tags[word[used]]]), 1)
    flat = counts.reshape(size, -1)
    totals = flat.sum(axis=1, keepdims=True)
    profiles = np.hstack([np.sqrt(flat / (totals + 2)), 0.1 * np.log1p(totals)])

    first = len(SPECIAL_WORDS)
    classes = np.arange(size).astype(np.uint8)
    clusters = min(CLASS_ROWS - first, len(np.unique(profiles[first:], axis=0)))
    weights = np.sqrt(totals[first:, 0] + 1)
    fitted = KMeans(clusters, n_init=1, random_state=dataset.seed)
    fitted.fit(profiles[first:], sample_weight=weights)
    classes[first:] = first + fitted.labels_
    return classes
