"""Diving: round the largest fractions up, and solve again, until the optimum is integral.

It only suggests a hitting set, which the SAT oracle then tests.
"""

import numpy as np

from corehit.base.clauses import Indices
from corehit.engines.ihs.branching import fractional
from corehit.oracles.rows import NO_INDICES, Floats
from corehit.reasoning.linear_program import LinearProgram

# Tuned
DIVE_LPS = 150  # Solved to round one optimum. More gives cheaper hitting sets.
DIVE_STEP_SHARE = 0.04  # Of the fractions, rounded at once. Less is slower, and rounds better.
DIVE_SURE_VALUE = 0.9  # Any fraction above it is rounded too. More is slower, and rounds better.


def dive(program: LinearProgram, values: Floats) -> Floats:
    """The last point. Beside the whole formula, columns outside the objective are rounded too."""
    ledger, assumed = program.ledger, NO_INDICES
    size = len(values) if program.is_whole else len(ledger.problem.objective)
    steps: list[Indices] | None = None
    for _ in range(DIVE_LPS):
        if steps is None:
            steps = [NO_INDICES] if program.add_broken_rows(values) else []
            steps = _roundings(values[:size]) or steps
        if not steps:
            break
        trial = np.append(assumed, steps.pop(0))
        relaxation = program.relax() if program.restrict(trial) else None
        if relaxation and relaxation.is_optimal:
            values, assumed, steps = relaxation.values, trial, None
        ledger.sync()
    program.restrict()
    return values


def _roundings(values: Floats) -> list[Indices]:
    """Signed columns to assume next. Each is tried if the one before has left no point."""
    places = fractional(values)
    if not len(places):
        return []
    ranked = places[np.argsort(-values[places], kind="stable")] + 1
    count = max(1, int(DIVE_STEP_SHARE * len(places)), (values[places] > DIVE_SURE_VALUE).sum())
    return [ranked[:count], ranked[:1], -ranked[:1]][int(count == 1) :]
