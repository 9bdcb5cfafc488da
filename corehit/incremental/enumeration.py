"""What the questions with many answers share: solving a formula again as hard clauses are added."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import BLOCK, Clauses, Literals
from corehit.base.errors import OptionError
from corehit.base.formula import LOWEST_COST, Formula
from corehit.base.options import Options
from corehit.base.result import Result, cost_fields
from corehit.base.weights import as_whole
from corehit.incremental.blocking import with_hard
from corehit.incremental.reuse import Reuse
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Solution
from corehit.portfolio.limits import Limits
from corehit.solving.live import LiveSolver, after, for_portfolio, may_solve_live
from corehit.solving.options import form_for, parse_options
from corehit.solving.pipeline import finish, run_solve
from corehit.solving.sources import Source, clause_count, load

Prepared = TypeVar("Prepared")

_NO_INTEGERS = np.zeros(0, np.int64)


class Question:
    """Its options, and its clock, which stands still while the caller has an answer in hand."""

    def __init__(self, options: Mapping[str, Any], should_stop: Callable[[], bool] | None) -> None:
        self.options, self.should_stop = parse_options(options), should_stop or bool
        if self.options.certificate:
            raise OptionError("a certificate is for one solve, not for a question. Leave it out.")
        self._start = time.monotonic()

    def remaining(self, share: float = 1) -> Options:
        """With that share of the time that is left."""
        return after(self.options, self._start, share)

    def start_again(self) -> None:
        self._start = time.monotonic()

    def load(self, source: Source) -> Formula:
        reading, form = self.options.reading, form_for(self.options)
        return load(source, reading, lambda _: check_cancelled(), form=form)

    def answers(
        self, prepare: Callable[[], Prepared], search: Callable[[Prepared], Iterable[Result]]
    ) -> Iterator[Result]:
        """It prepares at once, so that bad input is an error here and not at the first answer."""
        limits = Limits(self.options, self.should_stop)
        with limits.until_stopped():
            return self._paced(search(limits.read(prepare)), time.monotonic())
        return iter([finish(Result(lower_bound=LOWEST_COST), self.options, limits)])

    def _paced(self, results: Iterable[Result], paused: float) -> Iterator[Result]:
        self._start += time.monotonic() - paused
        for result in results:
            paused = time.monotonic()
            yield result
            self._start += time.monotonic() - paused


class Enumeration:
    def __init__(self, formula: Formula, question: Question) -> None:
        self.formula, self._question = formula, question
        """It lacks the latest clauses until the portfolio needs them."""
        self._added: list[Clauses] = []
        self._ledger: Ledger | None = None
        self._restricted: Ledger | None = None
        """Of a solve with clauses of its own. Only its incumbent carries over."""
        most = tuning.LIVE_KEPT_MAX_CLAUSES
        is_live = may_solve_live(question.remaining(), clause_count(formula), most)
        self._live = LiveSolver(formula) if is_live else None
        self._helpers: dict[int, int] = {}
        """The live solver's literal for each that was added later, since it has its own too."""

    def add(self, formula: Formula, clauses: Clauses) -> None:
        """The formula is this one's, with any more helpers that the clauses have."""
        first, self.formula = self.formula.variable_count + 1, formula
        self._added.append(clauses)
        live, self._live = self._live, None  # It is of use only once it has them all.
        size = len(clauses)
        if not (live and (size == 1 or may_solve_live(self._question.remaining(), size, size))):
            return
        for number in range(first, formula.variable_count + 1):
            self._helpers[number] = live.new_variable()
            self._helpers[-number] = -self._helpers[number]
        for place, clause in enumerate(self._renumbered(clauses)):
            if place % BLOCK == 0 and self._question.should_stop():
                return
            live.add_hard(clause)
        self._live = live

    def scatter(self, literals: Literals) -> bool:
        """Give phases to their variables at random. False if the portfolio does the solving."""
        if not self._live or self._ledger:
            return False
        random = np.random.default_rng([self._question.options.seed, len(self._added)])
        signs = random.choice(np.array([-1, 1], np.int32), len(literals))
        self._live.prefer_where_free(literals * signs)
        return True

    def cheapest(
        self, restrictions: Sequence[Clauses] = (), options: Options | None = None
    ) -> tuple[Result, Solution | None]:
        """Any restrictions are hard clauses for this solve alone."""
        start, options = time.monotonic(), options or self._question.remaining()
        if self._live and (found := self._solve_live(self._live, restrictions, options)):
            return found
        self.formula, self._added = with_hard(self.formula, *self._added), []
        options = for_portfolio(after(options, start))
        options = replace(options, warm_start=()) if self._ledger else options
        reuse = Reuse(self._ledger, self._restricted, stop=self._question.should_stop)
        formula = with_hard(self.formula, *restrictions) if restrictions else self.formula
        result = run_solve(formula, options, reuse, is_reusable=True)
        if restrictions:
            self._restricted = reuse.ledger
        else:
            self._ledger, self._restricted = reuse.ledger or self._ledger, None
        return result, reuse.ledger.incumbent if reuse.ledger else None

    def _solve_live(
        self, live: LiveSolver, restrictions: Sequence[Clauses], options: Options
    ) -> tuple[Result, Solution | None] | None:
        assumed = [live.new_variable()] if restrictions else []
        for clauses in restrictions:
            for clause in self._renumbered(clauses):
                live.add_hard([-assumed[0], *clause])
        result = live.solve(options, assumed, self._question.should_stop, tuning.LIVE_PATIENCE)
        for selector in assumed:
            live.add_hard([-selector])
        if result is None:
            return None
        is_found = result.upper_bound is not None
        return result, Solution(live.assignment, _NO_INTEGERS, 0) if is_found else None

    def _renumbered(self, clauses: Clauses) -> Iterator[list[int]]:
        helpers = self._helpers
        return ([helpers.get(n, n) for n in each] if helpers else each for each in clauses)


def checked_count(count: object) -> int | None:
    most = as_whole(count)
    if count is not None and (most is None or most < 0):
        raise OptionError(f"count must be a whole number from 0, or None, not {count!r:.60}.")
    return most and min(most, sys.maxsize)


def list_to_json(
    name: str, results: Iterable[Result], count: int | None, longest: float = math.inf
) -> tuple[str, bool]:
    """With whether it is complete. It ends with the result that makes the text too long."""
    texts, size, is_complete = list[str](), 0, True
    for result in islice(results, count):
        if result.upper_bound is not None:
            texts.append(json.dumps(result.to_json() | cost_fields("cost", result.upper_bound)))
            size += len(texts[-1])
        is_complete &= result.status == "optimal"
        if size > longest and len(texts) != count:
            is_complete = False
            break
    text = f'{{"{name}": [{", ".join(texts)}], "complete": {json.dumps(is_complete)}}}'
    return text, is_complete
