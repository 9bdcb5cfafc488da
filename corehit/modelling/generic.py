"""What expressions need from modules that build on them, and which those modules fill in."""

from collections.abc import Callable
from functools import singledispatch
from typing import Any, TypeVar

Each = TypeVar("Each")


@singledispatch
def text_of(node: object) -> str:
    """As it was written. See `printing`."""
    return str(node)


@singledispatch
def array_of(array: object, operation: Callable[[Any], object]) -> Any:
    """See `arrays`. Those that are not NumPy's have operators of their own."""
    return NotImplemented


def by_element(array: object, operation: Callable[[Any], Each]) -> Each:
    """An array of the results. It is typed as one of them, since it goes wherever they do."""
    return array_of(array, operation)  # type: ignore[no-any-return]
