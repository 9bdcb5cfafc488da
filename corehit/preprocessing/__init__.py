"""From the user's formula to the problem that engines search, with the way back."""

from corehit.base.formula import Formula
from corehit.ledger.original import Original
from corehit.ledger.problem import Problem
from corehit.preprocessing.normalisation import normalise
from corehit.preprocessing.renumbering import Renumbering
from corehit.preprocessing.unit_propagation import propagate_units


def preprocess(formula: Formula, simplify: bool = False) -> tuple[Problem, Original]:
    """Unless it may simplify, the problem has the formula's variables under the same numbers."""
    simpler, variables = formula, Renumbering.identity(formula.variable_count)
    if simplify:
        simpler, variables = propagate_units(formula)
    problem, constant, unit = normalise(simpler)
    return problem, Original(formula, variables, constant, unit)
