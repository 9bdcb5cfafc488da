"""Integers, and the constraints that reach the engines whole: no clause encodes them.

Integers are numbered from 1, apart from the Booleans. An *operand* is such a number, or minus it
for the integer's negative, and a constant is an integer with one value. A *condition* is a literal,
or `ALWAYS`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from corehit.base.clauses import Assignment, Indices, Literals, truth_table
from corehit.base.linear_rows import LinearRows

ALWAYS = 0

LARGEST_VALUE = 2**60
"""In size: of an integer, a product, a task's end, and all of a row's terms or of a resource's
demands together. So engines can add a few of these in 64 bits."""

Truths = Sequence[bool]
Values = Sequence[int]
"""By condition and by operand. A negative one counts from the end."""


class Maximum(NamedTuple):
    """With negative operands, a minimum."""

    target: int
    items: tuple[int, ...]

    def holds(self, truths: Truths, values: Values) -> bool:
        return values[self.target] == max(values[item] for item in self.items)


class Product(NamedTuple):
    target: int
    left: int
    right: int

    def holds(self, truths: Truths, values: Values) -> bool:
        return values[self.target] == values[self.left] * values[self.right]


class Element(NamedTuple):
    """Some selector is true, and the target equals the item of each that is."""

    target: int
    selectors: tuple[int, ...]
    items: tuple[int, ...]

    def holds(self, truths: Truths, values: Values) -> bool:
        pairs = zip(self.selectors, self.items, strict=True)
        chosen = {values[item] for selector, item in pairs if truths[selector]}
        return chosen == {values[self.target]}


class AllDifferent(NamedTuple):
    condition: int
    items: tuple[int, ...]

    def holds(self, truths: Truths, values: Values) -> bool:
        taken = {values[item] for item in self.items}
        return not truths[self.condition] or len(taken) == len(self.items)


class Matching(NamedTuple):
    """All-different over value literals. Other constraints make one true for each variable."""

    condition: int
    variables: tuple[tuple[tuple[int, int], ...], ...]
    """For each, its values, numbered from 0, with their literals."""

    def holds(self, truths: Truths, values: Values) -> bool:
        taken = [value for each in self.variables for value, literal in each if truths[literal]]
        return not truths[self.condition] or len(set(taken)) == len(taken)


class Task(NamedTuple):
    """Other constraints make its duration positive if it is present."""

    start: int
    duration: int
    presence: int = ALWAYS


class NoOverlap(NamedTuple):
    tasks: tuple[Task, ...]

    def holds(self, truths: Truths, values: Values) -> bool:
        return _peak(self.tasks, [1] * len(self.tasks), truths, values) <= 1


class Cumulative(NamedTuple):
    """The domains of the demands and of the capacity start at 0 or above."""

    tasks: tuple[Task, ...]
    demands: tuple[int, ...]
    capacity: int

    def holds(self, truths: Truths, values: Values) -> bool:
        demands = [values[demand] for demand in self.demands]
        return _peak(self.tasks, demands, truths, values) <= values[self.capacity]


class Expansion(NamedTuple):
    """An integer is its least value plus the weights of its true digits.

    That is how it enters the objective, which is over literals. The digits are binary, or are all
    of its bound literals, with weights of 1.
    """

    integer: int
    digits: tuple[int, ...]
    weights: tuple[int, ...]
    least: int

    def holds(self, truths: Truths, values: Values) -> bool:
        pairs = zip(self.digits, self.weights, strict=True)
        return values[self.integer] == self.least + sum(w for digit, w in pairs if truths[digit])


Global = Maximum | Product | Element | AllDifferent | Matching | NoOverlap | Cumulative | Expansion


@dataclass(frozen=True, eq=False)
class Constraints:
    domains: Indices = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    """The least and the greatest value of each integer."""
    bound_literals: Indices = field(default_factory=lambda: np.zeros((0, 3), np.int64))
    """Rows of a literal, an integer and a value: it is true just when the integer reaches that.
    A literal may stand for several, as a Boolean in a sum of integers does for one from 0 to 1."""
    rows: LinearRows = field(default_factory=LinearRows.empty)
    """Over literals."""
    sums: LinearRows = field(default_factory=LinearRows.empty)
    """Rows over operands."""
    conditions: Literals = field(default_factory=lambda: np.zeros(0, np.int32))
    """Under which each of `sums` holds."""
    globals: tuple[Global, ...] = ()

    def __bool__(self) -> bool:
        return any(len(getattr(self, each.name)) for each in fields(self))

    def arrays(self) -> Iterator[Indices | Literals]:
        """All that it says, for a hash."""
        yield from (self.domains, self.bound_literals, self.conditions)
        for rows in (self.rows, self.sums):
            yield from (rows.terms.literals, rows.terms.starts, rows.coefficients, rows.least)
        yield np.frombuffer(repr(self.globals).encode(), np.uint8).astype(np.int32)

    def hold(self, assignment: Assignment, integers: Indices) -> bool:
        if not self:
            return not len(integers)
        low, high = self.domains.T
        if len(integers) != len(low) or ((integers < low) | (integers > high)).any():
            return False
        truths, values = truth_table(assignment), np.concatenate([[0], integers, -integers[::-1]])
        truths[ALWAYS] = True
        literals, operands, reached = self.bound_literals.T
        is_met = self.sums.totals(values) >= self.sums.least
        if not (
            np.array_equal(truths[literals], values[operands] >= reached)
            and (self.rows.totals(truths) >= self.rows.least).all()
            and (is_met | ~truths[self.conditions]).all()
        ):
            return False
        lists = (truths.tolist(), values.tolist()) if self.globals else ((), ())
        return all(each.holds(*lists) for each in self.globals)


def _peak(tasks: Sequence[Task], demands: Sequence[int], truths: Truths, values: Values) -> int:
    changes = Counter[int]()
    for (start, duration, presence), demand in zip(tasks, demands, strict=True):
        if truths[presence]:
            changes[values[start]] += demand
            changes[values[start] + values[duration]] -= demand
    return max(accumulate((changes[time] for time in sorted(changes)), initial=0))
