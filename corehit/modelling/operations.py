"""The functions of whole numbers that a model may use: the value of each, and its range."""

from collections.abc import Callable, Sequence
from math import prod
from typing import NamedTuple

from corehit.base.errors import ModelError
from corehit.modelling.ownership import owner_of
from corehit.modelling.sums import LONGEST_NUMBER_BITS, Sum, Summand

Range = tuple[int, int]


class Operation(NamedTuple):
    value: Callable[[Sequence[int]], int]
    range: Callable[[Sequence[Range]], Range]
    degree: int
    """Scaling all operands by n scales the value by n to this power."""


def _of_extremes(pick: Callable[[Sequence[int]], int]) -> Callable[[Sequence[Range]], Range]:
    return lambda ranges: (pick([low for low, _ in ranges]), pick([high for _, high in ranges]))


def _absolute(ranges: Sequence[Range]) -> Range:
    ((low, high),) = ranges
    return max(low, -high, 0), max(-low, high)


def _product(ranges: Sequence[Range]) -> Range:
    corners = [left * right for left in ranges[0] for right in ranges[1]]
    return min(corners), max(corners)


def _quotient(ranges: Sequence[Range]) -> Range:
    corners = [left // right for left in ranges[0] for right in _divisor(ranges)]
    return min(corners), max(corners)


def _remainder(ranges: Sequence[Range]) -> Range:
    low, high = _divisor(ranges)
    return min(low + 1, 0), max(high - 1, 0)


def _divisor(ranges: Sequence[Range]) -> Range:
    low, high = ranges[1]
    if low <= 0 <= high:
        raise ModelError("this could divide by 0. Keep the divisor's range above 0, or below it.")
    return low, high


OPERATIONS = {
    "maximum": Operation(max, _of_extremes(max), 1),
    "minimum": Operation(min, _of_extremes(min), 1),
    "abs": Operation(lambda values: abs(values[0]), _absolute, 1),
    "product": Operation(prod, _product, 2),
    "quotient": Operation(lambda values: values[0] // values[1], _quotient, 0),
    "remainder": Operation(lambda values: values[0] % values[1], _remainder, 1),
}
"""By their names in JSON."""


class Application(Summand):
    """Of an operation, to sums that have no denominator."""

    __slots__ = ("high", "low", "name", "operands")

    def __init__(self, name: str, operands: list[Sum]) -> None:
        self.name, self.operands, self.owner = name, operands, owner_of(operands)
        self.low, self.high = OPERATIONS[name].range([each.extremes for each in operands])
        if max(-self.low, self.high).bit_length() > LONGEST_NUMBER_BITS:
            raise ModelError(f"{self!s:.80} could pass 2^60 by far. Narrow its ranges.")

    @property
    def children(self) -> Sequence[Sum]:
        return self.operands
