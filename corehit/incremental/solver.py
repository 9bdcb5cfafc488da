"""An incremental solver, with the operations of IPAMIR."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from corehit.base.errors import ModelError
from corehit.base.options import Options
from corehit.base.result import Progress, Result
from corehit.base.weights import Weight
from corehit.explanation import Explanation, explain
from corehit.formats.lists import from_lists
from corehit.incremental.draft import Assumptions, ClauseDraft, draft_of
from corehit.incremental.head_start import HeadStart
from corehit.incremental.lesson import Lesson, for_reuse
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Message
from corehit.portfolio.supervisor import Watcher
from corehit.solving.options import parse_options
from corehit.solving.pipeline import run_solve
from corehit.solving.sources import Source, number_warm_start, parse


class Solver:
    """Solves one problem again and again as it changes, each time from what it has learned.

    Clauses change through `add_hard` and `set_soft`. A `Model` changes through its own methods.
    """

    def __init__(self, source: Source | None = None) -> None:
        self._draft = draft_of(from_lists([], [], []) if source is None else parse(source))
        self._assumed: set[int] = set()
        self._last_assumed: set[int] = set()
        self._cores: list[list[Any]] = []
        self._lessons: list[tuple[set[int], Lesson]] = []
        """With what each assumed: more than the one before it."""

    def add_hard(self, clause: Iterable[int]) -> None:
        self._clauses.add_hard(clause)

    def set_soft(self, clause: Iterable[int], weight: Weight) -> None:
        """Breaking the clause now costs so much, whether or not it was there before."""
        self._clauses.set_soft(clause, weight)

    def assume(self, assumptions: Assumptions) -> None:
        """Signed literals, or a model's values by name, that must hold in the next solve only."""
        self._assumed.update(self._draft.literals(assumptions))

    def add_core(self, members: Iterable[Iterable[int]] | Iterable[str]) -> None:
        """Soft clauses, or labels, that cannot all hold. The next solve checks that first."""
        self._cores.append(self._draft.core(members))

    def solve(
        self,
        *,
        on_progress: Callable[[Progress], object] | None = None,
        should_stop: Callable[[], bool] | None = None,
        **options: Any,
    ) -> Result:
        """As `corehit.solve`. `should_stop` is asked many times a second."""
        source, options = number_warm_start(self._draft.source(self._assumed), options)
        parsed = parse_options(options)
        assumed, self._assumed = self._assumed, set()
        cores, self._cores, self._last_assumed = self._cores, [], assumed
        valid = [entry for entry in self._lessons if entry[0] <= assumed]
        lesson, example = (
            entries[-1][1] if entries else None for entries in (valid, self._lessons)
        )
        start = HeadStart(lesson, example, self._draft, cores)
        result, learned = solve_from(start, source, parsed, on_progress, should_stop)
        if learned:
            self._lessons = [*(entry for entry in valid if entry[0] != assumed), (assumed, learned)]
        return result

    def explain(self, *, time_limit: float | None = None) -> Explanation:
        """As `corehit.explain`, with the assumptions of the last solve among the suspects."""
        return explain(self._draft.source(self._last_assumed), time_limit=time_limit)

    @property
    def _clauses(self) -> ClauseDraft:
        if not isinstance(self._draft, ClauseDraft):
            raise ModelError(
                "this solver follows a model. Change that with require, prefer or set_weight; "
                "corehit.Model.read gives the model in a file."
            )
        return self._draft


def solve_from(
    start: HeadStart,
    source: Source,
    options: Options,
    on_progress: Callable[[Progress], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> tuple[Result, Lesson | None]:
    pupil = _Pupil(start, options, on_progress, should_stop)
    result = run_solve(source, for_reuse(options), pupil)
    return replace(result, warnings=result.warnings + start.warnings), pupil.learned


class _Pupil(Watcher):
    def __init__(
        self,
        start: HeadStart,
        options: Options,
        on_progress: Callable[[Progress], object] | None,
        should_stop: Callable[[], bool] | None,
    ) -> None:
        self.learned: Lesson | None = None
        self._start, self._options = start, options
        self._on_progress, self._should_stop = on_progress, should_stop
        self._deadline = time.monotonic() + (options.time_limit or math.inf)

    def should_stop(self) -> bool:
        return time.monotonic() > self._deadline or bool(self._should_stop and self._should_stop())

    def progressed(self, progress: Progress, ledger: Ledger) -> None:
        if self._on_progress:
            self._on_progress(progress)

    def exchange(self, ledger: Ledger) -> Iterable[tuple[str, Iterable[Message]]]:
        return self._start.exchange(ledger, self._options, self.should_stop)

    def finished(self, ledger: Ledger) -> None:
        self.learned = Lesson.of(ledger)
