"""A model as a formula that remembers what its numbers stand for."""

import json
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Assignment
from corehit.base.formula import Formula, unscale
from corehit.base.result import Broken, Result, Value
from corehit.base.weights import MAX_WEIGHT
from corehit.encodings.clause_buffer import ClauseBuffer
from corehit.modelling.encoder import Encoder
from corehit.modelling.expressions import Constraint, Sum
from corehit.modelling.objective import Objective
from corehit.modelling.statement import Statement
from corehit.modelling.variables import Boolean, Integer


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelFormula(Formula):
    _statement: Statement
    objective: Objective
    origins: list[tuple[int, int]]
    """For each soft clause, the index of its rule, and how many times that rule's weight it has."""

    def describe(self, result: Result, assignment: Assignment | None) -> Result:
        if assignment is None:
            return result
        return replace(result, values=self.values(assignment), broken=self._broken(assignment))

    def values(self, assignment: Assignment) -> dict[str, Value]:
        truths = assignment[: self._statement.size + 1].tolist()
        return {name: each.value_in(truths) for name, each in self._statement.variables.items()}

    def legend(self) -> Iterator[str]:
        for name, variable in self._statement.variables.items():
            for value in [True] if isinstance(variable, Boolean) else variable.values:
                number = self.names[variable.number_of(value) - 1]
                yield f"{number} means {json.dumps(name)} = {json.dumps(value)}"

    def _broken(self, assignment: Assignment) -> list[Broken]:
        statement, objective = self._statement, self.objective
        amounts = dict(objective.least)
        for clause in self.violated_soft(assignment).tolist():
            if clause < len(self.origins):  # Later clauses are empty, and add a constant.
                index, times = self.origins[clause]
                amounts[index] = amounts.get(index, 0) + times
        return [
            Broken(
                label=statement.label(index),
                weight=unscale(amount * objective.weights[index], objective.decimal_places),
                rank=statement.rules[index].rank,
            )
            for index, amount in sorted(amounts.items())
            if amount
        ]


def encode(statement: Statement, round_weights: int | None) -> ModelFormula:
    """The rules' helpers come in the rules' order, so they keep their places as a model grows."""
    objective = Objective.of(statement, round_weights)
    if round_weights is not None:  # A `Solver` made from the formula keeps the rounding.
        for index, weight in objective.weights.items():
            check_cancelled()
            rounded = unscale(weight, objective.decimal_places)
            statement.rules[index] = replace(statement.rules[index], weight=rounded)
    encoder = Encoder(statement.variables.values(), statement.size)
    soft, weights, origins = ClauseBuffer(), array("Q"), []
    for index, rule in enumerate(statement.rules):
        if rule.weight is None:
            assert isinstance(rule.body, Constraint)
            encoder.enforce(rule.body, [])
            continue
        weight = objective.weights[index] * objective.multipliers[rule.rank]
        for clause, times in _soft_clauses(encoder, rule.body):
            soft.add(clause)
            weights.append(times * weight)
            origins.append((index, times))
    for added in range(0, objective.floor, MAX_WEIGHT):  # An empty clause always costs.
        soft.add([])
        weights.append(min(objective.floor - added, MAX_WEIGHT))
    hard, rows, encoding_count = encoder.finish()
    given = statement.file_numbers
    rest = np.arange(statement.size - len(given)) + statement.number_for_users(len(given) + 1)
    return ModelFormula(
        hard,
        soft.finish(),
        np.array(weights, np.uint64),
        np.concatenate([given, rest]).astype(np.int32),
        objective.decimal_places,
        declared_variables=statement.declared_variables,
        warnings=statement.warnings + objective.warnings,
        rows=rows,
        encoding_count=encoding_count,
        helper_count=encoder.variable_count - statement.size,
        offset=min(objective.floor, 0),
        _statement=statement,
        objective=objective,
        origins=origins,
    )


def _soft_clauses(encoder: Encoder, body: Constraint | Sum) -> Iterator[tuple[list[int], int]]:
    """Each with its multiple of the rule's weight. A sum counts from its least value."""
    if isinstance(body, Constraint):
        yield encoder.clause_for(body), 1
        return
    for coefficient, term in zip(body.coefficients, body.terms, strict=True):
        if isinstance(term, Integer):
            for literal in term.bound_literals:
                yield [-literal if coefficient > 0 else literal], abs(coefficient)
        else:
            assert isinstance(term, Constraint)
            yield encoder.clause_for(~term if coefficient > 0 else term), abs(coefficient)
