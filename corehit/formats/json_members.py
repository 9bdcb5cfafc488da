"""Checks on the objects and lists of a JSON document, with errors that say where the fault is."""

import reprlib
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from corehit.base.cancellation import check_cancelled
from corehit.base.errors import FormatError, ModelError
from corehit.base.options import suggestion
from corehit.base.weights import as_whole

DEEPEST = 100
"""Levels of conditions written within each other. JSON parsers recurse on them, as we do."""

TOO_DEEP = f"it is nested over {DEEPEST} deep. List inner parts in conditions."

_NUMBERS = {"weight", "rank", "min", "max", "format", "at_least", "at_most", "exactly"}


def parse_decimal(digits: str) -> int | Decimal:
    """JSON has one type of number, so 7.0 is 7."""
    check_cancelled()
    value = as_whole(number := Decimal(digits))
    return number if value is None else value


def for_each(
    document: Mapping[str, Any], member: str, take: Callable[[Any], object], first: int = 0
) -> None:
    """Take each item of a list, and say in any error which it was."""
    items = document.get(member) or []
    if not isinstance(items, list):
        raise FormatError(f"{member} must be a list, not {reprlib.repr(items):.60}.")
    for index, item in enumerate(items, first):
        check_cancelled()
        try:
            take(item)
        except ModelError as error:
            raise FormatError(f"{member}[{index}]: {error}") from None
        except RecursionError:  # From quoting a deeply nested value in a message.
            raise FormatError(f"{member}[{index}]: {TOO_DEEP}") from None


def check_members(item: object, needed: tuple[str, ...], optional: tuple[str, ...] = ()) -> None:
    if not isinstance(item, Mapping):
        raise ModelError(f"{item!r:.60} is not an object.")
    for name in item:
        if name not in needed and name not in optional:
            hint = suggestion(str(name), needed + optional)
            raise ModelError(f"{name!r:.60} cannot be a member here. {hint}")
        if item[name] is None and name in _NUMBERS:
            raise ModelError(f"the member {name!r} is null. Give it a number.")
    if missing := [name for name in needed if name not in item]:
        raise ModelError(f"the member {missing[0]!r} is missing.")


def kind_of(item: object, kinds: tuple[str, ...]) -> str:
    if isinstance(item, Mapping):
        for kind in kinds:
            if kind in item:
                return kind
    raise ModelError(f"{item!r:.60} must be an object with one of the members {', '.join(kinds)}.")


def as_list(item: object) -> list[Any]:
    if not isinstance(item, list):
        raise ModelError(f"a list is needed here, not {item!r:.60}.")
    return item
