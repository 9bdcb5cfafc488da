"""The values that occur in some solution: the backbone, seen from the other side (Janota, Lynce
and Marques-Silva, 2015).

Each call asks for one value that no solution has shown yet, with phases towards all of them, so a
solution shows many. A value counts as possible only when a solution has it, and as impossible only
by propagation or an UNSAT answer. So what is known when a limit ends the search is right.
"""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from concurrent.futures import CancelledError
from typing import Literal

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Literals, Mask, truth_table
from corehit.base.formula import Formula
from corehit.oracles.lcg import LcgSolver, solver_for
from corehit.solving.live import added_clauses

MOST_VALUES = 10_000
"""That are listed of one integer. Each may take a call."""

Range = tuple[int, int]


class Findings:
    """It only grows, so another thread may read it at any moment."""

    def __init__(self, formula: Formula, literals: Literals, ranges: Mapping[int, Range]) -> None:
        """Of those literals, and of the integers in those positions."""
        self.status: Literal["feasible", "infeasible", "unknown"] = "unknown"
        self.literals = literals
        self.is_seen, self.is_refuted = np.zeros((2, 2 * formula.variable_count + 1), np.bool_)
        """By literal, as in a truth table."""
        self.values = {position: set[int]() for position in ranges}
        self.untried = {position: [span] for position, span in ranges.items()}
        """For each integer, ranges that may have more values."""


class Backbone:
    """The hard constraints in a SAT solver that stays alive. Integers must have the whole form."""

    def __init__(self, formula: Formula) -> None:
        self.formula, self._work_limit = formula, math.inf
        self._solver = solver_for("minisat", formula.variable_count, formula.constraints)
        self._solver.load(formula.hard)
        self._is_never = np.zeros(2 * formula.variable_count + 1, np.bool_)
        """Literals that are false in every solution, whatever is assumed."""
        room = tuning.BACKBONE_KEPT_VALUES // (formula.variable_count + 1)
        self._solutions = deque[Mask](maxlen=0 if formula.integers else room)
        """The latest, as truth tables. Those that fit a later call's assumptions save it work."""

    def follow(self, formula: Formula) -> bool:
        """Take on a later state of the problem. False if that does more than add clauses."""
        if formula is not self.formula:
            if (added := added_clauses(self.formula, formula)) is None:
                return False
            self._solver.load(added[0])
            self._solutions.clear()
        self.formula = formula
        return True

    def search(
        self, found: Findings, assumed: Sequence[int], fixed: Mapping[int, int], work: int | None
    ) -> None:
        """`fixed` has the assumed integers. Raises `CancelledError` at a limit."""
        self._work_limit = self._solver.work + work if work else math.inf
        bounds = [self._within(position, value, value) for position, value in fixed.items()]
        assumed = [*assumed, *(literal for each in bounds for literal in each or ())]
        if None in bounds or not self._can_hold(assumed):
            found.status = "infeasible"
            return
        self._record(found)
        given = np.array(assumed, np.int32)
        for truth in self._solutions:
            if truth.take(given).all():
                found.is_seen |= truth
        found.is_refuted |= self._is_never
        found.status = "feasible"
        implied = np.array([*assumed, *(self._solver.propagate(assumed) or ())], np.int32)
        found.is_refuted[-implied[np.abs(implied) <= self.formula.variable_count]] = True
        self._try_literals(found, assumed)
        self._try_integers(found, assumed)

    def _try_literals(self, found: Findings, assumed: list[int]) -> None:
        unseen = found.literals
        while len(unseen := unseen[~(found.is_seen | found.is_refuted).take(unseen)]):
            self._solver.prefer(candidates := unseen.tolist())
            for literal in reversed(candidates):
                if self._can_hold([*assumed, literal]):
                    self._record(found)
                    break
                found.is_refuted[literal] = True
                self._is_never[literal] = self._solver.core == [literal]

    def _try_integers(self, found: Findings, assumed: list[int]) -> None:
        """In turns, so that a wide one does not use up the time."""
        waiting = deque(found.untried)
        while waiting:
            position = waiting.popleft()
            ranges, seen = found.untried[position], found.values[position]
            if not ranges or len(seen) > MOST_VALUES:
                continue
            low, high = ranges[-1]
            while low in seen:
                low += 1
            while high in seen:
                high -= 1
            bounds = self._within(position, low, high) if low <= high else None
            parts = []
            if bounds is not None and self._can_hold(assumed + bounds):
                value = self._record(found)[position]
                parts = [(value + 1, high), (low, value - 1)]
            ranges[-1:] = [(first, last) for first, last in parts if first <= last]
            waiting.append(position)

    def _can_hold(self, assumptions: list[int]) -> bool:
        while self._work_limit == math.inf or self._solver.work < self._work_limit:
            if (outcome := self._solver.solve(assumptions, tuning.BACKBONE_CONFLICTS)) is not None:
                return outcome
        raise CancelledError

    def _record(self, found: Findings) -> list[int]:
        """The solver's model. Returns the value of each integer."""
        model = self._solver.model()
        self._solutions.append(truth := truth_table(model))
        found.is_seen |= truth
        values = self.formula.integer_values(model, self._solver.integers())
        for position, seen in found.values.items():
            seen.add(values[position])
        return values

    def _within(self, position: int, low: int, high: int) -> list[int] | None:
        """Literals that keep an integer in that part of its domain. None if it cannot be there."""
        integer, digits, _, least = self.formula.integers[position]
        low, high = low - least, high - least
        if isinstance(self._solver, LcgSolver) and integer:
            return self._solver.within(integer, low, high)
        return [*digits[max(low - 1, 0) : low], *(-digit for digit in digits[high : high + 1])]
