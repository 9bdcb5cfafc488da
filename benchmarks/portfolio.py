"""What the hybrid costs against its own best engine: python -m benchmarks.portfolio FOLDER.

Run the race first. Each engine then gets only as long as the quickest so far took on that file. So
the hybrid earns nothing for the files on which it is quicker than all of them.
"""

import argparse
import statistics
from collections import Counter
from pathlib import Path

from benchmarks import records
from benchmarks.lanes import Run, run_all

PROVERS = ("oll", "ihs", "bnb", "mip", "lsu")
PADDING = 0.1
"""Seconds added to each time, so that trivial files count for little."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--limit", type=float, default=10, help="that the race had")
    parser.add_argument("--lanes", type=int, default=1)
    parser.add_argument("--output", type=Path, default=Path("benchmarks/results"), help="likewise")
    arguments = parser.parse_args()
    raced = records.read(arguments.output / "runs.jsonl", arguments.limit, 1).get("corehit", {})
    hybrid = {file: run for file, run in raced.items() if run.proved}
    if not hybrid:
        parser.error(f"{arguments.output} has no proof by corehit on one core. Run the race first.")
    best = dict(hybrid)
    for engine in PROVERS:
        runs = [Run(f"corehit:engine={engine}", file, run.seconds, 1) for file, run in best.items()]
        best |= {r.file: r for r in run_all(arguments.folder, runs, arguments.lanes) if r.proved}

    ratios = [(hybrid[f].seconds + PADDING) / (best[f].seconds + PADDING) for f in hybrid]
    slower = [ratio for ratio in ratios if ratio > 1] or [1.0]
    print("Quickest:", dict(Counter(run.solver for run in best.values())))
    print(f"The hybrid takes {statistics.geometric_mean(ratios):.2f} times as long as that;")
    print(
        f"where it is slower, {statistics.geometric_mean(slower):.2f}; at worst {max(ratios):.1f}."
    )


if __name__ == "__main__":
    main()
