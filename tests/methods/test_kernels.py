"""The compiled parts, against plain versions on seeded random input."""

import math
import random
from itertools import pairwise

import numpy as np
import pytest
from scipy.special import softmax

from extractor.analysis import AnalysisSettings
from extractor.analysis.normalize import CUT, FREE, normalize
from extractor.analysis.segment import segment
from extractor.methods.decoder import best_nodes, word_bounds, word_probabilities
from extractor.methods.lattice import lattice_of
from extractor.methods.lookup import Lookup, Sparse, pack
from extractor.methods.pieces import (
    BEGIN,
    END_OF_WORD,
    MIDDLE,
    ROLES,
    USABLE,
    WHOLE,
    known_words,
    pieces_of,
    possible_words,
)
from extractor.pipeline.loading import load_analyzer
from extractor.training.methods.entropy import UNUSED, fit_weights

pytestmark = pytest.mark.kernels


def random_lattice(chance):
    size = chance.randint(1, 5)
    gaps = np.array([CUT, *chance.choices([FREE, CUT], [4, 1], k=size - 1), CUT])
    spans = [(a, b) for a in range(size) for b in range(a + 1, size + 1)]
    starts, ends = np.array([(a, b) for a, b in spans if b == a + 1 or chance.random() < 0.3]).T
    pieces = pieces_of(gaps, starts, ends, np.zeros(len(starts), int))
    inner = range(1, len(starts) + 1)
    nodes = [(p, tag) for p in inner for tag in range(8) if tag == WHOLE or chance.random() < 0.6]
    nodes = [(0, WHOLE), *nodes, (len(starts) + 1, WHOLE)]
    return gaps, nodes, lattice_of(pieces, *np.array(nodes).T)


def all_paths(gaps, nodes, pieces, path):
    """Each way to go on from `path`, a list of (piece, tag), to the closing edge."""
    piece, tag = path[-1]
    if piece == len(pieces.starts) - 1:
        yield path
    for following, its_tag in nodes:
        if following > piece and pieces.starts[following] == pieces.ends[piece]:
            apart = tag % ROLES in (WHOLE, END_OF_WORD) and its_tag % ROLES in (WHOLE, BEGIN)
            joined = tag % ROLES in (BEGIN, MIDDLE) and its_tag % ROLES in (MIDDLE, END_OF_WORD)
            alike = tag // ROLES == its_tag // ROLES
            if apart or (joined and alike and gaps[pieces.ends[piece]] != CUT):
                yield from all_paths(gaps, nodes, pieces, [*path, (following, its_tag)])


@pytest.mark.parametrize("seed", range(40))
def test_decoder_agrees_with_trying_every_path(seed):
    gaps, nodes, lattice = random_lattice(random.Random(seed))
    scores = np.random.default_rng(seed).normal(0, 2, len(lattice.sources)).astype(np.float32)
    named = list(zip(lattice.node_pieces, lattice.node_tags, strict=True))
    arcs = zip(lattice.sources, lattice.targets, scores, strict=True)
    score_of = {(named[source], named[target]): score for source, target, score in arcs}
    weighed = []
    for path in all_paths(gaps, nodes, lattice.pieces, nodes[:1]):
        cuts = [
            lattice.pieces.ends[p] for p, tag in path[:-1] if tag % ROLES in (WHOLE, END_OF_WORD)
        ]
        weighed.append((math.exp(sum(map(score_of.get, pairwise(path)))), path, cuts))

    _, best, cuts = max(weighed)
    found = best_nodes(lattice, scores)
    assert [named[node] for node in found] == best
    assert word_bounds(lattice, found).tolist() == cuts
    total = sum(weight for weight, _, _ in weighed)
    for _, _, cuts in weighed[:: len(weighed) // 5 + 1]:
        shares = [sum(w for w, _, c in weighed if s in pairwise(c)) / total for s in pairwise(cuts)]
        probabilities = word_probabilities(lattice, scores, np.array(cuts))
        assert probabilities == pytest.approx(shares, abs=1e-4)
    assert np.array_equal(
        lattice.links.previous[lattice.arc_links], lattice.node_pieces[lattice.sources]
    )


def test_the_cheapest_possible_words_are_the_segmenters(models):
    words = load_analyzer(AnalysisSettings(model=str(models("hmm")[1]))).vocabulary.entries
    chance, parts = (
        random.Random(2),
        ["水库", "学校", "生", "3.5", "月", "二", "百", "ab", "——", " "],
    )
    for _ in range(200):
        text = normalize("".join(chance.choices(parts, k=chance.randint(1, 8))))
        pieces, costs = possible_words(text, words, known_words(text, words))
        lattice = lattice_of(pieces, np.arange(len(costs)), np.full(len(costs), WHOLE))
        bounds = word_bounds(lattice, best_nodes(lattice, -costs[lattice.targets]))
        assert bounds.tolist() == segment(text, words, USABLE).bounds.tolist()


def test_lookup_agrees_with_a_dict():
    chance = np.random.default_rng(4)
    keys = pack(*chance.choice([0, 1, 77, 0x10FFFF], (3, 200)))
    plain = {key: number + 1.0 for number, key in enumerate(np.unique(keys[:30]))}
    lookup = Lookup(Sparse(np.array(list(plain)), np.array(list(plain.values()))))
    assert lookup[keys].tolist() == [plain.get(key, 0) for key in keys]


def test_fitted_weights_meet_the_maximum_entropy_constraints():
    chance, variance = np.random.default_rng(5), 2.0
    keys = chance.integers(0, 4, (2, 300)) + np.array([[0], [10]])
    keys[1, ::3] = UNUSED
    truth, offsets = chance.integers(0, 3, 300), chance.normal(size=(300, 3)).astype(np.float32)
    distinct, weights = fit_weights(
        keys, truth, outcomes=3, variance=variance, steps=range(200), offsets=offsets
    )
    present = (keys[:, :, None] == distinct).any(axis=0).astype(float)
    # Each feature is expected as often as it was seen, but for the pull of the prior.
    shortfall = present.T @ (np.eye(3)[truth] - softmax(offsets + present @ weights, axis=1))
    np.testing.assert_allclose(shortfall, weights / variance, atol=0.15)
