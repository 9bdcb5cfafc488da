import fcntl
import json
import os
import subprocess
import sys

import pytest

SOLVE = """
import corehit, json
from corehit.base import tuning
from tests.formulas import at_least
tuning.LARGE_CLAUSES = 0
result = corehit.solve(at_least(10, 1100), target=1100)
print(json.dumps([result.upper_bound, result.warnings]))
"""
SIMPLIFY = """
import corehit, io, json
result = corehit.solve(io.BytesIO(b"h 1 2 0\\n" * 20_000 + b"1 -1 0\\n2 -2 0\\n"))
print(json.dumps([result.upper_bound, "subsumption" in result.stats, result.warnings]))
"""
READ = """
import corehit, io, json, sys
formula = corehit.read(io.BytesIO(b"h 1 2 0\\n" * 50_000))
print(json.dumps([len(formula.hard), "numba" in sys.modules]))
"""
READ_TOO_SLOWLY = """
import corehit, io, json
result = corehit.solve(io.BytesIO(b"h 1 2 0\\n" * 500_000), time_limit=0.001)
print(json.dumps(result.warnings))
"""


@pytest.fixture
def first_run(tmp_path):
    (folder := tmp_path / "corehit-kernels").mkdir(0o700)
    environment = os.environ | {"COREHIT_CACHE_DIR": str(tmp_path)}
    with (folder / "compiling.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # As a compiler would. None may outlive the test.
        yield lambda script: json.loads(
            subprocess.check_output([sys.executable, "-c", script], env=environment)
        )


def test_with_an_empty_cache_a_solve_gives_a_model_and_says_that_it_is_slower(first_run):
    cost, (warning,) = first_run(SOLVE)
    assert cost <= 1100
    assert "not yet at full speed" in warning


def test_a_file_of_middling_size_does_not_wait_for_the_compiler(first_run):
    assert first_run(READ) == [50_000, False]


def test_a_solve_that_ends_before_the_reader_is_compiled_says_so(first_run):
    stopped, slower = first_run(READ_TOO_SLOWLY)
    assert "before the formula was read" in stopped
    assert "not yet at full speed" in slower


def test_a_formula_is_solved_whole_while_the_simplifier_is_not_compiled(first_run):
    cost, is_simplified, (warning,) = first_run(SIMPLIFY)
    assert (cost, is_simplified) == (1, False)
    assert "not yet at full speed" in warning
