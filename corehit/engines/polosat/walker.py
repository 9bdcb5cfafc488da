"""The walk from model to model, as the ledger sees it."""

from collections.abc import Iterator

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices
from corehit.cdcl import Cdcl
from corehit.cdcl.scopes import close_scope, open_scope
from corehit.cdcl.state import Numbers, State, coded
from corehit.engines.polosat.model import start_from_model
from corehit.engines.polosat.moves import make_moves
from corehit.engines.polosat.simplification import fix_other_components, fix_pure_literals
from corehit.engines.polosat.state import new_walk
from corehit.engines.polosat.strategies import Strategy
from corehit.ledger.ledger import Ledger
from corehit.reasoning.pacing import Pace

KERNELS = (
    start_from_model,
    make_moves,
    open_scope,
    fix_pure_literals,
    fix_other_components,
    close_scope,
)


def load_kernels(state: State) -> None:
    nothing = np.zeros(0, np.uint32)
    walk = new_walk(state, nothing, 0)
    start_from_model.compiled(state, walk)
    open_scope.compiled(state, nothing)
    make_moves.compiled(state, walk, 0, False)
    fix_pure_literals.compiled(state, walk)
    fix_other_components.compiled(state, walk)
    close_scope.compiled(state)


class Walker:
    def __init__(self, solver: Cdcl, ledger: Ledger, random: np.random.Generator) -> None:
        problem, self._ledger, self._state = ledger.problem, ledger, solver.state
        self._random = random
        self._objective, self._weights = coded(problem.objective), problem.coarse_weights
        self._walk = new_walk(solver.state, self._objective.copy(), int(random.integers(1 << 31)))
        self._walk.weights[self._objective] = self._weights
        self.status = self._walk.status
        self._state.status.saves_phases = False
        self.size = len(problem.hard.literals) + len(problem.soft.literals)
        """In literals."""
        self._offers = Pace(ledger)
        self._counted = self.work
        self._known = ledger.upper_bound + 1
        """The cost of the walk's model, in the ledger's exact weights."""
        self.open_share = 1.0
        """Of the variables, in the last neighbourhood."""

    @property
    def cost(self) -> int:
        return int(self.status.cost)

    @property
    def work(self) -> int:
        return int(self._state.status.work)

    @property
    def violated(self) -> Indices:
        """Places in the objective."""
        return np.flatnonzero(self._walk.current[self._objective])

    def catch_up(self) -> None:
        """Go on from another engine's model, if that is better."""
        self._offer()
        if (incumbent := self._ledger.incumbent) and incumbent.cost < self._known:
            self._known = incumbent.cost
            self._walk.current[2::2] = incumbent.assignment[1:]
            start_from_model.compiled(self._state, self._walk)

    def true_literals(self, variables: Indices) -> Numbers:
        return (2 * variables + 1 - self._walk.current[2 * variables]).astype(np.uint32)

    def move_anywhere(self, strategy: Strategy, effort: float) -> Iterator[None]:
        """Begin moves for one slice, and see the last of them to its end."""
        self._adopt(strategy)
        patience = effort * (strategy.patience + tuning.POLOSAT_WORK_PER_LITERAL * self.size)
        self.status.patience = strategy.patience if strategy.is_local else int(patience)
        self.status.idle_limit = tuning.POLOSAT_SLICE_WORK
        yield from self._move(tuning.POLOSAT_SLICE_WORK)

    def move_within(
        self, fixed: Numbers, freed: Indices, strategy: Strategy, effort: float
    ) -> Iterator[None]:
        """Moves that keep those literals, for a few times the work of fixing them."""
        state, status, start = self._state, self.status, self.work
        open_scope.compiled(state, fixed)
        self._walk.freed[: len(freed)], status.freed_count = freed, len(freed)
        fix_pure_literals.compiled(state, self._walk)
        fix_other_components.compiled(state, self._walk)
        self._adopt(strategy)
        left = len(state.variables) - state.status.trail_size
        self.open_share = left / len(state.variables)
        status.patience = int(
            effort
            * (tuning.NEIGHBOURHOOD_MOVE_WORK + tuning.NEIGHBOURHOOD_WORK_PER_VARIABLE * left)
        )
        targets = self._walk.current[self._walk.objective[: status.objective_count]].sum()
        status.idle_limit = int(tuning.NEIGHBOURHOOD_TRIES * targets)
        yield from self._move(int(effort * tuning.NEIGHBOURHOOD_WORK_RATIO * (self.work - start)))
        close_scope.compiled(state)
        status.freed_count = 0

    def _move(self, work: int) -> Iterator[None]:
        ledger, status, end = self._ledger, self.status, self.work + work
        status.idle_moves = status.timeouts = 0
        while not ledger.closed:
            left = min(tuning.POLOSAT_SLICE_WORK, end - self.work)
            make_moves.compiled(
                self._state, self._walk, left if left > 0 else tuning.POLOSAT_SLICE_WORK, left > 0
            )
            ledger.work += (self.work - self._counted) // tuning.KERNEL_STEPS_PER_WORK
            self._counted = self.work
            ledger.stats["polosat_moves"] = int(status.moves)
            ledger.stats["polosat_accepted"] = int(status.accepted)
            self._offer()
            yield
            ledger.sync()
            is_over = self.work >= end or status.idle_moves >= status.idle_limit
            if not status.target and (is_over or not status.violated_count):
                return

    def _adopt(self, strategy: Strategy) -> None:
        status = self.status
        for name in strategy._fields[2:]:
            setattr(status, name, getattr(strategy, name))
        places = np.flatnonzero(self._state.values[self._objective] == 0)
        if strategy.kept_percent:
            noise = self._random.lognormal(0, tuning.POLOSAT_ORDER_NOISE, len(places))
            places = places[np.argsort(-noise * self._weights[places])]
            self._state.status.work += 10 * len(places)
        status.objective_count = len(places)
        self._walk.objective[: len(places)] = self._objective[places]
        self._state.status.work += tuning.POLOSAT_TURN_WORK + len(self._objective)

    def _offer(self) -> None:
        status = self.status
        if status.has_improved and (self._offers.is_due() or not status.violated_count):
            status.has_improved = False
            self._offers.count_offer()
            solution = self._ledger.problem.solution(self._walk.current[::2] == 1)
            self._known = min(self._known, solution.cost)
            self._ledger.share(solution)
