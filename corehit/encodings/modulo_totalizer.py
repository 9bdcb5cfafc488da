"""A weighted sum of literals as clauses: a modulo totalizer.

A tree adds numbers whose digits are unary. The clauses only force the digits up, so the number at
the root is at least the sum, and can be just that. A large base propagates like a totalizer, and
base 2 is an adder, whose size is linear in the bits of the weights. The base is the largest that
keeps to the budget.
"""

from collections import deque
from itertools import product

from corehit.base import tuning
from corehit.oracles.sat import Growing

Digit = dict[int, int]
"""A literal for each value above 0 that it can take. Its value is the highest that is true."""


def can_encode(weights: dict[int, int]) -> bool:
    """An adder takes about ten clauses for each bit."""
    bits = sum(weight.bit_length() for weight in weights.values())
    return 10 * bits <= tuning.MODULO_TOTALIZER_MAX_CLAUSES


class ModuloTotalizer:
    def __init__(self, solver: Growing, weights: dict[int, int], most: int) -> None:
        """`at_most` takes limits up to `most`."""
        self._solver = solver
        terms = sorted((min(w, most + 1), literal) for literal, w in weights.items() if w)
        self._base = _largest_base([weight for weight, _ in terms], most)
        self._length = len(_digits(most, self._base))
        self._overflow = most // self._base ** (self._length - 1) + 1
        """The top digit stops here, which is past every limit."""
        self._selectors: dict[int, int] = {}
        numbers = deque(
            [{value: literal} if value else {} for value in self._split(weight)]
            for weight, literal in terms
        )
        while len(numbers) > 1:
            numbers.append(self._add(numbers.popleft(), numbers.popleft()))
        self._root: list[Digit] = numbers[0] if numbers else [{} for _ in range(self._length)]

    def at_most(self, limit: int) -> int:
        """A literal to assume."""
        if limit not in self._selectors:
            selector = self._selectors[limit] = self._solver.new_variable()
            for clause in self._comparison(limit):
                self._solver.add_clause([-selector, *clause])
        return self._selectors[limit]

    def _comparison(self, limit: int) -> list[list[int]]:
        """No digit may pass the limit's, while all above it equal the limit's."""
        if limit < 0:
            return [[]]
        clauses: list[list[int]] = []
        some_digit_is_below: list[int] = []
        for digit, allowed in reversed(list(zip(self._root, self._split(limit), strict=True))):
            clauses += [[*some_digit_is_below, -digit[value]] for value in digit if value > allowed]
            if allowed in digit:
                some_digit_is_below.append(-digit[allowed])
            elif allowed:
                break
        return clauses

    def _split(self, number: int) -> list[int]:
        """Lowest digit first. The top one takes all that is left."""
        top, rest = divmod(number, self._base ** (self._length - 1))
        return [*(rest // self._base**place % self._base for place in range(self._length - 1)), top]

    def _add(self, one: list[Digit], other: list[Digit]) -> list[Digit]:
        total: list[Digit] = []
        carry: Digit = {}
        for place, digits in enumerate(zip(one, other, strict=True), 1):
            digit, carry = self._add_digits([*digits, carry], is_top=place == self._length)
            total.append(digit)
        return total

    def _add_digits(self, digits: list[Digit], is_top: bool) -> tuple[Digit, Digit]:
        """The sum and its carry. A carry that is set needlessly only makes the number larger."""
        digits = [digit for digit in digits if digit]
        if len(digits) < 2:
            return digits[0] if digits else {}, {}
        solver, base = self._solver, self._base
        carries = not is_top and sum(map(max, digits)) >= base
        carry = {1: solver.new_variable()} if carries else {}
        total: Digit = {}
        for choice in product(*([(0, 0), *digit.items()] for digit in digits)):
            value = sum(value for value, _ in choice)
            unless = [-literal for _, literal in choice if literal]
            if is_top:
                value = min(value, self._overflow)
            elif value >= base:
                solver.add_clause([*unless, carry[1]])
                value -= base
            else:
                unless += carry.values()
            if value:
                if value not in total:
                    total[value] = solver.new_variable()
                solver.add_clause([*unless, total[value]])
        return total, carry


def _digits(number: int, base: int) -> list[int]:
    digits = [number % base]
    while number := number // base:
        digits.append(number % base)
    return digits


def _largest_base(weights: list[int], most: int) -> int:
    for length in range(1, most.bit_length()):
        base = int((most + 1) ** (1 / length)) + 1
        if _size(weights, base, length) <= tuning.MODULO_TOTALIZER_CLAUSES:
            return base
    return 2


def _size(weights: list[int], base: int, length: int) -> float:
    """Roughly. A digit takes no more values than there are sums of the weights below it."""
    is_uniform = len(set(weights)) < 2
    size, nodes, values = 0.0, len(weights) / 2, 2
    while nodes >= 0.5:
        size += nodes * min(values, base) ** 2 * (1 if length == 1 else 3 * length)
        nodes, values = nodes / 2, min(base, 2 * values - 1 if is_uniform else values**2)
    return size
