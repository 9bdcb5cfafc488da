"""Diving: round the largest fractions up, and solve again, until the optimum is integral.

A rounding that costs more than its share of the gap is compared with a smaller one, and with the
opposite of that. The result only suggests a hitting set, which the SAT oracle then tests.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices
from corehit.engines.ihs.branching import fractional
from corehit.oracles.relaxation import Relaxation
from corehit.oracles.rows import NO_INDICES, Floats
from corehit.reasoning.linear_program import LinearProgram


def dive(program: LinearProgram, point: Relaxation) -> Floats | None:
    """The last point. None at a dead end, or where no cheaper solution is left."""
    ledger, assumed = program.ledger, NO_INDICES
    start, patience = ledger.work, max(tuning.DIVE_WORK, ledger.work // 4)
    for _ in range(tuning.DIVE_STEPS):
        has_grown = program.add_broken_rows(point.values)
        ranked = _candidates(program, point.values)
        if not (has_grown or len(ranked)) or ledger.work - start > tuning.DIVE_OVERRUN * patience:
            break
        tried = _try_roundings(program, point, assumed, ranked, ledger.work - start > patience)
        ledger.sync()
        if min((each.cost for each, _ in tried), default=np.inf) > program.cutoff:
            program.restrict()
            return None
        point, assumed = min(tried, key=lambda each: each[0].cost)
    program.restrict()
    return point.values


def _candidates(program: LinearProgram, values: Floats) -> Indices:
    """Columns from 1, largest first. In the whole formula, the choices decide what they cost."""
    places = fractional(values)
    is_choice = places >= len(program.ledger.problem.objective)
    places = places[is_choice if program.is_whole and is_choice.any() else ~is_choice]
    return places[np.argsort(-values[places], kind="stable")] + 1


def _try_roundings(
    program: LinearProgram, point: Relaxation, assumed: Indices, ranked: Indices, is_late: bool
) -> list[tuple[Relaxation, Indices]]:
    sure = int((point.values[ranked - 1] > tuning.DIVE_SURE_VALUES[is_late]).sum())
    count = max(1, int(tuning.DIVE_STEP_SHARES[is_late] * len(ranked)), sure)
    gap = min(program.cutoff - point.cost, tuning.CUT_LIKELY_GAP_SHARE * point.cost)
    tried = []
    for columns in [ranked[:count], ranked[:1], -ranked[:1]][int(count == 1) :]:
        trial = np.append(assumed, columns)
        if program.restrict(trial) and (result := program.relax()) and result.is_optimal:
            tried.append((result, trial))
            rise = result.cost - point.cost
            if is_late or rise * len(ranked) <= tuning.DIVE_GAP_FACTOR * gap * len(columns):
                break
    return tried
