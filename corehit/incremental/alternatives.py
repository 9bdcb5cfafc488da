"""The best solutions in order of cost: solve, forbid all that are near it, and solve again.

A counter over all variables is large, so at first a solution is only told to differ somewhere, with
phases at random. If it is far enough from the earlier ones anyway, it is the cheapest that is.
If not, it is dropped, and each that it came too near gets its counter.

Where the counters would be very large, a solve comes first that asks for a difference in each of
`distance` parts. Its solution is far enough, so it is the answer at a limit, and is the cheapest if
it meets an earlier lower bound. Its own bound is never used.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, Literal

from corehit.base import tuning
from corehit.base.clauses import Clauses, truth_table
from corehit.base.errors import OptionError
from corehit.base.formula import LOWEST_COST, Formula
from corehit.base.options import Options
from corehit.base.result import INTERRUPTED, Bounds, Cost, Result, Status
from corehit.base.weights import as_whole
from corehit.incremental import blocking
from corehit.incremental.blocking import Differences
from corehit.incremental.enumeration import Enumeration, Question, checked_count
from corehit.incremental.selection import Selection
from corehit.ledger.messages import Solution
from corehit.portfolio.limits import Limits
from corehit.solving.pipeline import finish
from corehit.solving.sources import Source


def alternatives(
    source: Source,
    count: int | None = None,
    *,
    differ_on: Literal["values", "broken"] | Iterable[Any] = "values",
    distance: int = 1,
    should_stop: Callable[[], bool] | None = None,
    **options: Any,
) -> Iterator[Result]:
    """The `count` best solutions, or all, cheapest first. The options apply to each in turn.

    Each differs from all earlier ones in at least `distance` values, soft constraints, or of the
    variables that are listed.
    """
    most, least = checked_count(count), as_whole(distance) or 0
    if least < 1:
        raise OptionError(f"distance must be a whole number from 1, not {distance!r:.60}.")
    if isinstance(differ_on, str) and differ_on not in ("values", "broken"):
        raise OptionError(
            f"differ_on must be 'values', 'broken' or a list of variables, not {differ_on!r:.60}."
        )
    question = Question(options, should_stop)

    def prepare() -> tuple[Formula, Differences]:
        formula = question.load(source)
        if isinstance(differ_on, str) and differ_on == "broken":
            return blocking.in_broken(formula)
        chosen = Selection.of(formula, None if isinstance(differ_on, str) else differ_on)
        return formula, blocking.in_values(formula, chosen)

    return islice(question.answers(prepare, lambda got: _search(question, *got, least)), most)


def _search(
    question: Question, formula: Formula, differences: Differences, distance: int
) -> Iterator[Result]:
    distant = _Distant(formula, question, distance)
    while True:
        result, solution = distant.cheapest()
        if result.status != "infeasible":
            yield result
        if INTERRUPTED in result.warnings or not solution:
            return
        question.start_again()
        try:
            distant.keep_away(*differences(distant.enumeration.formula, solution))
        except KeyboardInterrupt:
            yield distant.interrupted()
            return


class _Distant:
    """The solutions that are far enough from all that it was told to keep away from."""

    def __init__(self, formula: Formula, question: Question, distance: int) -> None:
        self.enumeration, self._question = Enumeration(formula, question), question
        self._distance, self._uncounted = distance, list[Clauses]()
        self._floor = Result(lower_bound=LOWEST_COST)
        """The best lower bound so far. It stays true, since solutions are only ruled out."""
        self._first_proof: float | None = None
        """The seconds that it took."""

    def keep_away(self, formula: Formula, differences: Clauses) -> None:
        is_scattered = self._distance > 1 and self.enumeration.scatter(differences.literals)
        may_wait = is_scattered or self._is_large(differences)
        self._uncounted += [differences] * may_wait
        least = 1 if may_wait else self._distance
        self.enumeration.add(*blocking.at_least(formula, least, differences))

    def cheapest(self) -> tuple[Result, Solution | None]:
        if not self._uncounted:
            return self._solve()
        limits = Limits(self._question.remaining(), self._question.should_stop)
        result, solution = self._cheapest_far(limits)
        if result.status == "infeasible":
            return result, None
        return self._with_true_bound(result, limits), solution

    def interrupted(self) -> Result:
        limits = Limits(self._question.options)
        return self._with_true_bound(Result(warnings=[INTERRUPTED]), limits)

    def _with_true_bound(self, result: Result, limits: Limits) -> Result:
        floor = self._floor
        status: Status = "optimal" if result.upper_bound == floor.lower_bound else "feasible"
        result = replace(
            result,
            status="unknown" if result.upper_bound is None else status,
            lower_bound=floor.lower_bound,
            proof=floor.proof,
            history=result.history if result is floor else [],
        )
        result = replace(result, ranks=self.enumeration.formula.ranks(result))
        return finish(result, self._question.options, limits)

    def _cheapest_far(self, limits: Limits) -> tuple[Result, Solution | None]:
        """The result's status and lower bound may be those of a restriction."""
        best, far = Result(), None
        try:
            best, far = self._in_parts()
            while not (self._is_last(best, limits) or limits.must_stop()):
                result, solution = self._solve()
                near = self._near(solution)
                if not near and _cost(result) <= _cost(best):
                    return result, solution
                best = replace(best, warnings=result.warnings)
                if not near or self._is_last(best, limits) or not self._count(near, limits):
                    break
        except KeyboardInterrupt:
            limits.warnings.append(INTERRUPTED)
        return best, far

    def _in_parts(self) -> tuple[Result, Solution | None]:
        is_wanted = self._question.options.uses("distance_in_parts")
        if not (is_wanted and any(map(self._is_large, self._uncounted))):
            return Result(), None
        parts = [blocking.in_each_part(self._distance, each) for each in self._uncounted]
        result, far = self.enumeration.cheapest(parts, self._for_restriction())
        return result if far else Result(warnings=result.warnings), far

    def _for_restriction(self) -> Options:
        """If the problem was within reach, the time is better spent on solves that can prove."""
        options, first = self._question.remaining(), self._first_proof
        if first is None or options.work_limit:
            return options
        most = tuning.RESTRICTION_TIME_SHARE * (options.time_limit or math.inf)
        return replace(options, time_limit=min(most, tuning.RESTRICTION_SECONDS + first))

    def _solve(self) -> tuple[Result, Solution | None]:
        result, solution = self.enumeration.cheapest()
        if result.status == "optimal" and self._first_proof is None:
            self._first_proof = result.stats["seconds"]
        self._floor = max(result, self._floor, key=lambda each: each.lower_bound)
        return result, solution

    def _is_large(self, differences: Clauses) -> bool:
        return self._distance > 1 and self._distance * len(differences) > tuning.DISTANCE_COUNTER

    def _is_last(self, best: Result, limits: Limits) -> bool:
        bounds = Bounds(lower_bound=self._floor.lower_bound, upper_bound=best.upper_bound)
        return INTERRUPTED in best.warnings or limits.is_good_enough(bounds)

    def _near(self, solution: Solution | None) -> list[Clauses]:
        if not (solution and self._uncounted):
            return []
        truth = truth_table(solution.assignment)
        return [each for each in self._uncounted if each.satisfied(truth).sum() < self._distance]

    def _count(self, near: list[Clauses], limits: Limits) -> bool:
        """Give each its counter. False if a limit came first."""
        for differences in near:
            work = partial(blocking.at_least, self.enumeration.formula, self._distance, differences)
            try:
                self.enumeration.add(*limits.run(work, " while encoding the distance"))
            except CancelledError:
                return False
            self._uncounted.remove(differences)
        return True


def _cost(result: Result) -> Cost | float:
    return math.inf if result.upper_bound is None else result.upper_bound
