"""Starting from the user's assignment. It is checked like any model, and is otherwise a hint."""

import numpy as np

from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Model


def warm_start(ledger: Ledger, literals: tuple[int, ...]) -> list[Model]:
    """Leave the hint in the ledger, and return the model that it makes, if it is whole and holds.

    Variables that do not occur in the formula are passed over.
    """
    problem, formula = ledger.problem, ledger.problem.formula
    given = np.array(literals, np.int64)
    given = given[np.isin(np.abs(given), formula.names)]
    hint = np.sign(given) * (np.searchsorted(formula.names, np.abs(given)) + 1)
    ledger.hint = hint.tolist()
    assignment = np.zeros(formula.variable_count + 1, np.bool_)
    assignment[hint[hint > 0]] = True
    if len(hint) < formula.variable_count or len(formula.violated_hard(assignment)):
        return []
    ledger.hint = []
    solution = problem.complete(assignment)
    return [Model(solution, problem.cost(solution))]
