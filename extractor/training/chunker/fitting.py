"""The chunker's training loop."""

from concurrent.futures import ThreadPoolExecutor
from os import cpu_count

import numpy as np

from extractor.analysis.chunker.features import (
    ALONE,
    BEGIN,
    CHARACTER,
    LAST,
    MIDDLE,
    WORD,
    count_characters,
    describe_characters,
)
from extractor.analysis.chunker.network import PAIR_BASE, Network, find_pairs
from extractor.analysis.chunker.reading import WORD_CLASSES
from extractor.analysis.normalize import CUT, FREE, MEASURE
from extractor.analysis.proposals import propose
from extractor.analysis.segment import characters_of
from extractor.analysis.tables import index_keys
from extractor.analysis.vocabulary import ACCEPTED, TRAINED, Entries
from extractor.training.chunker.classes import character_classes
from extractor.training.chunker.descent import (
    Examples,
    Rates,
    descend,
    fresh_history,
)
from extractor.training.chunker.simulation import Simulation
from extractor.training.chunker.weights import random_weights
from extractor.training.dataset import FOLDS, Dataset, Gold
from extractor.training.progress import Progress
from extractor.training.rules import HeldOut

EPOCHS = 8
RATES = Rates(rows=0.03, dense=0.02, pairs=0.04, class_weight=0.3, dropout=0.2)
# How often a pair, a word or a character is withheld, so that the network cannot lean on memory.
PAIR_DROPOUT, WORD_DROPOUT, CHARACTER_DROPOUT = 0.3, 0.5, 0.3
LEXICON_SHARE = 0.25
CLASS_SAMPLE = 0.1
# Paragraphs are cut at a mark past this length, and anywhere at four times it.
PARAGRAPH = 200


class ChunkerTrainer:
    def __init__(
        self, dataset: Dataset, held_out: list[HeldOut], tag_classes: np.ndarray, seed: int = 0
    ) -> None:
        self._dataset, self._held_out = dataset, held_out
        self._random = np.random.default_rng(seed)
        self.simulation = Simulation(dataset, held_out, self._random)
        self.tag_classes = tag_classes
        self.character_classes = character_classes(dataset, tag_classes)
        alphabet = dataset.vocabulary.entries.alphabet
        characters = [characters_of(gold.text, alphabet) for gold in dataset.documents]
        self.pair_keys = _shared_pairs(dataset.documents, characters)
        table = index_keys(self.pair_keys)
        self._pairs = np.concatenate([find_pairs(each, table) for each in characters])
        self._gaps, self._labels = _true_cuts(dataset.documents)
        sizes = [len(each) for each in characters]
        self._paragraphs = _paragraphs(self._gaps, np.cumsum(sizes))
        folds = np.repeat([gold.fold for gold in dataset.documents], sizes)
        self._paragraph_folds = folds[self._paragraphs[:, 0]]

    def fit(self, left_out: list[list[int]], progress: Progress) -> list[Network]:
        """A network for each list of folds, trained on the other folds."""
        shape = len(self.pair_keys), len(WORD_CLASSES)
        networks = [random_weights(*shape, self._random) for _ in left_out]
        histories = [fresh_history(network) for network in networks]
        with ThreadPoolExecutor(cpu_count()) as pool:
            for epoch in progress(range(EPOCHS), "Training the chunker"):
                examples, jobs = self._examples(), []
                for network, history, folds in zip(networks, histories, left_out, strict=True):
                    used = self._paragraphs[~np.isin(self._paragraph_folds, folds)]
                    order = self._random.permutation(used)
                    keep = (self._random.random(1 << 17) >= RATES.dropout) / (1 - RATES.dropout)
                    # The steps shrink to nothing over the last two thirds of the training.
                    done = np.linspace(epoch, epoch + 1, len(order)) / EPOCHS
                    steps = order, np.minimum(1.5 * (1 - done), 1), RATES, keep.astype(np.float32)
                    jobs.append(pool.submit(descend, network, history, examples, *steps))
                for job in jobs:
                    job.result()
        return [network.rounded() for network in networks]

    def _examples(self) -> Examples:
        features, word_classes = [], []
        for fold in range(FOLDS):
            thinned = self.simulation.thinned(fold)
            with_lexicon = self.simulation.with_lexicon(fold, thinned)
            for gold in self._dataset.fold(fold):
                words = with_lexicon if self._random.random() < LEXICON_SHARE else thinned
                features.append(self._features(gold, words))
                word_classes.append(self._word_classes(gold, words))
        examples = Examples(
            np.concatenate(features),
            self._pairs.copy(),
            self._gaps,
            self._labels,
            np.concatenate(word_classes),
        )
        chances = self._random.random((3, len(self._pairs)), np.float32)
        examples.pairs[chances[0] < PAIR_DROPOUT] = -1
        examples.features[chances[1] < WORD_DROPOUT, WORD] = 0
        examples.features[chances[2] < CHARACTER_DROPOUT, CHARACTER] = 0
        return examples

    def _features(self, gold: Gold, words: Entries) -> np.ndarray:
        text, knowledge = gold.text, self._held_out[gold.fold].knowledge
        proposals = propose(text, words, TRAINED | ACCEPTED, knowledge)
        classes = self.character_classes, self.tag_classes
        return describe_characters(text, proposals, count_characters(text), words, *classes)

    def _word_classes(self, gold: Gold, words: Entries) -> np.ndarray:
        """The classes of the unknown words, and of a sample of the others."""
        is_unknown = (gold.entries >= 0) & (words.flags[gold.entries] & TRAINED == 0)
        wanted = is_unknown | (self._random.random(len(is_unknown)) < CLASS_SAMPLE)
        wanted &= gold.text.classes[gold.bounds[:-1]] <= MEASURE
        classes = np.where(wanted, self.tag_classes[gold.tags].astype(np.int8), np.int8(-1))
        return np.repeat(classes, np.diff(gold.bounds))


