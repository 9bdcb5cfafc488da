"""From the user's formula to the problem that engines search, with the way back."""

import math
from collections import Counter

from corehit.base import tuning
from corehit.base.formula import Formula
from corehit.base.options import Options
from corehit.ledger.original import Original, VariableMap
from corehit.ledger.problem import Problem
from corehit.preprocessing import recovery, simplification, symmetry
from corehit.preprocessing.chain import Chain, Step
from corehit.preprocessing.normalisation import normalise
from corehit.preprocessing.renumbering import Renumbering
from corehit.preprocessing.unit_propagation import propagate_units

STEPS: dict[str, Step] = {
    "counter_recovery": recovery.COUNTERS,
    "all_different": recovery.ALL_DIFFERENT,
    "symmetry_breaking": symmetry.STEP,
    "unit_propagation": Step(propagate_units),
    "simplifier": simplification.STEP,
}
"""In their order, by the name that turns each off."""

TECHNIQUES = ("preprocessing", *STEPS, *simplification.TECHNIQUES)
"""The names that the option `disable` takes. The first stands for all."""

KERNELS = [kernel for step in STEPS.values() for kernel in step.kernels]
NOT_COMPILED = "steps_not_compiled"
"""The counter of steps that were passed over. Only a solve that must repeat waits for Numba."""


def preprocess(formula: Formula, options: Options | None = None) -> tuple[Problem, Original]:
    """Without options, the problem has all the formula's models, under the same numbers."""
    simpler, stats = formula, Counter[str]()
    maps: list[VariableMap] = []
    if options and options.uses("preprocessing") and not formula.constraints:
        seconds = tuning.PREPROCESSING_SECONDS_PER_LITERAL * len(formula.hard.literals)
        is_hurried = seconds > (options.time_limit or math.inf)
        for name, step in STEPS.items():
            if not (options.uses(name) and step.suits(simpler)) or (step.kernels and is_hurried):
                continue
            if not (options.work_limit or all(k.is_ready for k in step.kernels)):
                stats[NOT_COMPILED] += 1
            elif reduction := step.apply(simpler, options):
                simpler = reduction.formula
                maps.append(reduction.variables)
                stats.update(reduction.stats)
    maps.append(Renumbering.identity(simpler.variable_count))  # It drops the blocking variables.
    problem, constant, unit = normalise(simpler)
    return problem, Original(formula, Chain(tuple(maps)), constant, unit, stats)
