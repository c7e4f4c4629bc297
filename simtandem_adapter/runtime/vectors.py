"""Many numbers as one value in a kernel. Numba's own loops keep their sums in memory.

Every lane adds in the order written, so all processors give the same result.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, register_model

from simtandem_adapter.runtime.arrays import Floats, Ints

LANES = 32
NARROW_LANES = 8
_CACHE_LINE = 64
Vector = Any


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        super().__init__(f"float32x{lanes}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.FloatType(), kind.lanes))


def aligned(values: Floats) -> Floats:
    """A float32 copy that starts with a cache line. A load across two lines counts twice."""
    room = np.empty(values.size + _CACHE_LINE // 4, np.float32)
    first = (-room.ctypes.data % _CACHE_LINE) // 4
    copy = room[first : first + values.size].reshape(values.shape)
    copy[...] = values
    return copy


def _address(context: Any, builder: Any, signature: Any, arguments: Any, vector: Any) -> Any:
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, arguments[0])
    indices = cgutils.unpack_tuple(builder, arguments[1])
    indices = [
        context.cast(builder, index, given, types.intp)
        for index, given in zip(indices, signature.args[1], strict=True)
    ]
    first = cgutils.get_item_pointer(context, builder, kind, array, indices)
    return builder.bitcast(first, vector.as_pointer())


def _in_each_lane(builder: Any, kind: Any, value: Any) -> Any:
    first = builder.insert_element(kind(None), value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, kind.count)(None))


def _as_bits(builder: Any, truths: Any) -> Any:
    return builder.zext(builder.bitcast(truths, ir.IntType(truths.type.count)), ir.IntType(64))


def _is_packed(array: Any) -> bool:
    return array.dtype == types.float32 and array.layout == "C"


def _loader(lanes: int) -> Callable[[Floats, tuple[int, ...]], Vector]:
    def typed(_: object, array: Any, index: Any) -> tuple[Any, Any] | None:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            floats = ir.VectorType(ir.FloatType(), lanes)
            return builder.load(_address(context, builder, signature, arguments, floats), align=4)

        return (_VectorType(lanes)(array, index), emit) if _is_packed(array) else None

    return intrinsic(typed)


def _store(_: object, array: Any, index: Any, vector: Any) -> tuple[Any, Any] | None:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, arguments[2].type)
        builder.store(arguments[2], address, align=4)
        return context.get_dummy_value()

    return (numba.void(array, index, vector), emit) if _is_packed(array) else None


def _add_scaled(_: object, total: Any, vector: Any, factor: Any) -> tuple[Any, Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        factors = _in_each_lane(builder, arguments[0].type, arguments[2])
        return builder.fadd(arguments[0], builder.fmul(arguments[1], factors))

    return total(total, total, numba.float32), emit


def _positive_lanes(_: object, vector: Any) -> tuple[Any, Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        is_positive = builder.fcmp_ordered(">", arguments[0], arguments[0].type(None))
        return _as_bits(builder, is_positive)

    return numba.uint64(vector), emit


def _bytes_at_least(_: object, array: Any, index: Any, least: Any) -> tuple[Any, Any] | None:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.VectorType(ir.IntType(8), LANES)
        values = builder.load(_address(context, builder, signature, arguments, kind), align=1)
        is_enough = builder.icmp_unsigned(">=", values, _in_each_lane(builder, kind, arguments[2]))
        return _as_bits(builder, is_enough)

    if array.dtype != types.uint8 or array.layout != "C":
        return None
    return numba.uint64(array, index, numba.uint8), emit


def _lowest_bit(_: object, bits: Any) -> tuple[Any, Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return numba.uint64(numba.uint64), emit


load = _loader(LANES)
load_narrow = _loader(NARROW_LANES)
"""So many values of a float32 array from this index on. Nothing checks its bounds."""
store: Callable[[Floats, tuple[int, ...], Vector], None] = intrinsic(_store)
add_scaled: Callable[[Vector, Vector, float], Vector] = intrinsic(_add_scaled)
"""total + vector * factor"""
positive_lanes: Callable[[Vector], np.uint64] = intrinsic(_positive_lanes)
"""A bit for each."""
bytes_at_least: Callable[[Ints, tuple[int], int], np.uint64] = intrinsic(_bytes_at_least)
"""A bit for each of LANES bytes from this index on. Nothing checks the array's bounds."""
lowest_bit: Callable[[np.uint64], Any] = intrinsic(_lowest_bit)
"""The place of the lowest bit that is set, of which there must be one."""
