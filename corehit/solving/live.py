"""Small solves in the caller's process, by an OLL search that stays alive as its formula changes.

It assumes no upper bound, so its cores hold for as long as hard clauses are only added, and a new
weight is just added to what they have left. Cores that rest on assumptions rewrite a copy. When its
budget runs out it has claimed nothing, and the portfolio takes over.
"""

import copy
import math
import time
from array import array
from collections.abc import Callable, Collection, Sequence
from dataclasses import fields, replace
from operator import attrgetter
from typing import Any

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Assignment, Clauses, Literals, Mask, truth_table
from corehit.base.errors import SolverError
from corehit.base.formula import Formula
from corehit.base.options import Options
from corehit.base.result import ALWAYS_COUNTED, INTERRUPTED, Result, Status
from corehit.oracles.sat import SatSolver, Totalizer
from corehit.reasoning.residual_objective import ResidualObjective, Step
from corehit.solving.lazy_assumptions import LazyAssumptions

_HARMLESS: tuple[str, ...] = ("time_limit", "threads", "seed", "focus", "exact", "stall_limit")
_HARMLESS += ("ignore_header", "hard_cnf", "memory_limit")
_choices = attrgetter(*(each.name for each in fields(Options) if each.name not in _HARMLESS))
_DEFAULTS = _choices(Options())


def may_solve_live(options: Options, clause_count: float, most: int) -> bool:
    """Other options ask for a certain search, or for an end before the optimum."""
    seconds = tuning.LIVE_SECONDS_PER_CLAUSE * clause_count / tuning.LIVE_TIME_SHARE
    is_small = clause_count <= most and seconds < (options.time_limit or math.inf)
    fits = tuning.LIVE_MEGABYTES_PER_CLAUSE * clause_count < (options.memory_limit or math.inf)
    return is_small and fits and _choices(options) == _DEFAULTS


def after(options: Options, start: float, share: float = 1) -> Options:
    """With that share of the time that is left since then."""
    if not options.time_limit:  # A copy would be a sixth of an easy answer's time.
        return options
    left = max(1e-9, options.time_limit - (time.monotonic() - start))
    return replace(options, time_limit=share * left)


def for_portfolio(options: Options) -> Options:
    """After a live solver has had its turn, so that the pipeline does not try another."""
    return replace(options, disable=(*options.disable, "ranks_in_turn"))


def added_clauses(old: Formula, new: Formula) -> tuple[Clauses, Clauses] | None:
    """The hard and the soft ones. None if anything has changed but these and the weights."""
    is_alike = old.variable_count == new.variable_count and np.array_equal(old.names, new.names)
    if not is_alike or old.constraints or new.constraints:
        return None
    tails = []
    for before, now in (old.hard, new.hard), (old.soft, new.soft):
        count, size = len(before), len(before.literals)
        is_prefix = np.array_equal(before.starts, now.starts[: count + 1])
        if not (is_prefix and np.array_equal(before.literals, now.literals[:size])):
            return None
        tails.append(Clauses(now.literals[size:], now.starts[count:] - size))
    return tails[0], tails[1]


class _Written:
    """Clauses as they were given, to check a solution against.

    Each begins with the literal 0, which is false, since `reduceat` takes no empty span.
    """

    def __init__(self, clauses: Clauses) -> None:
        starts = clauses.starts[:-1] + np.arange(len(clauses))
        literals = np.ones(len(clauses.literals) + len(clauses), np.int64)
        literals[starts] = 0
        literals[literals != 0] = clauses.literals
        self._literals, self._starts = array("q", literals.tobytes()), array("q", starts.tobytes())

    def add(self, clause: list[int]) -> None:
        self._starts.append(len(self._literals))
        self._literals.append(0)
        self._literals.fromlist(clause)

    def satisfied(self, truth: Mask) -> Mask:
        values = truth.take(np.frombuffer(self._literals, np.int64))
        return np.logical_or.reduceat(values, np.frombuffer(self._starts, np.int64))


