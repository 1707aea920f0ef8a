"""Gives each candidate a confidence and a kind, and cuts the text by the confident ones."""

import heapq
from typing import Any, NamedTuple

import numpy as np

from extractor.analysis.candidates import CANDIDATE, POSSIBLE, Candidates
from extractor.analysis.chunker.reading import WORD_CLASSES
from extractor.analysis.clue_names import WIDTH
from extractor.analysis.merge import claim
from extractor.analysis.normalize import CUT, GLUED
from extractor.analysis.segment import END, MATCHED, START, Atoms
from extractor.analysis.vocabulary import MODERN, PINNED, TRAINED, Entries
from extractor.kernels.compiled import helper, kernel, vector_kernel
from extractor.kernels.tables import MISSING

# The context forbids a word where it is less than this share as likely as at its best.
MIN_SHARE = 0.05
_COMMON_WORD, _FIRST_COMMON_CLASS = 0, WORD_CLASSES.index("noun")


class Perceptron(NamedTuple):
    """A network of one hidden layer that reads a row of clues."""

    weights: np.ndarray
    """`[unit, WIDTH]`."""
    biases: np.ndarray
    outputs: np.ndarray
    """`[unit, output]`, with the outputs' biases as a last row."""


class Scorer(NamedTuple):
    log_odds: Perceptron
    kinds: Perceptron


@vector_kernel
def apply(perceptron: Perceptron, clues: np.ndarray) -> np.ndarray:
    """`[candidate, output]`."""
    weights, biases, outputs = perceptron
    results = np.empty((len(clues), outputs.shape[1]), np.float32)
    for row in range(len(clues)):
        for output in range(outputs.shape[1]):
            results[row, output] = outputs[-1, output]
        for unit, activation in enumerate(biases):
            for column in range(WIDTH):
                activation += clues[row, column] * weights[unit, column]
            for output in range(outputs.shape[1]):
                results[row, output] += outputs[unit, output] * max(activation, np.float32(0))
    return results


@kernel
def score(
    clues: np.ndarray,
    candidates: Candidates,
    words: Entries,
    tag_classes: np.ndarray,
    scorer: Scorer,
) -> tuple[np.ndarray, np.ndarray]:
    """Each candidate's confidence and kind."""
    log_odds, votes = apply(scorer.log_odds, clues), apply(scorer.kinds, clues)
    confidences, kinds = np.empty(len(clues), np.float32), np.zeros(len(clues), np.uint8)
    for row, best in enumerate(candidates.best):
        entry = candidates.occurrences[best, MATCHED]
        flags = 0 if entry == MISSING else words.flags[entry]
        confidences[row] = 1 / (1 + np.exp(-log_odds[row, 0]))
        if flags & TRAINED:
            word_class = tag_classes[words.tags[entry]]
            kinds[row] = word_class if word_class < _FIRST_COMMON_CLASS else _COMMON_WORD
            if not flags & MODERN:
                # New to the user's dictionary alone. The scorer meets no such word in training.
                confidences[row] = candidates.probabilities[best]
            continue
        for kind in range(votes.shape[1]):
            if votes[row, kind] > votes[row, kinds[row]]:
                kinds[row] = kind
    return confidences, kinds


@kernel
def keep_whole(
    gaps: np.ndarray,
    atoms: Atoms,
    flags: np.ndarray,
    candidates: Candidates,
    confidences: np.ndarray,
    threshold: float,
) -> np.ndarray:
    """Gaps that keep each confident word whole wherever its context allows, the surest first.

    A pinned atom is kept whole too, unless a confident word contains it.
    """
    occurrences, probabilities, best = candidates
    queue: list[Any] = [(0.0, np.int32(0), np.int32(0)) for _ in range(0)]  # Empty, but typed.
    for row, probability in enumerate(probabilities):
        candidate = occurrences[row, CANDIDATE]
        share = (probability + 1e-9) / (probabilities[best[candidate]] + 1e-9)
        is_allowed = probability >= POSSIBLE and share >= MIN_SHARE
        if confidences[candidate] >= threshold and (is_allowed or row == best[candidate]):
            strength = confidences[candidate] * (1 + share)
            heapq.heappush(queue, (-strength, occurrences[row, START], occurrences[row, END]))
    gaps, taken, bounds = gaps.copy(), np.zeros(len(gaps), np.bool_), atoms.bounds
    for atom, entry in enumerate(atoms.entries):
        if flags[entry] & PINNED:
            _glue(gaps, bounds[atom], bounds[atom + 1])
            heapq.heappush(queue, (0.0, bounds[atom], bounds[atom + 1]))
    while queue:
        _, start, end = heapq.heappop(queue)
        if gaps[start] != GLUED and gaps[end] != GLUED and claim(taken, start, end):
            _glue(gaps, start, end)
            gaps[start] = gaps[end] = CUT
    return gaps


@helper
def _glue(gaps: np.ndarray, start: int, end: int) -> None:
    for inside in range(start + 1, end):
        gaps[inside] = GLUED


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
