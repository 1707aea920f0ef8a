"""The optional files of a model's folder, which hold nothing but arrays."""

import zipfile
from pathlib import Path

import numpy as np

from extractor.analysis.model import Model, ModelError


def read_arrays(path: Path) -> Model:
    try:
        with np.load(path, allow_pickle=False) as stored:
            return Model({}, dict(stored), str(path))
    except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
        raise ModelError(f"{path}: cannot be read: {error}") from error


def write_arrays(model: Model, path: Path) -> None:
    partial = path.with_name(f"partial.{path.name}")
    try:
        np.savez_compressed(partial, allow_pickle=False, **model.arrays)
        partial.replace(path)
    except OSError as error:
        raise ModelError(f"{path.parent}: cannot write the model: {error.strerror}") from error
