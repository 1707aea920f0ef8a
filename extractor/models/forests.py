"""Acceptance's trees on disk: `acceptance.npz` in a model's folder, or else the shipped ones."""

from pathlib import Path

from extractor.acceptance.trees import FORKS, Forest, Forests
from extractor.analysis.model import Model, ModelError
from extractor.models.files import read_arrays, write_arrays
from extractor.resources import SHIPPED_MODEL

FILE = "acceptance.npz"


def load_forests(place: str | Path | None) -> Forests:
    path = Path(place or SHIPPED_MODEL, FILE)
    path = path if path.exists() else SHIPPED_MODEL / FILE
    model = read_arrays(path)
    forests = Forests(model.get("strength", Forest), model.get("kind", Forest))
    for names, columns, thresholds, leaves, outputs in (forests.strength, forests.kind):
        # The kernel trusts its indices.
        shapes = (len(outputs), FORKS), (len(outputs), FORKS), (len(outputs), FORKS + 1)
        if (columns.shape, thresholds.shape, leaves.shape) != shapes or columns.max() >= len(names):
            raise ModelError(f"{path}: damaged, or from a later release")
    return forests


def save_forests(forests: Forests, folder: Path) -> None:
    model = Model({})
    model.put("strength", forests.strength)
    model.put("kind", forests.kind)
    write_arrays(model, folder / FILE)
