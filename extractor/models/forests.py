"""Acceptance's trees on disk: `acceptance.npz` in a model's folder, or else the shipped ones."""

import zipfile
from pathlib import Path

import numpy as np

from extractor.acceptance.trees import FORKS, Forest, Forests
from extractor.analysis.model import Model, ModelError
from extractor.resources import SHIPPED_MODEL

FILE = "acceptance.npz"


def load_forests(place: str | Path | None) -> Forests:
    path = Path(place or SHIPPED_MODEL, FILE)
    path = path if path.exists() else SHIPPED_MODEL / FILE
    try:
        with np.load(path, allow_pickle=False) as stored:
            model = Model({}, dict(stored), str(path))
    except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
        raise ModelError(f"{path}: cannot be read: {error}") from error
    forests = Forests(*(model.get(name, Forest) for name in Forests._fields))
    for names, columns, thresholds, leaves, outputs in forests:
        # The kernel trusts its indices.
        shapes = (len(outputs), FORKS), (len(outputs), FORKS), (len(outputs), FORKS + 1)
        if (columns.shape, thresholds.shape, leaves.shape) != shapes or columns.max() >= len(names):
            raise ModelError(f"{path}: damaged, or from a later release")
    return forests


def save_forests(forests: Forests, folder: Path) -> None:
    model, partial = Model({}), folder / f"partial.{FILE}"
    for name, forest in forests._asdict().items():
        model.put(name, forest)
    try:
        np.savez_compressed(partial, allow_pickle=False, **model.arrays)
        partial.replace(folder / FILE)
    except OSError as error:
        raise ModelError(f"{folder}: cannot write the model: {error.strerror}") from error
