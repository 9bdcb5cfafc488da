"""Integers in binary: what keeps their digits in range, and ties bound literals to those."""

from corehit.base.constraints import Expansion
from corehit.encodings.flat_model import FlatModel


def add_bounds(flat: FlatModel, number: Expansion) -> None:
    digits, complement = number.digits, tuple(-digit for digit in number.digits)
    highest = sum(number.weights)
    _at_least(flat, complement, highest - flat.width(number.integer), [])
    for value, literal in flat.bound_literals[number.integer].items():
        _at_least(flat, digits, value - number.least, [-literal])
        _at_least(flat, complement, highest - (value - number.least - 1), [literal])


def _at_least(flat: FlatModel, digits: tuple[int, ...], value: int, unless: list[int]) -> None:
    """The number has each digit that the value has, or a higher one that the value lacks."""
    clause = list(unless)
    for place in reversed(range(len(digits))):
        if value >> place & 1:
            flat.clauses.add([digits[place], *clause])
        else:
            clause.append(digits[place])
