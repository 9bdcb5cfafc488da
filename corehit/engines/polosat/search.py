"""SAT-based local search (Polosat: Nadel, FMCAD 2020), on our own CDCL.

A move assumes a violated soft clause, and solves with each variable's polarity fixed at its value
in the current model. So the solver finds a nearby model, which is kept unless it costs more.
Strategies and kinds of neighbourhood take turns, and work goes to those that have lately gained.

It offers models, which the ledger checks. Its one claim is that the hard clauses conflict, which it
can only find before its first move.
"""

from collections.abc import Iterator

import numpy as np

from corehit.base import tuning
from corehit.base.options import Options
from corehit.cdcl import KERNELS as CDCL_KERNELS, Cdcl
from corehit.engines.polosat.neighbourhoods import KINDS, Kind, Neighbourhoods, find_choices
from corehit.engines.polosat.strategies import STRATEGIES, Strategy
from corehit.engines.polosat.walker import KERNELS as WALK_KERNELS, Walker, load_kernels
from corehit.ledger.ledger import Ledger
from corehit.ledger.problem import Problem
from corehit.reasoning.bandit import Bandit

KERNELS = (*CDCL_KERNELS, *WALK_KERNELS)


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    problem = ledger.problem
    solver = Cdcl(problem.variable_count, problem.hard, problem.relaxed, problem.converse)
    yield from _find_first_model(solver, ledger)
    strategies = [each for each in STRATEGIES if options.uses(each.technique)]
    if ledger.closed or not strategies:
        return
    random = np.random.default_rng(options.seed)
    walker = Walker(solver, ledger, random)
    methods: list[_Anywhere | _Within] = [_Anywhere(walker, each) for each in strategies]
    if options.uses("windows") and (is_choice := find_choices(problem)).any():
        neighbourhoods, inner = Neighbourhoods(problem, is_choice, random), Bandit(len(strategies))
        methods += [_Within(walker, neighbourhoods, kind, strategies, inner) for kind in KINDS]
    bandit = Bandit(len(methods))
    while not ledger.closed:
        walker.catch_up()
        arm, cost, work = bandit.choose(), walker.cost, walker.work
        yield from methods[arm].take_turn()
        ledger.stats[f"{methods[arm].technique}_gains"] += walker.cost < cost
        bandit.reward(arm, (cost - walker.cost) / max(1, cost), walker.work - work)


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    solver = Cdcl(1, Problem.example().hard)
    solver.solve([], 1)
    load_kernels(solver.state)


def _find_first_model(solver: Cdcl, ledger: Ledger) -> Iterator[None]:
    solver.prefer(-ledger.problem.objective)
    solver.prefer(np.array(ledger.hint, np.int32))
    ledger.sync()
    while ledger.incumbent is None and not ledger.closed:
        if has_model := solver.solve([], tuning.POLOSAT_SLICE_WORK):
            ledger.offer(solver.model)
        elif has_model is False:
            ledger.close()
        ledger.work += tuning.POLOSAT_SLICE_WORK // tuning.KERNEL_STEPS_PER_WORK
        yield
        ledger.sync()


class _Anywhere:
    """One strategy on the whole formula. It grows more patient while its moves run out of work."""

    def __init__(self, walker: Walker, strategy: Strategy) -> None:
        self._walker, self._strategy, self.technique = walker, strategy, strategy.technique
        self._effort = 1.0

    def take_turn(self) -> Iterator[None]:
        walker, cost = self._walker, self._walker.cost
        yield from walker.move_anywhere(self._strategy, self._effort)
        if walker.cost < cost:
            self._effort = max(1, self._effort / 2)
        elif walker.status.timeouts:
            self._effort += tuning.POLOSAT_EFFORT_STEP


class _Within:
    """One kind of neighbourhood. It grows while its moves have time to try every violation."""

    technique = "windows"

    def __init__(
        self,
        walker: Walker,
        neighbourhoods: Neighbourhoods,
        kind: Kind,
        strategies: list[Strategy],
        bandit: Bandit,
    ) -> None:
        self._walker, self._neighbourhoods, self._kind = walker, neighbourhoods, kind
        self._strategies, self._bandit = strategies, bandit
        self._share, self._effort = tuning.NEIGHBOURHOOD_FIRST_SHARE, 1.0

    def take_turn(self) -> Iterator[None]:
        walker, choices = self._walker, self._neighbourhoods.choices
        arm, cost, work = self._bandit.choose(), walker.cost, walker.work
        if not len(violated := walker.violated):
            yield from walker.move_anywhere(self._strategies[arm], 1)
            return
        is_freed = self._neighbourhoods.draw(self._kind, self._share, violated)
        fixed = walker.true_literals(choices[~is_freed])
        fixed = fixed if self._kind.fixes_false else fixed[fixed % 2 == 0]
        yield from walker.move_within(fixed, choices[is_freed], self._strategies[arm], self._effort)
        self._bandit.reward(arm, (cost - walker.cost) / max(1, cost), walker.work - work)
        is_spent = walker.status.idle_moves >= walker.status.idle_limit
        grows = is_spent or walker.open_share < tuning.NEIGHBOURHOOD_MIN_OPEN_SHARE
        share = self._share * tuning.REGION_GROWTH ** (1 if grows else -1)
        self._share = float(np.clip(share, *tuning.NEIGHBOURHOOD_SHARES))
        if walker.cost < cost:
            self._effort = max(1, self._effort / 2)
        else:
            self._effort += tuning.NEIGHBOURHOOD_EFFORT_STEP
