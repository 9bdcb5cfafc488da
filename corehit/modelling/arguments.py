"""Numbers and lists as users give them, with advice when they give something else."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from corehit.base.errors import ModelError
from corehit.base.weights import as_whole, parse_number

Number = int | float | Decimal | Fraction
"""A float that is not whole is taken as it prints."""
Exact = int | Fraction


def exact(number: object) -> Exact:
    if (value := as_whole(number)) is not None:
        return value
    if isinstance(number, Fraction):
        return number
    if isinstance(number, float | Decimal | np.floating) and (parsed := parse_number(str(number))):
        return Fraction(parsed)
    raise ModelError(
        f"{number!r:.60} is not a number. "
        "For a choice, count a comparison such as (shift == 'late'), or look it up with element."
    )


def whole(number: object) -> int:
    if (value := as_whole(number)) is None:
        raise ModelError(f"{number!r:.60} is not a whole number.")
    return value


def plain(value: Any) -> Any:
    """A NumPy scalar, such as a string from an array, as Python's own type."""
    return value.item() if isinstance(value, np.generic) else value


def is_array(item: object) -> bool:
    """NumPy's, or a series or a frame of pandas."""
    return getattr(item, "ndim", 0) > 0


def flat_list(items: Iterable[Any]) -> list[Any]:
    """As `listed`, but of all the elements of an array."""
    return np.asarray(items, object).ravel().tolist() if is_array(items) else listed(items)


def listed(items: Iterable[Any]) -> list[Any]:
    if type(items) is not list and (isinstance(items, str) or not hasattr(items, "__iter__")):
        raise ModelError(f"a list is needed here, not {items!r:.60}. Put the items in brackets.")
    return list(items)
