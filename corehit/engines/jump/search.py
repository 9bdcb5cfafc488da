"""Local search on rows and integers.

Feasibility Jump (Luteberget and Sartor, 2023) finds a first solution with no LP and no SAT call:
columns jump to mend violated rows, and a row that resists gains weight. The same weighted
violations then let simulated annealing pass through infeasible points, in ever longer rounds. It
only ever offers solutions, which are checked.
"""

from collections.abc import Iterator

import numpy as np

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines.jump.state import new_walk, place
from corehit.engines.jump.steps import take_steps
from corehit.ledger.ledger import Ledger
from corehit.ledger.problem import Problem
from corehit.reasoning.integer_program import IntegerProgram
from corehit.reasoning.integer_program.linearisation import Linearisation
from corehit.reasoning.pacing import Pace
from corehit.reasoning.sat_oracle import SatOracle


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    linearisation = Linearisation(ledger, options)
    if linearisation.program is None:
        ledger.close()
        return
    walker = Walker(ledger, linearisation, linearisation.program, options)
    if ledger.hint:
        SatOracle(ledger, options).try_for_first_model()
    if ledger.incumbent is None:
        yield from walker.find_first_solution()
    steps = float(tuning.ANNEALING_FIRST_STEPS * len(walker.walk.row_entries))
    while options.uses("annealing") and walker.can_improve:
        yield from walker.anneal(steps)
        steps *= tuning.ANNEALING_GROWTH


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    program = Linearisation(Ledger(Problem.example()), Options()).program
    assert program
    take_steps.compiled(new_walk(program, seed=0), 0)


class Walker:
    def __init__(
        self,
        ledger: Ledger,
        linearisation: Linearisation,
        program: IntegerProgram,
        options: Options,
    ) -> None:
        self._ledger, self._linearisation, self._program = ledger, linearisation, program
        self.walk = new_walk(program, options.seed)
        self.walk.status.may_swap = options.uses("swaps")
        self._offers, self._offered_cost = Pace(ledger), np.iinfo(np.int64).max
        self._misses = 0
        """Its latest points that held every row, and yet were no solutions."""
        sizes = np.abs(program.costs[program.is_free & (program.costs != 0)])
        self._dearest = float(sizes.max(initial=1))
        self._finest = float(sizes.min(initial=sizes.max(initial=1)))

    @property
    def can_improve(self) -> bool:
        is_over = self._ledger.closed or self._misses >= tuning.JUMP_MOST_MISSES
        return bool(self._ledger.incumbent and len(self.walk.cells)) and not is_over

    def find_first_solution(self) -> Iterator[None]:
        """It ends without one at a point that holds every row and yet breaks a constraint."""
        walk, status, ledger = self.walk, self.walk.status, self._ledger
        place(walk, self._program.lower)
        walk.rows["weight"][:], status.seeks_feasibility = walk.units, True
        status.temperature, status.weight_step = tuning.JUMP_TEMPERATURE, tuning.JUMP_WEIGHT_STEP
        yield from self._advance()
        while status.violated_count and not (ledger.incumbent or ledger.closed):
            yield from self._advance()
        walk.rows["weight"][:], status.seeks_feasibility = 0, False

    def anneal(self, steps: float) -> Iterator[None]:
        """From the best solution. A row keeps half of the weight that it has gained."""
        walk, status, ledger = self.walk, self.walk.status, self._ledger
        assert ledger.incumbent
        place(walk, self._linearisation.point_of(ledger.incumbent))
        weights, usual = walk.rows["weight"], self._dearest * walk.units
        weights[:] = np.maximum(usual, (weights + usual) / 2)
        status.weight_step = tuning.ANNEALING_WEIGHT_STEP * self._dearest
        hot, cold = tuning.ANNEALING_TEMPERATURES
        ends = hot * self._dearest, cold * min(self._finest, self._dearest / 100)
        slices = 3 + int(steps / tuning.JUMP_SLICE_STEPS)
        for temperature in np.geomspace(*ends, slices):
            status.temperature = temperature
            yield from self._advance()
            if ledger.closed:
                return
        status.seeks_feasibility = True  # A large problem seldom has all its rows hold at once.
        for _ in range(slices // 2):
            if status.violated_count:
                yield from self._advance()
        status.seeks_feasibility = False
        self._offer()
        ledger.stats["annealing"] += 1

    def _advance(self) -> Iterator[None]:
        ledger, status = self._ledger, self.walk.status
        take_steps.compiled(self.walk, tuning.JUMP_SLICE_STEPS)
        ledger.work += tuning.JUMP_SLICE_STEPS // tuning.JUMP_STEPS_PER_WORK
        ledger.stats["jumps"], ledger.stats["swaps"] = int(status.jumps), int(status.swaps)
        if self._offers.is_due():
            self._offer()
        yield
        ledger.sync()

    def _offer(self) -> None:
        ledger, cost = self._ledger, int(self.walk.status.best_cost)
        is_news = cost + self._program.constant < ledger.upper_bound  # Coarse costs are lower.
        if is_news and cost < self._offered_cost:
            self._offered_cost = cost
            self._offers.count_offer()
            self._misses = 0 if self._linearisation.offer(self.walk.best) else self._misses + 1
