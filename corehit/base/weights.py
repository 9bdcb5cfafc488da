"""Numbers as users write them, turned into integers without a floating-point step."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Weights
from corehit.base.errors import FormatError, ModelError

Weight = int | float | Decimal | Fraction | str
"""A float that is not whole is taken as it prints."""
ExactWeight = int | Decimal | Fraction
Blame = Callable[[int, str], FormatError]
"""Makes the error for the weight with that index, from its cause."""

MAX_WEIGHT = 2**63 - 1
MAX_WEIGHT_SUM = 2**64 - 2

_NUMBER = re.compile(r"[+-]?([0-9]{1,400}(\.[0-9]{0,400})?|\.[0-9]{1,400})([eE][+-]?[0-9]{1,3})?")
_RATIO = re.compile(r"[0-9]{1,400}/[1-9][0-9]{0,399}")


def as_whole(number: object) -> int | None:
    """The value of a whole number of any type, such as 2.0 or NumPy's. None for anything else."""
    if type(number) is int:
        return number
    if isinstance(number, Real | np.bool_) or (
        isinstance(number, Decimal) and number.adjusted() < 400  # 1e999999999 would take hours.
    ):
        with suppress(ValueError, OverflowError):  # NaN and infinity.
            if (value := int(number)) == number:  # type: ignore[arg-type]
                return value
    return None


def as_text(number: object) -> str:
    """As it prints, but a whole float with all its digits."""
    return str(as_whole(number) or number if isinstance(number, float | np.floating) else number)


def parse_number(token: str) -> Decimal | None:
    return Decimal(token) if _NUMBER.fullmatch(token) else None


def parse_weight(weight: object) -> ExactWeight | None:
    """None unless it is a number from 0 up."""
    if type(weight) is int and 0 <= weight <= MAX_WEIGHT:
        return weight
    if type(weight) is Decimal and weight.is_finite() and abs(weight.adjusted()) < 400:
        return None if weight < 0 else weight
    text = as_text(weight)
    number = Fraction(text) if _RATIO.fullmatch(text) else parse_number(text)
    return None if number is None or number < 0 else number


def as_weight(weight: object) -> ExactWeight:
    if (parsed := parse_weight(weight)) is None:
        raise ModelError(
            f"the weight {weight!r:.40} is not a number from 0 up. "
            "In place of a negative weight, give the opposite condition a positive one."
        )
    return parsed


def are_plain(weights: Collection[Any]) -> bool:
    """Whether there are some, and all are Python's integers within the range of a weight."""
    return set(map(type, weights)) == {int} and min(weights) >= 0 and max(weights) <= MAX_WEIGHT


def exact_weights(
    weights: Collection[Any], round_to: int | None, blame: Blame
) -> tuple[Weights, int, list[str]]:
    """As `scale_weights`, from Python's numbers."""
    if are_plain(weights):
        return scale_weights(np.fromiter(weights, np.uint64, len(weights)), {}, round_to, blame)
    plain, unusual = [], {}
    for index, weight in enumerate(weights):
        check_cancelled()
        number = parse_weight(weight)
        if number is None:
            raise blame(index, f"the weight {weight!r:.40} is not a number from 0 up.")
        if not isinstance(number, int):
            unusual[index], number = number, 0
        plain.append(number)
    return scale_weights(np.array(plain, np.uint64), unusual, round_to, blame)


def scale_weights(
    plain: Weights,
    unusual: Mapping[int, ExactWeight],
    round_to: int | None,
    blame: Blame,
    plain_places: int = 0,
) -> tuple[Weights, int, list[str]]:
    """All weights as integers, the power of ten that made them so, and any warnings.

    `unusual` holds, by index, the weights that `plain` could not. Those in `plain` have been
    multiplied by ten to the power of `plain_places` already.
    """
    if round_to is not None and round_to < plain_places:
        unscaled = (Fraction(weight, 10**plain_places) for weight in plain.tolist())
        unusual, plain_places = {**dict(enumerate(unscaled)), **unusual}, 0
    if not unusual and int(plain.max(initial=0)) * len(plain) <= MAX_WEIGHT:
        return plain, plain_places, []
    ratios, places, changed = {}, plain_places, 0
    for index, weight in unusual.items():
        check_cancelled()
        numerator, denominator = weight.as_integer_ratio()
        if round_to is not None and 10**round_to % denominator:
            numerator, denominator = round(Fraction(weight), round_to).as_integer_ratio()
            changed += 1
        while 10**places % denominator:
            if places > denominator.bit_length():
                raise blame(index, f"the weight {weight} is no finite decimal. {round_advice(6)}")
            places += 1
        ratios[index] = numerator, denominator
    exact = plain.astype(object) * 10 ** (places - plain_places)
    for index, (numerator, denominator) in ratios.items():
        exact[index] = numerator * 10**places // denominator
    too_heavy = np.flatnonzero((exact > MAX_WEIGHT) | (np.cumsum(exact) > MAX_WEIGHT_SUM))
    if len(too_heavy):
        index = int(too_heavy[0])
        raise blame(index, _overflow(exact[index], int(exact.sum()), places))
    warning = (
        f"{changed} weights were rounded to {round_to} decimal places; "
        "the costs and bounds are those of the rounded weights."
    )
    return exact.astype(np.uint64), places, [warning] if changed else []


def places_that_fit(total: int, places: int) -> int:
    """How many decimal places keep a sum of weights in range. Negative if none do."""
    return places - max(1, Decimal(total).adjusted() - 17)


def round_advice(places: int) -> str:
    return (
        f"Round the weights, or set the option round_weights={places} (--round-weights {places})."
    )


def _overflow(weight: int, total: int, places: int) -> str:
    if (fewer := places_that_fit(total, places)) >= 0:
        return (
            f"the weights have up to {places} decimal places, and as whole numbers they pass the "
            f"limits of 2^63-1 for one and 2^64-2 for the sum. {round_advice(fewer)}"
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
