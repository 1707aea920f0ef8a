"""Models and rules on disk. A model is a folder of `model.json` and `arrays.npz`: no pickles."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import get_type_hints

import numpy as np

from extractor.analysis.model import Model, ModelError
from extractor.analysis.rulebook import Rulebook
from extractor.errors import ConfigError
from extractor.models.upgrade import upgrade
from extractor.resources import RULES, SHIPPED_MODEL
from extractor.schema import load

FORMAT = 2
DESCRIPTION, ARRAYS = "model.json", "arrays.npz"
_REQUIRED = {"format", "method", "closed", "split_names", "sources", "checksum"}


def load_model(place: str | Path | None = None) -> Model:
    folder = Path(place) if place else SHIPPED_MODEL
    try:
        description = json.loads((folder / DESCRIPTION).read_bytes())
    except OSError as error:
        cause = f"cannot read {DESCRIPTION} ({error.strerror})"
        raise ModelError(f"{folder}: {cause}; `newwords train` makes a model") from error
    except ValueError as error:
        raise ModelError(f"{folder / DESCRIPTION}: not valid JSON: {error}") from error
    if not isinstance(description, dict) or not isinstance(description.get("format"), int):
        raise ModelError(f"{folder / DESCRIPTION}: not the description of a newwords model")
    if description["format"] > FORMAT:
        found = f"the model has format {description['format']}"
        raise ModelError(f"{folder}: {found}, and this release reads up to {FORMAT}: upgrade it")
    if missing := _REQUIRED - set(description):
        raise ModelError(f"{folder / DESCRIPTION}: {', '.join(sorted(missing))} is missing")
    try:
        # Kernels trust their indices, so the arrays must be the very ones that training wrote.
        if _checksum(folder / ARRAYS) != description["checksum"]:
            raise ModelError(f"{folder / ARRAYS}: damaged, or from another model")
        with np.load(folder / ARRAYS, allow_pickle=False) as stored:
            model = Model(description, dict(stored), str(folder))
    except (OSError, ValueError, zipfile.BadZipFile) as error:
        raise ModelError(f"{folder / ARRAYS}: cannot be read: {error}") from error
    upgrade(model)
    return model


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ModelError(f"{folder}: cannot be a model's folder: {error.strerror}") from error


def save_model(model: Model, folder: Path) -> None:
    arrays, description = folder / f"partial.{ARRAYS}", folder / f"partial.{DESCRIPTION}"
    make_folder(folder)
    try:
        np.savez_compressed(arrays, allow_pickle=False, **model.arrays)
        fields = model.description | {"format": FORMAT, "checksum": _checksum(arrays)}
        description.write_text(json.dumps(fields, ensure_ascii=False, indent=2) + "\n", "utf-8")
        arrays.replace(folder / ARRAYS)
        description.replace(folder / DESCRIPTION)
    except OSError as error:
        raise ModelError(f"{folder}: cannot write the model: {error.strerror}") from error


def load_rules(folder: Path | None = None) -> Rulebook:
    """The shipped rules, with each file that `folder` has in place of its namesake."""
    files = {f"{name}.yaml": schema for name, schema in get_type_hints(Rulebook).items()}
    if folder is not None:
        if not folder.is_dir():
            raise ConfigError(f"{folder}: not a folder; it should hold edited files of rules/")
        if not any((folder / name).exists() for name in files):
            raise ConfigError(f"{folder}: has none of {', '.join(files)}")
    paths = (folder / n if folder and (folder / n).exists() else RULES / n for n in files)
    return Rulebook(*map(load, paths, files.values()))


def _checksum(path: Path) -> str:
    return f"{zlib.crc32(path.read_bytes()):08x}"
