"""Large neighbourhoods: keep most of a solution's choices, and search the rest for a better one.

A *choice* is a true Boolean, the order of two tasks, or the value of an integer. Keeping orders and
not times lets a whole schedule shift. The tasks that are freed lie in one window of time, or are
drawn at random. Each kind's size follows whether its last search ended. Only solutions come out.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from corehit.base import tuning
from corehit.base.clauses import Clauses, Indices, Literals, truth_table
from corehit.base.options import Options
from corehit.cdcl.state import decoded
from corehit.engines.lcg.objective import CostSolver
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Solution
from corehit.reasoning.bandit import Bandit

Ranks = NDArray[np.float64]
"""Of choices or of integers. The lowest are freed."""


class Neighbourhoods:
    def __init__(self, ledger: Ledger, options: Options) -> None:
        self._ledger, self._options = ledger, options
        self._random = np.random.default_rng(options.seed)
        self._current: Solution | None = None
        """As good as the incumbent. It drifts, so as to cross plateaus."""
        self._odds = [0.3] * 3
        """For each kind: of a choice being freed."""
        self._effort = tuning.LCG_NEIGHBOURHOOD_EFFORT
        self.share = 1.0
        """Of work, beside the complete search."""

    def attempt(self) -> int:
        """Returns the kernel's steps."""
        ledger, solver = self._ledger, self._solver
        assert ledger.incumbent
        if not self._current or self._current.cost > ledger.upper_bound:
            self._current = ledger.incumbent
        cost, kind = self._current.cost, self._bandit.choose()
        solver.limit_cost(cost)
        solver.follow(self._current)
        with solver.scope():
            self._keep(self._current, kind)
            has_ended = self._search()
        self._odds[kind] *= tuning.LCG_NEIGHBOURHOOD_GROWTH ** (1 if has_ended else -1)
        self._odds[kind] = min(max(self._odds[kind], 1e-3), 1e3)
        steps = solver.take_steps() + 4 * len(solver.theory.literals) + 2 * len(solver.theory.edges)
        has_gained = ledger.upper_bound < cost
        self._bandit.reward(kind, 1 - ledger.upper_bound / cost, steps)
        least, most = tuning.LCG_NEIGHBOURHOOD_SHARES
        self.share = min(most, 2 * self.share) if has_gained else max(least, 0.99 * self.share)
        self._effort *= 1 if has_gained else tuning.LCG_NEIGHBOURHOOD_WORK_GROWTH
        ledger.stats["lcg_neighbourhoods"] += 1
        return steps

    @cached_property
    def _solver(self) -> CostSolver:
        return CostSolver(self._ledger, self._options)

    @cached_property
    def _choices(self) -> Literals:
        """The values of an all-different, if there is one: the rest tend to follow from those."""
        problem, theory = self._ledger.problem, self._solver.theory
        if len(theory.arcs) > 1:
            return decoded(theory.arcs["literal"][1:].astype(np.uint32))
        variables = np.arange(1, problem.boolean_count + 1, dtype=np.int32)
        is_plain = theory.literals["operand"][2 * variables] == 0
        return np.setdiff1d(variables[is_plain], problem.objective)

    @cached_property
    def _bandit(self) -> Bandit:
        return Bandit(2 if self._solver.theory.status.start_count else 3)

    def _search(self) -> bool:
        """True if it ran to its end."""
        solver, ledger = self._solver, self._ledger
        limit = solver.state.status.work + self._effort * solver.easy_work
        if self._random.random() < tuning.LCG_DRIFT_SHARE:
            phases = solver.state.variables["is_negative"]
            phases ^= self._random.random(len(phases)) < 0.5
        else:
            solver.limit_cost(ledger.upper_bound - 1)
        step = 1
        while outcome := solver.solve([], int(limit - solver.state.status.work)):
            self._current = solver.solution()
            ledger.share(self._current)
            solver.limit_cost(self._current.cost - step)
            solver.follow(self._current)
            step *= 2
        return outcome is False

    def _keep(self, solution: Solution, kind: int) -> None:
        solver, status = self._solver, self._solver.theory.status
        kept_share = 1 / (1 + self._odds[kind])
        if status.start_count:
            self._keep_schedule(solution, kind == 0, kept_share)
        elif kind == 2 and len(solution.integers):
            kept = self._highest(self._random.random(len(solution.integers)), kept_share)
            values = solution.integers[kept]
            solver.restrict(np.append(kept + 1, -kept - 1), np.append(values, -values))
        else:
            true = self._choices[truth_table(solution.assignment).take(self._choices)]
            ranks = self._random.random(len(true)) if kind else self._around(np.arange(len(true)))
            solver.add_lemmas(Clauses.from_matrix(true[self._highest(ranks, kept_share), None]))

    def _keep_schedule(self, solution: Solution, is_window: bool, kept_share: float) -> None:
        solver, theory = self._solver, self._solver.theory
        starts = theory.order[: theory.status.start_count] // 2
        starts = starts[starts <= len(solution.integers)]
        values = solution.integers[starts - 1]
        ranks = self._around(values) if is_window else self._random.random(len(starts))
        is_kept = np.zeros(len(theory.views) // 2, np.bool_)
        is_kept[starts[self._highest(ranks, kept_share)]] = True
        edges, conditions = theory.edges, theory.edges["condition"]
        is_true = solver.state.variables["is_negative"][conditions // 2] == conditions & 1
        ends = is_kept[edges["tail"] // 2], is_kept[edges["head"] // 2]
        # In a window, a task also keeps its side of those outside.
        is_held = ends[0] | ends[1] if is_window else ends[0] & ends[1]
        chosen = is_true & is_held & (conditions > 0) & (edges["tail"] % 2 == 0)
        solver.add_lemmas(Clauses.from_matrix(decoded(conditions[chosen])[:, None]))

    def _around(self, values: Indices) -> Ranks:
        """By the distance from one of them, in their order."""
        places = np.argsort(np.argsort(values, kind="stable"))
        distances: Ranks = np.abs(places - self._random.random() * len(values))
        return distances

    @staticmethod
    def _highest(ranks: Ranks, share: float) -> Indices:
        return np.argsort(-ranks)[: math.floor(share * len(ranks))]
