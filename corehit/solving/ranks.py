"""A model's ranks in turn, on the live solver, before anything is preprocessed.

Ranked models mostly come from package planning and configuration: large, but with hardly a
conflict. Stratification then settles each rank before the next, and leaves a solver that is ready
for follow-ups. It gives up as soon as the model proves hard, and claims only an optimum, which the
ledger checks like any other.
"""

from corehit.base import tuning
from corehit.base.cancellation import is_cancelled
from corehit.base.formula import Formula
from corehit.base.options import Options
from corehit.base.result import Bounds
from corehit.solving.live import LiveSolver, may_solve_live
from corehit.solving.sources import clause_count


def solve_in_turn(formula: Formula, options: Options) -> LiveSolver | None:
    """The solver, if its `assignment` is now an optimum."""
    size = clause_count(formula)
    is_fit = may_solve_live(options, size, tuning.LIVE_KEPT_MAX_CLAUSES)
    if not (is_fit and size >= tuning.RANKS_MIN_CLAUSES and len(formula.ranks(Bounds()) or ()) > 1):
        return None
    live = LiveSolver(formula)
    result = live.solve(options, (), lambda: live.is_hard or is_cancelled(), tuning.LIVE_PATIENCE)
    return live if result and result.status == "optimal" else None
