"""Gives each candidate a confidence and a kind, and cuts the text by the confident ones."""

import heapq
from typing import NamedTuple

import numpy as np

from extractor.analysis.candidates import CANDIDATE, POSSIBLE, Candidates
from extractor.analysis.chunker.lattice import best_bounds
from extractor.analysis.chunker.reading import WORD_CLASSES
from extractor.analysis.compiled import kernel, vector_kernel
from extractor.analysis.evidence import WIDTH
from extractor.analysis.merge import claim
from extractor.analysis.normalize import CUT, GLUED
from extractor.analysis.segment import END, MATCHED, START
from extractor.analysis.tables import MISSING
from extractor.analysis.vocabulary import TRAINED, Entries

# The context forbids a word where it is less than this share as likely as at its best.
MIN_SHARE = 0.05
_COMMON_WORD, _FIRST_COMMON_CLASS = 0, WORD_CLASSES.index("noun")


class Perceptron(NamedTuple):
    """A network of one hidden layer that reads a row of evidence."""

    weights: np.ndarray
    """`[unit, WIDTH]`."""
    biases: np.ndarray
    outputs: np.ndarray
    """`[unit, output]`, with the outputs' biases as a last row."""


class Scorer(NamedTuple):
    log_odds: Perceptron
    kinds: Perceptron


@vector_kernel
def apply(perceptron: Perceptron, evidence: np.ndarray) -> np.ndarray:
    """`[candidate, output]`."""
    weights, biases, outputs = perceptron
    results = np.empty((len(evidence), outputs.shape[1]), np.float32)
    for row in range(len(evidence)):
        for output in range(outputs.shape[1]):
            results[row, output] = outputs[-1, output]
        for unit, activation in enumerate(biases):
            for column in range(WIDTH):
                activation += evidence[row, column] * weights[unit, column]
            for output in range(outputs.shape[1]):
                results[row, output] += outputs[unit, output] * max(activation, np.float32(0))
    return results


@kernel
def judge(
    evidence: np.ndarray,
    candidates: Candidates,
    words: Entries,
    tag_classes: np.ndarray,
    scorer: Scorer,
) -> tuple[np.ndarray, np.ndarray]:
    """Each candidate's confidence and kind."""
    log_odds, votes = apply(scorer.log_odds, evidence), apply(scorer.kinds, evidence)
    confidences, kinds = np.empty(len(evidence), np.float32), np.zeros(len(evidence), np.uint8)
    for row, best in enumerate(candidates.best):
        entry = candidates.occurrences[best, MATCHED]
        if entry != MISSING and words.flags[entry] & TRAINED:
            # New to the user's dictionary alone. The scorer never meets such words in training.
            confidences[row] = candidates.probabilities[best]
            word_class = tag_classes[words.tags[entry]]
            kinds[row] = word_class if word_class < _FIRST_COMMON_CLASS else _COMMON_WORD
            continue
        confidences[row] = 1 / (1 + np.exp(-log_odds[row, 0]))
        for kind in range(votes.shape[1]):
            if votes[row, kind] > votes[row, kinds[row]]:
                kinds[row] = kind
    return confidences, kinds


@kernel
def cut_around(
    scores: np.ndarray,
    gaps: np.ndarray,
    candidates: Candidates,
    confidences: np.ndarray,
    threshold: float,
) -> np.ndarray:
    """Keep each confident word whole where its context allows, and let the chunker do the rest."""
    occurrences, probabilities, best = candidates
    queue = [(0.0, 0) for _ in range(0)]
    for row, probability in enumerate(probabilities):
        candidate = occurrences[row, CANDIDATE]
        share = (probability + 1e-9) / (probabilities[best[candidate]] + 1e-9)
        is_allowed = probability >= POSSIBLE and share >= MIN_SHARE
        if confidences[candidate] >= threshold and (is_allowed or row == best[candidate]):
            heapq.heappush(queue, (-confidences[candidate] * (1 + share), row))
    gaps, taken = gaps.copy(), np.zeros(len(scores), np.bool_)
    while queue:
        row = heapq.heappop(queue)[1]
        start, end = occurrences[row, START], occurrences[row, END]
        if claim(taken, start, end):
            for inside in range(start + 1, end):
                gaps[inside] = GLUED
            gaps[start] = gaps[end] = CUT
    return best_bounds(scores, gaps)


@kernel
def label_tokens(
    bounds: np.ndarray, occurrences: np.ndarray, confidences: np.ndarray, kinds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The confidence and kind of each token; zero for those that are no candidates."""
    token_confidences = np.zeros(len(bounds) - 1, np.float32)
    token_kinds, token = np.zeros(len(bounds) - 1, np.uint8), 0
    for row in range(len(occurrences)):
        while bounds[token + 1] <= occurrences[row, START]:
            token += 1
        if (bounds[token], bounds[token + 1]) == (occurrences[row, START], occurrences[row, END]):
            token_confidences[token] = confidences[occurrences[row, CANDIDATE]]
            token_kinds[token] = kinds[occurrences[row, CANDIDATE]]
    return token_confidences, token_kinds
