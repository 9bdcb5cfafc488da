"""What a race shows: faults, tables and the cactus plot."""

import csv
import statistics
from collections.abc import Callable, Iterable
from decimal import Decimal
from pathlib import Path

from benchmarks.lanes import Run
from benchmarks.peers import PEERS
from benchmarks.records import Table

Index = dict[str, dict[str, str]]


def read_index(folder: Path) -> Index:
    """Known results: columns `file`, `cost`, and `known` (optimum, best or infeasible)."""
    path = folder / "index.tsv"
    rows = csv.DictReader(path.read_text().splitlines() if path.exists() else [], delimiter="\t")
    return {row["file"]: row for row in rows}


def faults(table: Table, index: Index) -> list[str]:
    """Every claim that the index, or some solver's checked model, contradicts."""
    found = []
    for file in next(iter(table.values())):
        runs = [runs[file] for runs in table.values()]
        known = index.get(file, {})
        costs = [run.cost for run in runs] + [known.get("cost")]
        cheapest = min((Decimal(cost) for cost in costs if cost not in (None, "-")), default=None)
        found += [
            f"FAULT: {run.solver} on {file}: {cause}"
            for run in runs
            if (cause := _fault(run, cheapest, known))
        ]
    return found


def _fault(run: Run, cheapest: Decimal | None, known: dict[str, str]) -> str | None:
    if run.status == "wrong":
        return "its model breaks a hard clause, or does not cost what it says"
    if run.status == "crashed" and run.solver not in PEERS:
        return "it crashed, or caught itself in a fault"
    if cheapest is None:
        return None
    if run.status == "infeasible":
        return f"it says infeasible, but a model costs {cheapest}"
    bound = run.cost if run.status == "optimal" else run.lower_bound
    if bound is not None and Decimal(bound) > cheapest:
        return f"it says at least {bound}, but a model costs {cheapest}"
    if run.cost is not None and (
        known.get("known") == "infeasible"
        or (known.get("known") == "optimum" and Decimal(run.cost) < Decimal(known["cost"]))
    ):
        return f"its checked model costs {run.cost}, which the index says cannot be"
    return None


def par2(runs: Iterable[Run]) -> float:
    """The mean time, with an unproved file counted as twice the limit."""
    return statistics.mean(run.seconds if run.proved else 2 * run.limit for run in runs)


def summary(table: Table) -> str:
    rows = [
        [solver, sum(run.proved for run in runs.values()), f"{par2(runs.values()):.2f}"]
        for solver, runs in _with_all_peers(table).items()
    ]
    return markdown(["Solver", "Proved", "PAR-2 (s)"], rows)


def by_family(table: Table) -> str:
    return _per_family(table, "Proved", lambda runs: sum(run.proved for run in runs))


def times_by_family(table: Table) -> str:
    """Geometric means, with an unproved file counted as the limit."""

    def mean(runs: list[Run]) -> str:
        return f"{statistics.geometric_mean(r.seconds if r.proved else r.limit for r in runs):.3f}"

    return _per_family(table, "Seconds", mean)


def _per_family(table: Table, title: str, measure: Callable[[list[Run]], object]) -> str:
    families: dict[str, list[str]] = {}
    for file in next(iter(table.values())):
        families.setdefault(str(Path(file).parent), []).append(file)
    rows = [
        [family, len(files), *(measure([runs[file] for file in files]) for runs in table.values())]
        for family, files in families.items()
    ]
    return markdown([title, "Files", *table], rows)


def markdown(header: list[str], rows: list[list[object]]) -> str:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def draw_cactus(table: Table, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.8), layout="constrained")
    axes = figure.subplots()
    for solver, runs in table.items():
        times = sorted(run.seconds for run in runs.values() if run.proved)
        width = 1 if solver in PEERS else 2.5
        axes.plot(range(1, len(times) + 1), times, linewidth=width, label=solver)
    axes.set(xlabel="files proved", ylabel="seconds for each", yscale="log")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


def _with_all_peers(table: Table) -> Table:
    peers = [runs for solver, runs in table.items() if solver in PEERS]
    if len(peers) < 2:
        return table
    best = {
        file: min((runs[file] for runs in peers), key=lambda run: par2([run])) for file in peers[0]
    }
    return {**table, "the best peer on each file": best}
