"""Trains the scorer on the candidates of chunkers that have not seen the text."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from extractor.analysis.candidates import find_candidates
from extractor.analysis.chunker.network import Network
from extractor.analysis.chunker.reading import Chunker, read
from extractor.analysis.clue_names import WIDTH, Clue
from extractor.analysis.clues import gather_clues
from extractor.analysis.full_method import USABLE
from extractor.analysis.normalize import spell
from extractor.analysis.proposals import RuleModel, propose
from extractor.analysis.scorer import Perceptron, Scorer
from extractor.analysis.vocabulary import KNOWN, MODERN, TRAINED, Entries
from extractor.results import KINDS
from extractor.training.chunker.fitting import ChunkerTrainer
from extractor.training.corpus import AGREED
from extractor.training.dataset import FOLDS, Dataset, Gold
from extractor.training.progress import Progress
from extractor.training.rules import HeldOut

# There is a chunker for each of these parts, trained on the other folds.
PARTS = [[0, 3, 6, 9], [1, 4, 7], [2, 5, 8]]
SCORER_UNITS = 32
# The passes and their learning rate. Ending with small steps keeps the confidence steady.
_SCHEDULE = (8, 0.004), (3, 0.0004)
TRUTH = np.dtype([("belief", "<f8"), ("kind", "u1"), ("fold", "u1")])
# How often a word of taught text is right, by its `Word.support`. Teachers err even together,
# and a scorer that believed them fully would be too sure of itself on text unlike the corpus.
_BELIEF = np.array([0.4, 0.75, 0.9])
# They also miss words: how often a candidate that they do not cut is a word all the same.
_MISSED = 0.08
# The corpus is far smaller than the taught text, and the only one whose labels are sure.
_CORPUS_WEIGHT = 5


def scorer_examples(
    dataset: Dataset,
    held_out: list[HeldOut],
    trainer: ChunkerTrainer,
    networks: list[Network],
    progress: Progress,
) -> tuple[np.ndarray, np.ndarray]:
    """The clues of each candidate, and its `TRUTH`."""
    simulation, examples = trainer.simulation, []
    for fold in progress(range(FOLDS), "Scoring held-out candidates"):
        network = next(each for each, part in zip(networks, PARTS, strict=True) if fold in part)
        chunker = trainer.tables(without=fold).chunker(network)
        rule_model, thinned = held_out[fold].rule_model, simulation.thinned(fold, strength=0.5)
        views = [simulation.natural(fold), thinned, simulation.with_lexicon(fold, thinned)]
        # Listed words are candidates too, for the users whose dictionary lacks them.
        with_listed = [_without_word_list(words) for words in views]
        for number, gold in enumerate(dataset.fold(fold)):
            chosen = [with_listed[0], with_listed[1 + number % 2]]
            if gold.taught:
                # There is so much of it that one view of each document will do.
                chosen = [(with_listed if number % 5 == 0 else views)[(0, 1, 0, 2)[number % 4]]]
            for words in chosen:
                examples.append(_examples(gold, words, rule_model, chunker, dataset.kinds))
    clues, truth = map(np.concatenate, zip(*examples, strict=True))
    return clues, truth


def _without_word_list(words: Entries) -> Entries:
    is_known = words.flags & (TRAINED | MODERN) == TRAINED
    return words._replace(flags=words.flags & ~np.uint8(KNOWN) | np.uint8(KNOWN) * is_known)


def _examples(
    gold: Gold, words: Entries, rule_model: RuleModel, chunker: Chunker, kinds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    text = gold.text
    proposals = propose(text, words, USABLE, rule_model)
    reading = read(text, proposals, words, chunker)
    candidates = find_candidates(text, proposals, reading, words.flags)
    clues = gather_clues(text, proposals, reading, candidates, words, chunker)
    folded, bounds = spell(text.codes), gold.bounds.tolist()
    tokens = np.zeros(len(gold.tags) + 1, TRUTH)
    tokens["belief"][:-1] = _BELIEF[gold.support] if gold.taught else 1
    tokens["belief"][-1] = _MISSED * gold.taught
    tokens["kind"][:-1], tokens["fold"] = kinds[gold.tags], gold.fold
    # Each string's best supported token, or else the last row, which is no word.
    order = np.argsort(gold.support, kind="stable").tolist()
    token_of = {folded[bounds[token] : bounds[token + 1]]: token for token in order}
    spans = candidates.occurrences[candidates.best, :2].tolist()
    return clues, tokens[[token_of.get(folded[start:end], -1) for start, end in spans]]


def fit_scorer(clues: np.ndarray, truth: np.ndarray, seed: int) -> Scorer:
    """Minimizing the log loss on held-out candidates is what calibrates the confidence."""
    belief = truth["belief"]
    weights = np.where((belief == 0) | (belief == 1), _CORPUS_WEIGHT, 1)
    # An unsure candidate stands twice, as a word and as none, each time with a share of its weight.
    words, others = np.flatnonzero(belief > 0), np.flatnonzero(belief < 1)
    log_odds = _fit(
        clues[np.append(words, others)],
        np.repeat([1, 0], [len(words), len(others)]),
        np.append((weights * belief)[words], (weights * (1 - belief))[others]),
        classes=2,
        seed=seed,
    )
    # The vocabulary has the kinds of its own words.
    has_kind = (belief >= _BELIEF[AGREED]) & (clues[:, Clue.IS_MODERN] == 0)
    kinds = _fit(
        clues[has_kind], truth["kind"][has_kind], belief[has_kind], classes=len(KINDS), seed=seed
    )
    return Scorer(log_odds, kinds)


def _fit(
    clues: np.ndarray, y: np.ndarray, weights: np.ndarray, *, classes: int, seed: int
) -> Perceptron:
    # One blank example of each class, so that each has its output however small the corpus.
    clues = np.vstack([clues, np.zeros((classes, WIDTH), np.float32)])
    y, weights = np.append(y, range(classes)), np.append(weights, np.ones(classes))
    mean, deviation = clues.mean(axis=0), clues.std(axis=0) + 0.05
    scaled = (clues - mean) / deviation
    network = MLPClassifier(
        [SCORER_UNITS], alpha=0.01, batch_size=min(1024, len(y)), random_state=seed, warm_start=True
    )
    for passes, rate in _SCHEDULE:
        # A small corpus needs more passes for as many steps.
        passes *= int(np.clip(100_000 // len(y), 1, 20))
        network.set_params(max_iter=passes, learning_rate_init=rate)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            network.fit(scaled, y, weights)
    rows = network.coefs_[0].T / deviation
    biases = network.intercepts_[0] - rows @ mean
    outputs = np.vstack([network.coefs_[1], network.intercepts_[1]])
    return Perceptron(*(np.ascontiguousarray(a, np.float32) for a in (rows, biases, outputs)))
