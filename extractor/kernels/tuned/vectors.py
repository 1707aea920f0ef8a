"""`kernels.vectors`, spelled out in vector instructions.

From plain loops the compiler makes code that keeps its sums in memory, and takes twice as long.
LLVM fits these vectors to whatever the processor has. Arrays must be contiguous.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

# So many 16-bit numbers fill the widest register.
_LANES = 32


def _vector_at(
    context: Any, builder: Any, array_type: Any, array: Any, start: Any, size: int
) -> Any:
    """A pointer to `size` elements of an array, from the flat index `start`."""
    data = context.make_array(array_type)(context, builder, array).data
    vector = ir.VectorType(context.get_data_type(array_type.dtype), size)
    return builder.bitcast(builder.gep(data, [start]), vector.as_pointer())


def row_adder(width: int, first_rows: list[int]) -> Any:
    def add(_: Any, target: Any, start: Any, rows: Any, features: Any, at: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            number = cgutils.intp_t
            place = _vector_at(context, builder, target, arguments[0], arguments[1], width)
            total = builder.load(place, align=1)
            values = context.make_array(features)(context, builder, arguments[3])
            for template, first_row in enumerate(first_rows):
                index = [arguments[4], number(template)]
                value = cgutils.get_item_pointer(context, builder, features, values, index)
                row = builder.add(builder.sext(builder.load(value), number), number(first_row))
                offset = builder.mul(row, number(width))
                weights = _vector_at(context, builder, rows, arguments[2], offset, width)
                if isinstance(rows.dtype, types.Float):
                    total = builder.fadd(total, builder.load(weights, align=1))
                else:
                    widened = builder.sext(builder.load(weights, align=1), total.type)
                    total = builder.add(total, widened)
            builder.store(total, place, align=1)
            return context.get_dummy_value()

        if target.layout == rows.layout == "C":
            return types.void(target, types.intp, rows, features, types.intp), generate
        return None

    return intrinsic(add)


def dot_product(size: int) -> Any:
    assert size % _LANES == 0
    wide, sums = (ir.VectorType(cgutils.int32_t, lanes) for lanes in (_LANES, _LANES // 2))

    def dot(_: Any, left: Any, start: Any, rows: Any, row: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            total = sums(None)
            row_start = builder.mul(arguments[3], cgutils.intp_t(size))
            sides = (left, arguments[0], arguments[1]), (rows, arguments[2], row_start)
            for offset in range(0, size, _LANES):
                factors = []
                for array_type, array, begin in sides:
                    first = builder.add(begin, cgutils.intp_t(offset))
                    place = _vector_at(context, builder, array_type, array, first, _LANES)
                    factors.append(builder.sext(builder.load(place, align=1), wide))
                # Processors multiply and add neighbours in one instruction.
                products = builder.mul(*factors)
                even, odd = (
                    builder.shuffle_vector(products, products, sums(list(range(lane, _LANES, 2))))
                    for lane in (0, 1)
                )
                total = builder.add(total, builder.add(even, odd))
            shape = ir.FunctionType(cgutils.int32_t, [sums])
            name = f"llvm.vector.reduce.add.v{sums.count}i32"
            add_lanes = cgutils.get_or_insert_function(builder.module, shape, name)
            return builder.call(add_lanes, [total])

        if left.layout == rows.layout == "C" and left.dtype == rows.dtype == types.int16:
            return types.int32(left, types.intp, rows, types.intp), generate
        return None

    return intrinsic(dot)
