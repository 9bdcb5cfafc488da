"""The documented calls of PySAT's RC2 class, answered by a `Solver`."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cached_property
from itertools import chain
from types import SimpleNamespace
from typing import Any, Self

from corehit.base.errors import ModelError, OptionError, SolverError
from corehit.base.result import INTERRUPTED
from corehit.base.weights import Weight, as_weight
from corehit.incremental.editable import Clause, as_clause
from corehit.incremental.solver import Solver
from corehit.oracles.sat import Totalizer

FIRST_HELPER = 1 << 30
"""Variables from here on are never shown."""


class RC2:
    """`formula` is PySAT's `WCNF` or `WCNFPlus`. RC2's tuning arguments are accepted and mean
    nothing here. Further keywords are options of `corehit.solve`, such as `threads`."""

    def __init__(
        self,
        formula: Any,
        solver: str = "g3",
        adapt: bool = False,
        exhaust: bool = False,
        incr: bool = False,
        minz: bool = False,
        process: int = 0,
        trim: int = 0,
        verbose: int = 0,
        **options: Any,
    ) -> None:
        if not hasattr(formula, "wght"):
            raise TypeError(f"expected PySAT's WCNF or WCNFPlus, not {type(formula).__name__}")
        self.cost: int | float = 0
        self.model: list[int] | None = None
        self._options, self._seconds, self._is_interrupted = options, 0.0, False
        self._given = [*map(tuple, formula.soft)], list(formula.wght)
        self._selectors: dict[Clause, int] = {}
        self._solver = Solver(_plain(formula))
        self._helpers = _Helpers(self._solver)
        for constraint in getattr(formula, "atms", ()):
            self._add_at_most(*constraint)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def delete(self) -> None:
        self._solver = Solver()
        self._helpers = _Helpers(self._solver)

    def add_clause(self, clause: Iterable[Any], weight: Weight | None = None) -> int | None:
        """Hard without a weight, and then it may be a pair of literals and their most. For a soft
        one, returns a literal that is true just when it holds."""
        items = list(clause)
        if items and isinstance(items[0], Iterable):
            if weight is not None:
                raise ModelError("an at-most constraint must be hard. Leave its weight out.")
            self._add_at_most(*items)
            return None
        if weight is None:
            self._solver.add_hard(items)
            return None
        key = as_clause(items)
        self._weights[key] = self._weights.get(key, 0) + as_weight(weight)
        self._solver.set_soft(key, self._weights[key])
        return self._selector(key)

    def compute(self, expect_interrupt: bool = False) -> list[int] | None:
        """A cheapest model. None if there is none, or after `interrupt`."""
        self._is_interrupted = False
        result = self._solver.solve(should_stop=lambda: self._is_interrupted, **self._options)
        self._seconds += result.stats["seconds"]
        if INTERRUPTED in result.warnings:
            raise KeyboardInterrupt
        if result.status in ("feasible", "unknown") and not self._is_interrupted:
            raise SolverError(" ".join(["no optimum was proved.", *result.warnings]))
        self.model = None
        if result.status == "optimal" and result.assignment is not None:
            cost, literals = result.lower_bound, result.assignment
            self.cost = float(cost) if isinstance(cost, Decimal) else cost
            self.model = literals[: bisect_left(literals, FIRST_HELPER, key=abs)]
        return self.model

    def enumerate(self, block: int = 0, expect_interrupt: bool = False) -> Iterator[list[int]]:
        """Models from the cheapest. Each is then forbidden; or with `block=1`, all that satisfy
        the same soft clauses or more; or with -1, all that break the same or more."""
        if block not in (0, 1, -1):
            raise OptionError(f"block must be 0, 1 or -1, not {block!r:.60}.")
        while (model := self.compute()) is not None:
            if block:
                true, soft = set(model), [clause for clause, w in self._weights.items() if w]
                changed = [each for each in soft if true.isdisjoint(each) == (block < 0)]
                self._solver.add_hard([-block * self._selector(each) for each in changed])
            else:
                self._solver.add_hard([-literal for literal in model])
            yield model

    def interrupt(self) -> None:
        self._is_interrupted = True

    def clear_interrupt(self) -> None:
        self._is_interrupted = False

    def oracle_time(self) -> float:
        return self._seconds

    @cached_property
    def _weights(self) -> dict[Clause, Any]:
        weights: dict[Clause, Any] = {}
        for clause, weight in zip(*self._given, strict=True):
            key = as_clause(clause)
            weights[key] = weights.get(key, 0) + as_weight(weight)
        return weights

    def _selector(self, clause: Clause) -> int:
        if len(clause) == 1:
            return clause[0]
        if clause not in self._selectors:
            selector = self._selectors[clause] = self._helpers.new_variable()
            for each in ([-selector, *clause], *([selector, -literal] for literal in clause)):
                self._solver.add_hard(each)
        return self._selectors[clause]

    def _add_at_most(self, literals: Iterable[int], most: int, *weights: Any) -> None:
        if any(weights):
            raise ModelError("an at-most constraint cannot have weights here. Use corehit.Model.")
        inputs = list(literals)
        for literal in inputs:
            self._solver.add_hard([literal, -literal])
        if most < len(inputs):
            too_many = [] if most < 0 else [Totalizer(self._helpers, inputs).at_least(most + 1)]
            self._solver.add_hard([-literal for literal in too_many])


class RC2Stratified(RC2):
    """The same search, which always stratifies."""

    def __init__(
        self, formula: Any, *tuning: Any, blo: str = "div", nohard: bool = False, **options: Any
    ) -> None:
        super().__init__(formula, **options)


class _Helpers:
    """Hidden variables of a solver."""

    def __init__(self, solver: Solver) -> None:
        self._solver, self.highest_variable = solver, FIRST_HELPER - 1

    def new_variable(self) -> int:
        self.highest_variable += 1
        return self.highest_variable

    def add_clause(self, clause: list[int]) -> None:
        self._solver.add_hard(clause)


def _plain(formula: Any) -> Any:
    """Without its at-most constraints. Every variable up to its count gets a value."""
    if formula.nv >= FIRST_HELPER:
        raise ModelError(f"variables must be numbered below {FIRST_HELPER}.")
    used = set(chain.from_iterable(chain(formula.hard, formula.soft)))
    unused = [[v, -v] for v in range(1, formula.nv + 1) if v not in used and -v not in used]
    hard = [*formula.hard, *unused]
    return SimpleNamespace(nv=formula.nv, hard=hard, soft=formula.soft, wght=formula.wght)
