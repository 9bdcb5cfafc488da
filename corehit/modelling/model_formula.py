"""A model as a formula that remembers what its numbers stand for."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from corehit.base.clauses import Assignment, Clauses
from corehit.base.formula import Formula, unscale
from corehit.base.result import Broken, Result, Value
from corehit.base.weights import MAX_WEIGHT
from corehit.modelling.encoder import Encoder
from corehit.modelling.expressions import Constraint, Sum
from corehit.modelling.prices import Prices
from corehit.modelling.statement import Statement
from corehit.modelling.variables import Boolean, Integer


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelFormula(Formula):
    _statement: Statement
    prices: Prices
    charges: list[tuple[int, int]]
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
        statement, prices = self._statement, self.prices
        amounts = dict(prices.least)
        for clause in self.violated_soft(assignment).tolist():
            if clause < len(self.charges):  # After them, some may stand for a positive floor.
                index, times = self.charges[clause]
                amounts[index] = amounts.get(index, 0) + times
        return [
            Broken(
                label=statement.label(index),
                weight=unscale(amount * prices.weights[index], prices.decimal_places),
                rank=statement.rules[index].rank,
            )
            for index, amount in sorted(amounts.items())
            if amount
        ]


def encode(statement: Statement, round_weights: int | None) -> ModelFormula:
    """The rules' helpers come in the rules' order, so they keep their places as a model grows."""
    prices = Prices.of(statement, round_weights)
    if round_weights is not None:  # Whoever takes the statement back gets the same problem.
        for index, weight in prices.weights.items():
            rounded = unscale(weight, prices.decimal_places)
            statement.rules[index] = replace(statement.rules[index], weight=rounded)
    encoder = Encoder(statement.variables.values(), statement.size)
    soft, charges = [], []
    for index, rule in enumerate(statement.rules):
        if isinstance(rule.body, Sum):
            for clause, times in _soft_clauses(encoder, rule.body):
                soft.append(clause)
                charges.append((index, times))
        elif rule.weight is None:
            encoder.enforce(rule.body, [])
        else:
            soft.append(encoder.clause_for(rule.body))
            charges.append((index, 1))
    weights = [
        times * prices.weights[index] * prices.multipliers[statement.rules[index].rank]
        for index, times in charges
    ]
    for paid in range(0, prices.floor, MAX_WEIGHT):  # A positive floor is always paid.
        soft.append([])
        weights.append(min(prices.floor - paid, MAX_WEIGHT))
    hard, rows, encoding_count = encoder.finish()
    given = statement.file_numbers
    rest = np.arange(statement.size - len(given)) + statement.number_for_users(len(given) + 1)
    return ModelFormula(
        hard,
        Clauses.from_lists(soft),
        np.array(weights, np.uint64),
        np.concatenate([given, rest]).astype(np.int32),
        prices.decimal_places,
        declared_variables=statement.declared_variables,
        warnings=statement.warnings + prices.warnings,
        rows=rows,
        encoding_count=encoding_count,
        helper_count=encoder.variable_count - statement.size,
        offset=min(prices.floor, 0),
        _statement=statement,
        prices=prices,
        charges=charges,
    )


def _soft_clauses(encoder: Encoder, total: Sum) -> Iterator[tuple[list[int], int]]:
    """What the sum has above its least value, as clauses and what breaking each adds."""
    for coefficient, term in zip(total.coefficients, total.terms, strict=True):
        if isinstance(term, Integer):
            for rung in term.ladder:
                yield [-rung if coefficient > 0 else rung], abs(coefficient)
        else:
            assert isinstance(term, Constraint)
            yield encoder.clause_for(~term if coefficient > 0 else term), abs(coefficient)
