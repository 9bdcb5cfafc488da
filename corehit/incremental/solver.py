"""An incremental solver, with the operations of IPAMIR."""

import copy
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Self

from corehit.base.cancellation import check_cancelled
from corehit.base.formula import Formula
from corehit.base.options import ReadOptions
from corehit.base.result import Progress, Result
from corehit.base.weights import Weight
from corehit.explanation import Explanation, explain
from corehit.formats.lists import from_lists
from corehit.incremental.alternatives import alternatives
from corehit.incremental.consequences import Consequences
from corehit.incremental.editable import Assumptions, Editable, as_editable
from corehit.incremental.enumeration import Question
from corehit.incremental.live_problem import LiveProblem
from corehit.incremental.repairs import repairs
from corehit.incremental.reuse import Reuse
from corehit.incremental.tradeoffs import tradeoffs
from corehit.ledger.ledger import Ledger
from corehit.modelling.builder import ModelBuilder
from corehit.portfolio.limits import Limits
from corehit.solving.live import after, for_portfolio
from corehit.solving.options import form_for, parse_options
from corehit.solving.pipeline import run_solve
from corehit.solving.sources import Deferred, Source, parse


class Solver:
    """Solves one problem again and again as it changes, each time from what it has learned.

    Clauses change through `add_hard` and `set_soft`. A `Model` changes through its own methods.
    """

    def __init__(
        self,
        source: Source | None = None,
        *,
        round_weights: int | None = None,
        ignore_header: bool = False,
        hard_cnf: bool = False,
    ) -> None:
        given: dict[str, Any] = {"round_weights": round_weights, "ignore_header": ignore_header}
        given["hard_cnf"] = hard_cnf
        self._defaults = {name: v for name, v in given.items() if v is not None and v is not False}
        reading = parse_options(self._defaults).reading
        parsed = from_lists([], [], []) if source is None else parse(source, reading)
        self._problem = LiveProblem(as_editable(parsed))
        self._assumed: set[Hashable] = set()
        self._last_assumed: set[Hashable] = set()
        self._cores: list[list[Any]] = []
        self._ledgers: list[tuple[set[Hashable], Ledger]] = []
        """Of earlier solves, with what each assumed: more than the one before it."""

    def __copy__(self) -> Self:
        """With changes of its own. If this one follows a model, the copy follows the same."""
        other = object.__new__(type(self))
        vars(other).update({name: copy.copy(value) for name, value in vars(self).items()})
        return other

    def add_hard(self, clause: Iterable[int]) -> None:
        self._problem.add_hard(clause)

    def set_soft(self, clause: Iterable[int], weight: Weight) -> None:
        """Breaking the clause now costs so much, whether or not it was there before."""
        self._problem.set_soft(clause, weight)

    def assume(self, assumptions: Assumptions) -> None:
        """Signed literals, or a model's values by name, for the next solve or question only."""
        self._assumed.update(self._problem.editable.literals(assumptions))

    def add_core(self, members: Iterable[Iterable[int]] | Iterable[str]) -> None:
        """Soft clauses, or labels, that cannot all hold. The next solve checks that first."""
        self._cores.append(self._problem.editable.core(members))

    def solve(
        self,
        *,
        on_progress: Callable[[Progress], object] | None = None,
        on_solution: Callable[[Result], object] | None = None,
        should_stop: Callable[[], bool] | None = None,
        **options: Any,
    ) -> Result:
        """As `corehit.solve`."""
        parsed, start = parse_options(self._defaults | options), time.monotonic()
        problem, assumed, cores, self._cores = self._problem, self._take_assumed(), self._cores, []
        # What the portfolio has learned is worth more than a fresh start.
        if not (cores or on_progress or on_solution or (self._ledgers and not problem.solver)):
            if result := problem.solve(parsed, assumed, should_stop or bool):
                return result
            parsed = for_portfolio(after(parsed, start))
        valid = [entry for entry in self._ledgers if entry[0] <= assumed]
        relaxation, latest = (
            entries[-1][1] if entries else None for entries in (valid, self._ledgers)
        )
        # The solve applies the pending changes to a copy, since a limit may cut that short.
        editable = copy.copy(problem.editable)
        reuse = Reuse(
            relaxation,
            latest,
            claims_of(editable, cores),
            on_progress=on_progress,
            on_solution=on_solution,
            stop=should_stop,
        )
        encoded = None if assumed or cores else problem.encoded(parsed, form_for(parsed))
        source = encoded or Changed(editable, assumed, parsed.reading)
        result = run_solve(source, parsed, reuse, is_reusable=True)
        if reuse.ledger:
            if editable.revision == problem.editable.revision:
                problem.editable = editable
            weaker = [each for each in valid if each[0] != assumed]
            self._ledgers = [*weaker, (assumed, reuse.ledger)]
        return result

    def consequences(
        self,
        assume: Assumptions | None = None,
        variables: Iterable[Any] | None = None,
        *,
        should_stop: Callable[[], bool] | None = None,
        **options: Any,
    ) -> Consequences:
        """As `corehit.consequences`. So are the next three."""
        question = Question(self._defaults | options, should_stop)
        if assume is not None:
            self.assume(assume)
        assumed = self._take_assumed()
        return self._problem.consequences(
            question.options, assumed, variables, question.should_stop
        )

    def repairs(self, count: int | None = None, **options: Any) -> Iterator[Result]:
        return repairs(self._as_assumed(options), count, **self._defaults | options)

    def alternatives(self, count: int | None = None, **options: Any) -> Iterator[Result]:
        return alternatives(self._as_assumed(options), count, **self._defaults | options)

    def tradeoffs(self, labels: Iterable[str] | None = None, **options: Any) -> Iterator[Result]:
        return tradeoffs(self._as_assumed(options), labels, **self._defaults | options)

    def explain(self, *, time_limit: float | None = None) -> Explanation:
        """As `corehit.explain`, with the last solve's or question's assumptions as constraints."""
        reading = ReadOptions(round_weights=0)  # No weight matters here.
        changed = Changed(copy.copy(self._problem.editable), self._last_assumed, reading)
        return explain(changed, time_limit=time_limit)

    def _take_assumed(self) -> set[Hashable]:
        self._last_assumed, self._assumed = self._assumed, set()
        return self._last_assumed

    def _as_assumed(self, options: dict[str, Any]) -> Source:
        places = (self._defaults | options).get("round_weights")
        reading = parse_options({"round_weights": places}).reading
        return Changed(copy.copy(self._problem.editable), self._take_assumed(), reading)


