"""The chunker's and the scorer's kernels, each against a plain version on seeded inputs."""

from itertools import pairwise, product

import numpy as np
import pytest

from extractor.analysis.chunker.features import ALONE, BEGIN, FIRST_ROWS, LAST, MIDDLE, TEMPLATES
from extractor.analysis.chunker.lattice import best_bounds, chain_probabilities, word_probability
from extractor.analysis.chunker.network import HIDDEN, MARGIN, hidden_units, label_scores
from extractor.analysis.evidence import WIDTH
from extractor.analysis.normalize import CUT, FREE, GLUED
from extractor.analysis.scorer import Scorer, confidences_of
from extractor.training.chunker.descent import label_errors, random_network

SIZE = 8


def labels_of(bounds):
    words = (
        [ALONE] if b - a == 1 else [BEGIN, *[MIDDLE] * (b - a - 2), LAST]
        for a, b in pairwise(bounds)
    )
    return [label for word in words for label in word]


def random_field(seed):
    """Scores, gaps, and the probability of every segmentation that keeps to the gaps."""
    random = np.random.default_rng(seed)
    scores = random.normal(0, 2, (SIZE, 4)).astype(np.float32)
    gaps = np.uint8([CUT, *random.choice([FREE, FREE, FREE, GLUED, CUT], SIZE - 1), CUT])
    choices = {FREE: (False, True), GLUED: (False,), CUT: (True,)}
    weights = {}
    for cuts in product(*(choices[gap] for gap in gaps)):
        bounds = tuple(np.flatnonzero(cuts).tolist())
        weights[bounds] = np.exp(float(scores[range(SIZE), labels_of(bounds)].sum()))
    total = sum(weights.values())
    return scores, gaps, {bounds: weight / total for bounds, weight in weights.items()}


@pytest.mark.parametrize("seed", range(20))
def test_the_chain_agrees_with_listing_every_segmentation(seed):
    scores, gaps, chances = random_field(seed)
    chain = chain_probabilities(scores, gaps)
    for start in range(SIZE):
        for end in range(start + 1, SIZE + 1):
            plain = sum(p for bounds, p in chances.items() if (start, end) in pairwise(bounds))
            assert word_probability(chain, start, end) == pytest.approx(plain, abs=1e-4)
    assert tuple(best_bounds(scores, gaps)) == max(chances, key=chances.get)


@pytest.mark.parametrize("seed", range(5))
def test_the_errors_are_expected_labels_less_true_ones(seed):
    scores, gaps, chances = random_field(seed)
    truth = labels_of(next(iter(chances)))
    expected = sum(p * np.eye(4)[labels_of(bounds)] for bounds, p in chances.items())
    errors = label_errors(scores, gaps, np.uint8(truth))[MARGIN:-MARGIN]
    assert errors == pytest.approx(expected - np.eye(4)[truth], abs=1e-4)


@pytest.mark.parametrize("size", [1, 2, 30])
def test_the_network_agrees_with_numpy(size):
    random = np.random.default_rng(size)
    network = random_network(9, 8, random)
    network.pair_rows[:-1] = random.normal(size=network.pair_rows[:-1].shape)
    features = random.integers(
        list(TEMPLATES.values()), size=(size, len(TEMPLATES)), dtype=np.int16
    )
    pairs = random.integers(-1, 9, size, dtype=np.int32)

    hidden, scores = np.zeros((size + 4, HIDDEN)), np.zeros((size + 4, 4))
    for at in range(size):
        hidden[at + 1 : at + 4] += (
            network.rows[FIRST_ROWS[:-1] + features[at]].sum(0).reshape(3, -1)
        )
        scores[at + 1 : at + 5] += network.pair_rows[pairs[at]].reshape(4, 4)
    hidden = np.pad(np.maximum(hidden[2:-2], 0), ((2, 2), (0, 0)))
    scores = scores[2:-2] + [network.output @ hidden[at : at + 5].ravel() for at in range(size)]

    found = hidden_units(features, network.rows)
    assert found == pytest.approx(hidden.ravel(), abs=1e-4)
    assert label_scores(found, pairs, network.output, network.pair_rows) == pytest.approx(
        scores, abs=1e-4
    )


def test_the_scorer_agrees_with_numpy():
    random = np.random.default_rng(0)
    shapes = (5, WIDTH), 5, 6, (20, WIDTH)
    weights, biases, output, evidence = (
        random.normal(0, 0.3, s).astype(np.float32) for s in shapes
    )
    log_odds = np.maximum(evidence @ weights.T + biases, 0) @ output[:-1] + output[-1]
    found = confidences_of(evidence, Scorer(weights, biases, output))
    assert found == pytest.approx(1 / (1 + np.exp(-log_odds)), abs=1e-5)
