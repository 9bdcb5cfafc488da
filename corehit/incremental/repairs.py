"""Minimal correction sets (MCSes) of the wishes, which are the soft constraints, cheapest first.

Take a cheapest solution, and from then on require one of the wishes that it gives up. That rules
out every superset, and no other MCS. If each of those wishes has a weight, the set is minimal,
since a subset would be cheaper. A weight of 0 spoils that, and so does a sum to minimise, which may
gain by a wish that is given up. Then a SAT solver shrinks the set, and its own cheapest solution
waits until nothing that is left can be cheaper.
"""

from bisect import insort
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from corehit.base.cancellation import run_cancellably
from corehit.base.clauses import Mask, truth_table
from corehit.base.formula import Formula
from corehit.base.result import INTERRUPTED, Result
from corehit.incremental.blocking import in_each_part, with_hard
from corehit.incremental.enumeration import Enumeration, Question, checked_count
from corehit.modelling.model_formula import ModelFormula
from corehit.oracles.lcg import solver_for
from corehit.portfolio.limits import Limits
from corehit.solving.sources import Source

UNPROVED = "A limit ended the search: this repair may not be minimal, and there may be others."


def repairs(
    source: Source,
    count: int | None = None,
    *,
    should_stop: Callable[[], bool] | None = None,
    **options: Any,
) -> Iterator[Result]:
    """For each minimal set of soft constraints to give up, its cheapest solution. Cheapest first.

    The time limit is for all together. A result that is not `optimal` is the last.
    """
    most, question = checked_count(count), Question(options, should_stop)
    return islice(question.answers(lambda: question.load(source), partial(_search, question)), most)


def _search(question: Question, formula: Formula) -> Iterator[Result]:
    enumeration, is_wish = Enumeration(formula, question), _wishes(formula)
    has_sums = bool(formula.weights[~is_wish].any())
    waiting: list[Result] = []
    while True:
        result, solution = enumeration.cheapest()
        is_over = result.status == "infeasible"
        while waiting and (is_over or waiting[0].lower_bound <= result.lower_bound):
            yield waiting.pop(0)
        if is_over:
            return
        if solution and result.status == "optimal":
            given_up = is_wish & ~formula.soft.satisfied(truth_table(solution.assignment))
            if has_sums or not formula.weights[given_up].all():
                result, given_up = _minimal(question, formula, is_wish, given_up, result)
        if result.status != "optimal":
            yield replace(result, warnings=[*result.warnings, *[UNPROVED] * bool(solution)])
            return
        if has_sums:
            insort(waiting, result, key=lambda each: each.lower_bound)
        else:
            yield result
        enumeration.add(enumeration.formula, in_each_part(1, formula.soft.select(given_up)))


def _wishes(formula: Formula) -> Mask:
    """Which soft clauses are no part of a sum."""
    is_wish = np.ones(formula.soft_count, np.bool_)
    if isinstance(formula, ModelFormula):
        is_wish[len(formula.origins) :] = False
        is_wish[: len(formula.origins)] = ~np.isin(formula.origins, [*formula.objective.sums])
    return is_wish


def _minimal(
    question: Question, formula: Formula, is_wish: Mask, given_up: Mask, result: Result
) -> tuple[Result, Mask]:
    """A minimal subset of those that are given up, with its cheapest solution."""
    limits = Limits(question.remaining(), question.should_stop)
    try:
        fewer = run_cancellably(lambda: _shrunk(formula, is_wish, given_up), limits.must_stop)
    except CancelledError:
        return replace(result, status="feasible"), given_up
    except KeyboardInterrupt:
        warnings = [*result.warnings, INTERRUPTED]
        return replace(result, status="feasible", warnings=warnings), given_up
    if np.array_equal(fewer, given_up):
        return result, given_up
    kept = with_hard(formula, formula.soft.select(is_wish & ~fewer))
    return Enumeration(kept, question).cheapest()[0], fewer


def _shrunk(formula: Formula, is_wish: Mask, given_up: Mask) -> Mask:
    solver = solver_for("minisat", formula.variable_count, formula.constraints)
    solver.load(formula.hard)
    solver.load(formula.soft.select(is_wish & ~given_up))
    while given_up.any():
        solver.add_clause(formula.soft.select(given_up).literals.tolist())
        if not solver.solve([]):
            break
        regained = given_up & formula.soft.satisfied(truth_table(solver.model()))
        given_up = given_up & ~regained
        for clause in formula.soft.select(regained):
            solver.add_clause(clause)
    return given_up
