"""Division, powers, indexing and tables as MiniZinc and CPMpy define them.

Each has some value where theirs is undefined, so the caller must rule those cases out.
"""

from collections.abc import Sequence
from typing import Any

from corehit.base.errors import ModelError
from corehit.modelling.constraints import allowed
from corehit.modelling.expressions import Constraint, Expression, Operand, expression_of
from corehit.modelling.functions import element, maximum, minimum
from corehit.modelling.sums import Sum


def as_expression(item: Operand) -> Expression:
    return item if isinstance(item, Expression) else expression_of(Sum.of(item))


def weighted(coefficients: Sequence[Any], items: Sequence[Any]) -> Any:
    return sum(c * item for c, item in zip(coefficients, items, strict=True))


def table(items: Sequence[Operand], rows: Sequence[Sequence[int]]) -> Constraint:
    """The rows may have values that the items lack, which `allowed` takes only for sums."""
    return allowed([as_expression(item) + 0 for item in items], rows)


def truncated_quotient(dividend: Operand, divisor: Operand) -> Expression:
    """Rounded towards 0."""
    return (_size(dividend) // _size(divisor, 1)) * (_sign(dividend) * _sign(divisor))


def truncated_remainder(dividend: Operand, divisor: Operand) -> Expression:
    """With the sign of the dividend."""
    return (_size(dividend) % _size(divisor, 1)) * _sign(dividend)


def power(base: Operand, exponent: Operand) -> Expression:
    """Rounded towards 0, where the exponent is negative."""
    number, (low, high) = as_expression(base), Sum.of(exponent).extremes

    def raised(times: int) -> Operand:
        if times >= 0:
            return number**times if times else 1
        return (number == 1) + (number == -1) * (-1 if times % 2 else 1)

    if high - low > 128:
        raise ModelError("an exponent's range must be narrow.")
    if low == high:
        return as_expression(raised(low))
    return element(
        {times: raised(times) for times in range(low, high + 1)}, as_expression(exponent)
    )


def entry(items: Sequence[Any], index: Operand) -> Expression:
    """Counted from 0."""
    return element(items, clamped(index, 0, len(items) - 1))


def clamped(item: Operand, low: int, high: int) -> Expression:
    least, greatest = Sum.of(item).extremes
    item = item if least >= low else maximum([item, low])
    return as_expression(item if greatest <= high else minimum([item, high]))


def not_negative(item: Operand) -> Operand:
    return item if Sum.of(item).extremes[0] >= 0 else maximum([item, 0])


def _sign(item: Operand) -> Expression | int:
    least, greatest = Sum.of(item).extremes
    return 1 if least >= 0 else -1 if greatest <= 0 else 1 - 2 * (as_expression(item) < 0)


def _size(item: Operand, least: int = 0) -> Expression:
    sign, number = _sign(item), as_expression(item)
    size = sign * number if isinstance(sign, int) else abs(number)
    return size if Sum.of(size).extremes[0] >= least else maximum([size, least])
