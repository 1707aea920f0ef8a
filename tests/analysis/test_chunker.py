"""The chunker's and the scorer's kernels, each against a plain version on seeded inputs."""

from itertools import pairwise, product

import numpy as np
import pytest

from extractor.analysis.chunker.lattice import (
    BEGINS,
    CONTINUES,
    CUT_BEFORE,
    best_bounds,
    chain_probabilities,
)
from extractor.analysis.chunker.network import HIDDEN, MARGIN, hidden_units, label_scores
from extractor.analysis.chunker.templates import ALONE, BEGIN, FIRST_ROWS, LAST, MIDDLE, Template
from extractor.analysis.clue_names import WIDTH
from extractor.analysis.normalize import CUT, FREE, GLUED
from extractor.analysis.scorer import Perceptron, apply
from extractor.training.chunker.descent import Examples, Rates, descend, label_errors
from extractor.training.chunker.weights import Weights, exact_scores, random_weights

pytestmark = pytest.mark.kernels

SIZE = 8


def labels_of(bounds):
    words = (
        [ALONE] if b - a == 1 else [BEGIN, *[MIDDLE] * (b - a - 2), LAST]
        for a, b in pairwise(bounds)
    )
    return [label for word in words for label in word]


def word_probability(chain, start, end):
    joins = [chain[start, BEGINS], *chain[start + 1 : end, CONTINUES]]
    return chain[start, CUT_BEFORE] * np.prod(joins[:-1]) * (1 - joins[-1])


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


def gaps_of(bounds):
    return np.uint8([CUT if at in bounds else GLUED for at in range(SIZE + 1)])


@pytest.mark.parametrize("unknown", [(), (2, 3, 6)])
@pytest.mark.parametrize("seed", range(5))
def test_the_errors_are_expected_labels_less_those_that_the_truth_allows(seed, unknown):
    def expected(chances):
        total = sum(p * np.eye(4)[labels_of(bounds)] for bounds, p in chances.items())
        return total / sum(chances.values())

    scores, gaps, chances = random_field(seed)
    truth = gaps_of(next(iter(chances)))
    truth[list(unknown)] = gaps[list(unknown)]
    allowed = {b: p for b, p in chances.items() if all((truth == gaps_of(b)) | (truth == FREE))}
    errors = label_errors(scores, gaps, truth)[MARGIN:-MARGIN]
    assert errors == pytest.approx(expected(chances) - expected(allowed), abs=1e-4)


def plain_network(weights, features, pairs):
    size = len(features)
    hidden, scores = np.zeros((size + 4, HIDDEN)), np.zeros((size + 4, 4))
    for at in range(size):
        rows = weights.rows[FIRST_ROWS[:-1] + features[at]]
        hidden[at + 1 : at + 4] += rows.sum(axis=0).reshape(3, HIDDEN)
        scores[at + 1 : at + 5] += weights.pair_rows[pairs[at]].reshape(4, 4)
    hidden = np.pad(np.maximum(hidden[2:-2], 0), ((2, 2), (0, 0)))
    outputs = [weights.output @ hidden[at : at + 5].ravel() for at in range(size)]
    return hidden.ravel(), scores[2:-2] + outputs


def random_example(size):
    random = np.random.default_rng(size)
    weights = random_weights(9, 8, random)
    weights.rows[:] *= 10
    weights.pair_rows[:-1] = random.normal(size=weights.pair_rows[:-1].shape)
    shape = size, len(Template)
    features = random.integers(np.diff(FIRST_ROWS), size=shape, dtype=np.int16)
    return weights, features, random.integers(-1, 9, size, dtype=np.int32)


@pytest.mark.parametrize("size", [1, 2, 30])
def test_the_network_agrees_with_numpy_before_and_after_rounding(size):
    weights, features, pairs = random_example(size)
    hidden, scores = plain_network(weights, features, pairs)
    assert exact_scores(np.float32(hidden), pairs, weights) == pytest.approx(scores, abs=1e-4)
    network = weights.rounded()
    rounded = label_scores(hidden_units(features, network.rows), pairs, network)
    assert rounded == pytest.approx(scores, abs=0.08)


def test_a_step_of_training_follows_the_gradient():
    weights, features, pairs = random_example(SIZE)
    gaps, labels = np.uint8([CUT, *[FREE] * (SIZE - 1), CUT]), labels_of((0, 3, 4, 6, SIZE))
    examples = Examples(
        features, pairs, gaps, gaps_of((0, 3, 4, 6, SIZE)), np.full(SIZE, -1, np.int8)
    )

    def loss(weights):
        scores = plain_network(weights, features, pairs)[1]
        inner = product((False, True), repeat=SIZE - 1)
        every = (labels_of(np.flatnonzero([True, *cuts, True])) for cuts in inner)
        total = np.logaddexp.reduce([scores[range(SIZE), each].sum() for each in every])
        return total - scores[range(SIZE), labels].sum()

    # With so long a history, a step is a thousandth of the gradient.
    history = Weights(*(np.full(len(table), 1e6, np.float32) for table in weights))
    stepped = Weights(*(table.copy() for table in weights))
    rates, keep = Rates(1.0, 1.0, 1.0, 1.0, 0.0), np.ones(9999, np.float32)
    descend(stepped, history, examples, np.array([[0, SIZE]]), np.ones(1), rates, keep)
    for name in ("rows", "output", "pair_rows"):
        step = getattr(stepped, name) - getattr(weights, name)
        gain = loss(weights) - loss(weights._replace(**{name: getattr(stepped, name)}))
        assert gain == pytest.approx(1000 * np.sum(step**2), rel=0.15)
        assert gain > 0


def test_a_perceptron_agrees_with_numpy():
    random = np.random.default_rng(0)
    shapes = (5, WIDTH), 5, (6, 3), (20, WIDTH)
    *parts, evidence = (random.normal(0, 0.3, shape).astype(np.float32) for shape in shapes)
    weights, biases, outputs = parts
    plain = np.maximum(evidence @ weights.T + biases, 0) @ outputs[:-1] + outputs[-1]
    assert apply(Perceptron(*parts), evidence) == pytest.approx(plain, abs=1e-4)
