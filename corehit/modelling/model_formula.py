"""A model as a formula that remembers what its numbers stand for."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from corehit.base.clauses import Assignment, Indices, Literals
from corehit.base.errors import SolverError
from corehit.base.formula import Formula, unscale
from corehit.base.result import Broken, Cost, Result, Value, Values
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
        own = assignment[: len(self.names) + 1].tolist()
        return self._statement.values(own, self.integer_values(assignment, integers))

    def describe(
        self, result: Result, assignment: Assignment | None, integers: Indices | None = None
    ) -> Result:
        """This is where a solution is checked against the model itself."""
        if assignment is None:
            return result
        values = self.values(assignment, integers)
        if (index := self._statement.first_broken(values)) is not None:
            raise SolverError(f"a solution of the encoding breaks {self._statement.label(index)}")
        amounts = self._amounts(values)
        if self._cost(amounts) != self.cost(assignment) + self.offset:
            raise SolverError("a solution does not cost in the model what it does in the encoding")
        broken, objectives = self._broken(amounts), self._objectives(amounts)
        return replace(result, values=values, broken=broken, objectives=objectives)

    def cost_of(self, values: Mapping[str, Value]) -> Cost:
        return unscale(self._cost(self._amounts(values)), self.decimal_places)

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

    def _amounts(self, values: Mapping[str, Value]) -> dict[int, int]:
        """How many times each soft rule's weight is paid."""
        value, rules, sums = Evaluation(values).of, self._statement.rules, self.objective.sums
        return {
            index: value(sums[index]) if index in sums else 1 - value(rules[index].body)
            for index in self.objective.weights
        }

    def _cost(self, amounts: dict[int, int]) -> int:
        rules, objective = self._statement.rules, self.objective
        return sum(
            amount * objective.weights[index] * objective.multipliers[rules[index].rank]
            for index, amount in amounts.items()
        )

    def _broken(self, amounts: dict[int, int]) -> list[Broken]:
        statement, objective = self._statement, self.objective
        return [
            Broken(
                label=statement.label(index),
                weight=unscale(amount * objective.weights[index], objective.decimal_places),
                rank=statement.rules[index].rank,
            )
            for index, amount in amounts.items()
            if amount
        ]

    def _objectives(self, amounts: dict[int, int]) -> dict[str, Cost]:
        statement, totals = self._statement, defaultdict[str, Fraction](Fraction)
        for index, total in self.objective.sums.items():
            sign = -1 if statement.rules[index].is_maximised else 1
            totals[statement.label(index)] += Fraction(sign * amounts[index], total.denominator)
        return {label: ratio(*total.as_integer_ratio()) for label, total in totals.items()}  # type: ignore[misc]
