"""How trainers report their progress without printing."""

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

T = TypeVar("T")


class Progress(Protocol):
    def __call__(self, steps: Sequence[T], description: str, /) -> Iterable[T]:
        """The same steps, shown as they are taken."""
        ...


def silent(steps: Sequence[T], description: str, /) -> Iterable[T]:
    return steps
