"""The three example models, scaled up, beside CP-SAT: python -m benchmarks.modelling.examples.

Each solver has one core. Building is not counted, but our encoding is.
"""

import random
import runpy
import time
from pathlib import Path

from ortools.sat.python import cp_model

import corehit
from benchmarks.modelling.cp_sat import Translation
from benchmarks.report import markdown
from corehit.warmup import warm_up

EXAMPLES = Path(__file__).parents[2] / "examples"
TIME_LIMIT = 10


def example(name, function):
    return runpy.run_path(EXAMPLES / f"{name}.py")[function]


def roster(size, draw):
    staff, days = [f"person {n}" for n in range(size)], [f"day {n}" for n in range(28)]
    needed = {"early": size // 4, "late": size // 4, "night": size // 6}
    kinds = ["off", "off", *needed]
    wishes = [
        (person, day, draw.choice(kinds), draw.randint(1, 5))
        for person in staff
        for day in draw.sample(days, 12)
    ]
    return example("staff_roster", "roster")(staff, days, needed, wishes)


def upgrade(size, draw):
    """Each package needs a few earlier ones, in versions about as new as its own."""
    index = {}
    for number in range(size):
        others = {f"package {int(number * draw.random() ** 2)}" for _ in range(min(number, 3))}
        index[f"package {number}"] = {
            release: {
                other: list(
                    range(
                        max(1, release - draw.randint(0, 3)),
                        min(5, release + draw.randint(0, 3)) + 1,
                    )
                )
                for other in sorted(others)
            }
            for release in range(1, 6)
        }
    installed = {name: draw.randint(1, 2) for name in index if draw.random() < 0.5}
    wanted = dict.fromkeys(draw.sample(list(index), size // 100), 4)
    return example("package_upgrade", "upgrade")(index, installed, wanted)


def timetable(size, draw):
    """Classes of 18 lessons in 20 hours, with a teacher for each 12 lessons."""
    hours, lessons = list(range(20)), [f"lesson {n}" for n in range(18 * size)]
    shuffled = draw.sample(lessons, len(lessons))
    clashes = {f"class {n}": lessons[n : n + 18] for n in range(0, len(lessons), 18)}
    clashes |= {f"teacher {n}": shuffled[n : n + 12] for n in range(0, len(lessons), 12)}
    demands = [(lesson, draw.sample(hours, 2), f"the room of {lesson}") for lesson in lessons]
    return example("timetable", "timetable")(hours, clashes, demands, bend=True)


CASES = {
    "Roster, {} people for 28 days": (roster, 60),
    "Upgrade, {} packages": (upgrade, 4000),
    "Timetable, {} classes": (timetable, 40),
}


def ours(model):
    start = time.perf_counter()
    result = corehit.solve(model, threads=1, time_limit=TIME_LIMIT)
    return time.perf_counter() - start, result.lower_bound, result.upper_bound


def theirs(model, by_cores):
    translated, solver = Translation(model).model, cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, TIME_LIMIT
    solver.parameters.optimize_with_core = by_cores
    start = time.perf_counter()
    has_model = solver.solve(translated) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    cost = round(solver.objective_value) if has_model else None
    return time.perf_counter() - start, round(solver.best_objective_bound), cost


def outcome(seconds, lower_bound, cost):
    if lower_bound == cost:
        return f"{cost} in {seconds:.1f} s"
    return f"{lower_bound} to {cost} at {TIME_LIMIT} s" if cost else f"no model at {TIME_LIMIT} s"


def main():
    warm_up()
    rows = []
    for name, (build, size) in CASES.items():
        model = build(size, random.Random(1))
        runs = [ours(model), theirs(model, by_cores=False), theirs(model, by_cores=True)]
        rows.append([name.format(size), *(outcome(*run) for run in runs)])
    print(markdown(["Model", "corehit", "CP-SAT", "CP-SAT with `optimize_with_core`"], rows))


if __name__ == "__main__":
    main()
