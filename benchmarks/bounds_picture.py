"""Draw both bounds of one solve over time: python -m benchmarks.bounds_picture FILE PICTURE."""

import argparse
from pathlib import Path

from matplotlib.figure import Figure

import corehit
from corehit.engines import ENGINES
from corehit.warmup import warm_up


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("picture", type=Path)
    parser.add_argument("--limit", type=float, default=10, help="seconds")
    arguments = parser.parse_args()
    warm_up()
    events: list[corehit.Progress] = []
    corehit.solve(arguments.file, time_limit=arguments.limit, threads=1, on_progress=events.append)

    figure = Figure(figsize=(8, 3.2), layout="constrained")
    axes = figure.subplots()
    steps: dict[str, list[tuple[float, float]]] = {}
    for name in ("upper_bound", "lower_bound"):
        line: list[tuple[float, float]] = []
        for event in events:
            if (bound := getattr(event, name)) and (not line or float(bound) != line[-1][1]):
                line.append((event.seconds, float(bound)))
                steps.setdefault(event.engine, []).append(line[-1])
        line.append((events[-1].seconds, line[-1][1]))
        axes.step(*zip(*line, strict=True), where="post", color="0.6", zorder=1)
    for colour, engine in enumerate(ENGINES):
        if engine in steps:
            axes.scatter(*zip(*steps[engine], strict=True), s=14, color=f"C{colour}", label=engine)
    axes.set(xlabel="seconds, on one core", ylabel="cost", xscale="log")
    axes.legend(title="bound found by", frameon=False)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(arguments.picture, dpi=110)


if __name__ == "__main__":
    main()
