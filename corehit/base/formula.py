"""A weighted formula as its author wrote it. Every solution is checked against this."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import compress, pairwise

import numpy as np
from numpy.typing import NDArray

from corehit.base.clauses import Assignment, Clauses, Indices, Literals, Weights, truth_table
from corehit.base.constraints import Constraints, Expansion
from corehit.base.linear_rows import LinearRows
from corehit.base.result import Bounds, Cost, RankBounds, Result

MAX_VARIABLE = 2**31 - 1

LOWEST_COST = 2 - 2**64
"""A lower bound for any model. It is below 0, since a sum to minimise can be negative."""

RENUMBERING_BLOCK = 1 << 18


@dataclass(frozen=True, eq=False, repr=False)
class Formula:
    """What `corehit.read` returns. Only `warnings` and the three counts are public.

    Variables are numbered from 1 without gaps, in the order of the user's numbers. Helper
    variables, which the user never sees, come last.
    """

    hard: Clauses
    soft: Clauses
    weights: Weights
    names: Literals
    """The user's number of variable v is `names[v - 1]`."""
    decimal_places: int = 0
    """The weights are the user's, times ten to this power."""
    declared_variables: int = 0
    warnings: list[str] = field(default_factory=list)
    rows: LinearRows = field(default_factory=LinearRows.empty)
    """Linear constraints that hold in every solution, for an LP."""
    encoding_count: int = 0
    """The last so many hard clauses encode `rows`, so an LP may take the rows in their place.
    That is a relaxation: the rows may say less than the clauses."""
    constraints: Constraints = field(default_factory=Constraints)
    """What must hold besides the hard clauses."""
    integers: tuple[Expansion, ...] = ()
    """How to read each of the user's: `least` plus its digits or, if it is not 0, its integer."""
    helper_count: int = 0
    offset: int = 0
    """Zero or less. It is added to a cost only when that is put in the user's units."""
    hard_lines: NDArray[np.uint32] | None = None
    """The line on which each hard clause starts, if they come from a file of clauses."""
    soft_places: Indices | None = None
    """The place of each soft clause among all clauses, from 0, if they come from such a file."""

    def __repr__(self) -> str:
        return (
            f"<Formula: {self.variable_count} variables, "
            f"{self.hard_count} hard and {self.soft_count} soft clauses>"
        )

    @property
    def variable_count(self) -> int:
        return len(self.names) + self.helper_count

    @property
    def hard_count(self) -> int:
        return len(self.hard)

    @property
    def soft_count(self) -> int:
        return len(self.soft)

    @property
    def highest_variable(self) -> int:
        """The user's highest variable number, whether it occurs or is only declared."""
        return max(self.declared_variables, int(self.names.max(initial=0)))

    def violated_hard(self, assignment: Assignment) -> Indices:
        return np.flatnonzero(~self.hard.satisfied(truth_table(assignment)))

    def violated_soft(self, assignment: Assignment) -> Indices:
        return np.flatnonzero(~self.soft.satisfied(truth_table(assignment)))

    def cost(self, assignment: Assignment) -> int:
        # No overflow: the reader refuses weights whose sum does not fit.
        return int(self.weights[self.violated_soft(assignment)].sum())

    def in_users_units(self, cost: int) -> Cost:
        return unscale(cost + self.offset, self.decimal_places)

    def from_users_units(self, cost: Fraction) -> Fraction:
        """The inverse of `in_users_units`."""
        return Fraction(cost * 10**self.decimal_places - self.offset)

    def integer_values(self, assignment: Assignment, integers: Indices | None) -> list[int]:
        """Of the user's integers."""
        if not self.integers:
            return []
        truths, values = assignment.tolist(), [0, *([] if integers is None else integers.tolist())]
        return [
            least + values[integer] + sum(compress(weights, map(truths.__getitem__, digits)))
            for integer, digits, weights, least in self.integers
        ]

    def integers_in(self, literals: Indices) -> dict[int, int]:
        """By position, the values that literals in the user's numbers give to integers."""
        return {}

    def from_first_release(self, bits: Assignment) -> tuple[Assignment, list[int]]:
        """The user's Booleans and integers, from a model that release 0.1.0 stored."""
        return bits[: len(self.names) + 1], []

    def in_users_literals(
        self, assignment: Assignment, integers: Indices | None = None
    ) -> Literals:
        return np.where(assignment[1 : len(self.names) + 1], self.names, -self.names)

    def as_written(self, clauses: Clauses) -> Clauses:
        """In the user's numbers. They must have no helper variable."""
        literals = clauses.literals
        return Clauses(np.sign(literals) * self.names[np.abs(literals) - 1], clauses.starts)

    def hard_texts(self, places: Indices | list[int]) -> list[str]:
        """Those hard clauses as the user wrote them, in the file's order."""
        chosen = self.as_written(self.hard.at(places))
        words, spans = (
            [*map("{} ".format, chosen.literals.tolist())],
            pairwise(chosen.starts.tolist()),
        )
        return ["".join(words[start:end]) + "0" for start, end in spans]

    def describe(
        self, result: Result, assignment: Assignment | None, integers: Indices | None = None
    ) -> Result:
        """The result with values by name and broken constraints by label, if there are any."""
        return result

    def ranks(self, bounds: Bounds) -> list[RankBounds] | None:
        """The bounds for each rank, if this is a model."""
        return None

    def legend(self) -> Iterable[str]:
        """What the variables stand for, in sentences."""
        return ()


def unscale(cost: int, decimal_places: int) -> Cost:
    if decimal_places == 0:
        return cost
    whole, fraction = divmod(abs(cost), 10**decimal_places)
    return Decimal(f"{'-' * (cost < 0)}{whole}.{fraction:0{decimal_places}}".rstrip("0"))


def renumber(*arrays: Literals) -> Literals:
    """Close the gaps between variable numbers, in place. Returns the old number of each."""
    blocks = [
        literals[start : start + RENUMBERING_BLOCK]
        for literals in arrays
        for start in range(0, len(literals), RENUMBERING_BLOCK)
    ]
    highest = max((max(int(block.max()), -int(block.min())) for block in blocks), default=0)
    if highest > 4 * sum(map(len, arrays)):  # A table by number would dwarf the formula.
        names = np.unique(np.abs(np.concatenate(arrays)))
        for block in blocks:
            block[:] = np.sign(block) * (np.searchsorted(names, np.abs(block)) + 1)
        return names
    occurs = np.zeros(highest + 1, np.bool_)
    for block in blocks:
        occurs[np.abs(block, dtype=np.intp)] = True
    names = np.flatnonzero(occurs).astype(np.int32)
    if len(names) < highest:
        numbers = np.cumsum(occurs, dtype=np.int32)
        table = np.concatenate([numbers, -numbers[:0:-1]])
        for block in blocks:
            block[:] = table.take(block)
    return names
