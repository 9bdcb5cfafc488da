"""Starting from the user's assignment. It is checked like any solution, and is otherwise a hint."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from corehit.base.errors import OptionError
from corehit.ledger.completion import literals_for
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Solution
from corehit.solving.sources import Source, statement_in


def warm_start(ledger: Ledger, values: Iterable[int] | Mapping[Any, object]) -> list[Solution]:
    """The solution that the values make, if they are whole and hold. If not, they become the hint.

    Variables that do not occur in the formula are passed over.
    """
    formula = ledger.formula
    if not len(given := np.fromiter(warm_start_literals(formula, values), np.int64)):
        return []
    integers, given = formula.integers_in(given), given[np.isin(np.abs(given), formula.names)]
    literals = np.sign(given) * (np.searchsorted(formula.names, np.abs(given)) + 1)
    statement = statement_in(formula)
    needed = len(statement.variables) if statement else len(formula.names)
    if len(literals) + len(integers) >= needed:
        if formula.helper_count or formula.integers or len(literals) < len(formula.names):
            solution = ledger.solution_with(literals.tolist(), integers)
        else:
            solution = ledger.solution_from(np.isin(np.arange(len(literals) + 1), literals))
        if solution:
            return [solution]
    literals = np.array([*literals.tolist(), *literals_for(formula, integers)], np.int64)
    ledger.hint = ledger.original.variables.project(literals).tolist()
    return []


def warm_start_literals(
    source: Source, values: Iterable[int] | Mapping[Any, object]
) -> Iterable[int]:
    if not isinstance(values, Mapping):
        return values
    if statement := statement_in(source):
        from corehit.modelling.numbering import Numbering

        return Numbering(statement).literals_for(values)
    raise OptionError("these variables have no names. Give warm_start as signed literals.")
