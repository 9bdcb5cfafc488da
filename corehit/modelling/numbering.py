"""A model's values as signed literals, for `assignment`, the `v` line and warm starts.

The variables take their numbers in order: a Boolean one, a choice one for each value, and an
integer one for each binary digit of its value less its lowest, the least digit first.
"""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from corehit.base.clauses import Assignment, Indices, Literals
from corehit.modelling.statement import Statement
from corehit.modelling.variables import Integer


class Numbering:
    def __init__(self, statement: Statement) -> None:
        self._statement, given = statement, statement.file_numbers[: statement.size]
        rest = np.arange(statement.size - len(given)) + (given[-1] if given else 0) + 1
        self.numbers = np.concatenate([given, rest]).astype(np.int32)
        self._is_digit = np.zeros(statement.size, np.bool_)
        for integer, start in zip(statement.integers, statement.digit_starts, strict=True):
            self._is_digit[start : start + integer.size] = True
        self.names, self._digits = self.numbers[~self._is_digit], self.numbers[self._is_digit]
        """Of the formula's Booleans, and of the integers' digits."""
        self._firsts = [0, *accumulate(each.size for each in statement.integers)]

    def literals(self, booleans: Assignment, integers: Sequence[int]) -> Literals:
        """Of all variables."""
        truths = np.zeros(len(self.numbers), np.bool_)
        truths[~self._is_digit] = booleans
        pairs = zip(self._statement.integers, integers, strict=True)
        truths[self._is_digit] = [bit for integer, value in pairs for bit in _bits(integer, value)]
        return np.where(truths, self.numbers, -self.numbers)

    def literals_for(self, values: Mapping[Any, object]) -> list[int]:
        """Of some values by name."""
        literals = list[int]()
        for name, value in values.items():
            variable = self._statement.variable(name)
            if isinstance(variable, Integer):
                bits = _bits(variable, variable.checked(value))
                digits = self._digits[self._firsts[variable.position] :][: len(bits)].tolist()
                literals += (n if bit else -n for n, bit in zip(digits, bits, strict=True))
            else:
                number = variable.number_of(value)
                literals.append(int(self.names[abs(number) - 1]) * (1 if number > 0 else -1))
        return literals

    def integers_in(self, literals: Indices) -> dict[int, int]:
        """By position, the value of each whose digits are all given, and are in its range."""
        is_given = np.isin(self._digits, np.abs(literals)).tolist()
        is_true, values = np.isin(self._digits, literals).tolist(), {}
        for integer, first in zip(self._statement.integers, self._firsts, strict=False):
            span = slice(first, first + integer.size)
            value = integer.low + sum(bit << place for place, bit in enumerate(is_true[span]))
            if all(is_given[span]) and value <= integer.high:
                values[integer.position] = value
        return values

    def from_first_release(self, bits: Assignment) -> tuple[Assignment, list[int]]:
        """There an integer of n values had a Boolean for each, and then n - 1 more."""
        booleans, integers, first = [bits[:1]], [], 1
        for variable in self._statement.variables.values():
            if isinstance(variable, Integer):
                count = len(variable.values)
                integers.append(variable.low + int(bits[first : first + count].argmax()))
                first += 2 * count - 1
            else:
                booleans.append(bits[first : first + variable.size])
                first += variable.size
        return np.concatenate(booleans), integers


def _bits(integer: Integer, value: int) -> list[int]:
    return [value - integer.low >> place & 1 for place in range(integer.size)]
