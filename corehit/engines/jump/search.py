"""Local search on rows and integers.

Feasibility Jump (Luteberget and Sartor, 2023) finds a first solution with no LP and no SAT call:
columns jump to mend violated rows, and a row that resists gains weight. The same weighted
violations then let simulated annealing pass through infeasible points, in rounds that double. It
only ever offers solutions, which are checked.
"""

import os
from collections.abc import Iterator

import numpy as np

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines.jump.state import Walk, new_walk, place
from corehit.engines.jump.steps import take_steps
from corehit.ledger.ledger import Ledger
from corehit.ledger.problem import Problem
from corehit.reasoning.integer_program import IntegerProgram
from corehit.reasoning.integer_program.linearisation import Linearisation
from corehit.reasoning.pacing import Pace

P = dict(
    focus=4,
    relief=10,
    across=45,
    along=25,
    mends=30,
    longest=8,
    hot=0.2,
    cold=0.3,
    weight=1.0,
    step=0.01,
    decay=0.1,
    floor=0.3,
    first=300,
    growth=2,
)
P |= eval(os.environ.get("JP", "{}"))


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    linearisation = Linearisation(ledger, options)
    if (program := linearisation.program) is None:
        ledger.close()
        return
    walker = Walker(ledger, linearisation, program, options)
    if not len(walker.walk.cells):
        return
    yield from walker.find_first_solution()
    steps = P["first"] * len(walker.walk.column_entries)
    while options.uses("annealing") and not ledger.closed:
        yield from walker.anneal(steps)
        steps *= P["growth"]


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
        self.walk: Walk = new_walk(program, options.seed)
        status = self.walk.status
        status.may_swap = options.uses("swaps")
        for name in ("focus", "across", "along", "mends", "longest", "relief"):
            setattr(status, name, P[name])
        self._offers = Pace(ledger)
        self._slice = max(tuning.JUMP_SLICE_STEPS, 20 * len(self.walk.rows))
        self._offered = np.iinfo(np.int64).max

    def find_first_solution(self) -> Iterator[None]:
        walk, status, ledger = self.walk, self.walk.status, self._ledger
        place(walk, self._program.lower)
        walk.rows["weight"][:] = walk.units
        status.seeks_feasibility, status.temperature, status.weight_step = (
            True,
            P.get("ft", 0.1),
            P.get("fs", 0.1),
        )
        while ledger.incumbent is None and not ledger.closed:
            self._advance()
            yield
            if not status.violated_count and ledger.incumbent is None:
                return
        status.seeks_feasibility = False

    def anneal(self, steps: float) -> Iterator[None]:
        walk, status, ledger = self.walk, self.walk.status, self._ledger
        if ledger.incumbent is None:
            return
        place(walk, self._linearisation.point_of(ledger.incumbent))
        sizes = np.abs(self._program.costs[self._program.is_free & (self._program.costs != 0)])
        scale = float(sizes.max(initial=1))
        hot = P["hot"] * scale
        cold = P["cold"] * min(float(sizes.min(initial=scale)), scale / 100)
        weights = walk.rows["weight"]
        weights[:], status.weight_step = P["weight"] * scale * walk.units, P["step"] * scale
        count = max(2, int(steps / self._slice))
        sweeps = self._slice / max(1, len(walk.column_entries))
        for i, status.temperature in enumerate(np.geomspace(hot, cold, count)):
            self._advance()
            floor = P["floor"] * scale * walk.units
            weights -= (weights - floor) * min(1, P["decay"] * sweeps / 1000)
            if "trace" in P and i % (count // 10 + 1) == 0:
                print(
                    f"  T={status.temperature:.1f} cost={status.cost} viol={status.violated_count} w={(weights / walk.units).mean():.0f} best={status.best_cost}"
                )
            yield
            if ledger.closed:
                return
        ledger.stats["annealing"] += 1
        if "trace" in P:
            print(
                "round", steps, status.cost, status.violated_count, status.best_cost, status.moves
            )

    def _advance(self) -> None:
        ledger, status = self._ledger, self.walk.status
        take_steps.compiled(self.walk, self._slice)
        ledger.work += self._slice // tuning.KERNEL_STEPS_PER_WORK
        ledger.stats["jump_moves"] = int(status.moves)
        ledger.sync()
        cost = int(status.best_cost) + self._program.constant
        is_news = (
            status.best_cost < self._offered
            and cost << ledger.problem.lost_bits < ledger.upper_bound
        )
        if is_news and self._offers.is_due():
            self._offered = status.best_cost
            self._offers.count_offer()
            self._linearisation.offer(self.walk.best)