def _shared_pairs(documents: list[Gold], characters: list[np.ndarray]) -> np.ndarray:
    """The pairs of characters that occur in two or more folds, the commonest first.

    A pair of one fold alone would tell the network the very words that are to be unknown there.
    """
    keys = [each[:-1].astype(np.int64) * PAIR_BASE + each[1:] for each in characters]
    in_folds = [each * FOLDS + gold.fold for each, gold in zip(keys, documents, strict=True)]
    pairs, folds = np.unique(np.unique(np.concatenate(in_folds)) // FOLDS, return_counts=True)
    counts = np.unique(np.concatenate(keys), return_counts=True)[1]
    return pairs[folds > 1][np.argsort(-counts[folds > 1], kind="stable")]


def _true_cuts(documents: list[Gold]) -> tuple[np.ndarray, np.ndarray]:
    """The gaps and the labels of all documents, end to end."""
    gaps = np.concatenate([gold.text.gaps[:-1] for gold in documents] + [np.full(1, CUT, np.uint8)])
    is_cut = np.zeros(len(gaps), np.bool_)
    lengths = np.concatenate([np.diff(gold.bounds) for gold in documents])
    is_cut[0] = is_cut[np.cumsum(lengths)] = True
    # Where the corpus goes against a forced gap, the gap wins, as it will in use.
    is_cut = np.where(gaps == FREE, is_cut, gaps == CUT)
    before, after = is_cut[:-1], is_cut[1:]
    labels = np.select([before & after, before, after], [ALONE, BEGIN, LAST], MIDDLE)
    return gaps, labels.astype(np.uint8)


def _paragraphs(gaps: np.ndarray, document_ends: np.ndarray) -> np.ndarray:
    """Rows of start and end."""
    cuts, rows, start = np.flatnonzero(gaps == CUT), [], 0
    for document_end in document_ends:
        while start < document_end:
            following = cuts[min(int(np.searchsorted(cuts, start + PARAGRAPH)), len(cuts) - 1)]
            end = min(following, document_end, start + 4 * PARAGRAPH)
            rows.append((start, end))
            start = end
    return np.array(rows, np.int64)
