"""The variables that a question is about."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from corehit.base.clauses import Literals
from corehit.base.errors import ModelError
from corehit.base.formula import Formula
from corehit.base.weights import parse_number
from corehit.incremental.editable import as_clause
from corehit.modelling.arguments import flat_list
from corehit.modelling.model_formula import ModelFormula
from corehit.modelling.variables import Boolean, Choice, Integer


@dataclass(frozen=True)
class Selection:
    names: list[Any]
    """Of the Booleans. In a file of clauses, a variable's name is its number there."""
    numbers: Literals
    """Theirs in the formula."""
    all_names: list[Any]
    choices: list[Choice] = field(default_factory=list)
    integers: list[Integer] = field(default_factory=list)

    @classmethod
    def of(cls, formula: Formula, chosen: Iterable[Any] | None) -> Self:
        """Variables, names or numbers. None stands for all."""
        if not isinstance(formula, ModelFormula):
            names = formula.names if chosen is None else _numbers(chosen)
            if len(unknown := np.setdiff1d(names, formula.names)):
                raise ModelError(f"variable {unknown[0]} occurs in no clause. Leave it out.")
            numbers = np.searchsorted(formula.names, names).astype(np.int32) + 1
            return cls(names.tolist(), numbers, names.tolist())
        statement = formula._statement
        if chosen is None:
            numbers, every = np.array(statement.boolean_numbers, np.int32), [*statement.variables]
            return cls(
                statement.boolean_names, numbers, every, statement.choices, statement.integers
            )
        variables = {each.name: each for each in map(statement.variable, flat_list(chosen))}
        booleans = [each for each in variables.values() if isinstance(each, Boolean)]
        return cls(
            [each.name for each in booleans],
            np.array([each.first for each in booleans], np.int32),
            list(variables),
            [each for each in variables.values() if isinstance(each, Choice)],
            [each for each in variables.values() if isinstance(each, Integer)],
        )


def _numbers(chosen: Iterable[Any]) -> Literals:
    """Also from their text, as the command line and REST give them."""
    given: list[Any] = [
        parse_number(x) or x if isinstance(x, str) else x for x in flat_list(chosen)
    ]
    return np.unique(np.abs(np.array(as_clause(given), np.int32)))
