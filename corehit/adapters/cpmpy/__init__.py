"""corehit as a solver of CPMpy. It is incremental: each solve starts from what the last learned."""

import time
from importlib.metadata import version
from typing import Any, Self

from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import flatlist
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.solvers.utils import SolverLookup
from cpmpy.transformations.decompose_global import decompose_in_tree, decompose_objective
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.normalize import toplevel_list
from cpmpy.transformations.safening import no_partial_functions, safen_objective

from corehit.adapters.cpmpy.translation import GLOBALS, Translation
from corehit.base.result import Result
from corehit.incremental.alternatives import alternatives
from corehit.incremental.editable import assumption_label
from corehit.incremental.solver import Solver
from corehit.modelling.conventions import weighted
from corehit.solving.model import Model

PARTIAL_FUNCTIONS = frozenset({"div", "mod", "element", "nd_element"})
STATUSES = {
    "optimal": ExitStatus.OPTIMAL,
    "feasible": ExitStatus.FEASIBLE,
    "infeasible": ExitStatus.UNSATISFIABLE,
    "unknown": ExitStatus.UNKNOWN,
}


class CPM_corehit(SolverInterface):  # type: ignore[misc]
    """The methods are those of CPMpy's `SolverInterface`. Other keywords are corehit's options."""

    supported_global_constraints = supported_reified_global_constraints = frozenset(GLOBALS)

    def __init__(self, cpm_model: Any = None, subsolver: None = None) -> None:
        self._model = Model()
        self._solver, self._translation = Solver(self._model), Translation(self._model)
        self._objective_count, self._hint = 0, dict[str, object]()
        self._assumed: list[Any] = []
        super().__init__("corehit", cpm_model, subsolver)

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return version("corehit")

    @property
    def native_model(self) -> Model:
        return self._model

    def solver_var(self, cpm_var: Any) -> Any:
        return self._translation.of(cpm_var)

    def transform(self, cpm_expr: Any) -> Any:
        """A decomposition may bring partial functions of its own."""
        total = no_partial_functions(toplevel_list(cpm_expr), safen_toplevel=PARTIAL_FUNCTIONS)
        decomposed = decompose_in_tree(total, **self._support)
        return no_partial_functions(decomposed, safen_toplevel=PARTIAL_FUNCTIONS)

    def add(self, cpm_expr: Any) -> Self:
        self.solver_vars(get_variables(cpm_expr))
        get_variables(cpm_expr, collect=self.user_vars)
        self._require(cpm_expr)
        return self

    def objective(self, expr: Any, minimize: bool) -> None:
        """It takes the place of any earlier one."""
        variables = list(expr.vars) if isinstance(expr, FloatSum) else expr
        self.solver_vars(get_variables(variables))
        get_variables(variables, collect=self.user_vars)
        if isinstance(expr, FloatSum):
            total = weighted(expr.coeffs.tolist(), self.solver_vars(variables)) + expr.const
        else:
            safe, guards = safen_objective(expr)
            decomposed, definitions = decompose_objective(safe, **self._support)
            self._require(guards + definitions)
            total = self._translation.of(decomposed)
        if self.has_objective():
            self._model.set_weight(self._objective_label, 0)
        self._objective_count += 1
        (self._model.minimise if minimize else self._model.maximise)(total, self._objective_label)

    def has_objective(self) -> bool:
        return self._objective_count > 0

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        self._hint = dict(map(self._named, flatlist([cpm_vars]), flatlist([vals])))

    def solve(
        self, time_limit: float | None = None, assumptions: Any = None, **options: Any
    ) -> bool:
        self._assumed = flatlist([] if assumptions is None else list(assumptions))
        for literal in self._assumed:
            self._solver.assume(dict([self._named(literal, True)]))
        options = {"time_limit": time_limit, "warm_start": self._hint} | options
        return self._take(self._solver.solve(**options))

    def solveAll(
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        **options: Any,
    ) -> int:
        if self.has_objective():
            raise NotSupportedError("solveAll needs a model without an objective.")
        start, count, names = time.monotonic(), 0, sorted(each.name for each in self.user_vars)
        found = alternatives(
            self._model, solution_limit, differ_on=names, time_limit=time_limit, **options
        )
        is_complete = False
        for result in found:
            if result.values is None:
                break
            self._take(result)
            self.print_display(display)
            count += 1
            if time_limit and time.monotonic() - start >= time_limit:
                break
        else:
            is_complete = count != solution_limit
        if not count:
            self._take(Result(status="infeasible" if is_complete else "unknown"))
        elif is_complete:
            self.cpm_status.exitstatus = ExitStatus.OPTIMAL
        self.cpm_status.solve_time = time.monotonic() - start
        return count

    def get_core(self) -> list[Any]:
        """A minimal one."""
        if self.cpm_status.exitstatus != ExitStatus.UNSATISFIABLE:
            raise NotSupportedError("get_core needs a solve whose assumptions could not all hold.")
        labels = {culprit.label for culprit in self._solver.explain().conflict}
        return [
            each for each in self._assumed if assumption_label(*self._named(each, True)) in labels
        ]

    @property
    def _support(self) -> dict[str, Any]:
        return {
            "supported": GLOBALS.keys(),
            "supported_reified": GLOBALS.keys(),
            "csemap": self._csemap,
        }

    @property
    def _objective_label(self) -> str:
        return f"objective {self._objective_count}"

    def _require(self, cpm_expr: Any) -> None:
        for constraint in self.transform(cpm_expr):
            self._model.require(self._translation.of(constraint), "constraints")

    def _named(self, cpm_var: Any, value: Any) -> tuple[str, Any]:
        """Also for a negated Boolean."""
        own = getattr(cpm_var, "_bv", cpm_var)
        return self._translation.of(own).name, value if own is cpm_var else not value

    def _take(self, result: Result) -> bool:
        status = self.cpm_status = SolverStatus(self.name)
        is_plain = result.status == "optimal" and not self.has_objective()
        status.exitstatus = STATUSES["feasible" if is_plain else result.status]
        status.solve_time = result.stats.get("seconds", 0)
        for variable in self.user_vars:
            variable._value = result.values and result.values[variable.name]
        value = (result.objectives or {}).get(self._objective_label)
        self.objective_value_ = value if isinstance(value, int | None) else float(value)
        return result.values is not None


def register() -> None:
    """CPMpy has no registry, so this wraps the method that lists its solvers."""
    others = SolverLookup.base_solvers
    SolverLookup.base_solvers = classmethod(lambda _: [*others(), ("corehit", CPM_corehit)])
