import fcntl
import json
import os
import subprocess
import sys

SCRIPT = """
import corehit, json
from corehit.base import tuning
from tests.formulas import at_least
tuning.LARGE_CLAUSES = 0
result = corehit.solve(at_least(10, 1100), target=1100)
print(json.dumps([result.upper_bound, result.warnings]))
"""


def test_with_an_empty_cache_a_solve_gives_a_model_and_says_that_it_is_slower(tmp_path):
    (folder := tmp_path / "corehit-kernels").mkdir(0o700)
    with (folder / "compiling.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # As a compiler would. None may outlive the test.
        environment = os.environ | {"COREHIT_CACHE_DIR": str(tmp_path)}
        output = subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment)
    cost, (warning,) = json.loads(output)
    assert cost <= 1100
    assert "not yet at full speed" in warning
