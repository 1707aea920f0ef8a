"""The chunker's training loop."""

from concurrent.futures import ThreadPoolExecutor
from os import cpu_count

import numpy as np

from extractor.analysis.chunker.features import count_characters, describe_characters
from extractor.analysis.chunker.network import Network
from extractor.analysis.chunker.reading import WORD_CLASSES, ChunkerTables
from extractor.analysis.chunker.templates import TEMPLATE_COUNT, Template
from extractor.analysis.normalize import CUT, HAN_MEASURE
from extractor.analysis.proposals import propose
from extractor.analysis.segment import characters_of
from extractor.analysis.vocabulary import ACCEPTED, TRAINED, Entries
from extractor.training.chunker.classes import character_classes
from extractor.training.chunker.descent import (
    Examples,
    Rates,
    descend,
    fresh_history,
)
from extractor.training.chunker.pairs import PairCounts
from extractor.training.chunker.simulation import Simulation
from extractor.training.chunker.weights import random_weights
from extractor.training.dataset import FOLDS, Dataset, Gold
from extractor.training.progress import Progress
from extractor.training.rules import HeldOut

# Taught text is plentiful, and needs fewer passes. Each pass then repeats the corpus.
EPOCHS, TAUGHT_EPOCHS, CORPUS_REPEATS = 8, 4, 3
RATES = Rates(rows=0.03, dense=0.02, pairs=0.04, class_weight=0.3, dropout=0.2)
# How often a pair, a word or a character is withheld, so that the network cannot lean on memory.
PAIR_DROPOUT, WORD_DROPOUT, CHARACTER_DROPOUT = 0.3, 0.5, 0.3
TAUGHT_PAIR_DROPOUT = 0.5
LEXICON_SHARE = 0.25
CLASS_SAMPLE = 0.1
# Paragraphs are cut at a mark past this length, and anywhere at four times it.
PARAGRAPH = 200


class ChunkerTrainer:
    def __init__(self, dataset: Dataset, held_out: list[HeldOut], tag_classes: np.ndarray) -> None:
        self._dataset, self._held_out = dataset, held_out
        self._random = np.random.default_rng(dataset.seed)
        self.simulation = Simulation(dataset, held_out, self._random)
        self._tag_classes = tag_classes
        self._character_classes = character_classes(dataset, tag_classes)
        documents, alphabet = dataset.documents, dataset.vocabulary.entries.alphabet
        sizes, last = [len(gold.text.codes) for gold in documents], [np.full(1, CUT, np.uint8)]
        self._starts = np.cumsum([0, *sizes])
        self._gaps = np.concatenate([gold.text.gaps[:-1] for gold in documents] + last)
        self._true_gaps = np.concatenate([gold.true_gaps() for gold in documents] + last)
        folds = np.repeat(np.array([gold.fold for gold in documents], np.uint8), sizes)
        characters = np.concatenate([characters_of(gold.text, alphabet) for gold in documents])
        self._pairs = PairCounts(characters, self._true_gaps, folds)
        self._paragraphs = _paragraphs(self._gaps, self._starts[1:])
        is_taught = np.repeat([gold.taught for gold in documents], sizes)[self._paragraphs[:, 0]]
        self._epochs = TAUGHT_EPOCHS if dataset.is_taught else EPOCHS
        if dataset.is_taught:
            self._paragraphs = self._paragraphs.repeat(np.where(is_taught, 1, CORPUS_REPEATS), 0)
        self._paragraph_folds = folds[self._paragraphs[:, 0]]

    def tables(self, without: int | None = None) -> ChunkerTables:
        habits = self._pairs.habits(without)
        return ChunkerTables(self._pairs.keys, habits, self._character_classes, self._tag_classes)

    def fit(self, left_out: list[list[int]], progress: Progress) -> list[Network]:
        """A network for each list of folds, trained on the other folds."""
        shape = len(self._pairs.keys), len(WORD_CLASSES)
        networks = [random_weights(*shape, self._random) for _ in left_out]
        histories = [fresh_history(network) for network in networks]
        with ThreadPoolExecutor(cpu_count()) as pool:
            for epoch in progress(range(self._epochs), "Training the chunker"):
                examples, jobs = self._examples(), []
                for network, history, folds in zip(networks, histories, left_out, strict=True):
                    used = self._paragraphs[~np.isin(self._paragraph_folds, folds)]
                    order = self._random.permutation(used)
                    keep = (self._random.random(1 << 17) >= RATES.dropout) / (1 - RATES.dropout)
                    # The steps shrink to nothing over the last two thirds of the training.
                    done = np.linspace(epoch, epoch + 1, len(order)) / self._epochs
                    steps = order, np.minimum(1.5 * (1 - done), 1), RATES, keep.astype(np.float32)
                    jobs.append(pool.submit(descend, network, history, examples, *steps))
                for job in jobs:
                    job.result()
        return [network.rounded() for network in networks]

    def _examples(self) -> Examples:
        pairs, size = self._pairs.rows.copy(), self._starts[-1]
        features, classes = np.empty((size, TEMPLATE_COUNT), np.int16), np.empty(size, np.int8)
        for fold in range(FOLDS):
            thinned, habits = self.simulation.thinned(fold), self._pairs.habits(without=fold)
            with_lexicon = self.simulation.with_lexicon(fold, thinned)
            for gold, start in zip(self._dataset.documents, self._starts, strict=False):
                if gold.fold == fold:
                    words = with_lexicon if self._random.random() < LEXICON_SHARE else thinned
                    span = slice(start, start + len(gold.text.codes))
                    features[span] = self._features(gold, words, habits[pairs[span]])
                    classes[span] = self._word_classes(gold, words)
        dropout = TAUGHT_PAIR_DROPOUT if self._dataset.is_taught else PAIR_DROPOUT
        pairs[self._random.random(size, np.float32) < dropout] = -1
        features[self._random.random(size, np.float32) < WORD_DROPOUT, Template.WORD] = 0
        features[self._random.random(size, np.float32) < CHARACTER_DROPOUT, Template.CHARACTER] = 0
        return Examples(features, pairs, self._gaps, self._true_gaps, classes)

    def _features(self, gold: Gold, words: Entries, habits: np.ndarray) -> np.ndarray:
        text, rule_model = gold.text, self._held_out[gold.fold].rule_model
        proposals = propose(text, words, TRAINED | ACCEPTED, rule_model)
        classes = self._character_classes, self._tag_classes
        return describe_characters(text, proposals, count_characters(text), habits, words, *classes)

    def _word_classes(self, gold: Gold, words: Entries) -> np.ndarray:
        """The classes of the unknown words, and of a sample of the others."""
        wanted = gold.unknown(words) | (self._random.random(len(gold.agreed)) < CLASS_SAMPLE)
        wanted &= gold.agreed & (gold.text.classes[gold.bounds[:-1]] <= HAN_MEASURE)
        classes = np.where(wanted, self._tag_classes[gold.tags].astype(np.int8), np.int8(-1))
        return np.repeat(classes, np.diff(gold.bounds))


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
