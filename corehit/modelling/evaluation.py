"""The value of an expression or a constraint, straight from its meaning and with no encoding."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from operator import mul
from typing import Any

from corehit.base.errors import ModelError
from corehit.base.formula import unscale
from corehit.base.result import Value, value_of
from corehit.modelling.constraints import AllDifferent
from corehit.modelling.expressions import AllOf, AnyOf, Expression, Function, Linear, Literal, Not
from corehit.modelling.graph import children_first
from corehit.modelling.operations import OPERATIONS
from corehit.modelling.scheduling import Cumulative, Interval
from corehit.modelling.sums import Sum, Summand
from corehit.modelling.tables import Element, Table, values_of
from corehit.modelling.variables import Choice, Integer

DEEPEST_RECURSION = 20

_BY_NAME = (Integer, Choice)


class Evaluation:
    """It remembers each node's value, so shared parts cost once."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        self._values, self._known, self._depth = values, dict[object, Any](), 0

    def of(self, node: Any) -> Any:
        """Of a sum, the numerator."""
        if isinstance(node, Literal):
            variable, number = node.variable, node.number
            return (variable.value_of(abs(number)) == self._values[variable.name]) == (number > 0)
        if isinstance(node, _BY_NAME):
            return self._values[node.name]
        if node not in self._known:
            self._depth += 1
            if self._depth == DEEPEST_RECURSION:
                for below in children_first([node], self._children_if_unknown):
                    self.of(below)
            self._known[node] = self._computed(node)
            self._depth -= 1
        return self._known[node]

    def _children_if_unknown(self, node: Any) -> Sequence[Any]:
        return () if node in self._known else node.children

    def _computed(self, node: Any) -> Any:
        match node:
            case AnyOf():
                return any(map(self.of, node.parts))
            case AllOf():
                return all(map(self.of, node.parts))
            case Not():
                return not self.of(node.operand)
            case Linear():
                return node.admits(self.of(node.sum))
            case Sum():
                return sum(map(mul, node.coefficients, map(self.of, node.terms)), node.constant)
            case Function():
                return OPERATIONS[node.name].value([*map(self.of, node.operands)])
            case Element():
                place = 0
                for index in node.indices:
                    values = values_of(index)
                    place = place * len(values) + values.index(self.of(index))
                entry = node.entries[place]
                return self.of(entry) if isinstance(entry, Sum) else entry
            case AllDifferent():
                return len(set(map(self.of, node.items))) == len(node.items)
            case Table():
                rows = zip(*node.columns, strict=True)
                return (tuple(map(self.of, node.items)) in rows) == node.is_allowed
        assert isinstance(node, Cumulative)
        changes = Counter[int]()
        for start, duration, is_present, demand in (map(self.of, task) for task in node.tasks):
            if is_present:
                if duration < 0:
                    return False
                changes[start] += demand
                changes[start + duration] -= demand
        loads = accumulate((changes[time] for time in sorted(changes)), initial=0)
        return max(loads) <= self.of(node.capacity)


def ratio(numerator: int, denominator: int) -> int | Decimal | Fraction:
    """In the simplest type that is exact."""
    value = Fraction(numerator, denominator)
    places = value.denominator.bit_length() - 1
    scaled = value * 10**places
    return unscale(scaled.numerator, places) if scaled.denominator == 1 else value


@value_of.register
def _value_of_expression(item: Expression | Choice, values: Mapping[str, Value]) -> Any:
    try:
        if isinstance(item, Summand | Choice):
            return Evaluation(values).of(item)
        total = Sum.of(item)
        return ratio(Evaluation(values).of(total), total.denominator)
    except KeyError as error:
        raise ModelError(f"the solved model has no variable {error.args[0]!r:.60}.") from None


@value_of.register
def _value_of_interval(item: Interval, values: Mapping[str, Value]) -> Interval:
    return Interval(*(value_of(each, values) for each in (item.start, item.duration, item.present)))
