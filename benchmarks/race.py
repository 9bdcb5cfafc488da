"""Race corehit against its peers on a folder of WCNF files: python -m benchmarks.race FOLDER.

Runs are recorded as they end, and a second call does only what is missing.
"""

import argparse
import statistics
import sys
from pathlib import Path

from benchmarks import records, report
from benchmarks.lanes import Run, corehit_options, run_all
from benchmarks.peers import PEERS

DRIFT_FILES = 10


def main() -> int:
    arguments = _parse_arguments()
    folder, output, limit = arguments.folder, arguments.output, arguments.limit
    index = report.read_index(folder)
    files = choose(find_files(folder), index, arguments.where, arguments.hardest)
    path = output / "runs.jsonl"
    recorded = records.read(path, limit, arguments.cores)
    for solver in arguments.solvers:
        is_rerun = arguments.rerun and solver not in PEERS
        done = {} if is_rerun else recorded.get(solver, {})
        runs = [Run(solver, file, limit, arguments.cores) for file in files if file not in done]
        for number, run in enumerate(run_all(folder, runs, arguments.lanes), 1):
            records.append(path, run)
            print(f"{solver} {number}/{len(runs)} {run.file}: {run.status}", file=sys.stderr)

    recorded = records.read(path, limit, arguments.cores)
    table = {
        solver: {file: recorded[solver][file] for file in files} for solver in arguments.solvers
    }
    faults = report.faults(table, index)
    parts = [report.summary(table), report.by_family(table), report.times_by_family(table)]
    text = "\n\n".join(parts + faults)
    if arguments.drift:
        text += "\n\n" + _drift(folder, table, arguments.lanes)
    (output / "report.md").write_text(text + "\n")
    report.draw_cactus(table, output / "cactus.png")
    print(text)
    return 1 if faults else 0


def find_files(folder: Path) -> list[str]:
    paths = [path for path in folder.rglob("*") if {".wcnf", ".cnf"} & set(path.suffixes)]
    files = sorted(str(path.relative_to(folder)) for path in paths if path.is_file())
    if not files:
        raise SystemExit(f"there is no .wcnf or .cnf file in {folder}")
    return files


def choose(files: list[str], index: report.Index, where: str | None, hardest: int) -> list[str]:
    """A subset comes from the index alone, so it is the same every time, and owes us nothing."""
    if where:
        column, _, value = where.partition("=")
        files = [file for file in files if index.get(file, {}).get(column) == value]
    if hardest:
        times = {file: index.get(file, {}).get("best_seconds", "-") for file in files}
        proved = [file for file in files if times[file] != "-"]
        files = sorted(sorted(proved, key=lambda file: -float(times[file]))[:hardest])
    if not files:
        raise SystemExit("index.tsv has no such files")
    return files


def _drift(folder: Path, table: records.Table, lane_count: int) -> str:
    """Whether the machine still runs as it did when the peers were recorded."""
    peer = next((solver for solver in table if solver in PEERS), None)
    old = [run for run in table.get(peer or "", {}).values() if run.proved]
    old = sorted(old, key=lambda run: abs(run.seconds - run.limit / 10))[:DRIFT_FILES]
    if not old:
        return "Drift: no peer has a run to repeat."
    again = [Run(run.solver, run.file, run.limit, run.cores) for run in old]
    new = {run.file: run.seconds for run in run_all(folder, again, lane_count)}
    ratio = statistics.geometric_mean(new[run.file] / run.seconds for run in old)
    return f"Drift: on {len(old)} files, {peer} now takes {ratio:.2f} times its recorded time."


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="its subfolders are the families; index.tsv has known costs")
    add(
        "--solvers",
        nargs="+",
        default=["corehit", *PEERS],
        help="peers' names, and corehit with any options, as in corehit:engine=ihs:seed=2",
    )
    add("--limit", type=float, default=10, help="seconds for each file")
    add("--cores", type=int, default=1, help="cores for each run")
    add("--lanes", type=int, default=1, help="runs at a time, each pinned to its own cores")
    add("--where", metavar="COLUMN=VALUE", help="only files of which the index says so")
    add("--hardest", type=int, default=0, help="only so many files: the index's slowest proofs")
    add("--rerun", action="store_true", help="run corehit again, and keep the peers' runs")
    add("--drift", action="store_true", help=f"repeat {DRIFT_FILES} of a peer's runs, to compare")
    add("--output", type=Path, default=Path("benchmarks/results"))
    arguments = parser.parse_args()
    for solver in arguments.solvers:
        if solver not in PEERS and solver.split(":")[0] != "corehit":
            parser.error(f"unknown solver {solver!r}: choose from corehit, {', '.join(PEERS)}")
        corehit_options(solver)
    return arguments


if __name__ == "__main__":
    sys.exit(main())
