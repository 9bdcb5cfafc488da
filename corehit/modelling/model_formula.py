"""A model as a formula that remembers what its numbers stand for."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from corehit.base.clauses import Assignment, Indices, Literals
from corehit.base.errors import SolverError
from corehit.base.formula import LOWEST_COST, Formula, unscale
from corehit.base.ranks import split_by_rank
from corehit.base.result import Bounds, Broken, Cost, RankBounds, Result, Value, Values
from corehit.modelling.evaluation import Evaluation, ratio
from corehit.modelling.numbering import Numbering
from corehit.modelling.objective import Objective
from corehit.modelling.statement import Statement
from corehit.modelling.variables import Boolean, Integer


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelFormula(Formula):
    _statement: Statement
    numbering: Numbering
    objective: Objective
    origins: list[int]
    """For each soft clause, the index of its rule. Later clauses are empty, and add a constant."""

    @property
    def highest_variable(self) -> int:
        return max(self.declared_variables, int(self.numbering.numbers.max(initial=0)))

    def in_users_literals(
        self, assignment: Assignment, integers: Indices | None = None
    ) -> Literals:
        own = assignment[1 : len(self.names) + 1]
        return self.numbering.literals(own, self.integer_values(assignment, integers))

    def integers_in(self, literals: Indices) -> dict[int, int]:
        return self.numbering.integers_in(literals)

    def from_first_release(self, bits: Assignment) -> tuple[Assignment, list[int]]:
        return self.numbering.from_first_release(bits)

    def values(self, assignment: Assignment, integers: Indices | None = None) -> Values:
        own = assignment[: len(self.names) + 1]
        return self._statement.values(own, self.integer_values(assignment, integers))

    def describe(
        self, result: Result, assignment: Assignment | None, integers: Indices | None = None
    ) -> Result:
        """This is where a solution is checked against the model itself."""
        if assignment is None:
            return replace(result, ranks=self.ranks(result))
        statement, values = self._statement, self.values(assignment, integers)
        broken = statement.broken_rules(values)
        if hard := [index for index in broken if index not in self.objective.weights]:
            raise SolverError(f"a solution of the encoding breaks {statement.label(hard[0])}")
        amounts = self._amounts(values, broken)
        if (cost := self._cost(amounts)) != self.cost(assignment) + self.offset:
            raise SolverError("a solution does not cost in the model what it does in the encoding")
        # A result that has no bounds yet has a lower bound of 0, and a cost can be less.
        lower = LOWEST_COST if result.upper_bound is None else result.lower_bound
        bounds = Bounds(lower_bound=lower, upper_bound=unscale(cost, self.decimal_places))
        return replace(
            result,
            values=values,
            broken=self._broken(amounts),
            objectives=self._objectives(amounts),
            ranks=self.ranks(bounds),
        )

    def ranks(self, bounds: Bounds) -> list[RankBounds]:
        return split_by_rank(bounds, self.objective.scales, self.decimal_places)

    def cost_of(self, values: Mapping[str, Value]) -> Cost:
        broken = [i for i in self._statement.broken_rules(values) if i in self.objective.weights]
        return unscale(self._cost(self._amounts(values, broken)), self.decimal_places)

    def legend(self) -> Iterator[str]:
        first_helper = self.highest_variable + 1
        numbers = [0, *self.names.tolist(), *range(first_helper, first_helper + self.helper_count)]
        for name, variable in self._statement.variables.items():
            shown = json.dumps(name)
            if not isinstance(variable, Integer):
                for value in [True] if isinstance(variable, Boolean) else variable.values:
                    number = numbers[variable.number_of(value)]
                    yield f"{number} means {shown} = {json.dumps(value)}"
                continue
            _, digits, weights, least = self.integers[variable.position]
            yield f"{shown} is at least {least}"
            for value, (digit, weight) in enumerate(zip(digits, weights, strict=True), least + 1):
                if weights[-1] == 1:
                    yield f"{numbers[digit]} means {shown} >= {value}"
                else:
                    yield f"{numbers[digit]} adds {weight} to {shown}"

    def _amounts(self, values: Mapping[str, Value], broken: list[int]) -> dict[int, int]:
        """How many times its weight each sum costs, and each of those soft constraints."""
        value = Evaluation(values).of
        sums = {index: value(total) for index, total in self.objective.sums.items()}
        return dict(sorted((dict.fromkeys(broken, 1) | sums).items()))

    def _cost(self, amounts: dict[int, int]) -> int:
        ranks, objective = self._statement.rules.ranks, self.objective
        return sum(
            amount * objective.weights[index] * objective.multipliers[ranks[index]]
            for index, amount in amounts.items()
        )

    def _broken(self, amounts: dict[int, int]) -> list[Broken]:
        statement, objective = self._statement, self.objective
        return [
            Broken(
                label=statement.label(index),
                weight=unscale(amount * objective.weights[index], objective.decimal_places),
                rank=statement.rules.ranks[index],
            )
            for index, amount in amounts.items()
            if amount
        ]

    def _objectives(self, amounts: dict[int, int]) -> dict[str, Cost]:
        statement, totals = self._statement, defaultdict[str, Fraction](Fraction)
        for index, total in self.objective.sums.items():
            sign = -1 if index in statement.rules.maximised else 1
            totals[statement.label(index)] += Fraction(sign * amounts[index], total.denominator)
        return {label: ratio(*total.as_integer_ratio()) for label, total in totals.items()}  # type: ignore[misc]
