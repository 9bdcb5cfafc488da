"""Solving again, afresh and by RC2: python -m benchmarks.modelling.solving_again FILE...

Each file gets 20 small changes that go against its latest optimum. After each, a `Solver` that has
seen all the earlier ones races `corehit.solve` and a live RC2, on one core. Reading is not counted.
"""

import random
import sys
import time
from itertools import compress, zip_longest
from pathlib import Path
from threading import Timer

import numpy as np
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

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


class Peer:
    """RC2 takes new clauses and more weight as they come. Less weight on a unit is more on its
    opposite, and on a longer clause it has to start again. It gives up at its first time-out."""

    def __init__(self):
        self._rc2, self._hard_count, self._weights, self.has_given_up = None, 0, [], False

    def seconds_for(self, formula):
        if self.has_given_up:
            return 0
        hard, soft = (list(formula.as_written(each)) for each in (formula.hard, formula.soft))
        weights = formula.weights.tolist()
        pairs = zip_longest(weights, self._weights, fillvalue=0)
        changes = [(c, new - old) for c, (new, old) in zip(soft, pairs, strict=True) if new != old]
        lists = WCNF()
        lists.nv, lists.hard = formula.highest_variable, hard
        lists.soft, lists.wght = [*compress(soft, weights)], [*filter(None, weights)]
        start = time.perf_counter()
        if not self._rc2 or any(more < 0 and len(clause) > 1 for clause, more in changes):
            self._rc2 = RC2(lists, adapt=True, exhaust=True, minz=True)
        else:
            for clause in hard[self._hard_count :]:
                self._rc2.add_clause(clause)
            for clause, more in changes:
                self._rc2.add_clause(clause if more > 0 else [-clause[0]], abs(more))
        (timer := Timer(TIME_LIMIT, self._rc2.interrupt)).start()
        self.has_given_up = self._rc2.compute(expect_interrupt=True) is None
        timer.cancel()
        self._hard_count, self._weights = len(hard), weights
        return time.perf_counter() - start


def timed(solve, *source):
    start = time.perf_counter()
    result = solve(*source, threads=1, time_limit=TIME_LIMIT)
    return result, time.perf_counter() - start


def race(path):
    """How many changes moved the optimum, the seconds afresh and again for each, and RC2's."""
    solver, draw = corehit.Solver(path), random.Random(1)
    result, _ = timed(solver.solve)
    moved, times, peer, peer_seconds = 0, [], Peer(), 0
    first = peer.seconds_for(solver._problem.editable.source())
    for step in range(CHANGES):
        before = result
        change(step, solver, solver._problem.editable.source(), result, draw)
        result, again = timed(solver.solve)
        fresh, afresh = timed(corehit.solve, solver._problem.editable.source())
        assert max(result.lower_bound, fresh.lower_bound) <= min(
            result.upper_bound, fresh.upper_bound
        )
        moved += result.upper_bound != before.upper_bound
        times.append((afresh, again))
        peer_seconds += peer.seconds_for(solver._problem.editable.source())
    return moved, times, peer_seconds or first, peer.has_given_up


def main(paths):
    warm_up()
    rows, totals = [], np.zeros(3)
    for path in map(Path, paths):
        moved, times, peer, has_given_up = race(path)
        seconds = [*map(sum, zip(*times, strict=True)), peer]
        totals += seconds
        name = f"{path.parent.name}/{path.name.split('.')[0]}"
        rows.append([name, moved, *(f"{each:.2f}" for each in seconds)])
        rows[-1][-1] += ", and gave up" * has_given_up
    header = ["File", "Optimum moved", "Afresh, s", "Again, s", "RC2 again, s"]
    print(markdown(header, [*rows, ["All", "", *(f"{each:.2f}" for each in totals)]]))


if __name__ == "__main__":
    main(sys.argv[1:])
