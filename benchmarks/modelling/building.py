"""Building and encoding large models, beside CP-SAT: python -m benchmarks.modelling.building.

Our time runs from the first variable to finished clauses, and CP-SAT's to its last constraint.
"""

import gc
import random
import time
from operator import mul

from ortools.sat.python import cp_model

import corehit
from benchmarks.report import markdown

CONSTRAINTS, VARIABLES, RUNS = 100_000, 20_000, 2
KINDS = ("clause", "soft clause", "implication", "at most one", "count", "linear")
MIXES = {
    "Clauses of 3 literals": ["clause"],
    "At most 3 of 10": ["count"],
    "Linear, 5 random coefficients": ["linear"],
    "Those, with soft clauses, implications and at most one of 5": KINDS,
}
WIDTHS = dict(zip(KINDS, (3, 2, 2, 5, 10, 5), strict=True)) | {"long linear": 20}
LONG_SHARE = 5
"""Long linear constraints take so much memory that only one in so many is built."""


def drawn(kinds, count):
    draw = random.Random(1)
    for kind in draw.choices(kinds, k=count):
        factors = [draw.randint(1, 50) for _ in range(WIDTHS[kind])]
        yield kind, draw.sample(range(VARIABLES), len(factors)), factors


def ours(constraints):
    model = corehit.Model()
    variables = [model.boolean(f"x{number}") for number in range(VARIABLES)]
    for kind, numbers, factors in constraints:
        x = [variables[number] for number in numbers]
        if kind == "clause":
            model.require(x[0] | ~x[1] | x[2])
        elif kind == "soft clause":
            model.prefer(x[0] | x[1], weight=factors[0])
        elif kind == "implication":
            model.require(x[0].implies(x[1]))
        elif kind == "at most one":
            model.require(corehit.at_most(1, x))
        elif kind == "count":
            model.require(corehit.at_most(3, x))
        else:
            model.require(sum(map(mul, factors, x)) <= sum(factors) // 2)
    return corehit.read(model)


def theirs(constraints):
    model, penalties = cp_model.CpModel(), []
    variables = [model.new_bool_var(f"x{number}") for number in range(VARIABLES)]
    for kind, numbers, factors in constraints:
        x = [variables[number] for number in numbers]
        if kind == "clause":
            model.add_bool_or(x[0], ~x[1], x[2])
        elif kind == "soft clause":
            broken = model.new_bool_var("")
            model.add_bool_or(x[0], x[1], broken)
            penalties.append(factors[0] * broken)
        elif kind == "implication":
            model.add_implication(x[0], x[1])
        elif kind == "at most one":
            model.add_at_most_one(x)
        elif kind == "count":
            model.add(sum(x) <= 3)
        else:
            model.add(sum(map(mul, factors, x)) <= sum(factors) // 2)
    model.minimize(sum(penalties))
    return model


def seconds(build, constraints):
    gc.collect()
    start = time.process_time()
    build(constraints)
    return time.process_time() - start


def main():
    cases = [(name, kinds, CONSTRAINTS) for name, kinds in MIXES.items()]
    cases.append(("Linear, 20 random coefficients", ["long linear"], CONSTRAINTS // LONG_SHARE))
    rows = []
    for name, kinds, count in cases:
        constraints = list(drawn(kinds, count))
        runs = [[seconds(build, constraints) for build in (ours, theirs)] for _ in range(RUNS)]
        our, their = map(min, zip(*runs, strict=True))
        rows.append([name, f"{count:,}", f"{our:.2f}", f"{their:.2f}", f"{our / their:.1f}"])
    print(markdown(["Constraints", "How many", "corehit, s", "CP-SAT, s", "Ratio"], rows))


if __name__ == "__main__":
    main()
