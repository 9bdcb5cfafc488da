"""Formulas too large to prove, as users bring them: python -m benchmarks.large FOLDER."""

import argparse
from collections.abc import Iterator
from itertools import combinations, repeat
from pathlib import Path

import numpy as np

from corehit.base.clauses import Clauses
from corehit.formats.writer import clause_lines

Draw = np.random.Generator
Lines = Iterator[bytes]


def _hard(rows: np.ndarray) -> Lines:
    return clause_lines(repeat("h"), Clauses.from_matrix(rows))


def _soft(weights: np.ndarray, rows: np.ndarray) -> Lines:
    return clause_lines(weights.tolist(), Clauses.from_matrix(rows.reshape(len(weights), -1)))


def _pairs(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.column_stack([part.ravel() for part in np.broadcast_arrays(one, other)])


def crew_cover(draw: Draw, flights: int = 3000, pairings: int = 30_000) -> Lines:
    """Each flight needs one of 60 pairings."""
    yield from _hard(np.array([draw.choice(pairings, 60, False) + 1 for _ in range(flights)]))
    yield from _soft(draw.integers(50, 151, pairings), -np.arange(1, pairings + 1))


def map_labels(draw: Draw, side: int = 150) -> Lines:
    """Labels on a grid, each of which may overlap those up to two cells away."""
    cells = np.arange(side * side).reshape(side, side) + 1
    for down, right in [(0, 1), (0, 2), *((d, r) for d in (1, 2) for r in range(-2, 3))]:
        overlaps = _pairs(cells, np.roll(cells, (down, right), (0, 1)))
        yield from _hard(-overlaps[draw.random(len(overlaps)) < 0.5])
    yield from _soft(draw.integers(1, 101, cells.size), cells)


def exam_timetable(draw: Draw, exams: int = 400, slots: int = 18) -> Lines:
    """Exams that share students may not share a slot, and should not be in neighbouring ones."""
    held = np.arange(exams * slots).reshape(exams, slots) + 1
    yield from _hard(held)
    for one, other in combinations(range(slots), 2):
        yield from _hard(-_pairs(held[:, one], held[:, other]))
    first, second = np.nonzero(np.triu(draw.random((exams, exams)) < 0.11, 1))
    yield from _hard(-_pairs(held[first], held[second]))
    students = np.repeat(draw.geometric(0.1, len(first)), slots - 1)
    yield from _soft(students, -_pairs(held[first, 1:], held[second, :-1]))
    yield from _soft(students, -_pairs(held[first, :-1], held[second, 1:]))


def depots(draw: Draw, sites: int = 300, customers: int = 1500, choices: int = 25) -> Lines:
    """Open depots, and serve each customer from one of a few."""
    serves = np.arange(customers * choices).reshape(customers, choices) + sites + 1
    reachable = np.array([draw.choice(sites, choices, False) + 1 for _ in range(customers)])
    yield from _hard(serves)
    yield from _hard(_pairs(-serves, reachable))
    yield from _soft(draw.integers(2000, 4000, sites), -np.arange(1, sites + 1))
    yield from _soft(draw.integers(10, 400, serves.size), -serves)


def spin_glass(draw: Draw, side: int = 16) -> Lines:
    """Neighbours on a three-dimensional torus want to agree, or to differ."""
    spins = np.arange(side**3).reshape(side, side, side) + 1
    bonds = np.concatenate([_pairs(spins, np.roll(spins, 1, axis)) for axis in range(3)])
    bonds[:, 1] *= draw.choice([1, -1], len(bonds))
    strengths = draw.integers(1, 100, len(bonds))
    yield from _soft(strengths, bonds)
    yield from _soft(strengths, -bonds)


def job_shop(draw: Draw, jobs: int = 23, machines: int = 15, horizon: int = 3500) -> Lines:
    """In the order encoding: over 20 million clauses. Each step of the makespan costs 1."""
    lengths = draw.integers(1, 100, (jobs, machines))
    earliest = lengths.cumsum(1) - lengths
    slack = horizon - lengths.sum(1)
    firsts = 1 + np.cumsum(np.repeat(slack, machines)).reshape(jobs, machines) - slack[:, None]
    true = int(machines * slack.sum()) + 1
    late = true + 1 + np.arange(2 * horizon // 3)

    def starts_by(task: tuple[int, int], times: np.ndarray) -> np.ndarray:
        steps = times - earliest[task]
        return np.select([steps < 0, steps >= slack[task[0]]], [-true, true], firsts[task] + steps)

    def precedes(one: tuple[int, int], other: tuple[int, int]) -> np.ndarray:
        times = earliest[other] + np.arange(slack[other[0]] + 1)
        rows = _pairs(-starts_by(other, times), starts_by(one, times - lengths[one]))
        return rows[rows[:, 1] != true]

    yield from _hard(np.array([[true]]))
    for job, step in np.ndindex(jobs, machines):
        times = firsts[job, step] + np.arange(slack[job] - 1)
        yield from _hard(_pairs(-times, times + 1))
        if step:
            yield from _hard(precedes((job, step - 1), (job, step)))
        if step == machines - 1:
            ends = horizon - 1 - np.arange(len(late))
            yield from _hard(_pairs(late, starts_by((job, step), ends - lengths[job, step])))
    order = int(late[-1])
    for steps in draw.permuted(np.tile(np.arange(machines), (jobs, 1)), axis=1).T:
        for one, other in combinations(enumerate(steps), 2):
            order += 1
            for literal, rows in ((-order, precedes(one, other)), (order, precedes(other, one))):
                yield from _hard(np.insert(rows, 0, literal, axis=1))
    yield from _soft(np.ones(len(late), int), -late)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder / "large"
    folder.mkdir(parents=True, exist_ok=True)
    for generate in (crew_cover, map_labels, exam_timetable, depots, spin_glass):
        with (folder / f"{generate.__name__}.wcnf").open("wb") as file:
            file.writelines(generate(np.random.default_rng(0)))


if __name__ == "__main__":
    main()
