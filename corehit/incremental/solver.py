"""An incremental solver, with the operations of IPAMIR."""

import copy
import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Self

from corehit.base import tuning
from corehit.base.errors import ModelError
from corehit.base.formula import Formula
from corehit.base.options import Options, ReadOptions
from corehit.base.result import Progress, Result
from corehit.base.weights import Weight
from corehit.explanation import Explanation, explain
from corehit.formats.lists import from_lists
from corehit.incremental.editable import Assumptions, Editable, EditableClauses, as_editable
from corehit.incremental.live_clauses import LiveClauses
from corehit.incremental.reuse import Reuse
from corehit.ledger.ledger import Ledger
from corehit.modelling.builder import ModelBuilder
from corehit.solving.live import after, may_solve_live
from corehit.solving.options import parse_options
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
    ) -> None:
        given = {"round_weights": round_weights, "ignore_header": ignore_header}
        self._defaults = {name: v for name, v in given.items() if v is not None and v is not False}
        reading = parse_options(self._defaults).reading
        self._editable = as_editable(
            from_lists([], [], []) if source is None else parse(source, reading)
        )
        self._assumed: set[Hashable] = set()
        self._last_assumed: set[Hashable] = set()
        self._cores: list[list[Any]] = []
        self._changes = 0
        self._ledgers: list[tuple[set[Hashable], Ledger]] = []
        """Of earlier solves, with what each assumed: more than the one before it."""
        self._live: LiveClauses | None = None

    def __copy__(self) -> Self:
        """With changes of its own. If this one follows a model, the copy follows the same."""
        other = object.__new__(type(self))
        vars(other).update({name: copy.copy(value) for name, value in self.__getstate__().items()})
        return other

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_live": None}

    def add_hard(self, clause: Iterable[int]) -> None:
        added = self._clauses.add_hard(clause)
        if self._live:
            self._live.require(added)

    def set_soft(self, clause: Iterable[int], weight: Weight) -> None:
        """Breaking the clause now costs so much, whether or not it was there before."""
        change = self._clauses.set_soft(clause, weight)
        if self._live and not self._live.prefer(*change):
            self._live = None

    def assume(self, assumptions: Assumptions) -> None:
        """Signed literals, or a model's values by name, that must hold in the next solve only."""
        self._assumed.update(self._editable.literals(assumptions))

    def add_core(self, members: Iterable[Iterable[int]] | Iterable[str]) -> None:
        """Soft clauses, or labels, that cannot all hold. The next solve checks that first."""
        self._cores.append(self._editable.core(members))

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
        assumed, self._assumed = self._assumed, set()
        cores, self._cores, self._last_assumed = self._cores, [], assumed
        if not (cores or on_progress or on_solution):
            if result := self._solve_live(parsed, assumed, should_stop):
                return result
            parsed = after(parsed, start)
        valid = [entry for entry in self._ledgers if entry[0] <= assumed]
        relaxation, latest = (
            entries[-1][1] if entries else None for entries in (valid, self._ledgers)
        )
        # The solve applies the pending changes to a copy, since a limit may cut that short.
        editable, changes = copy.copy(self._editable), self._changes
        reuse = Reuse(
            relaxation,
            latest,
            claims_of(editable, cores),
            on_progress=on_progress,
            on_solution=on_solution,
            stop=should_stop,
        )
        changed = _Changed(editable, assumed, parsed.reading)
        result = run_solve(changed, parsed, reuse, is_reusable=True)
        if reuse.ledger:
            self._editable = editable if changes == self._changes else self._editable
            weaker = [each for each in valid if each[0] != assumed]
            self._ledgers = [*weaker, (assumed, reuse.ledger)]
        return result

    def explain(self, *, time_limit: float | None = None) -> Explanation:
        """As `corehit.explain`, with the assumptions of the last solve as hard constraints."""
        reading = ReadOptions(round_weights=0)  # No weight matters here.
        changed = _Changed(copy.copy(self._editable), self._last_assumed, reading)
        return explain(changed, time_limit=time_limit)

    def _solve_live(
        self, options: Options, assumed: set[Any], should_stop: Callable[[], bool] | None
    ) -> Result | None:
        editable = self._editable
        # What the portfolio has learned is worth more than a fresh start.
        if not isinstance(editable, EditableClauses) or (self._ledgers and not self._live):
            return None
        to_load = 0 if self._live else editable.clause_count
        if not may_solve_live(options, to_load, tuning.LIVE_KEPT_MAX_CLAUSES):
            return None
        self._live = self._live or LiveClauses(editable.source())
        if 0 in (literals := self._live.known(assumed)):
            return None
        return self._live.solve(options, literals, should_stop, tuning.LIVE_PATIENCE)

    @property
    def _clauses(self) -> EditableClauses:
        if not isinstance(self._editable, EditableClauses):
            raise ModelError(
                "this solver follows a model. Change that with require, prefer or set_weight. "
                "For a file or at-most constraints, make the solver from Model.read(source), "
                "in which variable 7 is model['x7']."
            )
        self._changes += 1
        return self._editable


@dataclass
class _Changed(Deferred):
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
