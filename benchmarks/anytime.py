"""How good the answer is at each moment: python -m benchmarks.anytime FOLDER.

A solver is any command that speaks the MaxSAT Evaluation's protocol. The score is the Evaluation's,
(1 + best known cost) / (1 + cost), and 0 without a model. Each solver runs once on each file, to
the last of the moments, and is read off at all of them. A second call does only what is missing.
"""

import argparse
import json
import os
import queue
import statistics
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks import records, report
from benchmarks.commands import Trace, follow
from benchmarks.race import find_files

Table = dict[str, dict[str, Trace]]
"""Traces by solver, then by file."""


def main() -> int:
    arguments = _parse_arguments()
    folder, moments, path = arguments.folder, arguments.moments, arguments.output / "traces.jsonl"
    files = [
        file
        for file in find_files(folder)
        if not arguments.only or any(word in file for word in arguments.only)
    ]
    commands = dict(solver.partition("=")[::2] for solver in arguments.solvers)
    wanted = [Trace(solver, file, max(moments)) for file in files for solver in commands]
    done = _read(path)
    missing = [each for each in wanted if each.key not in done or each.solver in arguments.rerun]
    cpus, available = queue.SimpleQueue[list[int]](), sorted(os.sched_getaffinity(0))
    for first in range(0, len(available), arguments.cores):
        cpus.put(available[first : first + arguments.cores])

    def run(trace: Trace) -> None:
        records.append(path, follow(commands[trace.solver], folder / trace.file, trace))

    def pin() -> None:
        os.sched_setaffinity(0, cpus.get_nowait())

    with ThreadPoolExecutor(arguments.lanes, initializer=pin) as lanes:
        list(lanes.map(run, missing))

    done, index = _read(path), report.read_index(folder)
    table = {name: {file: done[name, file, max(moments)] for file in files} for name in commands}
    best = {file: _best_known(file, list(done.values()), index) for file in files}
    faults = [
        f"FAULT: {trace.solver} on {file}: {trace.fault or 'its bound is above a known cost'}"
        for traces in table.values()
        for file, trace in traces.items()
        if trace.fault or trace.lower_bound > best[file]
    ]
    parts = [_by_file(table, best), _by_family(table, best), _summary(table, best, moments)]
    first, *others = table
    together = sum(any(table[other][file].is_proved for other in others) for file in files)
    parts += [f"Together, those other than {first} prove {together}."] * (len(others) > 1)
    if held_out := [file for file in files if Path(file).parent.name in arguments.held_out]:
        parts += ["Held out:", _summary(table, {file: best[file] for file in held_out}, moments)]
    print(*parts, *faults, sep="\n\n")
    return 1 if faults else 0


def score(trace: Trace, best: float, seconds: float) -> float:
    cost = trace.cost_at(seconds)
    return 0.0 if cost is None else (1 + best) / (1 + cost)


def _mean_score(traces: dict[str, Trace], best: dict[str, float], seconds: float | None) -> str:
    scores = (score(traces[file], best[file], seconds or traces[file].limit) for file in best)
    return f"{statistics.mean(scores):.3f}"


def _best_known(file: str, traces: list[Trace], index: report.Index) -> float:
    """Runs of any solver and any length count."""
    found = [cost for trace in traces if trace.file == file for _, cost in trace.costs]
    known = index.get(file, {}).get("cost", "-")
    return min(found + ([] if known == "-" else [float(known)]), default=float("inf"))


def _summary(table: Table, best: dict[str, float], moments: list[float]) -> str:
    """Better and worse are against the last solver."""
    *_, last = table.values()
    rows: list[list[object]] = []
    for solver, traces in table.items():
        chosen = [traces[file] for file in best]
        leads = [last[each.file].final_cost - each.final_cost for each in chosen]
        firsts = (each.costs[0][0] if each.costs else each.limit for each in chosen)
        bounds = (each.lower_bound / (best[each.file] or 1) for each in chosen)
        rows.append(
            [
                solver,
                *map(partial(_mean_score, traces, best), moments),
                f"{sum(lead > 0 for lead in leads)}, {sum(lead < 0 for lead in leads)}",
                f"{statistics.median(firsts):.2f}",
                sum(each.is_proved for each in chosen),
                f"{statistics.mean(bounds):.2f}",
            ]
        )
    titles = ["Better, worse", "First model (s)", "Proved", "Bound / best cost"]
    return report.markdown(["Solver", *(f"At {each:g} s" for each in moments), *titles], rows)


def _by_family(table: Table, best: dict[str, float]) -> str:
    families: dict[str, dict[str, float]] = {}
    for file, cost in best.items():
        families.setdefault(str(Path(file).parent), {})[file] = cost
    rows: list[list[object]] = [
        [name, *(_mean_score(traces, costs, None) for traces in table.values())]
        for name, costs in families.items()
    ]
    return report.markdown(["Score", *table], rows)


def _by_file(table: Table, best: dict[str, float]) -> str:
    rows: list[list[object]] = [
        [file, f"{cost:.12g}", *(_outcome(traces[file]) for traces in table.values())]
        for file, cost in best.items()
    ]
    return report.markdown(["Cost", "Best known", *table], rows)


def _outcome(trace: Trace) -> str:
    if trace.is_proved:
        return f"{trace.final_cost:.12g}, proved in {trace.proof_seconds} s"
    return f"{trace.lower_bound:.12g} to {trace.final_cost:.12g}"


def _read(path: Path) -> dict[tuple[str, str, float], Trace]:
    lines = path.read_text().splitlines() if path.exists() else []
    return {trace.key: trace for trace in (Trace(**json.loads(line)) for line in lines)}


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = partial(parser.add_argument, nargs="+")
    parser.add_argument("folder", type=Path, help="with known costs in index.tsv, if there are any")
    add(
        "--solvers",
        default=["corehit=corehit solve --mse {file} {seconds}"],
        metavar="NAME=COMMAND",
        help="{file} and {seconds} are filled in. A name alone stands for its recorded runs",
    )
    add("--moments", type=float, default=[1, 10, 30], help="in seconds")
    add("--only", default=[], metavar="WORD", help="the files with one of these in their paths")
    add("--held-out", default=[], metavar="FAMILY", help="also sum these up apart")
    add("--rerun", default=[], metavar="NAME", help="run these again, and keep the others' runs")
    parser.add_argument("--lanes", type=int, default=1, help="runs at a time, on their own cores")
    parser.add_argument("--cores", type=int, default=1, help="for each run")
    parser.add_argument("--output", type=Path, default=Path("benchmarks/results"))
    return parser.parse_args()


if __name__ == "__main__":
    raise SystemExit(main())
