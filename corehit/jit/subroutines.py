"""What kernels may call."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

IS_INLINED: dict[Callable[..., Any], bool] = {}
"""Of each subroutine."""


def subroutine(function: Function) -> Function:
    """Mark a function that kernels call. It stays callable from Python."""
    IS_INLINED[function] = False
    return function


def inline(function: Function) -> Function:
    """A subroutine whose body replaces each call. Passing a bundle of arrays is not cheap."""
    IS_INLINED[function] = True
    return function


def lowest_bit(word: int) -> int:
    """The place of the lowest bit that is set. Compiled, it is one instruction."""
    return (int(word) & -int(word)).bit_length() - 1


def widen(number: int) -> int:
    """As a signed 64-bit integer. Numba compiles a subroutine again for each type of argument."""
    return int(number)
