"""Solving again against solving afresh: python -m benchmarks.modelling.solving_again FILE...

Each file gets 20 small changes that go against its latest optimum. After each, a `Solver` that has
seen all the earlier ones races `corehit.solve`, on one core. Reading is not counted.
"""

import random
import sys
import time
from pathlib import Path
from statistics import fmean, geometric_mean

import numpy as np

import corehit
from benchmarks.report import markdown
from corehit.base.clauses import truth_table
from corehit.oracles.sat import SatSolver
from corehit.warmup import warm_up

CHANGES, TIME_LIMIT = 20, 5


def change(step, solver, formula, result, draw):
    """In turn: a broken clause weighs less, one weighs more, a new wish, and a new hard clause."""
    values = np.concatenate([[False], np.array(result.assignment) > 0])
    holds = formula.soft.satisfied(truth_table(values))
    broken, kept = (np.flatnonzero(mask & (formula.weights > 0)) for mask in (~holds, holds))
    clauses = list(formula.soft)

    def numbered(literals):
        return [int(np.sign(each) * formula.names[abs(each) - 1]) for each in literals]

    def true_in(clause):
        return next(each for each in clauses[clause] if values[abs(each)] == (each > 0))

    if step % 4 < 2 and len(broken):
        clause = draw.choice(broken)
        weight = int(formula.weights[clause])
        solver.set_soft(numbered(clauses[clause]), 2 * weight if step % 4 else weight // 2)
    elif step % 4 < 3:
        clause = draw.choice(kept)
        solver.set_soft(numbered([-true_in(clause)]), int(formula.weights[clause]))
    else:
        sat = SatSolver(None, formula.variable_count)
        sat.load(formula.hard)
        while not sat.solve([literal := -true_in(draw.choice(kept))], 10_000):
            pass
        solver.add_hard(numbered([literal]))


def timed(solve, *source):
    start = time.perf_counter()
    result = solve(*source, threads=1, time_limit=TIME_LIMIT)
    return result, time.perf_counter() - start


def race(path):
    """How many changes moved the optimum, and the seconds afresh and again for each."""
    solver, draw = corehit.Solver(path), random.Random(1)
    result, _ = timed(solver.solve)
    moved, times = 0, []
    for step in range(CHANGES):
        before = result
        change(step, solver, solver._editable.source(), result, draw)
        result, again = timed(solver.solve)
        fresh, afresh = timed(corehit.solve, solver._editable.source())
        assert max(result.lower_bound, fresh.lower_bound) <= min(
            result.upper_bound, fresh.upper_bound
        )
        moved += result.upper_bound != before.upper_bound
        times.append((afresh, again))
    return moved, times


def main(paths):
    warm_up()
    rows, ratios = [], []
    for path in map(Path, paths):
        moved, times = race(path)
        afresh, again = zip(*times, strict=True)
        ratios.append([mean(afresh) / mean(again) for mean in (geometric_mean, fmean)])
        name = f"{path.parent.name}/{path.name.split('.')[0]}"
        seconds = (f"{geometric_mean(each):.3f}" for each in (afresh, again))
        rows.append([name, moved, *seconds, *(f"{ratio:.1f}" for ratio in ratios[-1])])
    overall = (f"{geometric_mean(column):.1f}" for column in zip(*ratios, strict=True))
    header = ["File", "Optimum moved", "Afresh, s", "Again, s", "Speed-up", "Of the total time"]
    print(markdown(header, [*rows, ["Geometric mean", "", "", "", *overall]]))


if __name__ == "__main__":
    main(sys.argv[1:])
