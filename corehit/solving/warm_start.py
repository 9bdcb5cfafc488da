"""Starting from the user's assignment. It is checked like any solution, and is otherwise a hint."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Assignment
from corehit.base.errors import OptionError
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Solution
from corehit.oracles.sat import extend_to_model
from corehit.solving.sources import Source, statement_in


def warm_start(ledger: Ledger, values: Iterable[int] | Mapping[Any, object]) -> list[Solution]:
    """The solution that the values make, if they are whole and hold. If not, they become the hint.

    Variables that do not occur in the formula are passed over.
    """
    formula = ledger.formula
    if not len(given := np.fromiter(warm_start_literals(formula, values), np.int64)):
        return []
    given = given[np.isin(np.abs(given), formula.names)]
    literals = np.sign(given) * (np.searchsorted(formula.names, np.abs(given)) + 1)
    model = np.zeros(formula.variable_count + 1, np.bool_)
    model[literals[literals > 0]] = True
    if len(literals) >= len(formula.names):
        whole: Assignment | None = model
        if formula.helper_count:  # As a mere hint, it could conflict with preprocessing.
            values, conflicts = literals.tolist(), tuning.COMPLETION_CONFLICTS
            whole = extend_to_model(formula.hard, formula.variable_count, values, conflicts)
        if whole is not None and (solution := ledger.solution_from(whole)):
            return [solution]
    ledger.hint = ledger.original.variables.project(literals).tolist()
    return []


def warm_start_literals(
    source: Source, values: Iterable[int] | Mapping[Any, object]
) -> Iterable[int]:
    if not isinstance(values, Mapping):
        return values
    if statement := statement_in(source):
        return statement.literals(values)
    raise OptionError("these variables have no names. Give warm_start as signed literals.")
