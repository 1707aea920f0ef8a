"""Brings a model of an earlier release up to date, in memory. It then cuts exactly as it did."""

import numpy as np

from extractor.analysis.chunker.templates import FIRST_ROWS, Template
from extractor.analysis.clue_names import WIDTH, Clue
from extractor.analysis.model import Model, ModelError
from extractor.analysis.scorer import Scorer


def feature_names() -> dict[str, list[str]]:
    """What a new model of the method `full` lists as its `features`."""
    return {"chunker": [each.name for each in Template], "scorer": [each.name for each in Clue]}


def upgrade(model: Model) -> None:
    if model.description["format"] == 1:
        _from_format_1(model.arrays)
    present = feature_names()
    for part, names in model.description.get("features", {}).items():
        if names != present.get(part, [])[: len(names)]:
            raise ModelError(
                f"{model.place}: its {part} has features that this release lacks: upgrade it"
            )
    if "network.rows" in model.arrays:
        _ignore_later_features(model.arrays)


def _from_format_1(arrays: dict[str, np.ndarray]) -> None:
    arrays["vocabulary.modern"] = np.zeros(len(arrays["vocabulary.counts"]), np.bool_)
    for name in [name for name in arrays if name.startswith("alphabet.")]:
        arrays[name.replace("alphabet.", "chunker.")] = arrays.pop(name)
    if "chunker.pair_keys" in arrays:
        arrays["chunker.pair_habits"] = np.zeros(len(arrays["chunker.pair_keys"]) + 1, np.uint8)


def _ignore_later_features(arrays: dict[str, np.ndarray]) -> None:
    """Gives weights of zero to the features that were added after the model was trained."""
    rows = arrays["network.rows"]
    arrays["network.rows"] = np.pad(rows, ((0, FIRST_ROWS[-1] - len(rows)), (0, 0)))
    for part in Scorer._fields:
        weights = arrays[f"{part}.weights"]
        arrays[f"{part}.weights"] = np.pad(weights, ((0, 0), (0, WIDTH - weights.shape[1])))
