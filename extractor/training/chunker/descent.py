"""Stochastic gradient descent for the chunker's network, a paragraph at a time."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.chunker.lattice import BEGINS, CONTINUES, CUT_BEFORE, chain_probabilities
from extractor.analysis.chunker.network import (
    HIDDEN,
    LABELS,
    MARGIN,
    PAIR_ROW,
    ROW,
    add_rows,
    class_probabilities,
)
from extractor.analysis.chunker.templates import ALONE, BEGIN, FIRST_ROWS, LAST, MIDDLE
from extractor.kernels.compiled import vector_kernel
from extractor.training.chunker.weights import Weights, exact_scores

# Errors smaller than this are not worth a step.
_NEGLIGIBLE = 1e-4


class Examples(NamedTuple):
    """The characters of many paragraphs, end to end."""

    features: np.ndarray
    pairs: np.ndarray
    gaps: np.ndarray
    true_gaps: np.ndarray
    """FREE where the truth is unknown."""
    word_classes: np.ndarray
    """The class of each character's word, or -1 where that is not to be learned."""


class Rates(NamedTuple):
    rows: float
    dense: float
    pairs: float
    class_weight: float
    dropout: float


def fresh_history(network: Weights) -> Weights:
    """AdaGrad's sums of squared gradients: one for each row of each table."""
    return Weights(*(np.full(len(table), 1e-2, np.float32) for table in network))


@vector_kernel
def descend(
    network: Weights,
    history: Weights,
    examples: Examples,
    paragraphs: np.ndarray,
    paces: np.ndarray,
    rates: Rates,
    keep: np.ndarray,
) -> None:
    """Take a step for each row of start and end in `paragraphs`, the rates scaled by its pace.

    `keep` is a long random mask for the hidden units, of which each step uses another stretch.
    """
    for number, pace in enumerate(paces):
        start, end = paragraphs[number]
        features, pairs = examples.features[start:end], examples.pairs[start:end]
        hidden = np.zeros((len(features) + 2 * MARGIN) * HIDDEN, np.float32)
        add_rows(features, network.rows, hidden)
        mask = keep[number * 7919 % (len(keep) - len(hidden)) :]
        for unit in range(len(hidden)):
            hidden[unit] *= mask[unit]
        scores = exact_scores(hidden, pairs, network)
        gaps, true_gaps = examples.gaps[start : end + 1], examples.true_gaps[start : end + 1]
        errors = label_errors(scores, gaps, true_gaps)

        blame = np.zeros_like(hidden)
        classes = examples.word_classes[start:end]
        class_errors = _class_errors(hidden, classes, network.word_classes, rates.class_weight)
        inner = errors[MARGIN:-MARGIN]
        _step_dense(network.output, history.output, inner, hidden, blame, pace * rates.dense)
        _step_dense(
            network.word_classes,
            history.word_classes,
            class_errors,
            hidden[HIDDEN:],
            blame[HIDDEN:],
            pace * rates.dense,
        )
        for unit in range(len(blame)):
            blame[unit] *= mask[unit] * (hidden[unit] > 0)
        _step_pairs(network.pair_rows, history.pair_rows, pairs, errors.ravel(), pace * rates.pairs)
        _step_rows(network.rows, history.rows, features, blame, pace * rates.rows)


@vector_kernel
def label_errors(scores: np.ndarray, gaps: np.ndarray, true_gaps: np.ndarray) -> np.ndarray:
    """The gradient of the negative log likelihood by the scores, with a MARGIN of zeros.

    It is the labels that the network expects, less those that it expects once told the truth.
    """
    errors = np.zeros((len(scores) + 2 * MARGIN, LABELS), np.float32)
    for sign, kept_to in ((1, gaps), (-1, true_gaps)):
        chain = chain_probabilities(scores, kept_to)
        for at in range(len(scores)):
            cut, row = chain[at, CUT_BEFORE], at + MARGIN
            errors[row, BEGIN] += sign * cut * chain[at, BEGINS]
            errors[row, ALONE] += sign * cut * (1 - chain[at, BEGINS])
            errors[row, MIDDLE] += sign * (1 - cut) * chain[at, CONTINUES]
            errors[row, LAST] += sign * (1 - cut) * (1 - chain[at, CONTINUES])
    return errors


@vector_kernel
def _class_errors(
    hidden: np.ndarray, truth: np.ndarray, weights: np.ndarray, importance: float
) -> np.ndarray:
    errors = np.zeros((len(truth), len(weights)), np.float32)
    for at, word_class in enumerate(truth):
        if word_class >= 0:
            class_probabilities(hidden, at, weights, errors[at])
            errors[at, word_class] -= 1
            for column in range(len(weights)):
                errors[at, column] *= importance
    return errors


@vector_kernel
def _step_dense(
    weights: np.ndarray,
    history: np.ndarray,
    errors: np.ndarray,
    hidden: np.ndarray,
    blame: np.ndarray,
    rate: float,
) -> None:
    """Update a layer that reads windows of hidden units, and pass its errors back to them."""
    gradient, width = np.zeros_like(weights), weights.shape[1]
    for at in range(len(errors)):
        # All of a character's errors or none: they sum to zero, and a part would bias the step.
        if _mean_square(errors[at]) > _NEGLIGIBLE**2:
            window, blamed = hidden[at * HIDDEN :], blame[at * HIDDEN :]
            for output in range(len(weights)):
                error = errors[at, output]
                for unit in range(width):
                    gradient[output, unit] += error * window[unit]
                for unit in range(width):
                    blamed[unit] += error * weights[output, unit]
    for output in range(len(weights)):
        _step(weights, history, output, gradient[output], _mean_square(gradient[output]), rate)


@vector_kernel
def _step_pairs(
    rows: np.ndarray, history: np.ndarray, pairs: np.ndarray, errors: np.ndarray, rate: float
) -> None:
    for at, pair in enumerate(pairs):
        gradient = errors[(at + MARGIN - 1) * LABELS :][:PAIR_ROW]
        if pair >= 0:
            _step(rows, history, pair, gradient, _mean_square(gradient), rate)


@vector_kernel
def _step_rows(
    rows: np.ndarray, history: np.ndarray, features: np.ndarray, blame: np.ndarray, rate: float
) -> None:
    for at in range(len(features)):
        gradient = blame[(at + MARGIN - 1) * HIDDEN :][:ROW]
        size = _mean_square(gradient)
        if size > 1e-7:
            for template in range(features.shape[1]):
                row = FIRST_ROWS[template] + features[at, template]
                _step(rows, history, row, gradient, size, rate)


@vector_kernel
def _mean_square(values: np.ndarray) -> float:
    total = np.float32(0)
    for index in range(len(values)):
        total += values[index] * values[index]
    return float(total) / len(values)


@vector_kernel
def _step(
    table: np.ndarray, history: np.ndarray, row: int, gradient: np.ndarray, size: float, rate: float
) -> None:
    history[row] += size
    step = np.float32(rate / np.sqrt(history[row]))
    for column in range(len(gradient)):
        table[row, column] -= step * gradient[column]