def consequences(
    source: Source,
    assume: Assumptions | None = None,
    variables: Iterable[Any] | None = None,
    *,
    should_stop: Callable[[], bool] | None = None,
    **options: Any,
) -> Consequences:
    """Which values of those variables, or of all, the hard constraints and the assumptions leave.

    A limit gives what is known so far.
    """
    question = Question(options, should_stop)
    limits, reading = Limits(question.options, question.should_stop), question.options.reading
    with limits.until_stopped():
        parsed = limits.read(lambda: parse(source, reading, lambda _: check_cancelled()))
        problem = LiveProblem(as_editable(parsed))
        assumed = set() if assume is None else set(problem.editable.literals(assume))
        return problem.consequences(question.remaining(), assumed, variables, question.should_stop)
    return Consequences(warnings=limits.warnings)


@dataclass
class Changed(Deferred):
    editable: Editable
    assumed: set[Hashable]
    reading: ReadOptions

    def parse(self, on_chunk: Callable[[int], None]) -> Formula | ModelBuilder:
        return self.editable.source(self.assumed, self.reading)


def claims_of(
    editable: Editable, cores: list[list[Any]]
) -> Callable[[Formula], list[list[int]]] | None:
    if not cores:
        return None
    return lambda formula: [editable.soft_clauses(core, formula) for core in cores]
