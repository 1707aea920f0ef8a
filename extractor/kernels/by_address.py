"""Hands a model to a kernel as one address.

numba inspects and converts every array in a kernel's arguments on every call. For a whole model
that takes longer than analysing a headline.
"""

from typing import TypeVar, cast

from extractor.kernels.compiled import IS_TUNED

if IS_TUNED:
    from extractor.kernels.tuned.by_address import Addressed

T = TypeVar("T")
ByAddress = tuple[T]


def by_address(value: T) -> ByAddress[T]:
    """Wraps a tuple of arrays, numbers and such tuples, which is then read as `argument[0]`.

    The arrays are not copied, so the kernel sees changes to their elements. It must not return one.
    """
    return cast(ByAddress[T], Addressed(value)) if IS_TUNED else (value,)
