"""From a kernel's source to object code. This is the only module that imports Numba."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic, overload, register_jitable

from corehit.jit.arguments import Kind
from corehit.jit.subroutines import IS_INLINED, lowest_bit, widen

# Sums of floats may be reordered, for vector instructions. No proof rests on a float.
_FLAGS = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}
_registered: set[Callable[..., Any]] = set()

overload(lowest_bit, strict=False)(lambda word: lambda word: types.int64(trailing_zeros(word)))
overload(widen, strict=False)(lambda number: lambda number: types.int64(number))


def compile_kernel(function: Callable[..., Any], kind: Kind) -> bytes:
    """Lines with the entry point's symbol and the result's `struct` format, then the code."""
    for each in IS_INLINED.keys() - _registered:
        register_jitable(forceinline=IS_INLINED[each], **_FLAGS)(each)
        _registered.add(each)
    arguments = _numba_type(kind)

    def load(context: Any, builder: Any, _: Any, values: Any) -> Any:
        pointer = context.get_value_type(arguments).as_pointer()
        return builder.load(builder.bitcast(values[0], pointer))

    unpack = intrinsic(lambda _, words: (arguments(words), load))
    body = numba.njit(forceinline=True, **_FLAGS)(function)
    entry = numba.njit((types.voidptr,), **_FLAGS)(lambda words: body(*unpack(words)))
    (result,) = entry.overloads.values()
    head = f"{result.fndesc.mangled_name}\n{_format(result.signature.return_type)}\n"
    return head.encode() + bytes(result.library._get_compiled_object())


def _numba_type(kind: Kind) -> Any:
    if isinstance(kind, list):
        dtype, dimensions, is_contiguous = kind
        return types.Array(numba.from_dtype(dtype), dimensions, "C" if is_contiguous else "A")
    if isinstance(kind, tuple):
        return types.BaseTuple.from_types([*map(_numba_type, kind[1:])], kind[0])
    return numba.from_dtype(np.dtype(kind))


def _format(result: Any) -> str:
    """A kernel returns nothing, a number or a flat tuple of numbers."""
    if isinstance(result, types.BaseTuple):
        return "".join(map(_format, result))
    return "" if result == types.none else np.dtype(str(types.unliteral(result))).char
