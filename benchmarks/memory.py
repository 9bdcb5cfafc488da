"""The peak memory of a solve of 20 million clauses: python -m benchmarks.memory [FLAG...].

The flags go to `corehit solve`. The memory is the proportional set size of all its processes.
"""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.large import job_shop


def peak_bytes(solver: psutil.Popen) -> int:
    peak = 0
    while solver.poll() is None:
        with contextlib.suppress(psutil.Error):
            processes = [solver, *solver.children(recursive=True)]
            peak = max(peak, sum(each.memory_full_info().pss for each in processes))
        time.sleep(0.1)
    return peak


def main(flags: list[str]) -> None:
    with tempfile.NamedTemporaryFile(suffix=".wcnf") as file, tempfile.TemporaryFile() as output:
        clauses = 0
        for lines in job_shop(np.random.default_rng(0)):
            clauses += lines.count(b"\n")
            file.write(lines)
        file.flush()
        command = [Path(sys.executable).with_name("corehit"), "solve", file.name, *flags]
        peak = peak_bytes(psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL))
        output.seek(0)
        costs = [int(line[2:]) for line in output if line.startswith(b"o ")]
    print(f"{clauses} clauses, peak {peak / 1e9:.2f} GB, cost {min(costs, default=None)}")


if __name__ == "__main__":
    main(sys.argv[1:])
