"""A minimal unsatisfiable subset (MUS) of the hard constraints, by deletion.

Each group is left out in turn. If the rest still conflict, only their core is kept: clause-set
refinement (Marques-Silva and Lynce, SAT 2011). So there is a true conflict at every moment.
"""

import contextlib
import math
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, Self

import numpy as np

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled, run_cancellably
from corehit.base.options import ReadOptions
from corehit.explanation.counting import refuted_selectors
from corehit.explanation.groups import Culprit, Groups, groups_in
from corehit.oracles.lcg import solver_for
from corehit.oracles.sat import NO_BUDGET
from corehit.solving.options import parse_options
from corehit.solving.sources import Source, parse

__all__ = ["Culprit", "Explanation", "explain", "find_conflict"]


@dataclass(frozen=True, kw_only=True)
class Explanation:
    status: Literal["infeasible", "feasible", "unknown"] = "unknown"
    conflict: list[Culprit] = field(default_factory=list)
    """Hard constraints that cannot all hold. Empty unless the status is `infeasible`."""
    minimal: bool = False
    """It is proved that without any one of them the rest can hold."""

    def __str__(self) -> str:
        if self.status == "feasible":
            return "There is no conflict: the hard constraints can all hold."
        if self.status == "unknown":
            return "The search stopped before it found a conflict or a solution."
        size = "without any one, the rest can" if self.minimal else "some may not be needed"
        return "\n  ".join([f"These cannot all hold ({size}):", *map(str, self.conflict)])

    def to_json(self) -> dict[str, Any]:
        conflict = [asdict(culprit) for culprit in self.conflict]
        return {"status": self.status, "conflict": conflict, "minimal": self.minimal}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        conflict = [Culprit(line=each["line"], label=each["label"]) for each in data["conflict"]]
        return cls(status=data["status"], conflict=conflict, minimal=data["minimal"])


def explain(
    source: Source,
    *,
    time_limit: float | None = None,
    ignore_header: bool = False,
    hard_cnf: bool = False,
) -> Explanation:
    """Find a minimal conflict among the hard constraints of whatever `solve` takes.

    The time limit or Ctrl-C ends the search with the smallest conflict so far.
    """
    seconds = parse_options({"time_limit": time_limit}).time_limit or math.inf
    deadline = time.monotonic() + seconds
    return find_conflict(source, lambda: time.monotonic() >= deadline, ignore_header, hard_cnf)


def find_conflict(
    source: Source,
    should_stop: Callable[[], bool],
    ignore_header: bool = False,
    hard_cnf: bool = False,
) -> Explanation:
    # No weight matters here, so none may be refused for its decimal places.
    reading = ReadOptions(round_weights=0, ignore_header=ignore_header, hard_cnf=hard_cnf)
    search = _Search()
    with contextlib.suppress(CancelledError, KeyboardInterrupt):
        run_cancellably(lambda: search.run(source, reading), should_stop)
    return search.explanation()


class _Search:
    def __init__(self) -> None:
        self.explanation: Callable[[], Explanation] = Explanation
        """The best so far, written out only when it is asked for."""
        self._needed: list[int] = []
        self._untried: dict[int, None] = {}
        self._random = np.random.default_rng(0)

    def run(self, source: Source, reading: ReadOptions) -> None:
        groups = groups_in(parse(source, reading, lambda _: check_cancelled()))
        self._untried = dict.fromkeys(range(groups.count))
        self._load(groups)
        if self._can_hold():
            self.explanation = lambda: Explanation(status="feasible")
            return
        self._keep_core(groups)
        while self._untried:
            if 2 * (len(self._needed) + len(self._untried)) < len(self._selectors):
                self._load(groups)  # A model has to give a value to all that is loaded.
            left_out, _ = self._untried.popitem()
            if self._can_hold():
                self._keep(left_out, groups)
            else:
                self._solver.add_clause([-self._selectors[left_out]])
                self._keep_core(groups)
        self._publish(groups)

    def _load(self, groups: Groups) -> None:
        chosen = sorted([*self._needed, *self._untried])
        encoded = self._encoded = groups.encode(chosen)
        self._selectors = dict(zip(chosen, encoded.selectors, strict=True))
        self._solver = solver_for("minisat", encoded.variable_count, encoded.constraints)
        self._solver.load(encoded.clauses)
        for group in self._needed:
            self._solver.add_clause([self._selectors[group]])

    def _can_hold(self) -> bool:
        """If not, it leaves a core. Where the search stalls on rows, their relaxation is tried."""
        solver, assumptions = self._solver, [self._selectors[group] for group in self._untried]
        conflicts = tuning.COUNTING_PATIENCE_CONFLICTS if len(self._encoded.rows) else NO_BUDGET
        if (outcome := solver.solve(assumptions, conflicts)) is None:
            needed = [self._selectors[group] for group in self._needed]
            self._core = refuted_selectors(self._encoded, assumptions + needed)
            if self._core:
                return False
        while outcome is None:  # The saved phases may lead back into a count that cannot work out.
            signs = self._random.choice([-1, 1], self._encoded.variable_count)
            solver.prefer((signs * np.arange(1, len(signs) + 1)).tolist())
            outcome = solver.solve(assumptions, conflicts := 2 * conflicts)
        self._core = solver.core
        return bool(outcome)

    def _keep(self, group: int, groups: Groups) -> None:
        others = groups.also_needed(group, self._solver.model, self._needed, self._untried)
        for each in [group, *others]:
            self._untried.pop(each, None)
            self._needed.append(each)
            self._solver.add_clause([self._selectors[each]])

    def _keep_core(self, groups: Groups) -> None:
        core = set(self._core)
        for group in [each for each in self._untried if self._selectors[each] not in core]:
            del self._untried[group]
            self._solver.add_clause([-self._selectors[group]])
        self._publish(groups)

    def _publish(self, groups: Groups) -> None:
        conflict, is_minimal = [*self._needed, *self._untried], not self._untried
        self.explanation = lambda: Explanation(
            status="infeasible", conflict=groups.culprits(sorted(conflict)), minimal=is_minimal
        )
