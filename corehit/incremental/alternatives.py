"""The best solutions in order of cost: solve, forbid all that are near it, and solve again.

A counter over all variables is large, so at first a solution is only told to differ somewhere, with
phases at random. If it is far enough from the earlier ones anyway, it is the cheapest that is.
If not, it is dropped, and each that it came too near gets its counter.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, Literal

from corehit.base.clauses import Clauses, truth_table
from corehit.base.errors import OptionError
from corehit.base.formula import Formula
from corehit.base.result import INTERRUPTED, Result
from corehit.base.weights import as_whole
from corehit.incremental import blocking
from corehit.incremental.blocking import Differences
from corehit.incremental.enumeration import Enumeration, Question, checked_count
from corehit.incremental.selection import Selection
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
    enumeration, uncounted = Enumeration(formula, question), list[Clauses]()
    while True:
        result, solution = enumeration.cheapest()
        is_last = INTERRUPTED in result.warnings
        if solution and uncounted:
            truth = truth_table(solution.assignment)
            if near := [each for each in uncounted if each.satisfied(truth).sum() < distance]:
                for clauses in near:
                    uncounted.remove(clauses)
                    enumeration.add(*blocking.at_least(enumeration.formula, distance, clauses))
                if not is_last:
                    continue
                result = Result(lower_bound=result.lower_bound, warnings=result.warnings)
        if result.status != "infeasible":
            yield result
        if is_last or not solution:
            return
        question.start_again()
        formula, clauses = differences(enumeration.formula, solution)
        if distance > 1 and enumeration.scatter(clauses.literals):
            uncounted.append(clauses)
            enumeration.add(*blocking.at_least(formula, 1, clauses))
        else:
            enumeration.add(*blocking.at_least(formula, distance, clauses))
