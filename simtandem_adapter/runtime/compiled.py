"""Decorators that compile a function with Numba, and the primitives that kernels share."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, overload

from simtandem_adapter.runtime.arrays import Floats, Ints
from simtandem_adapter.runtime.compile_cache import has_kernels, keep_on_disk, open_cache
from simtandem_adapter.runtime.linking import RoutineCompiler, once_for_all_constants

Function = TypeVar("Function", bound=Callable[..., Any])

CACHE = open_cache()
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_ROUTINE_OPTIONS = _OPTIONS | {
    "_nrt": False,
    "no_cpython_wrapper": True,
    "pipeline_class": RoutineCompiler,
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached, and runs without the GIL."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    keep_on_disk(dispatcher, CACHE)
    return cast(Function, dispatcher)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call. It cannot allocate, and calls only other routines.

    In return it counts no references: threads would queue at the counters of shared arrays.
    """
    return cast(Function, once_for_all_constants(numba.njit(**_ROUTINE_OPTIONS)(function)))


def inline(function: Function) -> Function:
    """A routine of the innermost loops, where passing its arguments would cost more than it."""
    compile_it = numba.njit(forceinline=True, **_ROUTINE_OPTIONS)
    return cast(Function, once_for_all_constants(compile_it(function)))


def _prefetch(_: object, array: Any, index: Any) -> tuple[Any, Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [address, word(0), word(3), word(1)])  # read, keep, data
        return context.get_dummy_value()

    return numba.void(array, index), emit


prefetch: Callable[[Floats | Ints, int], None] = intrinsic(_prefetch)
"""Ask the processor to load `array[index]` before it is needed."""


def _memchr(_: object, array: Any, byte: Any, start: Any) -> tuple[Any, Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        text = context.make_array(array)(context, builder, arguments[0])
        pointer = cgutils.voidptr_t
        size = cgutils.intp_t
        kind = ir.FunctionType(pointer, [pointer, cgutils.int32_t, size])
        memchr = cgutils.get_or_insert_function(builder.module, kind, "memchr")
        _, wanted, first = arguments
        rest = builder.gep(text.data, [first])
        found = builder.call(memchr, [rest, wanted, builder.sub(text.nitems, first)])
        index = builder.sub(builder.ptrtoint(found, size), builder.ptrtoint(text.data, size))
        return builder.select(cgutils.is_null(builder, found), text.nitems, index)

    return numba.intp(array, numba.int32, numba.intp), emit


find_byte: Callable[[Ints, int, int], int] = intrinsic(_memchr)
"""The index of `byte` in a byte array from `start` (at most its length) on, or else its length."""


def _memcpy(_: object, target: Any, at: Any, source: Any, first: Any, size: Any) -> tuple[Any, Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target_array, target_index, source_array, source_index, count = arguments
        target_data = context.make_array(target)(context, builder, target_array).data
        source_data = context.make_array(source)(context, builder, source_array).data
        to = builder.gep(target_data, [target_index])
        start = builder.gep(source_data, [source_index])
        cgutils.raw_memcpy(builder, to, start, count, 1)
        return context.get_dummy_value()

    return numba.void(target, numba.intp, source, numba.intp, numba.intp), emit


copy_bytes: Callable[[Ints, int, Ints, int, int], None] = intrinsic(_memcpy)
"""`target[at : at + size] = source[first : first + size]`, for byte arrays and unchecked."""


def method(name: str) -> Callable[..., Any]:
    """Lets a kernel call a routine that a NamedTuple class holds as `name`.

    The kernel is then compiled once for each such class that it meets.
    """

    def call(owner: Any, *arguments: Any) -> Any:
        return getattr(type(owner), name)(owner, *arguments)

    def choose(owner: Any, *arguments: Any) -> Any:
        chosen = getattr(owner.instance_class, name)
        return lambda owner, *arguments: chosen(owner, *arguments)

    overload(call, jit_options={"_nrt": False, "forceinline": True}, strict=False)(choose)
    return call


widened = cast(Callable[[Any], int], np.int64)
"""Any integer as a signed one of 64 bits. Numba keeps narrow types, and compiles for each."""


def is_first_run() -> bool:
    return not has_kernels(CACHE)


@inline
def bisect(values: Floats | Ints, target: float) -> int:
    """The index of the first of the sorted `values` that is at least `target`."""
    place = 0
    size = len(values)
    while size > 1:
        half = size >> 1
        # Multiplied in, since the processor could not foresee an `if`.
        place += half * (values[np.uint64(place + half - 1)] < target)
        size -= half
    if size > 0 and values[np.uint64(place)] < target:
        place += 1
    return place
