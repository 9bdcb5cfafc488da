"""A problem with the SAT solvers that stay alive for it, so that a follow-up loads nothing.

All but the editable problem is a cache, which a copy or a pickle goes without.
"""

import contextlib
import copy
import time
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import CancelledError
from typing import Any, Self

import numpy as np

from corehit.base import tuning
from corehit.base.errors import ModelError
from corehit.base.formula import LOWEST_COST, Formula
from corehit.base.options import Options, ReadOptions
from corehit.base.result import INTERRUPTED, Result
from corehit.base.weights import Weight
from corehit.encodings.sizes import Form
from corehit.incremental.backbone import Backbone, Findings
from corehit.incremental.consequences import Consequences, by_name, nothing_found
from corehit.incremental.editable import Editable, EditableClauses, EditableModel
from corehit.incremental.live_clauses import LiveClauses
from corehit.incremental.selection import Selection
from corehit.ledger.completion import literals_for
from corehit.modelling.model_formula import ModelFormula
from corehit.modelling.variables import Integer
from corehit.portfolio.limits import Limits
from corehit.solving.live import LiveSolver, after, may_solve_live
from corehit.solving.pipeline import finish
from corehit.solving.sources import clause_count, load


class LiveProblem:
    def __init__(self, editable: Editable) -> None:
        self.editable = editable
        self.solver: LiveSolver | None = None
        self._backbone: Backbone | None = None
        self._formulas: dict[Form | None, tuple[object, Formula]] = {}
        """By the form that was asked for, with the state of the problem that each encodes."""

    def __reduce__(self) -> tuple[type[Self], tuple[Editable]]:
        return type(self), (copy.copy(self.editable),)

    def add_hard(self, clause: Iterable[int]) -> None:
        added = self._clauses.add_hard(clause)
        if isinstance(self.solver, LiveClauses):
            self.solver.require(added)

    def set_soft(self, clause: Iterable[int], weight: Weight) -> None:
        change = self._clauses.set_soft(clause, weight)
        if isinstance(self.solver, LiveClauses) and not self.solver.prefer(*change):
            self.solver = None

    def solve(
        self, options: Options, assumed: Collection[Any], should_stop: Callable[[], bool]
    ) -> Result | None:
        """None if it is one for the portfolio."""
        start, editable = time.monotonic(), self.editable
        to_load = 0 if self.solver or isinstance(editable, EditableModel) else editable.clause_count
        if not may_solve_live(options, to_load, tuning.LIVE_KEPT_MAX_CLAUSES):
            return None
        if isinstance(editable, EditableModel):
            try:
                self._follow_model(options, should_stop)
            except KeyboardInterrupt:
                unread = Result(lower_bound=LOWEST_COST, warnings=[INTERRUPTED])
                return finish(unread, options, Limits(options))
        elif not self.solver:
            self.solver = LiveClauses(editable.source())
        if not (solver := self.solver):
            return None
        if isinstance(solver, LiveClauses):
            literals = solver.known(assumed)
        else:
            literals, integers = _assumptions(solver.formula, assumed)
            literals += literals_for(solver.formula, integers)
        if 0 in literals:
            return None
        return solver.solve(after(options, start), literals, should_stop, tuning.LIVE_PATIENCE)

    def consequences(
        self,
        options: Options,
        assumed: Collection[Any],
        variables: Iterable[Any] | None,
        should_stop: Callable[[], bool],
    ) -> Consequences:
        limits = Limits(options, should_stop)
        so_far: list[tuple[Findings, Selection, Formula]] = []
        earlier, self._backbone = self._backbone, None  # A search that is cut short may run on.

        def search() -> Backbone:
            formula = self._formula(options, "whole" if self.editable.has_integers else None)
            literals, integers = _assumptions(formula, assumed)
            if 0 in literals and not isinstance(formula, ModelFormula):  # A variable is new.
                formula, literals = load(copy.copy(self.editable).source(assumed)), []
            chosen = Selection.of(formula, variables)
            so_far.append((found := nothing_found(formula, chosen), chosen, formula))
            backbone = earlier if earlier and earlier.follow(formula) else Backbone(formula)
            if 0 in literals:
                found.status = "infeasible"
            else:
                backbone.search(found, literals, integers, options)
            return backbone

        with limits.until_stopped():
            self._backbone = limits.run(search)
        if not so_far:
            return Consequences(warnings=limits.warnings)
        found, chosen, formula = so_far[0]
        return by_name(found, chosen, formula.warnings + limits.warnings)

    def adopt(self, solver: LiveSolver, reading: ReadOptions) -> None:
        """One that has solved this model as it stands."""
        self.solver, state = solver, (self.editable.revision, reading.round_weights)
        self._formulas[None] = state, solver.formula

    def encoded(self, options: Options, form: Form | None = None) -> Formula | None:
        """The problem as it stands, without assumptions, if that has been encoded."""
        state, formula = self._formulas.get(form, (None, None))
        return formula if state == (self.editable.revision, options.round_weights) else None

    def _formula(self, options: Options, form: Form | None = None) -> Formula:
        if formula := self.encoded(options, form):
            return formula
        state, editable = (self.editable.revision, options.round_weights), copy.copy(self.editable)
        formula = load(editable.source((), options.reading), options.reading, form=form)
        self._formulas[form] = state, formula
        return formula

    def _follow_model(self, options: Options, should_stop: Callable[[], bool]) -> None:
        solver, self.solver = self.solver, None
        most, last = tuning.LIVE_KEPT_MAX_CLAUSES, self._formulas.get(None)
        if last and clause_count(last[1]) > most:
            return  # A model only grows, so it is not worth encoding to find that out again.
        with contextlib.suppress(CancelledError):
            formula = self.encoded(options) or Limits(options, should_stop).read(
                lambda: self._formula(options)
            )
            if solver and solver.follow(formula):
                self.solver = solver
            elif may_solve_live(options, clause_count(formula), most):
                self.solver = LiveSolver(formula)

    @property
    def _clauses(self) -> EditableClauses:
        if not isinstance(self.editable, EditableClauses):
            raise ModelError(
                "this solver follows a model. Change that with require, prefer or set_weight. "
                "For a file or at-most constraints, make the solver from Model.read(source), "
                "in which variable 7 is model['x7']."
            )
        return self.editable


def _assumptions(formula: Formula, assumed: Collection[Any]) -> tuple[list[int], dict[int, int]]:
    """The formula's literals, and the values of integers by position.

    The literal 0 stands for a variable that is in no clause, or an integer with two values.
    """
    if not isinstance(formula, ModelFormula):
        given = np.array([*assumed], np.int64)
        numbers = np.sign(given) * (np.searchsorted(formula.names, np.abs(given)) + 1)
        return (numbers * np.isin(np.abs(given), formula.names)).tolist(), {}
    literals, integers = list[int](), dict[int, int]()
    for name, value in sorted(assumed, key=repr):
        if not isinstance(variable := formula._statement.variable(name), Integer):
            literals.append(variable.number_of(value))
        elif integers.setdefault(variable.position, value) != value:
            literals.append(0)
    return literals, integers
