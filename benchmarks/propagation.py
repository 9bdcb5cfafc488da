"""Propagations in a second, of our CDCL and of Glucose: python -m benchmarks.propagation FOLDER.

Both get a file's hard clauses, and the same calls: each assumes a few random soft literals.
"""

import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from pysat.solvers import Glucose3

from benchmarks import report
from benchmarks.race import find_files
from corehit.cdcl import Cdcl
from corehit.ledger.problem import Problem
from corehit.preprocessing import preprocess
from corehit.solving.sources import load

SECONDS, ASSUMPTIONS = 0.7, 10
Solver = Callable[[list[int]], int]
"""It makes one call, of limited length, and gives its count of propagations so far."""


def ours(problem: Problem) -> Solver:
    solver = Cdcl(problem.variable_count, problem.hard)

    def call(assumptions: list[int]) -> int:
        solver.solve(assumptions, 20_000_000)
        return int(solver.state.status.propagations)

    return call


def glucose(problem: Problem) -> Solver:
    solver = Glucose3(bootstrap_with=problem.hard)

    def call(assumptions: list[int]) -> int:
        solver.prop_budget(1_000_000)
        solver.solve_limited(assumptions)
        return int(solver.accum_stats()["propagations"])

    return call


def speed(solver: Solver, problem: Problem) -> float:
    random, start, count = np.random.default_rng(0), time.process_time(), 0
    while (seconds := time.process_time() - start) < SECONDS:
        count = solver((-random.choice(problem.objective, ASSUMPTIONS)).tolist())
    return count / seconds


def main(folder: Path) -> None:
    rows: list[list[object]] = []
    ratios = []
    ours(Problem.example())([])
    for file in find_files(folder):
        problem, _ = preprocess(load(folder / file))
        own, peer = (speed(each(problem), problem) for each in (ours, glucose))
        ratios.append(own / peer)
        rows.append([file, f"{own / 1e6:.2f}", f"{peer / 1e6:.2f}", f"{own / peer:.2f}"])
    rows.append(["Geometric mean", "", "", f"{statistics.geometric_mean(ratios):.2f}"])
    print(report.markdown(["File", "corehit (millions)", "Glucose (millions)", "Ratio"], rows))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
