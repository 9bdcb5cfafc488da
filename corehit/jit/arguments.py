"""A kernel's arguments as one block of 64-bit words, laid out as Numba's values are."""

from typing import Any

import numpy as np

Kind = Any
"""All that machine code may assume of a value: `int`, `float`, a record's dtype, a list of an
array's dtype, dimensions and contiguity, or a tuple of a tuple's class and its members' kinds."""


def pack(value: Any, words: list[int]) -> Kind:
    """Append the value's words. A bool goes as an int, and a record by its address."""
    if isinstance(value, np.ndarray):
        words += (0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides)
        return [value.dtype, value.ndim, value.flags.c_contiguous]
    if isinstance(value, tuple):
        return (type(value), *[pack(member, words) for member in value])
    if isinstance(value, np.void):
        words.append(np.frombuffer(value, np.uint8).ctypes.data)
        return value.dtype
    if isinstance(value, float):
        words.append(np.float64(value).view(np.int64).item())
        return float
    words.append(value.__index__() if not isinstance(value, np.bool_) else int(value))
    return int
