"""32 floats as one value in a kernel. Numba's own loops keep their sums in memory, not registers.

Every lane adds in the order written, so all processors give the same result.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, register_model

from simtandem_adapter.runtime.arrays import Floats

LANES = 32
Vector = Any
_FLOATS = ir.VectorType(ir.FloatType(), LANES)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("float32x32")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


_VECTOR = _VectorType()


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, arguments[0])
    indices = cgutils.unpack_tuple(builder, arguments[1])
    indices = [
        context.cast(builder, index, given, types.intp)
        for index, given in zip(indices, signature.args[1], strict=True)
    ]
    first = cgutils.get_item_pointer(context, builder, kind, array, indices)
    return builder.bitcast(first, _FLOATS.as_pointer())


def _is_packed(array: Any) -> bool:
    return array.dtype == types.float32 and array.layout == "C"


def _load(_: object, array: Any, index: Any) -> tuple[Any, Any] | None:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return (_VECTOR(array, index), emit) if _is_packed(array) else None


def _store(_: object, array: Any, index: Any, vector: Any) -> tuple[Any, Any] | None:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return (numba.void(array, index, vector), emit) if _is_packed(array) else None


def _add_scaled(_: object, total: Any, vector: Any, factor: Any) -> tuple[Any, Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_FLOATS(None), arguments[2], cgutils.int32_t(0))
        factors = builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, LANES)(None))
        return builder.fadd(arguments[0], builder.fmul(arguments[1], factors))

    return _VECTOR(_VECTOR, _VECTOR, numba.float32), emit


def _rectified(_: object, vector: Any) -> tuple[Any, Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        is_positive = builder.fcmp_ordered(">", arguments[0], _FLOATS(None))
        return builder.select(is_positive, arguments[0], _FLOATS(None))

    return _VECTOR(_VECTOR), emit


load: Callable[[Floats, tuple[int, ...]], Vector] = intrinsic(_load)
"""The LANES values of a float32 array from this index on. Nothing checks its bounds."""
store: Callable[[Floats, tuple[int, ...], Vector], None] = intrinsic(_store)
add_scaled: Callable[[Vector, Vector, float], Vector] = intrinsic(_add_scaled)
"""total + vector * factor"""
rectified: Callable[[Vector], Vector] = intrinsic(_rectified)
"""With 0 for each negative lane."""