class LiveSolver:
    """Its literals are the formula's, and those of `new_variable`."""

    def __init__(self, formula: Formula) -> None:
        self.formula, count = formula, formula.variable_count
        self.assignment: Assignment = np.zeros(1, np.bool_)
        self.weights = array("Q", formula.weights.tobytes())
        """Of the soft clauses, in their order."""
        self._hard, self._soft = _Written(formula.hard), _Written(formula.soft)
        self._solver = solver = SatSolver("minisat", count)
        solver.load(formula.hard)
        self._objective = ResidualObjective({})
        self._costly = [*map(self._relax, formula.soft)]
        """For each soft clause, a literal that is true if it is violated."""
        for literal, weight in zip(self._costly, self.weights, strict=True):
            self._objective.change(literal, weight)
        solver.prefer([-literal for literal in self._objective.weights])
        self._highest_own, self._budget = count, float(tuning.LIVE_WORK)
        self._is_infeasible = self._is_mid_search = self._has_searched = False
        self._size_factor = math.sqrt(1 + formula.variable_count / tuning.LIVE_SMALL_VARIABLES)
        self._may_stand = False
        """The last solution is worth trying first."""
        self._cores = self._calls = 0

    def new_variable(self) -> int:
        self._highest_own = self._solver.new_variable()
        return self._highest_own

    def add_hard(self, clause: list[int]) -> None:
        self._may_stand &= len(clause) <= tuning.LIVE_SHORT_CLAUSE  # A long one tends to block it.
        self._hard.add(clause)
        self._solver.add_clause(clause)

    def add_soft(self, clause: list[int]) -> int:
        """With no weight yet. Returns its place."""
        self._soft.add(clause)
        self._costly.append(self._relax(clause))
        self.weights.append(0)
        return len(self.weights) - 1

    def set_weight(self, place: int, weight: int) -> None:
        self._objective.change(self._costly[place], weight - self.weights[place])
        self.weights[place] = weight

    def prefer_where_free(self, literals: Literals) -> None:
        """Phases, but not for the variables of soft clauses."""
        is_free = ~np.isin(np.abs(literals), np.abs(self.formula.soft.literals))
        self._solver.prefer(literals[is_free].tolist())

    def follow(self, formula: Formula) -> bool:
        """Take on a later state of its formula. False if `added_clauses` cannot describe that."""
        if formula is self.formula:
            return True
        if (added := added_clauses(self.formula, formula)) is None:
            return False
        self.formula = formula
        for clause in added[0]:
            self.add_hard(clause)
        for clause in added[1]:
            self.add_soft(clause)
        for place in np.flatnonzero(np.array(self.weights, np.uint64) != formula.weights).tolist():
            self.set_weight(place, int(formula.weights[place]))
        return True

    def solve(
        self,
        options: Options,
        assumed: Sequence[int] = (),
        should_stop: Callable[[], bool] | None = None,
        patience: float = 1,
    ) -> Result | None:
        """None if the budget ran out."""
        start, self._cores, self._calls = time.monotonic(), 0, 0
        deadline = start + tuning.LIVE_TIME_SHARE * (options.time_limit or math.inf)
        limit = self._solver.work + patience * self._size_factor * self._budget

        def must_stop() -> bool:
            is_late = self._solver.work > limit or time.monotonic() > deadline
            return is_late or bool(should_stop and should_stop())

        if self._is_mid_search:  # Ctrl-C or an error has left a core half taken.
            return None
        cost = self._objective.lower_bound
        if self._may_stand and (violated := self._violated(cost, assumed)) is not None:
            return self._result(start, "optimal", cost, violated=violated)
        try:
            self._is_mid_search = True
            if assumed and not self._has_searched:  # For the cores that all later calls can keep.
                halfway = (self._solver.work + limit) / 2
                self._search(
                    self._objective, (), lambda: must_stop() or self._solver.work > halfway
                )
            objective = copy.copy(self._objective) if assumed else self._objective
            outcome = not self._is_infeasible and self._search(objective, assumed, must_stop)
            self._is_mid_search = False
        except KeyboardInterrupt:
            return self._result(start, "unknown", 0, INTERRUPTED)
        # A formula that is too hard for it soon costs little to try.
        least = tuning.LIVE_WORK / 16
        self._budget = max(self._budget / 2, least) if outcome is None else tuning.LIVE_WORK
        if not outcome:
            return None if outcome is None else self._result(start, "infeasible", 0)
        self.assignment, self._may_stand = self._solver.model(self._highest_own), True
        if (violated := self._violated(objective.lower_bound, assumed)) is None:
            raise SolverError("the live solver's model is not a solution of the cost it proved")
        return self._result(start, "optimal", objective.lower_bound, violated=violated)

    def _result(
        self, start: float, status: Status, cost: int, *warnings: str, violated: Any = None
    ) -> Result:
        formula, seconds = self.formula, round(time.monotonic() - start, 4)
        bound, is_solved = formula.in_users_units(cost), status == "optimal"
        counts = {"cores": self._cores, "sat_calls": self._calls} if self._calls else {}
        result = Result(
            status=status,
            lower_bound=bound,
            upper_bound=bound if is_solved else None,
            assignment=self.shown(self.assignment).tolist() if is_solved else None,
            violated=violated,
            warnings=[*formula.warnings, *warnings],
            stats={**dict.fromkeys(ALWAYS_COUNTED, 0), **counts, "seconds": seconds},
        )
        return formula.describe(result, self.assignment if is_solved else None)

    def shown(self, assignment: Assignment) -> Literals:
        return self.formula.in_users_literals(assignment)

    @property
    def is_hard(self) -> bool:
        return self._solver.conflicts > tuning.LIVE_EASY_CONFLICTS

    def _relax(self, clause: list[int]) -> int:
        if len(clause) == 1:
            return -clause[0]
        blocking = self._solver.new_variable()
        self._solver.add_clause([*clause, blocking])
        return blocking

    def _search(
        self, objective: ResidualObjective, assumed: Sequence[int], must_stop: Callable[[], bool]
    ) -> bool | None:
        """Counters wait until the weights that are left allow a model."""
        solver, waiting = self._solver, list[tuple[list[int], int]]()
        self._has_searched = True
        if not objective.assumptions():
            objective.admit()
        is_wide = len(objective.weights) > tuning.LIVE_EAGER_ASSUMPTIONS
        lazy = LazyAssumptions(solver, objective, self.formula.hard) if is_wide else None
        while not must_stop():
            self._calls += 1
            given = (lazy or objective).assumptions()
            outcome = solver.solve([*assumed, *given], tuning.LIVE_CONFLICTS)
            if outcome is False:
                if not (core := self._core(assumed, must_stop)):
                    return False
                weight = objective.move_into_bound(core)
                waiting += [(core, weight)] * (len(core) > 1)
                if lazy:
                    lazy.drop(core)
            elif outcome and lazy and lazy.add_violated(assumed):
                continue
            elif outcome and waiting:
                self._count(objective, waiting)
            elif outcome and objective.is_all_assumed:
                return True
            elif outcome:
                objective.admit()
        self._count(objective, waiting)
        return None

    def _core(self, assumed: Collection[int], must_stop: Callable[[], bool]) -> list[int]:
        """It is minimised once the formula has shown that it is not easy."""
        solver, needed = self._solver, list[int]()
        untried = solver.core
        while len(needed) + len(untried) > 1 and untried and self.is_hard and not must_stop():
            left_out = untried.pop()
            if solver.solve(needed + untried, tuning.LIVE_MINIMISATION_CONFLICTS) is False:
                kept = set(solver.core).__contains__
                needed, untried = [*filter(kept, needed)], [*filter(kept, untried)]
            else:
                needed.append(left_out)
        whole = [-literal for literal in needed + untried]
        self._cores += 1
        self._is_infeasible = not whole
        if len(whole) == 1:
            self._solver.add_clause(whole)
        return [literal for literal in whole if -literal not in assumed] if assumed else whole

    def _count(self, objective: ResidualObjective, waiting: list[tuple[list[int], int]]) -> None:
        for core, weight in waiting:
            objective.add_step(Step(Totalizer(self._solver, core), 2, weight))
        waiting.clear()

    def _violated(self, cost: int, assumed: Sequence[int]) -> list[int] | None:
        """The soft clauses, if the assignment is a solution of just that cost."""
        if missing := self._highest_own + 1 - len(self.assignment):
            self.assignment = np.pad(self.assignment, (0, missing))
        truth = truth_table(self.assignment)
        (violated,) = (~self._soft.satisfied(truth)).nonzero()
        if int(np.frombuffer(self.weights, np.uint64).take(violated).sum()) != cost:
            return None
        is_solution = self._hard.satisfied(truth).all() and all(truth[each] for each in assumed)
        return list((violated + 1).tolist()) if is_solution else None
