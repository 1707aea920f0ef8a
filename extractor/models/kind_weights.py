"""The weights of the kinds on disk: `kinds.npz` in a model's folder."""

from pathlib import Path

import numpy as np

from extractor.analysis.kinds import (
    LARGEST_WEIGHT,
    NEIGHBOUR_ROWS,
    SCORES,
    SPELLING_ROWS,
    KindWeights,
)
from extractor.analysis.model import Model, ModelError
from extractor.models.files import read_arrays, write_arrays
from extractor.resources import SHIPPED_MODEL
from extractor.results import KINDS

FILE = "kinds.npz"
_SHAPES = [(SPELLING_ROWS, SCORES), (NEIGHBOUR_ROWS, SCORES), (len(KINDS), SCORES)]


def own_kind_weights(place: str | Path | None) -> KindWeights | None:
    """For the analysis: a model without any keeps the kinds that its method gives."""
    path = Path(place or SHIPPED_MODEL, FILE)
    return _read(path) if path.exists() else None


def load_kind_weights(place: str | Path | None) -> KindWeights:
    """For acceptance: the model's own, or else the shipped ones."""
    return own_kind_weights(place) or _read(SHIPPED_MODEL / FILE)


def save_kind_weights(weights: KindWeights, folder: Path) -> None:
    model = Model({})
    model.put("kinds", weights)
    write_arrays(model, folder / FILE)


def _read(path: Path) -> KindWeights:
    weights = read_arrays(path).get("kinds", KindWeights)
    # The kernels trust their indices, and that their sums stay small.
    for array, shape in zip(weights, _SHAPES, strict=True):
        fits = array.shape == shape and array.dtype == np.int8
        if not (fits and -LARGEST_WEIGHT <= array.min() <= array.max() <= LARGEST_WEIGHT):
            raise ModelError(f"{path}: damaged, or from a later release")
    return weights
