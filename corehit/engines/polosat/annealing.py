"""Simulated annealing, for a walk that is stuck: moves may raise the cost, by less and less."""

import numpy as np

from corehit.base import tuning
from corehit.engines.polosat.walker import Walker


class Annealing:
    def __init__(self, walker: Walker, random: np.random.Generator) -> None:
        self._walker, self._random = walker, random
        self._length = float(
            tuning.ANNEALING_WORK + tuning.ANNEALING_WORK_PER_LITERAL * walker.size
        )
        self._cost, self._start, self._first_heat = walker.cost, walker.work, 0.0
        self.cycles = 0
        """Since the last gain. The first is cold throughout."""

    def update(self) -> None:
        walker = self._walker
        if walker.cost != self._cost:
            self._cost, self._start, self._first_heat, self.cycles = walker.cost, walker.work, 0, 0
        elif walker.work > self._start + self._length:
            if walker.status.cost > walker.cost:
                walker.return_to_best()
            self._start, self.cycles = walker.work, self.cycles + 1
            self._length *= tuning.ANNEALING_GROWTH
            self._first_heat = tuning.ANNEALING_HEAT * self._random.lognormal()
        cooled = (walker.work - self._start) / self._length / tuning.ANNEALING_HOT_SHARE
        walker.heat = self._first_heat * max(0.0, 1 - cooled) ** 2
