"""The file of all that vetting has learned, and the encoder that it is for."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from extractor.analysis.model import Model, ModelError
from extractor.models.files import read_arrays, write_arrays
from extractor.results import KINDS, Kind
from extractor.vetting.head import Head, kind_log_probabilities

FILE = "head.npz"
SHIPPED_HEAD = Path(__file__).with_name(FILE)


class Joining(NamedTuple):
    """Two logistic models that join the head's reading with the evidence."""

    strength: np.ndarray
    """The weights of the evidence's log odds and of the head's, and the bias."""
    kinds: np.ndarray
    """`[feature, kind]`, for `kind_features`."""


def kind_features(readings: np.ndarray, by_evidence: Sequence[Kind]) -> np.ndarray:
    """The head's log probabilities of the kinds, and a 1 for the kind that the evidence gives."""
    marks = np.eye(len(KINDS))[[KINDS.index(kind) for kind in by_evidence]]
    return np.hstack([kind_log_probabilities(readings), marks])


class Weights(NamedTuple):
    fingerprint: str
    """The encoder's."""
    head: Head
    joining: Joining


def load_weights(path: Path) -> Weights:
    model = read_arrays(path)
    if "fingerprint" not in model.arrays:
        raise ModelError(f"{path}: not a head for the encoder; `make vetting` builds one")
    fingerprint = str(model.arrays["fingerprint"])
    return Weights(fingerprint, model.get("head", Head), model.get("joining", Joining))


def save_weights(weights: Weights, path: Path) -> None:
    model = Model({}, {"fingerprint": np.array(weights.fingerprint)})
    model.put("head", weights.head)
    model.put("joining", weights.joining)
    write_arrays(model, path)
