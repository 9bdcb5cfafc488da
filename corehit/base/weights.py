"""Weights as users write them, turned into integers without a floating-point step."""

import re
from collections.abc import Callable, Iterable
from decimal import MAX_PREC, ROUND_HALF_EVEN, Context, Decimal

import numpy as np

from corehit.base.clauses import Weights
from corehit.base.errors import FormatError
from corehit.base.formula import Cost

Weight = int | float | Decimal | str
"""A float is taken as it prints."""

MAX_WEIGHT = 2**63 - 1
MAX_WEIGHT_SUM = 2**64 - 2

_NUMBER = re.compile(r"[+-]?([0-9]{1,400}(\.[0-9]{0,400})?|\.[0-9]{1,400})([eE][+-]?[0-9]{1,3})?")
EXACT = Context(prec=MAX_PREC, rounding=ROUND_HALF_EVEN)


def parse_number(token: str) -> Decimal | None:
    return Decimal(token) if _NUMBER.fullmatch(token) else None


def parse_weight(weight: object) -> Cost | None:
    """None unless it is a number from 0 up."""
    if type(weight) is int and 0 <= weight <= MAX_WEIGHT:
        return weight
    number = parse_number(str(weight))
    return None if number is None or number < 0 else number


def exact_weights(
    weights: Iterable[object], round_to: int | None, blame: Callable[[int, str], FormatError]
) -> tuple[Weights, int, list[str]]:
    """As `scale_weights`, from Python's numbers."""
    plain, unusual = [], {}
    for index, weight in enumerate(weights):
        number = parse_weight(weight)
        if number is None:
            raise blame(index, f"the weight {weight!r:.40} is not a number from 0 up.")
        if isinstance(number, Decimal):
            unusual[index], number = number, 0
        plain.append(number)
    return scale_weights(np.array(plain, np.uint64), unusual, round_to, blame)


def scale_weights(
    plain: Weights,
    unusual: dict[int, Decimal],
    round_to: int | None,
    blame: Callable[[int, str], FormatError],
) -> tuple[Weights, int, list[str]]:
    """All weights as integers, the power of ten that made them so, and any warnings.

    `unusual` holds, by index, the weights that `plain` could not. `blame` makes the error for one.
    """
    warnings = []
    if round_to is not None:
        step = Decimal(1).scaleb(-round_to)
        rounded = {index: EXACT.quantize(weight, step) for index, weight in unusual.items()}
        if changed := sum(rounded[index] != weight for index, weight in unusual.items()):
            warnings.append(
                f"{changed} weights were rounded to {round_to} decimal places; "
                "the costs and bounds are those of the rounded weights."
            )
        unusual = rounded
    places = max(map(_decimal_places, set(unusual.values())), default=0)
    if not unusual and int(plain.max(initial=0)) * len(plain) <= MAX_WEIGHT:
        return plain, 0, warnings

    exact = plain.astype(object) * 10**places
    for index, weight in unusual.items():
        exact[index] = int(EXACT.scaleb(weight, places))
    too_heavy = np.flatnonzero((exact > MAX_WEIGHT) | (np.cumsum(exact) > MAX_WEIGHT_SUM))
    if len(too_heavy):
        index = int(too_heavy[0])
        raise blame(index, _overflow(exact[index], int(exact.sum()), places))
    return exact.astype(np.uint64), places, warnings


def _decimal_places(weight: Decimal) -> int:
    return max(0, -int(EXACT.normalize(weight).as_tuple().exponent))


def _overflow(weight: int, total: int, places: int) -> str:
    places_that_fit = places - max(1, len(str(total)) - 18)
    if places_that_fit >= 0:
        return (
            f"the weights have up to {places} decimal places, and as whole numbers they pass the "
            "limits of 2^63-1 for one and 2^64-2 for the sum. Round them with the option "
            f"round_weights={places_that_fit} (--round-weights {places_that_fit})."
        )
    if weight > MAX_WEIGHT * 10**places:
        return (
            f"this weight is over the limit of 2^63-1 = {MAX_WEIGHT}. "
            "If the clause must hold, make it hard: write h in place of the weight, "
            "or in a model, require it."
        )
    return (
        f"here the sum of the weights passes the limit of 2^64-2 = {MAX_WEIGHT_SUM}. "
        "Scale the weights down, or write h for those that stand for hard clauses."
    )
