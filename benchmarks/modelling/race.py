"""Public models beside CP-SAT, on one core each: python -m benchmarks.modelling.race FOLDER.

The folder has `data/FAMILY/FILE`, and `sources.tsv` with the columns `file` and `best known cost`.
A solution scores 1 - |cost - best known| / max(|cost|, |best known|), and none scores 0. A second
call does only what is missing.
"""

import argparse
import csv
import json
import math
import statistics
from concurrent.futures import as_completed
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks import records
from benchmarks.lanes import open_lanes
from benchmarks.modelling.families import FAMILIES
from benchmarks.modelling.runs import Run, carry_out, prepare
from benchmarks.report import markdown

Table = dict[str, dict[str, Run]]
"""Runs by solver, then by file."""

PUBLISHED_PRECISION = 0.001


def main() -> int:
    arguments = _parse_arguments()
    path, limit = arguments.output / "models.jsonl", arguments.limit
    known = {
        file: cost
        for file, cost in _published_costs(arguments.folder).items()
        if not arguments.only or any(word in file for word in arguments.only)
    }
    for solver in arguments.solvers:
        is_fresh, done = solver.split(":")[0] in arguments.rerun, _read(path)
        wanted = [Run(solver, file, limit) for file in known]
        missing = [run for run in wanted if is_fresh or run.key not in done]
        with open_lanes(arguments.lanes, 1, prepare, solver) as lanes:
            for future in as_completed(
                lanes.submit(carry_out, arguments.folder, r) for r in missing
            ):
                records.append(path, future.result())

    done = _read(path)
    table = {name: {file: done[name, file, limit] for file in known} for name in arguments.solvers}
    for run in done.values():
        if run.file in known and run.cost is not None:
            known[run.file] = min(known[run.file], run.cost)
    faults = [
        f"FAULT: {run.solver} on {file}: {run.fault or 'its bound is above a known cost'}"
        for runs in table.values()
        for file, run in runs.items()
        if run.fault or (run.lower_bound or -math.inf) > known[file] + PUBLISHED_PRECISION
    ]
    print(_by_file(table, known), _by_family(_with_best_peer(table), known), *faults, sep="\n\n")
    return 1 if faults else 0


def score(run: Run, best: float) -> float:
    if run.cost is None:
        return 0.0
    return 1 - abs(run.cost - best) / (max(abs(run.cost), abs(best)) or 1)


def _with_best_peer(table: Table) -> Table:
    """On each file: the cheaper solution, a proof if either has one, and the earlier solution."""
    peers = [runs for solver, runs in table.items() if not solver.startswith("corehit")]
    if len(peers) < 2:
        return table
    best = {}
    for file in peers[0]:
        runs = [each[file] for each in peers]
        solved = [run for run in runs if run.cost is not None]
        cheapest = min(solved, key=lambda run: (run.cost, not run.is_proved), default=runs[0])
        first = min((run.first_solution for run in solved), default=None)
        best[file] = replace(cheapest, first_solution=first)
    return table | {"the better CP-SAT": best}


def _by_file(table: Table, known: dict[str, float]) -> str:
    rows: list[list[object]] = [
        [Path(file).stem, f"{cost:.12g}", *(_outcome(runs[file]) for runs in table.values())]
        for file, cost in known.items()
    ]
    return markdown(["Problem", "Best known", *table], rows)


def _outcome(run: Run) -> str:
    if run.cost is None:
        return "none"
    if run.is_proved:
        return f"{run.cost:.12g}, proved in {run.seconds} s"
    return f"{run.lower_bound:.12g} to {run.cost:.12g}, first at {run.first_solution} s"


def _by_family(table: Table, known: dict[str, float]) -> str:
    families: dict[str, list[str]] = {}
    for file in known:
        families.setdefault(Path(file).parent.name, []).append(file)
    rows: list[list[object]] = []
    for family, files in (families | {"all": [*known]}).items():
        for solver, by_file in table.items():
            runs = [by_file[file] for file in files]
            firsts = [run.first_solution for run in runs if run.cost is not None]
            rows.append(
                [
                    f"{family} ({len(files)})",
                    solver,
                    len(firsts),
                    sum(run.is_proved for run in runs),
                    f"{statistics.mean(score(run, known[run.file]) for run in runs):.3f}",
                    max(firsts, default="-"),
                    max(run.megabytes for run in runs),
                ]
            )
    titles = ["Solved", "Proved", "Mean score", "Latest first solution (s)", "Peak memory (MB)"]
    return markdown(["Family", "Solver", *titles], rows)


def _published_costs(folder: Path) -> dict[str, float]:
    rows = csv.DictReader((folder / "sources.tsv").read_text().splitlines(), delimiter="\t")
    return {
        row["file"]: float(row["best known cost"])
        for row in rows
        if Path(row["file"]).parent.name in FAMILIES
    }


def _read(path: Path) -> dict[tuple[str, str, float], Run]:
    lines = path.read_text().splitlines() if path.exists() else []
    return {run.key: run for run in (Run(**json.loads(line)) for line in lines)}


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = partial(parser.add_argument, nargs="+")
    parser.add_argument("folder", type=Path)
    add(
        "--solvers",
        default=["corehit", "cp-sat", "cp-sat:linearization_level=2"],
        metavar="NAME[:OPTION=VALUE...]",
        help="corehit or cp-sat, each with its own options",
    )
    add("--only", default=[], metavar="WORD", help="the files with one of these in their paths")
    add("--rerun", default=[], choices=["corehit", "cp-sat"], help="and keep the other's runs")
    parser.add_argument("--limit", type=float, default=20.0, help="seconds for each run")
    parser.add_argument("--lanes", type=int, default=1, help="runs at a time, on their own cores")
    parser.add_argument("--output", type=Path, default=Path("benchmarks/results"))
    return parser.parse_args()


if __name__ == "__main__":
    raise SystemExit(main())
