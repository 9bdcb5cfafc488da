"""CPMpy with corehit as its solver, against OR-Tools."""

import inspect
import os
import random

import cpmpy as cp
import numpy as np
import pytest
from cpmpy.expressions import globalconstraints as constraints, globalfunctions as functions
from cpmpy.solvers.solver_interface import ExitStatus

import corehit.cpmpy  # noqa: F401

SEEDS = range(int(os.environ.get("CPMPY_SEEDS", 2)))
MOVES = "[('a', 0, 'a'), ('a', 1, 'b'), ('b', 2, 'a'), ('b', 3, 'b'), ('a', 3, 'b')]"
ARGUMENTS = {
    "AllDifferent": "x[0], x[1] + 1, y[0], y[1] * 2",
    "AllDifferentExceptN": "x, [k, 1]",
    "AllDifferentExcept0": "x",
    "AllEqual": "x[0], y[1], x[2]",
    "AllEqualExceptN": "x, k",
    "Circuit": "x",
    "Inverse": "x, z",
    "Table": "y[:3], rows",
    "ShortTable": "x[:3], [[k, '*', 1], ['*', 2, 3], [0, 0, '*']]",
    "NegativeTable": "y[:3], rows",
    "Regular": f"x, {MOVES}, 'a', ['b']",
    "MDD": "x[:2], [('r', 0, 'a'), ('r', 3, 'b'), ('a', 2, 't'), ('b', 1, 't')]",
    "IfThenElse": "b[0], x[0] > y[0], x[1] == k",
    "InDomain": "x[0] + y[0], [k, 4, -1]",
    "Xor": "[*b, x[0] > 1]",
    "Cumulative": "x[:3], z[:3], y[:3] + 3, [1, 2, k + 1], z[3] + 1",
    "CumulativeOptional": "x, [2, 1, 3, 2], None, z, 3, b",
    "Reservoir": "x, [2, -1, k, -3], -1, 3",
    "ReservoirOptional": "x, [2, -1, k, -3], -1, 2, b",
    "NoOverlap": "x[:3], z[:3] + 1",
    "NoOverlapOptional": "x, [2, 1, 1, 2], z + 1, b",
    "Precedence": "x, [k, 3]",
    "GlobalCardinalityCount": "x, [k, 3], z[:2]",
    **dict.fromkeys(["Increasing", "Decreasing", "IncreasingStrict", "DecreasingStrict"], "y"),
    **dict.fromkeys(["LexLess", "LexLessEq"], "x, y"),
    **dict.fromkeys(["LexChainLess", "LexChainLessEq"], "[x, y, z]"),
    **dict.fromkeys(["Minimum", "Maximum", "NValue"], "[*x[:2], *y[:2]]"),
    **dict.fromkeys(["Multiplication", "Division", "Modulo"], "3 * y[0] + x[0], y[1]"),
    "Abs": "y[0] - x[0]",
    "Power": "y[0], k + 1",
    "Element": "[x[0], 5, y[1]], y[0]",
    "NDElement": "cp.cpm_array([[x[0], 5], [y[1], k], [0, 2]]), [y[0], x[1]]",
    "Count": "x, y[0]",
    "Among": "y, [k, -1]",
    "NValueExcept": "x, k",
}
CLASSES = {
    name: each
    for module in (constraints, functions)
    for name, each in inspect.getmembers(module, inspect.isclass)
    if issubclass(each, constraints.GlobalConstraint | functions.GlobalFunction)
    and name not in ("GlobalConstraint", "GlobalFunction")
}


def optimum(model, **options):
    return model.objective_value() if model.solve(**options) else None


@pytest.mark.parametrize("name", sorted(CLASSES))
def test_each_global_gives_the_optimum_of_or_tools(name):
    for seed in SEEDS:
        draw = random.Random(f"{name} {seed}")
        x, z, y, b = cp.intvar(0, 3, 4), cp.intvar(0, 3, 4), cp.intvar(-2, 3, 4), cp.boolvar(4)
        rows = [[draw.randint(-3, 3) for _ in range(3)] for _ in range(60)]
        names = {"cp": cp, "k": draw.randint(0, 2), "rows": rows, "x": x, "y": y, "z": z, "b": b}
        item = CLASSES[name](*eval(f"({ARGUMENTS[name]},)", names))
        gain = cp.sum(draw.randint(-5, 5) * each for each in [*x, *y, *z, *b])
        model = cp.Model(x[0] + y[1] != draw.randint(0, 4))
        if seed % 2 == 0:
            model += item if item.is_bool() else item == z[0]
            model.maximize(gain)
        else:  # It is nested, and in the objective.
            model.minimize(gain + draw.choice([-9, 9, -30]) * item)
        theirs = optimum(model, solver="ortools", num_workers=1)
        assert optimum(model, solver="corehit", threads=1) == theirs, seed
        assert theirs is None or all(each.value() for each in model.constraints)


def test_our_globals_are_passed_whole():
    start = cp.intvar(0, 10**6, 3)
    model = cp.Model(cp.NoOverlap(start, [5, 6, 7]), cp.Cumulative(start, [1, 2, 3], None, 2, 3))
    model += cp.AllDifferent(start), cp.max(start) > start[0]
    labels = cp.SolverLookup.get("corehit", model).native_model.statistics()["labels"]
    assert labels["constraints"]["globals"] == 4


def test_all_solutions_are_counted_and_displayed():
    x, seen = cp.intvar(0, 2, 3), []
    model = cp.Model(cp.Circuit(x) | (x[0] // x[1] == 2))
    count = model.solveAll(solver="corehit", display=lambda: seen.append(tuple(x.value())))
    assert model.status().exitstatus == ExitStatus.OPTIMAL
    assert count == len(set(seen)) == model.solveAll(solver="ortools") == 5
    assert model.solveAll(solver="corehit", solution_limit=2) == 2
    assert model.status().exitstatus == ExitStatus.FEASIBLE
    assert cp.Model(x[0] > x[0]).solveAll(solver="corehit") == 0


def test_assumptions_give_a_core_and_objectives_replace_each_other():
    x, on = cp.intvar(0, 10**9), cp.boolvar(3)
    solver = cp.SolverLookup.get("corehit")
    solver += on[0].implies(x > 5), on[1].implies(x < 99), (~on[2]).implies(x < 3)
    assert not solver.solve(assumptions=[on[0], on[1], ~on[2]])
    assert [*map(str, solver.get_core())] == [str(on[0]), str(~on[2])] and x.value() is None
    solver.maximize(x)
    assert solver.solve(assumptions=on) and solver.objective_value() == 98
    solver.minimize(functions.FloatSum([0.25], [x]))
    assert solver.solve(assumptions=on) and solver.objective_value() == 1.5


def test_a_time_limit_leaves_the_best_so_far():
    mark = cp.intvar(0, 400, 16)
    gaps = [mark[j] - mark[i] for j in range(16) for i in range(j)]
    model = cp.Model(cp.IncreasingStrict(mark), cp.AllDifferent(gaps), minimize=mark[-1])
    solver = cp.SolverLookup.get("corehit", model)
    solver.solution_hint(
        mark, np.array([0, 1, 3, 7, 12, 20, 30, 44, 65, 80, 96, 122, 147, 181, 203, 251])
    )
    assert solver.solve(time_limit=2, threads=1) and solver.objective_value() <= 251
    assert solver.status().exitstatus == ExitStatus.FEASIBLE
