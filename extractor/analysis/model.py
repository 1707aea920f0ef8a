"""What training produces: named arrays, and a description in plain values."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from extractor.errors import NewwordsError

T = TypeVar("T", bound=NamedTuple)


class ModelError(NewwordsError):
    """A model is missing, damaged, too new, or made for another method."""


@dataclass
class Model:
    description: dict[str, Any]
    """At least `method`, `closed`, `split_names` and `sources`."""
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    place: str = "the model"

    def put(self, name: str, arrays: NamedTuple) -> None:
        for key, value in arrays._asdict().items():
            self.arrays[f"{name}.{key}"] = np.asarray(value)

    def get(self, name: str, shape: type[T]) -> T:
        try:
            return shape._make(self.arrays[f"{name}.{key}"] for key in shape._fields)
        except KeyError as error:
            raise ModelError(f"{self.place} lacks the array {error}: train it again") from error
