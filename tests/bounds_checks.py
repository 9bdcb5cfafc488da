"""Kernels check no index, unless they are compiled for it."""

import os
import subprocess
import sys
from pathlib import Path


def run_with_bounds_checks(script):
    checked = {**os.environ, "NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0"}
    root = Path(__file__).parents[1]
    subprocess.run([sys.executable, "-c", script], cwd=root, env=checked, check=True)
