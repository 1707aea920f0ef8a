"""`kernels.by_address`: a value laid out once in memory, and a pointer to it."""

from functools import cache
from typing import Any, Generic, TypeVar

import numba
import numpy as np
from numba.core import types
from numba.core.registry import cpu_target
from numba.extending import NativeValue, models, register_model, unbox

from extractor.kernels.compiled import helper

T = TypeVar("T")


class Addressed(Generic[T]):
    def __init__(self, value: T) -> None:
        self._value = value  # Also keeps the arrays alive.
        value_type = numba.typeof(value)
        self._numba_type_ = _Address(value_type)
        self._memory = np.zeros(_size_of(value_type), np.uint8)
        self.address = self._memory.ctypes.data
        _store(self, value)

    def __getitem__(self, index: int) -> T:
        return self._value


@cache
def _size_of(value_type: Any) -> int:
    context = cpu_target.target_context
    return context.get_abi_sizeof(context.get_data_type(value_type))


@helper
def _store(address: Any, value: Any) -> None:
    # A helper gets its arrays without reference counts, so threads have none to contend for.
    address[0] = value


class _Address(types.CPointer):
    pass


register_model(_Address)(models.PointerModel)


@unbox(_Address)
def _unbox_address(address_type: _Address, instance: Any, unboxing: Any) -> Any:
    number = unboxing.pyapi.object_getattr_string(instance, "address")
    address = unboxing.pyapi.long_as_voidptr(number)
    unboxing.pyapi.decref(number)
    pointer_type = unboxing.context.get_value_type(address_type)
    return NativeValue(unboxing.builder.bitcast(address, pointer_type))
