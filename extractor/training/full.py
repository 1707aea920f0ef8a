"""Trains the method `full`: the rules, then the chunker, then the scorer."""

import warnings
from itertools import pairwise

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from extractor.analysis.candidates import find_candidates
from extractor.analysis.chunker.reading import Chunker, read
from extractor.analysis.evidence import WIDTH, gather_evidence
from extractor.analysis.full_method import USABLE, Alphabet
from extractor.analysis.model import Model
from extractor.analysis.normalize import spell
from extractor.analysis.proposals import Knowledge, propose
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.scorer import Perceptron, Scorer
from extractor.analysis.vocabulary import KNOWN, TRAINED, Entries
from extractor.results import KINDS
from extractor.training.chunker.classes import tag_classes
from extractor.training.chunker.fitting import ChunkerTrainer
from extractor.training.dataset import FOLDS, Dataset, Gold
from extractor.training.progress import Progress
from extractor.training.rules import HeldOut, train_rules

# The scorer learns from chunkers that have not seen the text: one for each of these parts.
PARTS = [[0, 3, 6, 9], [1, 4, 7], [2, 5, 8]]
SCORER_UNITS = 24
SCORER_EPOCHS = 12
NO_WORD = -1


def train_full(model: Model, dataset: Dataset, book: Rulebook, progress: Progress) -> None:
    held_out = train_rules(model, dataset, book, progress)
    trainer = ChunkerTrainer(dataset, held_out, tag_classes(dataset.tag_names, book.tags))
    final, *partial = trainer.fit([[], *PARTS], progress)
    alphabet = Alphabet(trainer.pair_keys, trainer.character_classes, trainer.tag_classes)
    chunkers = [alphabet.chunker(network) for network in partial]
    evidence, truth = scorer_examples(dataset, held_out, trainer, chunkers, progress)
    model.put("alphabet", alphabet)
    model.put("network", final)
    for name, part in fit_scorer(evidence, truth)._asdict().items():
        model.put(name, part)


def scorer_examples(
    dataset: Dataset,
    held_out: list[HeldOut],
    trainer: ChunkerTrainer,
    chunkers: list[Chunker],
    progress: Progress,
) -> tuple[np.ndarray, np.ndarray]:
    """The evidence for each candidate, and its true kind or NO_WORD."""
    simulation, examples = trainer.simulation, []
    for fold in progress(range(FOLDS), "Scoring held-out candidates"):
        chunker = next(c for c, part in zip(chunkers, PARTS, strict=True) if fold in part)
        knowledge, thinned = held_out[fold].knowledge, simulation.thinned(fold, strength=0.5)
        views = simulation.natural(fold), thinned, simulation.with_lexicon(fold, thinned)
        for words in views:
            # Listed words are candidates too, for the users whose dictionary lacks them.
            words.flags[:] = words.flags & ~np.uint8(KNOWN) | KNOWN * (words.flags & TRAINED)
        for number, gold in enumerate(dataset.fold(fold)):
            for words in (views[0], views[1 + number % 2]):
                examples.append(_examples(gold, words, knowledge, chunker, dataset.kinds))
    evidence, truth = map(np.concatenate, zip(*examples, strict=True))
    return evidence, truth


def _examples(
    gold: Gold, words: Entries, knowledge: Knowledge, chunker: Chunker, kinds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    text, bounds = gold.text, gold.bounds.tolist()
    proposals = propose(text, words, USABLE, knowledge)
    reading = read(text, proposals, words, chunker)
    candidates = find_candidates(text, proposals, reading, words.flags)
    evidence = gather_evidence(text, proposals, reading, candidates, words, chunker)
    folded = spell(text.codes)
    true_words = (folded[start:end] for start, end in pairwise(bounds))
    truth = dict(zip(true_words, kinds[gold.tags].tolist(), strict=True))
    spans = candidates.occurrences[candidates.best, :2].tolist()
    return evidence, np.array([truth.get(folded[start:end], NO_WORD) for start, end in spans], int)


def fit_scorer(evidence: np.ndarray, truth: np.ndarray) -> Scorer:
    """Minimizing the log loss on held-out candidates is what calibrates the confidence."""
    is_word = truth != NO_WORD
    kinds = _fit(evidence[is_word], truth[is_word], len(KINDS))
    return Scorer(_fit(evidence, is_word, 2), kinds)


def _fit(evidence: np.ndarray, y: np.ndarray, classes: int) -> Perceptron:
    # One blank example of each class, so that each has its output however small the corpus.
    evidence = np.vstack([evidence, np.zeros((classes, WIDTH), np.float32)])
    y = np.append(y, range(classes))
    mean, deviation = evidence.mean(axis=0), evidence.std(axis=0) + 0.05
    # A small corpus needs more passes for as many steps.
    epochs = max(SCORER_EPOCHS, min(300, 1_000_000 // len(y)))
    network = MLPClassifier(
        [SCORER_UNITS], alpha=0.01, batch_size=min(256, len(y)), max_iter=epochs, random_state=0
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        network.fit((evidence - mean) / deviation, y)
    weights = network.coefs_[0].T / deviation
    biases = network.intercepts_[0] - weights @ mean
    outputs = np.vstack([network.coefs_[1], network.intercepts_[1]])
    return Perceptron(*(np.ascontiguousarray(a, np.float32) for a in (weights, biases, outputs)))
