"""Why nothing works: hard constraints that conflict, none of which can be left out.

Each suspect is left out in turn. If the rest still conflict, only their core is kept (Marques-Silva
and Lynce, SAT 2011). So there is a true conflict at every moment, and a time limit costs only size.
"""

import contextlib
import math
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, Self

from corehit.base.cancellation import check_cancelled, run_cancellably
from corehit.base.options import ReadOptions
from corehit.explanation.groups import Culprit, Suspects, suspects_in
from corehit.oracles.sat import SatSolver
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


def explain(source: Source, *, time_limit: float | None = None) -> Explanation:
    """Find a minimal conflict among the hard constraints of whatever `solve` takes.

    The time limit or Ctrl-C ends the search with the smallest conflict so far.
    """
    seconds = parse_options({"time_limit": time_limit}).time_limit or math.inf
    deadline = time.monotonic() + seconds
    return find_conflict(source, lambda: time.monotonic() >= deadline)


def find_conflict(source: Source, should_stop: Callable[[], bool]) -> Explanation:
    search = _Search()
    with contextlib.suppress(CancelledError, KeyboardInterrupt):
        run_cancellably(lambda: search.run(source), should_stop)
    return search.explanation()


class _Search:
    def __init__(self) -> None:
        self.explanation: Callable[[], Explanation] = Explanation
        """The best so far, written out only when it is asked for."""
        self._needed: list[int] = []
        self._untried: dict[int, None] = {}

    def run(self, source: Source) -> None:
        # No weight matters here, so none may be refused for its decimal places.
        suspects = suspects_in(
            parse(source, ReadOptions(round_weights=0), lambda size: check_cancelled())
        )
        self._untried = dict.fromkeys(range(suspects.count))
        self._load(suspects)
        if self._can_hold():
            self.explanation = lambda: Explanation(status="feasible")
            return
        self._keep_core(suspects)
        while self._untried:
            if 2 * (len(self._needed) + len(self._untried)) < len(self._selectors):
                self._load(suspects)  # A model has to give a value to all that is loaded.
            left_out, _ = self._untried.popitem()
            if self._can_hold():
                self._keep(left_out, suspects)
            else:
                self._solver.add_clause([-self._selectors[left_out]])
                self._keep_core(suspects)
        self._publish(suspects)

    def _load(self, suspects: Suspects) -> None:
        chosen = sorted([*self._needed, *self._untried])
        clauses, selectors, variable_count = suspects.encode(chosen)
        self._selectors = dict(zip(chosen, selectors, strict=True))
        self._solver = SatSolver("minisat", variable_count)
        self._solver.load(clauses)
        for suspect in self._needed:
            self._solver.add_clause([self._selectors[suspect]])

    def _can_hold(self) -> bool:
        assumptions = [self._selectors[suspect] for suspect in self._untried]
        return bool(self._solver.solve(assumptions))

    def _keep(self, suspect: int, suspects: Suspects) -> None:
        others = suspects.also_needed(suspect, self._solver.model, self._needed, self._untried)
        for each in [suspect, *others]:
            self._untried.pop(each, None)
            self._needed.append(each)
            self._solver.add_clause([self._selectors[each]])

    def _keep_core(self, suspects: Suspects) -> None:
        core = set(self._solver.core)
        for suspect in [each for each in self._untried if self._selectors[each] not in core]:
            del self._untried[suspect]
            self._solver.add_clause([-self._selectors[suspect]])
        self._publish(suspects)

    def _publish(self, suspects: Suspects) -> None:
        conflict, is_minimal = [*self._needed, *self._untried], not self._untried
        self.explanation = lambda: Explanation(
            status="infeasible",
            conflict=sorted(map(suspects.culprit, sorted(conflict)), key=_place),
            minimal=is_minimal,
        )


def _place(culprit: Culprit) -> float:
    return culprit.line or math.inf
