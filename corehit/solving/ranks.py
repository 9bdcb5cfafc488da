"""Ranks in turn, on the live solver, before anything is preprocessed.

Weights have ranks if one outweighs all lighter ones together. Such formulas mostly come from
package planning and configuration: large, but with hardly a conflict. Stratification then settles
each rank before the next, in less time than preprocessing takes. It gives up as soon as the formula
proves hard, and claims only an optimum, which the ledger checks like any other.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.cancellation import is_cancelled
from corehit.base.clauses import Weights
from corehit.base.formula import Formula
from corehit.base.options import Options
from corehit.solving.live import LiveSolver, may_solve_live
from corehit.solving.sources import clause_count


def solve_in_turn(formula: Formula, options: Options) -> LiveSolver | None:
    """The solver, if its `assignment` is now an optimum."""
    size = clause_count(formula)
    is_fit = may_solve_live(options, size, tuning.LIVE_KEPT_MAX_CLAUSES)
    if not (is_fit and size >= tuning.RANKS_MIN_CLAUSES and _has_ranks(formula.weights)):
        return None
    live = LiveSolver(formula)
    result = live.solve(options, (), lambda: live.is_hard or is_cancelled(), tuning.LIVE_PATIENCE)
    return live if result and result.status == "optimal" else None


def _has_ranks(weights: Weights) -> bool:
    ascending = np.sort(weights[weights > 0])
    return bool((ascending[1:] > ascending.cumsum()[:-1]).any())
