"""`corehit minizinc`: make `minizinc --solver corehit` work."""

import argparse
from pathlib import Path

from corehit.adapters.minizinc import install


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--folder", type=Path, help="one on MZN_SOLVER_PATH, in place of ~/.minizinc/solvers"
    )


def run(arguments: argparse.Namespace) -> int:
    print(f"Wrote {install(arguments.folder)}. Now run: minizinc --solver corehit MODEL.mzn")
    return 0
