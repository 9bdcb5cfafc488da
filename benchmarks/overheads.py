"""What reading and starting cost, as ratios to PySAT: python -m benchmarks.overheads.

Each figure is the median of several fresh processes, which take turns so that noise hits all alike.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import repeat
from pathlib import Path

import numpy as np

from benchmarks.report import markdown
from corehit.base.clauses import Clauses
from corehit.formats.writer import clause_lines

LARGE_CLAUSES = 4_000_000
"""About 100 MB."""

MEASURED = """
import json, re, resource, sys, time
{imports}
start = time.perf_counter()
{work}
seconds = time.perf_counter() - start
own = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
children = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(json.dumps([seconds, max(own, children) / 1024]))
"""
COREHIT = "import corehit"
COREHIT_WARM = "import corehit, io; corehit.read(io.BytesIO(b'h 1 0\\n' * 200_000))"
PYSAT = "from pysat.formula import WCNF; from pysat.examples.rc2 import RC2"
CADICAL = "import corehit; from pysat.solvers import Cadical195; f = corehit.read(sys.argv[1])"
SATISFY = "solver = Cadical195(bootstrap_with=f.hard); assert solver.solve()"

Figures = tuple[float, ...]


def write_easy_formula(path: Path, clause_count: int) -> None:
    """Random clauses at a low density, and a thousand soft units with a few cores among them."""
    draw, variables = np.random.default_rng(0), clause_count // 2
    literals = draw.integers(1, variables, (clause_count, 3)) * draw.choice(
        [1, -1], (clause_count, 3)
    )
    with path.open("wb") as file:
        file.writelines(clause_lines(repeat("h"), Clauses.from_matrix(literals)))
        file.writelines(
            clause_lines(repeat("h"), [[number, number + 1] for number in range(1, 10, 2)])
        )
        file.writelines(clause_lines(repeat(1), [[-number] for number in range(1, 1001)]))


def in_python(imports: str, work: str, path: Path) -> Callable[[], Figures]:
    """Seconds for the work, and the peak megabytes of the largest process."""
    command = [sys.executable, "-c", MEASURED.format(imports=imports, work=work), str(path)]
    return lambda: json.loads(subprocess.check_output(command))


def whole_command(*command: str | Path) -> Callable[[], Figures]:
    def measure() -> Figures:
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return (time.perf_counter() - start,)

    return measure


def compare(rounds: int, contestants: dict[str, Callable[[], Figures]]) -> str:
    """The last contestant is the yardstick."""
    samples = [[measure() for measure in contestants.values()] for _ in range(rounds)]
    medians = [
        [statistics.median(values) for values in zip(*runs, strict=True)]
        for runs in zip(*samples, strict=True)
    ]
    rows: list[list[object]] = [
        [name, *(f"{a:.4g} ({a / b:.2f})" for a, b in zip(figures, medians[-1], strict=True))]
        for name, figures in zip(contestants, medians, strict=True)
    ]
    return markdown(["", "Seconds (ratio)", "Peak MB (ratio)"][: len(rows[0])], rows) + "\n"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        tiny, tenth, large = (Path(folder, f"{name}.wcnf") for name in ("tiny", "tenth", "large"))
        tiny.write_text("h 1 2 0\nh -2 3 0\n5 -1 0\n3 -2 0\n4 -3 0\n")
        write_easy_formula(tenth, LARGE_CLAUSES // 10)
        write_easy_formula(large, LARGE_CLAUSES)
        size, read = f"{large.stat().st_size / 1e6:.0f} MB", "corehit.read(sys.argv[1])"
        reading = {
            f"corehit, {tenth.stat().st_size / 1e6:.1f} MB": in_python(COREHIT_WARM, read, tenth),
            f"corehit, {size}": in_python(COREHIT_WARM, read, large),
            f"corehit, {size}, with loading the kernel": in_python(COREHIT, read, large),
            f"PySAT, {size}": in_python(PYSAT, "WCNF(from_file=sys.argv[1])", large),
        }
        print(compare(3, reading))
        solve = Path(sys.executable).with_name("corehit"), "solve", tiny
        starting = {
            "corehit solve": whole_command(*solve),
            "corehit solve --engine ihs": whole_command(*solve, "--engine", "ihs"),
            "importing NumPy, HiGHS and PySAT": whole_command(
                sys.executable, "-c", "import numpy, highspy, pysat.solvers"
            ),
        }
        print(compare(11, starting))
        ours = "assert corehit.solve(sys.argv[1], threads=1).status == 'optimal'"
        theirs = "assert RC2(WCNF(from_file=sys.argv[1])).compute()"
        solving = {
            "corehit, file to optimum": in_python(COREHIT, ours, large),
            "PySAT's reader and RC2": in_python(PYSAT, theirs, large),
        }
        print(compare(1, solving))

        first = "assert corehit.solve(sys.argv[1], threads=1, gap=1).assignment"
        satisfying = {
            "corehit, file to first model": in_python(COREHIT, first, large),
            "CaDiCaL, hard clauses in memory to a model": in_python(CADICAL, SATISFY, large),
        }
        print(compare(1, satisfying))


if __name__ == "__main__":
    main()
