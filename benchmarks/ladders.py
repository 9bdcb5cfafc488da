"""Ladders of dense formulas, each rung harder than the last: `python -m benchmarks.ladders FOLDER`.

Writes FOLDER/<ladder>/n<size>-<seed>.wcnf. The same arguments always give the same files.
"""

import argparse
import random
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

Lines = Iterator[str]


def max_cut(draw: random.Random, size: int) -> Lines:
    """A graph of mean degree 12. Each edge left uncut costs 1."""
    for one, other in draw.sample(list(combinations(range(1, size + 1), 2)), 6 * size):
        yield f"1 {one} {other} 0"
        yield f"1 -{one} -{other} 0"


def clique(draw: random.Random, size: int) -> Lines:
    """A graph with 70% of the possible edges. Each vertex left out costs 1."""
    for one, other in combinations(range(1, size + 1), 2):
        if draw.random() >= 0.7:
            yield f"h -{one} -{other} 0"
    yield from (f"1 {vertex} 0" for vertex in range(1, size + 1))


def max_2_sat(draw: random.Random, size: int) -> Lines:
    """Ten clauses to a variable, with weights from 1 to 10."""
    for _ in range(10 * size):
        yield f"{draw.randint(1, 10)} {_random_clause(draw, size, 2)}"


def max_3_sat(draw: random.Random, size: int) -> Lines:
    """Ten clauses to a variable, unweighted."""
    for _ in range(10 * size):
        yield f"1 {_random_clause(draw, size, 3)}"


def _random_clause(draw: random.Random, size: int, length: int) -> str:
    variables = draw.sample(range(1, size + 1), length)
    return " ".join(str(draw.choice((number, -number))) for number in variables) + " 0"


LADDERS = {
    max_cut: range(30, 91, 10),
    clique: range(60, 241, 30),
    max_2_sat: range(40, 161, 20),
    max_3_sat: range(20, 81, 10),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=1, help="formulas on each rung")
    arguments = parser.parse_args()
    for generate, sizes in LADDERS.items():
        folder = arguments.folder / generate.__name__.replace("_", "-")
        folder.mkdir(parents=True, exist_ok=True)
        for size in sizes:
            for seed in range(arguments.seeds):
                lines = generate(random.Random(f"{folder.name} {size} {seed}"), size)
                (folder / f"n{size:03}-{seed}.wcnf").write_text("\n".join([*lines, ""]))


if __name__ == "__main__":
    main()
