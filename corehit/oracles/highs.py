"""One incremental HiGHS model: minimise over integer columns, with rows of the form Ax >= r.

HiGHS works in floating point. Nothing that it says is a proof until a caller has made it one.
No call has a time limit, since HiGHS's clock runs on while its process is paused.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterator
from typing import Any

import highspy
import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices, Mask
from corehit.oracles.relaxation import Relaxation
from corehit.oracles.rows import Floats, Rows

_SETTINGS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
}
_SMALL_STEPS = {
    # These cost more than they save in a model that is solved again and again.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 2,
}
_Status = highspy.HighsModelStatus
_HAS_DUALS = (_Status.kOptimal, _Status.kIterationLimit, _Status.kObjectiveBound)


class Highs:
    def __init__(self, seed: int, is_solved_once: bool) -> None:
        # A forked process inherits the host program's thread pool, but not its threads.
        highspy.Highs.resetGlobalScheduler(False)
        self._highs = highspy.Highs()
        self._work = 0
        self._new_bounds: tuple[Indices, Indices] | None = None
        self._set(**_SETTINGS, random_seed=seed % 2**31, **{} if is_solved_once else _SMALL_STEPS)

    def __deepcopy__(self, _: object) -> Highs:
        twin = copy.copy(self)
        twin._highs = highspy.Highs()
        _check(twin._highs.passOptions(self._highs.getOptions()))
        _check(twin._highs.passModel(self._highs.getLp()))
        if (basis := self._highs.getBasis()).valid:
            _check(twin._highs.setBasis(basis))
        return twin

    def take_work(self) -> int:
        """What it has done since the last call: an estimate, from its steps and its size."""
        work, self._work = self._work, 0
        return work

    def load(self, costs: Floats, lower: Indices, upper: Indices, rows: Rows) -> None:
        self.add_columns(costs)
        self.add_rows(rows)
        self.set_bounds(lower, upper)

    def seek_first_solution(self) -> None:
        """Have its branch and cut start with a local search, which otherwise only delays it."""
        self._set(mip_heuristic_run_feasibility_jump=True)

    def add_columns(self, costs: Floats) -> None:
        """From 0 to 1."""
        count, first = len(costs), self._highs.getNumCol()
        columns = np.arange(first, first + count, dtype=np.int32)
        _check(self._highs.addVars(count, np.zeros(count), np.ones(count)))
        _check(self._highs.changeColsCost(count, columns, costs))
        _check(self._highs.changeColsIntegrality(count, columns, np.ones(count, np.uint8)))

    def add_rows(self, rows: Rows) -> None:
        status = self._highs.addRows(
            len(rows),
            rows.scaled[1],
            np.full(len(rows), np.inf),
            len(rows.columns),
            rows.starts[:-1].astype(np.int32),
            rows.columns.astype(np.int32),
            rows.scaled[0],
        )
        _check(status)

    def remove_rows(self, chosen: Mask) -> None:
        """The basis survives the loss of idle rows."""
        places = np.flatnonzero(chosen).astype(np.int32)
        _check(self._highs.deleteRows(len(places), places))
        if chosen.all():
            _check(self._highs.clearSolver())

    def set_bounds(self, lower: Indices, upper: Indices) -> None:
        """They are passed to HiGHS only if it comes to run."""
        self._new_bounds = lower, upper

    def relax(
        self, cutoff: float = math.inf, steps: int = tuning.LP_MAX_STEPS
    ) -> Relaxation | None:
        """Solve the linear relaxation, from the last basis. None if HiGHS finds no solution."""
        self._set(solve_relaxation=True, objective_bound=cutoff, simplex_iteration_limit=steps)
        self._set(presolve="off")  # With it, a solve that stops early has no duals.
        status, solution = self._run(), self._highs.getSolution()
        self._work += (
            max(0, self._highs.getInfoValue("simplex_iteration_count")[1]) * self._step_work
        )
        if status not in _HAS_DUALS or not solution.dual_valid:
            return None
        return Relaxation(
            np.array(solution.col_value),
            np.array(solution.row_dual),
            self._highs.getObjectiveValue(),
            is_optimal=status == _Status.kOptimal,
            is_cut_off=status == _Status.kObjectiveBound,
        )

    def inverse_rows(self, columns: Indices) -> Iterator[Floats]:
        """After an optimum: for each that is basic, multipliers that cancel the other such."""
        status, basic = self._highs.getBasicVariables()
        places = {column: place for place, column in enumerate(basic.tolist())}
        for column in columns.tolist() if status == highspy.HighsStatus.kOk else ():
            if column in places:
                self._work += tuning.HIGHS_RUN_WORK // 4 + len(basic)
                yield np.asarray(self._highs.getBasisInverseRow(places[column])[1])

    def idle_rows(self) -> Mask:
        """After an optimum: those whose slack is basic, so that it stays one without them."""
        status, basic = self._highs.getBasicVariables()
        is_idle = np.zeros(self._highs.getNumRow(), np.bool_)
        if status == highspy.HighsStatus.kOk:
            is_idle[~basic[basic < 0]] = True
        return is_idle

    def ray(self) -> Floats | None:
        """After a relaxation without a solution: multipliers under which the rows conflict."""
        status, has_ray, ray = self._highs.getDualRay()
        return np.array(ray) if has_ray and status != highspy.HighsStatus.kError else None

    def branch_and_cut(
        self,
        on_solution: Callable[[Floats], None],
        should_stop: Callable[[float], bool],
        suggest: Callable[[], Floats | None] = lambda: None,
    ) -> Floats | bool:
        """HiGHS takes no cutoff here, so `should_stop` gets the dual bound.

        If the search ends by itself: the best solution, or True if there is none. False if it was
        stopped or failed.
        """
        highs = self._highs
        basis, nodes, bound, step_work = highs.getBasis(), 0, math.nan, self._step_work

        def on_look(event: Any) -> None:
            nonlocal nodes, bound
            before, nodes = nodes, max(nodes, event.data_out.mip_node_count)
            is_round = not nodes and bound != (bound := event.data_out.mip_dual_bound)
            steps = tuning.MIP_ROUND_STEPS if is_round else tuning.MIP_LOOK_STEPS
            self._work += (steps + tuning.MIP_NODE_STEPS * (nodes - before)) * step_work
            # The flag persists into later runs, so it is always set, also to False.
            event.interrupt(should_stop(event.data_out.mip_dual_bound))

        def on_suggestion_wanted(event: Any) -> None:
            if (values := suggest()) is not None:
                event.data_in.setSolution(values)

        highs.cbMipImprovingSolution.subscribe(
            lambda event: on_solution(np.array(event.data_out.mip_solution))
        )
        highs.cbMipInterrupt.subscribe(on_look)
        highs.cbMipUserSolution.subscribe(on_suggestion_wanted)
        self._set(solve_relaxation=False, objective_bound=math.inf)
        self._set(simplex_iteration_limit=2**31 - 1, presolve="choose")
        _check(highs.clearSolver())  # Or HiGHS first tries to complete the relaxation's solution.
        status = self._run()
        highs.clearCallbacks()
        outcome = (
            np.array(highs.getSolution().col_value)
            if status == _Status.kOptimal
            else bool(status == _Status.kInfeasible)
        )
        if basis.valid:
            _check(highs.setBasis(basis))
        return outcome

    @property
    def _size(self) -> int:
        return int(self._highs.getNumNz() + self._highs.getNumRow() + self._highs.getNumCol())

    @property
    def _step_work(self) -> int:
        return tuning.HIGHS_STEP_WORK + int(self._highs.getNumRow()) // 5 + self._size // 25

    def _run(self) -> Any:
        """The model's status. A run that fails says nothing, whatever status it leaves."""
        if self._new_bounds:
            lower, upper = (bounds.astype(float) for bounds in self._new_bounds)
            columns = np.arange(len(lower), dtype=np.int32)
            _check(self._highs.changeColsBounds(len(lower), columns, lower, upper))
            self._new_bounds = None
        self._work += tuning.HIGHS_RUN_WORK + self._size // 2 + 4 * self._highs.getNumCol()
        has_failed = self._highs.run() == highspy.HighsStatus.kError
        return _Status.kSolveError if has_failed else self._highs.getModelStatus()

    def _set(self, **settings: object) -> None:
        for name, value in settings.items():
            _check(self._highs.setOptionValue(name, value))


def _check(status: object) -> None:
    """After a change that HiGHS refused, its model is not the one that we reason about."""
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a change to its model")
