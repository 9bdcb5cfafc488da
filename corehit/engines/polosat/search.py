"""SAT-based local search (Polosat: Nadel, FMCAD 2020), on our own CDCL.

A move assumes a violated soft clause, and solves with each variable's polarity fixed at its value
in the current model. So the solver finds a nearby model, which is kept unless it costs more.
Strategies take turns, and work goes to those that have lowered the cost of late.

It offers models, which the ledger checks. Its one claim is that the hard clauses conflict, which it
can only find before its first move.
"""

from collections.abc import Iterator

import numpy as np

from corehit.base import tuning
from corehit.base.options import Options
from corehit.cdcl import KERNELS as CDCL_KERNELS, Cdcl
from corehit.cdcl.state import coded
from corehit.engines.polosat.model import start_from_best
from corehit.engines.polosat.moves import make_moves
from corehit.engines.polosat.state import new_walk
from corehit.engines.polosat.strategies import STRATEGIES, Strategy
from corehit.ledger.ledger import Ledger
from corehit.ledger.problem import Problem
from corehit.reasoning.bandit import Bandit
from corehit.reasoning.pacing import Pace

KERNELS = (*CDCL_KERNELS, start_from_best, make_moves)


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    problem = ledger.problem
    solver = Cdcl(problem.variable_count, problem.hard, problem.relaxed, problem.converse)
    solver.prefer(-problem.objective)
    solver.prefer(np.array(ledger.hint, np.int32))
    ledger.sync()
    while ledger.incumbent is None and not ledger.closed:
        if has_model := solver.solve([], tuning.POLOSAT_SLICE_WORK):
            ledger.offer(solver.model)
        elif has_model is False:
            ledger.close()
        ledger.work += tuning.POLOSAT_SLICE_WORK
        yield
        ledger.sync()
    strategies = [each for each in STRATEGIES if options.uses(each.technique)]
    if ledger.closed or not strategies:
        return
    mover, bandit = _Mover(solver, ledger, options.seed), Bandit(len(strategies))
    while not ledger.closed:
        arm = bandit.choose()
        mover.catch_up()
        cost, work = mover.cost, mover.work
        yield from mover.take_turn(strategies[arm])
        bandit.reward(arm, (cost - mover.cost) / max(1, cost), mover.work - work)


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    solver = Cdcl(1, Problem.example().hard)
    solver.solve([], 1)
    walk = new_walk(solver.state, coded(np.zeros(0, np.int32)), 0)
    start_from_best.compiled(solver.state, walk)
    make_moves.compiled(solver.state, walk, 0, False)


class _Mover:
    def __init__(self, solver: Cdcl, ledger: Ledger, seed: int) -> None:
        problem, self._ledger, self._state = ledger.problem, ledger, solver.state
        self._random = np.random.default_rng(seed)
        self._objective, self._weights = coded(problem.objective), problem.coarse_weights
        self._walk = new_walk(solver.state, self._objective.copy(), seed)
        self._walk.weights[self._objective] = self._weights
        self._state.status.saves_phases = False
        self._size = len(problem.hard.literals) + len(problem.soft.literals)
        self._offers = Pace(self._size)
        self._known = ledger.upper_bound + 1
        """What the best model that the walk has had costs in the ledger."""
        self._effort = 1.0

    @property
    def cost(self) -> int:
        return int(self._walk.status.best_cost)

    @property
    def work(self) -> int:
        return int(self._state.status.work)

    def catch_up(self) -> None:
        """Go on from another engine's model, if that is better."""
        self._offer()
        if (incumbent := self._ledger.incumbent) and incumbent.cost < self._known:
            self._known = incumbent.cost
            self._walk.best[:] = incumbent.assignment
            start_from_best.compiled(self._state, self._walk)

    def take_turn(self, strategy: Strategy) -> Iterator[None]:
        """Begin moves for one slice, and see the last of them to its end."""
        ledger, status, cost = self._ledger, self._walk.status, self.cost
        self._adopt(strategy)
        may_begin = True
        while (may_begin or status.target) and not ledger.closed:
            make_moves.compiled(self._state, self._walk, tuning.POLOSAT_SLICE_WORK, may_begin)
            may_begin = False
            ledger.work += tuning.POLOSAT_SLICE_WORK
            ledger.stats["polosat_moves"] = int(status.moves)
            ledger.stats["polosat_accepted"] = int(status.accepted)
            self._offer()
            yield
            ledger.sync()
        ledger.stats[f"{strategy.technique}_gains"] += self.cost < cost
        self._effort = 1 if self.cost < cost else self._effort + tuning.POLOSAT_EFFORT_STEP

    def _adopt(self, strategy: Strategy) -> None:
        status = self._walk.status
        for name in strategy._fields[3:]:
            setattr(status, name, getattr(strategy, name))
        status.patience = strategy.patience
        if not strategy.is_local:
            status.patience = int(
                self._effort * (strategy.patience + tuning.POLOSAT_WORK_PER_LITERAL * self._size)
            )
        status.temperature = strategy.heat * status.cost / max(1, status.violated_count)
        if strategy.kept_percent:
            noise = self._random.lognormal(0, tuning.POLOSAT_ORDER_NOISE, len(self._weights))
            self._walk.objective[:] = self._objective[np.argsort(-noise * self._weights)]
            self._state.status.work += 10 * len(noise)

    def _offer(self) -> None:
        status = self._walk.status
        if status.has_improved and (self._offers.is_due() or not status.violated_count):
            status.has_improved = False
            with self._offers:
                solution = self._ledger.problem.solution(self._walk.best)
                self._known = min(self._known, solution.cost)
                self._ledger.share(solution)
