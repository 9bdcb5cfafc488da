"""The values that occur in some solution: the backbone, seen from the other side (Janota, Lynce
and Marques-Silva, 2015).

Each call asks for one value that no solution has shown yet, with phases towards all of them, so a
solution shows many. A value counts as possible only when a solution has it, and as impossible only
by propagation or an UNSAT answer. So what is known when a limit ends the search is right.

On a tight problem, such as a roster, those greedy phases make each call as hard as the first. So
once a call has been hard, the latest solution's phases are tried too, and the better kind leads.
"""

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from typing import Literal

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import (
    Assignment,
    Clauses,
    Indices,
    Literals,
    Mask,
    true_literals,
    truth_table,
)
from corehit.base.formula import Formula
from corehit.base.options import Options
from corehit.engines import ENGINES, load_search
from corehit.incremental.blocking import with_hard
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Solution
from corehit.oracles.lcg import LcgSolver, solver_for
from corehit.portfolio.compilation import is_ready
from corehit.preprocessing import preprocess
from corehit.reasoning.bandit import Bandit
from corehit.reasoning.engine import Setting, advance
from corehit.solving.live import added_clauses

MOST_VALUES = 10_000
"""That are listed of one integer. Each may take a call."""

_GREEDY, _NEARBY = range(2)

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

    def unknown(self, literals: Literals) -> Literals:
        return literals[~(self.is_seen.take(literals) | self.is_refuted.take(literals))]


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
        self, found: Findings, assumed: Sequence[int], fixed: Mapping[int, int], options: Options
    ) -> None:
        """`fixed` has the assumed integers. Raises `CancelledError` at a limit."""
        work = options.work_limit
        self._work_limit = self._solver.work + work if work else math.inf
        bounds = [self._within(position, value, value) for position, value in fixed.items()]
        assumed = [*assumed, *(literal for each in bounds for literal in each or ())]
        if None in bounds or not self._has_solution(assumed, options):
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

    def _has_solution(self, assumed: list[int], options: Options) -> bool:
        """If that is hard, a walk takes turns with the solver, and gives it phases."""
        walk = _walk(self.formula, assumed, options)
        while (outcome := self._attempt(assumed)) is None:
            if solution := next(walk, None):
                self._prefer_solution(solution.assignment, solution.integers)
        return outcome

    def _try_literals(self, found: Findings, assumed: list[int]) -> None:
        """Hard ones are put off to the next round, which has more patience."""
        bandit, patience = Bandit(2), {_GREEDY: 1, _NEARBY: 1}
        while len(untried := found.unknown(found.literals)):
            shown = untried[:0]
            while candidates := untried.tolist():
                phases = bandit.choose() if patience[_GREEDY] > 1 else _GREEDY
                start = self._solver.work
                if phases == _NEARBY:
                    self._prefer_solution(*self._latest)
                else:  # A value that was shown gives way, or it keeps its variable's others out.
                    self._solver.prefer((-shown).tolist() + candidates)
                is_decided = self._try_last(found, assumed, candidates, patience[phases])
                if phases == _GREEDY and not is_decided:
                    patience[_GREEDY] *= tuning.BACKBONE_PATIENCE_GROWTH
                shown = untried[found.is_seen.take(untried)]
                untried = found.unknown(untried[: len(candidates)])
                bandit.reward(phases, len(shown), self._solver.work - start)
            patience[_NEARBY] *= tuning.BACKBONE_PATIENCE_GROWTH

    def _try_last(
        self, found: Findings, assumed: list[int], candidates: list[int], patience: int
    ) -> bool:
        """Pop them until one is not refuted. False if that one was too hard."""
        while candidates:
            if outcome := self._attempt([*assumed, literal := candidates.pop()], patience):
                self._record(found)
            if outcome is not False:
                return bool(outcome)
            found.is_refuted[literal] = True
            self._is_never[literal] = self._solver.core == [literal]
        return True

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
        while (outcome := self._attempt(assumptions)) is None:
            pass
        return outcome

    def _attempt(self, assumptions: list[int], patience: int = 1) -> bool | None:
        for _ in range(patience):
            if self._work_limit < math.inf and self._solver.work >= self._work_limit:
                raise CancelledError
            if (outcome := self._solver.solve(assumptions, tuning.BACKBONE_CONFLICTS)) is not None:
                return outcome
        return None

    def _prefer_solution(self, assignment: Assignment, integers: Indices) -> None:
        assignment = assignment[: self.formula.variable_count + 1]
        if isinstance(self._solver, LcgSolver):
            self._solver.prefer_solution(assignment, integers)
        else:
            self._solver.prefer(true_literals(assignment).tolist())

    def _record(self, found: Findings) -> list[int]:
        """The solver's model. Returns the value of each integer."""
        self._latest = model, integers = self._solver.model(), self._solver.integers()
        self._solutions.append(truth := truth_table(model))
        found.is_seen |= truth
        values = self.formula.integer_values(model, integers)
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


def _walk(formula: Formula, assumed: list[int], options: Options) -> Iterator[Solution | None]:
    """Turns of `jump`, up to its first solution. It finds a roster long before a SAT solver."""
    if not (options.uses("jump") and (formula.constraints or len(formula.rows))):
        return
    units = [[literal] for literal in assumed if abs(literal) <= formula.variable_count]
    ledger = Ledger(*preprocess(with_hard(formula, Clauses.from_lists(units))))
    suits = ENGINES["jump"].hybrid_entry(Setting(ledger.problem, "solution"))
    if suits and (options.work_limit or is_ready("jump")):
        steps = load_search("jump")(ledger, options)
        while advance(steps, ledger, tuning.BACKBONE_WALK_WORK) and not ledger.incumbent:
            yield None
        yield ledger.incumbent
