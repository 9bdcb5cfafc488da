"""MiniZinc itself, with corehit and with Gecode as its solver."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from corehit_app.cli import main

MODELS = sorted(Path(__file__).with_name("minizinc").glob("*.mzn"))
SEEDS = range(int(os.environ.get("MINIZINC_SEEDS", 1)))

pytestmark = pytest.mark.skipif(not shutil.which("minizinc"), reason="MiniZinc is not installed")


@pytest.fixture(scope="module")
def minizinc(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solvers")
    assert main(["minizinc", "--folder", str(folder)]) == 0

    def run(*words, solver="corehit", text=None):
        command = ["minizinc", "--solver", solver, *words, *(["-"] if text else [])]
        environment = os.environ | {"MZN_SOLVER_PATH": str(folder)}
        return subprocess.run(command, input=text, env=environment, capture_output=True, text=True)

    return run


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.stem)
def test_the_optimum_is_gecodes(minizinc, model, seed):
    words = [model, "-D", f"seed={seed}", "--output-objective", "--output-mode", "dzn"]
    ours, theirs = minizinc(*words), minizinc(*words, "-G", "std", solver="gecode")
    assert ours.stdout.endswith("==========\n"), ours.stderr
    assert (
        re.findall("_objective.*", ours.stdout) == re.findall("_objective.*", theirs.stdout) != []
    )


PAIRS = "var 1..3: x; array[1..1, 0..1] of var bool: b; constraint x + b[1, 0] + b[1, 1] = 3;"


def test_all_solutions_or_so_many(minizinc):
    *every, end = minizinc("-a", text=PAIRS).stdout.split("----------\n")
    assert sorted(every) == sorted(
        minizinc("-a", text=PAIRS, solver="gecode").stdout.split("----------\n")[:-1]
    )
    assert (len(every), end) == (4, "==========\n")
    some = minizinc("-n", "2", "-r", "7", "-p", "2", "-f", text=PAIRS).stdout
    assert some.count("----------") == 2 and "=====" not in some


def test_better_solutions_come_until_the_time_limit(minizinc):
    ruler = MODELS[0].with_name("golomb.mzn").read_text().replace("6", "14").replace("30", "400")
    words = "-I", MODELS[0].parent, "-D", "seed=0", "-a", "-s", "-t", "2500", "--output-objective"
    output = minizinc(*words, text=ruler).stdout
    lengths = [*map(int, re.findall(r"_objective = (\d+)", output))]
    assert lengths == sorted(set(lengths), reverse=True) != []
    assert f"objective={lengths[-1]}" in output and "=====" not in output


def test_no_solution_and_no_floats_are_said_clearly(minizinc):
    crowded = 'include "globals.mzn"; array[1..4] of var 1..3: x; constraint alldifferent(x);'
    assert minizinc(text=crowded).stdout == "=====UNSATISFIABLE=====\n"
    refusal = minizinc(text="var 0.0..2.5: x; solve maximize x;")
    assert "floats are not supported" in refusal.stderr


def test_the_library_keeps_globals_whole(minizinc):
    names = {
        "job_shop": "corehit_no_overlap",
        "project": "corehit_cumulative",
        "queens": "fzn_all_different_int",
    }
    for model, name in names.items():
        path = MODELS[0].with_name(f"{model}.mzn")
        words = path, "-D", "seed=0", "-c", "--output-fzn-to-stdout", "--no-output-ozn"
        assert f"constraint {name}(" in minizinc(*words).stdout
