"""Loops of small solves, beside RC2: python -m benchmarks.loops.

Each side runs the same script on the same seeded formulas, from PySAT's lists on. A time is the
best of three, summed over the formulas of a size.
"""

import random
import time
from functools import partial
from itertools import islice

from pysat.examples import rc2
from pysat.formula import WCNF

import corehit
from benchmarks.report import markdown
from corehit.rc2 import RC2
from corehit.warmup import warm_up

ROUNDS, SEEDS = 200, range(4)


def clause(draw, variables, length):
    return [v * draw.choice([1, -1]) for v in draw.sample(range(1, variables + 1), length)]


def drawn(variables, seed):
    """Hard clauses of three literals, and a weighted wish for half of the variables."""
    draw, formula = random.Random(seed), WCNF()
    formula.extend(clause(draw, variables, 3) for _ in range(variables * 3 // 2))
    for _ in range(variables // 2):
        formula.append(clause(draw, variables, 1), weight=draw.randint(1, 9))
    return formula


def additions(formula):
    """Three hard clauses, and then a soft one with its weight."""
    draw = random.Random(0)
    weights = [draw.randint(1, 9) if step % 4 == 3 else None for step in range(ROUNDS)]
    return [(clause(draw, formula.nv, 2 if weight else 4), weight) for weight in weights]


def once(kind, formula, _):
    with kind(formula) as solver:
        solver.compute()
        return solver.cost


def adding(kind, formula, more):
    with kind(formula) as solver:
        return [(solver.add_clause(list(c), w), solver.compute(), solver.cost)[2] for c, w in more]


def enumerating(kind, formula, _):
    with kind(formula) as solver:
        return [solver.cost for _ in islice(solver.enumerate(), ROUNDS)]


def our_once(formula, _):
    return corehit.solve(formula).upper_bound


def our_adding(formula, more):
    solver, costs = corehit.Solver(formula), []
    for literals, weight in more:
        solver.set_soft(literals, weight) if weight else solver.add_hard(literals)
        costs.append(solver.solve().upper_bound)
    return costs


def our_enumerating(formula, _):
    return [each.upper_bound for each in corehit.alternatives(formula, ROUNDS)]


def timed(script, formula, more):
    times = []
    for _ in range(3):
        copy, start = formula.copy(), time.perf_counter()  # RC2 writes in the soft clauses.
        costs = script(copy, more)
        times.append(time.perf_counter() - start)
    return min(times), costs


def main():
    warm_up()
    tasks = {"One solve": (once, our_once), "Adding and solving": (adding, our_adding)}
    tasks["Enumerating"] = enumerating, our_enumerating
    rows = []
    for variables in (60, 600):
        for name, (script, own) in tasks.items():
            totals = [0, 0, 0]
            for formula in (drawn(variables, seed) for seed in SEEDS):
                given = formula, additions(formula)
                runs = (
                    timed(partial(script, rc2.RC2), *given),
                    timed(partial(script, RC2), *given),
                    timed(own, *given),
                )
                assert runs[0][1] == runs[1][1]
                totals = [total + run[0] for total, run in zip(totals, runs, strict=True)]
            ratios = (f"{total / totals[0]:.2f}" for total in totals[1:])
            rows.append([name, variables, f"{1000 * totals[0] / len(SEEDS):.1f}", *ratios])
    print(markdown(["Task", "Variables", "RC2, ms", "corehit.rc2", "corehit's own calls"], rows))


if __name__ == "__main__":
    main()
