"""The objective, as cores rewrite it in OLL, and the part of it that is assumed to cost nothing.

In every solution for which the cores hold, cost = `lower_bound` + the weights of the true literals
+ terms that are not written out yet, and are never negative: the counters of cores that wait, and
each counter's outputs above its lowest false one.
"""

import copy
import math
from dataclasses import dataclass
from typing import Protocol, Self

from corehit.base import tuning


class Counting(Protocol):
    inputs: list[int]

    def at_least(self, count: int) -> int: ...


@dataclass(frozen=True)
class Step:
    """An output of a counter, each of whose steps costs `weight`."""

    count: Counting
    at_least: int
    weight: int


class ResidualObjective:
    def __init__(self, weights: dict[int, int]) -> None:
        self.weights, self.lower_bound = weights, 0
        self._threshold = math.inf
        self._assumed: dict[int, None] = {}
        self._steps: dict[int, Step] = {}
        self._heaviest = max(weights.values(), default=0)

    def __copy__(self) -> Self:
        other = object.__new__(type(self))
        vars(other).update({name: copy.copy(value) for name, value in vars(self).items()})
        return other

    def assumptions(self) -> list[int]:
        return list(self._assumed)

    @property
    def is_all_assumed(self) -> bool:
        return len(self._assumed) == len(self.weights)

    def forget_strata(self) -> None:
        """The next to be admitted is the heaviest again."""
        self._assumed.clear()
        self._threshold = math.inf

    def admit(self, is_stratified: bool = True) -> list[int]:
        """Stratification: assume heavy literals first, so that early cores raise the bound most.

        The falling threshold also parts the levels of a lexicographic objective.
        """
        left_out = [literal for literal in self.weights if -literal not in self._assumed]
        heaviest = max(map(self.weights.__getitem__, left_out), default=0)
        self._threshold = heaviest // tuning.STRATUM_RATIO + 1 if is_stratified else 1
        stratum = [literal for literal in left_out if self.weights[literal] >= self._threshold]
        self._assumed.update(dict.fromkeys(-literal for literal in stratum))
        return stratum

    def add(self, literal: int, weight: int) -> None:
        self.weights[literal] = weight
        self._heaviest = max(self._heaviest, weight)
        if weight >= self._threshold:
            self._assumed[-literal] = None

    def subtract(self, literal: int, weight: int) -> None:
        self.weights[literal] -= weight
        if self.weights[literal] < self._threshold:
            self._assumed.pop(-literal, None)
        if self.weights[literal] == 0:
            del self.weights[literal]
            if step := self._steps.pop(literal, None):
                self.add_step(Step(step.count, step.at_least + 1, step.weight))

    def change(self, literal: int, difference: int) -> None:
        """To the weight of one of the problem's own. Less on a literal is more on its opposite."""
        if difference < 0:
            self.lower_bound += difference
            literal, difference = -literal, -difference
        if shared := min(difference, self.weights.get(-literal, 0)):
            self.subtract(-literal, shared)
            self.lower_bound += shared
        if difference > shared:
            self.add(literal, self.weights.get(literal, 0) + difference - shared)

    def move_into_bound(self, core: list[int]) -> int:
        """Its least weight, which is returned."""
        weight: int = min(map(self.weights.__getitem__, core))
        for literal in core:
            self.subtract(literal, weight)
        self.lower_bound += weight
        return weight

    def add_step(self, step: Step) -> None:
        if step.at_least <= len(step.count.inputs):
            output = step.count.at_least(step.at_least)
            self._steps[output] = step
            self.add(output, step.weight)
