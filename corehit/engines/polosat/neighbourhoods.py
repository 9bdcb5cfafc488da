"""Neighbourhoods: the variables that a run of moves may change.

Only *choices* are fixed or freed: variables that share a clause with two other positive literals,
as the values of a one-hot encoding do. Propagation then settles the counts and gates that follow.

Encoders number variables thing by thing, and write clauses constraint by constraint. So a window
on the choices in the first order frees, say, all of one person's shifts, and in the second all who
can work on one day.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses, Indices, Mask
from corehit.ledger.problem import Problem


class Kind(NamedTuple):
    is_by_clause: bool
    windows: int
    centred: int
    """So many of them lie where a violated soft clause is defined."""
    fixes_false: bool = True
    """Otherwise a freed choice may give way to any other."""


KINDS = (
    Kind(False, 6, 3),
    Kind(False, 1, 0),
    Kind(False, 8, 2, fixes_false=False),
    Kind(True, 3, 0),
    Kind(True, 6, 3),
)


class Neighbourhoods:
    def __init__(self, problem: Problem, is_choice: Mask, random: np.random.Generator) -> None:
        self._random, self._weights = random, problem.coarse_weights
        self.choices = np.flatnonzero(is_choice)
        is_wanted = is_choice.copy()
        is_wanted[np.abs(problem.objective)] = True
        blocks = chain(problem.hard.blocks(), problem.relaxed.blocks())
        variables = np.concatenate(
            [each[is_wanted[each]] for each in (np.abs(block.literals) for block in blocks)]
        )
        is_listed = is_choice[variables]
        numbers = np.cumsum(is_choice, dtype=np.int32) - 1
        self._by_clause = numbers[variables[is_listed]]
        """Each occurrence of a choice, as its place in `choices`."""
        before = np.zeros(len(is_choice), np.int32)
        before[variables] = np.cumsum(is_listed, dtype=np.int32)
        self._centres = np.maximum(0, before[np.abs(problem.objective)] - 1)
        """For each objective literal, the place in that list of its last occurrence."""

    def draw(self, kind: Kind, share: float, violated: Indices) -> Mask:
        """Which choices are freed, by windows that cover that share of their order."""
        weights = self._weights[violated] + 1.0
        centres = self._centres[
            self._random.choice(violated, kind.centred, p=weights / weights.sum())
        ]
        length = len(self._by_clause if kind.is_by_clause else self.choices)
        middles = self._random.integers(0, length, kind.windows)
        middles[: kind.centred] = centres if kind.is_by_clause else self._by_clause[centres]
        width = 1 + int(share * length / kind.windows)
        places = (middles[:, None] + np.arange(width) - width // 2).ravel() % length
        is_freed = np.zeros(len(self.choices), np.bool_)
        is_freed[self._by_clause[places] if kind.is_by_clause else places] = True
        return is_freed


def find_choices(problem: Problem) -> Mask:
    """A wide clause may also hold the output of a gate, which encoders number after its inputs."""
    wide = Clauses.join(
        [
            block.select(block.count(block.literals > 0) >= tuning.CHOICE_LITERALS)
            for block in problem.hard.blocks()
        ]
    )
    positive = wide.keep_literals(wide.literals > 0)
    values, starts, lengths = positive.literals, positive.starts[:-1], np.diff(positive.starts)
    first, last = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    others = np.where(values == np.repeat(last, lengths), 0, values)
    last_but_one = np.maximum.reduceat(others, starts)
    usual_step = (last_but_one - first) / (lengths - 2)
    negated = -np.minimum.reduceat(wide.literals, wide.starts[:-1])
    is_choice = np.zeros(problem.variable_count + 1, np.bool_)
    is_choice[values] = True
    is_choice[last[last - last_but_one > tuning.OUTPUT_STEPS * usual_step]] = False
    is_choice[negated[negated > last]] = False
    return is_choice
