"""Bit by bit: try to satisfy each soft clause in turn, the heaviest first.

One that can be satisfied stays assumed, so a pass ends at a local optimum under all the moves
that the solver finds within its budget. Each pass starts from the best model, in another order.
"""

import time
from collections.abc import Iterator

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import truth_table
from corehit.base.options import Options
from corehit.engines.lns.incumbent import Incumbent
from corehit.reasoning.pacing import Pace
from corehit.reasoning.sat_oracle import SatOracle


class BitByBit:
    def __init__(self, oracle: SatOracle, incumbent: Incumbent, options: Options) -> None:
        self._oracle, self._incumbent = oracle, incumbent
        self._random = np.random.default_rng(options.seed)
        self._phases = Pace(0)
        self._steps = self._passes()

    def attempt(self) -> None:
        deadline = time.process_time() + tuning.BIT_TURN_SECONDS
        next(self._steps)
        while time.process_time() < deadline and not self._oracle.ledger.closed:
            next(self._steps)

    def _passes(self) -> Iterator[None]:
        while True:
            yield from self._pass()
            yield

    def _pass(self) -> Iterator[None]:
        oracle, incumbent, problem = self._oracle, self._incumbent, self._incumbent.problem
        ranks = problem.weights * self._random.lognormal(
            0, tuning.BIT_ORDER_NOISE, len(problem.weights)
        )
        order = problem.objective[np.argsort(-ranks)]
        solution = incumbent.solution
        is_violated = truth_table(solution).take(order)
        for place in range(len(order)):
            if not is_violated[place]:
                continue
            kept = -order[:place][~is_violated[:place]]
            if self._phases.is_due():
                with self._phases:
                    oracle.prefer(solution)
            if oracle.solve([*kept.tolist(), -int(order[place])], tuning.BIT_CONFLICTS):
                solution = problem.solution(oracle.solver.model()).assignment
                is_violated = truth_table(solution).take(order)
                incumbent.consider(solution)
                oracle.ledger.stats["bits_flipped"] += 1
            yield
