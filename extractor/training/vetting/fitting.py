"""Fits the head, by Adam with dropout."""

import numpy as np

from extractor.vetting.head import NO_WORD, Head, log_softmax

_HIDDEN_UNITS, _PASSES, _BATCH = 192, 6, 256
_RATE, _DROPOUT, _DECAY = 1e-3, 0.3, 0.05
_MOMENTUM, _SQUARES_MOMENTUM = 0.9, 0.99


def fit_head(vectors: np.ndarray, classes: np.ndarray) -> Head:
    chance, width = np.random.default_rng(0), vectors.shape[1]
    sample = vectors[:: len(vectors) // 2000 + 1].astype(np.float32)
    centre, spread = sample.mean(axis=0), sample.std(axis=0) + 1e-3

    def drawn(rows: int, columns: int) -> np.ndarray:
        return chance.standard_normal((rows, columns), np.float32) * 0.3 / rows**0.5

    head = Head(
        drawn(width, _HIDDEN_UNITS),
        np.zeros(_HIDDEN_UNITS, np.float32),
        drawn(_HIDDEN_UNITS, NO_WORD + 1),
        np.zeros(NO_WORD + 1, np.float32),
    )
    moments = [(np.zeros_like(each), np.zeros_like(each)) for each in head]
    order = np.concatenate([chance.permutation(len(classes)) for _ in range(_PASSES)])
    for step, at in enumerate(range(0, len(order), _BATCH), 1):
        strings = order[at : at + _BATCH]
        inputs = (vectors[strings].astype(np.float32) - centre) / spread
        gradients = _gradients(head, inputs, classes[strings], chance)
        rate = _RATE * (1 - at / len(order)) * min(step / 20, 1)
        for weights, gradient, (mean, squares) in zip(head, gradients, moments, strict=True):
            mean += (1 - _MOMENTUM) * (gradient - mean)
            squares += (1 - _SQUARES_MOMENTUM) * (gradient**2 - squares)
            size = np.sqrt(squares / (1 - _SQUARES_MOMENTUM**step)) + 1e-8
            weights -= rate * (mean / size + _DECAY * weights)
    # The scaling of the inputs moves into the first layer, which is stored in half precision.
    hidden = (head.hidden / spread[:, None]).astype(np.float16)
    return head._replace(hidden=hidden, hidden_bias=head.hidden_bias - centre @ hidden)


def _gradients(
    head: Head, inputs: np.ndarray, classes: np.ndarray, chance: np.random.Generator
) -> Head:
    def kept(shape: tuple[int, ...]) -> np.ndarray:
        return (chance.random(shape, np.float32) >= _DROPOUT) / np.float32(1 - _DROPOUT)

    inputs = inputs * kept(inputs.shape)
    sums = inputs @ head.hidden + head.hidden_bias
    gates = (sums > 0) * kept(sums.shape)
    errors = np.exp(log_softmax((sums * gates) @ head.output + head.output_bias))
    errors[np.arange(len(classes)), classes] -= 1
    errors /= len(classes)
    inner = errors @ head.output.T * gates
    return Head(inputs.T @ inner, inner.sum(axis=0), (sums * gates).T @ errors, errors.sum(axis=0))
