"""Constraints as clauses and linear rows (Plaisted and Greenbaum, 1986).

A part of a constraint gets a helper variable that implies it. Values of the user's variables extend
to the helpers exactly when they satisfy the constraint.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from corehit.base.clauses import Clauses
from corehit.base.formula import LinearRows
from corehit.encodings.row_clauses import encode_rows
from corehit.encodings.rows import MOST_EXCUSES, RowBuffer
from corehit.modelling.expressions import (
    AllDifferent,
    AllOf,
    AnyOf,
    Constraint,
    Linear,
    Literal,
    Sum,
    Table,
)
from corehit.modelling.variables import Choice, Integer, Variable


class Encoder:
    def __init__(self, variables: Iterable[Variable], variable_count: int) -> None:
        self.variable_count = variable_count
        self._clauses: list[list[int]] = []
        self._rows = RowBuffer()
        self._ladders: list[range] = []
        for variable in variables:
            if isinstance(variable, Choice):
                self._define_choice(variable)
            elif isinstance(variable, Integer):
                self._define_integer(variable)

    def new_variable(self) -> int:
        self.variable_count += 1
        return self.variable_count

    def enforce(self, constraint: Constraint, unless: list[int]) -> None:
        """The constraint holds, or one of the literals in `unless` does: an *excuse*."""
        if isinstance(constraint, AnyOf):
            self._enforce_any(constraint, unless)
        elif isinstance(constraint, Literal):
            self._clauses.append([constraint.number, *unless])
        elif len(unless) > MOST_EXCUSES:
            self._clauses.append([self._implying(constraint), *unless])
        elif isinstance(constraint, Linear):
            if constraint.least is not None:
                self._enforce_sum(constraint.sum, 1, constraint.least, unless)
            if constraint.most is not None:
                self._enforce_sum(constraint.sum, -1, -constraint.most, unless)
        elif isinstance(constraint, AllOf):
            for part in constraint.parts:
                self.enforce(part, unless)
        elif isinstance(constraint, Table):
            self._enforce_table(constraint, unless)
        else:
            assert isinstance(constraint, AllDifferent)
            self.enforce(_counted(constraint), unless)

    def clause_for(self, constraint: Constraint) -> list[int]:
        """A clause that holds exactly when the constraint does.

        One direction would do for the optimum. With both, every model costs just what it breaks.
        """
        parts: Any = constraint.parts if isinstance(constraint, AnyOf) else (constraint,)
        try:
            return [part.number for part in parts]
        except AttributeError:
            indicator = self._implying(constraint)
            self.enforce(~constraint, [indicator])
            return [indicator]

    def finish(self) -> tuple[Clauses, LinearRows, int]:
        """All hard clauses, the rows, and how many of the last clauses only encode the rows."""
        plain, rows = self._rows.normalise()
        encoding, self.variable_count = encode_rows(rows, self._ladders, self.variable_count)
        hard = Clauses.join([Clauses.from_lists(self._clauses), plain, encoding])
        return hard, rows, len(encoding)

    def _define_choice(self, choice: Choice) -> None:
        values = range(choice.first, choice.first + choice.size)
        self._clauses.append(list(values))
        self._rows.add(values, [-1] * len(values), -1, [])

    def _define_integer(self, integer: Integer) -> None:
        ladder = integer.ladder
        self._ladders.append(ladder)
        self._clauses += ([lower, -higher] for lower, higher in pairwise(ladder))
        for place in range(len(integer.values)):
            value = integer.first + place
            limits = [*ladder[max(place - 1, 0) : place], *(-n for n in ladder[place : place + 1])]
            self._clauses += ([-value, limit] for limit in limits)
            self._clauses.append([value, *(-limit for limit in limits)])

    def _implying(self, constraint: Constraint) -> int:
        if isinstance(constraint, Literal):
            return constraint.number
        helper = self.new_variable()
        self.enforce(constraint, [-helper])
        return helper

    def _enforce_any(self, constraint: AnyOf, unless: list[int]) -> None:
        parts: Any = constraint.parts
        try:
            self._clauses.append([part.number for part in parts] + unless)
        except AttributeError:  # One part needs no helper: the others are its excuses.
            *others, last = sorted(parts, key=lambda part: not isinstance(part, Literal))
            self.enforce(last, [*map(self._implying, others), *unless])

    def _enforce_sum(self, total: Sum, sign: int, least: int, unless: list[int]) -> None:
        least -= sign * total.constant
        terms: Any = total.terms
        coefficients = total.coefficients if sign > 0 else [-c for c in total.coefficients]
        try:
            self._rows.add([term.number for term in terms], coefficients, least, unless)
            return
        except AttributeError:
            pass
        literals, factors = list[int](), list[int]()
        for coefficient, term in zip(coefficients, terms, strict=True):
            if isinstance(term, Integer):
                least -= coefficient * term.low
                literals += term.ladder
                factors += [coefficient] * len(term.ladder)
            else:  # A helper may only ever understate what its term adds.
                literals.append(self._implying(term) if coefficient > 0 else -self._implying(~term))
                factors.append(coefficient)
        self._rows.add(literals, factors, least, unless)

    def _enforce_table(self, table: Table, unless: list[int]) -> None:
        variables = table.variables
        rows = [[v.number_of(x) for v, x in zip(variables, row, strict=True)] for row in table.rows]
        if not table.is_allowed:
            self._clauses += ([-literal for literal in row] + unless for row in rows)
            return
        # Each value needs a row that supports it (Bacchus, CP 2007), so propagation misses nothing.
        chosen = [self.new_variable() for _ in rows]
        self._clauses.append(chosen + unless)
        for column, variable in enumerate(variables):
            supports = defaultdict(list)
            for helper, row in zip(chosen, rows, strict=True):
                self._clauses.append([-helper, row[column]])
                supports[row[column]].append(helper)
            for literal in map(variable.number_of, variable.values):
                self._clauses.append([-literal, *supports[literal], *unless])


def _counted(constraint: AllDifferent) -> Constraint:
    """Each value is taken at most once, and exactly once if there is none to spare."""
    takers = defaultdict(list)
    for variable in constraint.variables:
        for value in variable.values:
            takers[value].append(Literal(variable, variable.number_of(value)))
    is_tight = len(takers) <= len(constraint.variables) and not constraint.is_negated
    counts = AllOf.of(
        Sum([1] * len(literals), literals).between(1 if is_tight else None, 1)
        for literals in takers.values()
    )
    return ~counts if constraint.is_negated else counts
