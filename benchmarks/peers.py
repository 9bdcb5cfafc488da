"""The peers, each called as its makers recommend, on a formula from corehit's reader.

Each function imports its solver and returns a callable, so that imports stay off the clock. That
callable gives the true variables of an optimal model, or None if the hard clauses conflict.
"""

import importlib
import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import repeat

import numpy as np

from corehit.base.clauses import Clauses
from corehit.base.formula import Formula
from corehit.formats.writer import clause_lines

Peer = Callable[[Formula, int], Iterable[int] | None]


class NoProofError(Exception):
    """The peer gave up before the limit."""


def relaxed(formula: Formula) -> tuple[int, Iterator[list[int]], dict[int, int]]:
    """The variable count, the hard clauses, and the weight of each soft literal."""
    count, clauses, soft = formula.variable_count, [], {}
    for clause, weight in zip(formula.soft, formula.weights.tolist(), strict=True):
        if len(clause) != 1:
            count += 1
            clauses.append([*clause, count])
        literal = clause[0] if len(clause) == 1 else -count
        if weight:
            soft[literal] = soft.get(literal, 0) + weight
    return count, (clause for part in (formula.hard, clauses) for clause in part), soft


def hermax(module: str, name: str) -> Peer:
    solver_class = getattr(importlib.import_module(f"hermax.core.{module}"), name)

    def solve(formula: Formula, cores: int) -> Iterable[int] | None:
        count, clauses, soft = relaxed(formula)
        solver = solver_class()
        if hasattr(solver, "setNoScip"):
            solver.setNoScip()
        for _ in range(count):
            solver.newVar()
        if hasattr(solver, "setNInputVars"):
            solver.setNInputVars(count)
        for clause in clauses:
            solver.addClause(clause, None)
        for literal, weight in soft.items():
            solver.addClause([literal], weight)
        outcome = solver.solve()
        if outcome in (False, 20):
            return None
        if outcome not in (True, 30):
            raise NoProofError
        variables = range(1, formula.variable_count + 1)
        return [variable for variable in variables if solver.getValue(variable) > 0]

    return solve


def rc2() -> Peer:
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    def solve(formula: Formula, cores: int) -> Iterable[int] | None:
        wcnf = WCNF()
        wcnf.nv, wcnf.hard, wcnf.soft = formula.variable_count, [*formula.hard], [*formula.soft]
        wcnf.wght = formula.weights.tolist()
        wcnf.topw = sum(wcnf.wght) + 1
        solver_class = RC2Stratified if len(set(wcnf.wght)) > 1 else RC2
        model = solver_class(wcnf, solver="g3", adapt=True, exhaust=True, minz=True).compute()
        return None if model is None else [literal for literal in model if literal > 0]

    return solve


def toulbar2() -> Peer:
    import pytoulbar2

    def solve(formula: Formula, cores: int) -> Iterable[int] | None:
        top = int(formula.weights.sum()) + 1
        clause_count = formula.hard_count + formula.soft_count
        network = pytoulbar2.CFN()
        with tempfile.NamedTemporaryFile(suffix=".wcnf") as file:
            file.write(f"p wcnf {formula.variable_count} {clause_count} {top}\n".encode())
            file.writelines(clause_lines(repeat(top), formula.hard))
            file.writelines(clause_lines(formula.weights.tolist(), formula.soft))
            file.flush()
            network.Read(file.name)
        answer = network.Solve()
        return answer and [index + 1 for index, value in enumerate(answer[0]) if value]

    return solve


def cpsat() -> Peer:
    from ortools.sat.python import cp_model

    def solve(formula: Formula, cores: int) -> Iterable[int] | None:
        count, clauses, soft = relaxed(formula)
        model = cp_model.CpModel()
        variables = [model.new_bool_var("") for _ in range(count)]
        literals = [None, *variables, *(~variable for variable in reversed(variables))]
        for clause in clauses:
            model.add_bool_or([literals[literal] for literal in clause])
        paid = [literals[-literal] for literal in soft]
        model.minimize(cp_model.LinearExpr.weighted_sum(paid, list(soft.values())))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = cores
        status = solver.solve(model)
        if status == cp_model.INFEASIBLE:
            return None
        if status != cp_model.OPTIMAL:
            raise NoProofError
        return np.flatnonzero(list(solver.response_proto.solution)) + 1

    return solve


def highs() -> Peer:
    import highspy

    def solve(formula: Formula, cores: int) -> Iterable[int] | None:
        count, clauses, soft = relaxed(formula)
        rows, tautologies = Clauses.from_lists(list(clauses)).tidy()
        rows = rows.select(~tautologies)
        costs = np.zeros(count)
        for literal, weight in soft.items():
            costs[abs(literal) - 1] += weight if literal < 0 else -weight
        solver = highspy.Highs()
        for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1}.items():
            solver.setOptionValue(option, value)
        columns = np.arange(count, dtype=np.int32)
        solver.addVars(count, np.zeros(count), np.ones(count))
        solver.changeColsCost(count, columns, costs)
        solver.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
        solver.addRows(
            len(rows),
            1.0 - rows.count(rows.literals < 0),
            np.full(len(rows), np.inf),
            len(rows.literals),
            rows.starts[:-1].astype(np.int32),
            np.abs(rows.literals) - 1,
            np.sign(rows.literals).astype(float),
        )
        solver.run()
        if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise NoProofError
        return np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5) + 1

    return solve


PEERS: dict[str, Callable[[], Peer]] = {
    "rc2": rc2,
    "highs": highs,
    "uwrmaxsat": partial(hermax, "urmaxsat_py", "UWrMaxSAT"),
    "cashwmaxsat": partial(hermax, "cashwmaxsat", "CASHWMaxSAT"),
    "wmaxcdcl": partial(hermax, "wmaxcdcl", "WMaxCDCL"),
    "evalmaxsat": partial(hermax, "evalmaxsat_latest", "EvalMaxSAT"),
    "cpsat": cpsat,
    "toulbar2": toulbar2,
}
