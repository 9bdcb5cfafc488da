"""From the user's formula to the problem that engines search, with the way back."""

from collections import Counter

from corehit.base.formula import Formula
from corehit.base.options import Options
from corehit.ledger.original import Original, VariableMap
from corehit.ledger.problem import Problem
from corehit.preprocessing import simplification
from corehit.preprocessing.chain import Chain, Step
from corehit.preprocessing.normalisation import normalise
from corehit.preprocessing.renumbering import Renumbering
from corehit.preprocessing.unit_propagation import propagate_units

STEPS: dict[str, Step] = {
    "unit_propagation": propagate_units,
    "simplifier": simplification.simplify,
}
"""In their order, by the name that turns each off."""

TECHNIQUES = ("preprocessing", *STEPS, *simplification.TECHNIQUES, "kept_choices")
"""The names that the option `disable` takes. The first stands for all."""


def preprocess(formula: Formula, options: Options | None = None) -> tuple[Problem, Original]:
    """Without options, the problem has all the formula's models, under the same numbers."""
    simpler, stats = formula, Counter[str]()
    maps: list[VariableMap] = []
    if options and options.uses("preprocessing"):
        for name, step in STEPS.items():
            if options.uses(name) and (reduction := step(simpler, options)):
                simpler = reduction.formula
                maps.append(reduction.variables)
                stats.update(reduction.stats)
    maps.append(Renumbering.identity(simpler.variable_count))  # It drops the blocking variables.
    problem, constant, unit = normalise(simpler)
    return problem, Original(formula, Chain(tuple(maps)), constant, unit, stats)
