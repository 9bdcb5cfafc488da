"""`corehit solve` and `corehit verify`, as a user's shell runs them."""

import gzip
import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import psutil
import pytest

from benchmarks.service.cluster import until
from corehit import Result
from corehit_app.cli import main, solve
from tests.formulas import pigeons, unprovable

COREHIT = str(Path(sys.executable).with_name("corehit"))
CASES = Path(__file__).parent.parent / "cases"


def corehit(*arguments, feed=b""):
    command = [COREHIT, *map(str, arguments)]
    run = subprocess.run(command, input=feed, capture_output=True, cwd=CASES, timeout=120)
    return run.returncode, run.stdout.decode(), run.stderr.decode()


@pytest.fixture
def endless(tmp_path):
    (tmp_path / "endless.wcnf").write_text(unprovable().text())
    return tmp_path / "endless.wcnf"


def test_it_speaks_the_evaluations_protocol():
    code, output, _ = corehit("solve", "declared_unused_vars.wcnf", 60)
    lines = output.splitlines()
    assert (code, lines[-2:]) == (0, ["s OPTIMUM FOUND", "v 100000"])
    assert [line for line in lines if line.startswith("o ")][-1] == "o 2"
    assert [line for line in lines if line.startswith("c LB ")][-1] == "c LB 2"


def test_a_sparse_model_is_given_as_literals():
    assert corehit("solve", "sparse_huge_ids.wcnf")[1].endswith("v -7 -1000000 2000000000\n")


def test_mse_uses_the_evaluations_exit_codes():
    assert corehit("solve", "crlf.wcnf", "--mse")[0] == 30
    assert corehit("solve", "--mse", "hard_conflict.wcnf")[:2] == (20, "s UNSATISFIABLE\n")
    hard = "--disable", "symmetry_breaking"
    outcome = corehit("solve", "-", "--mse", 0.3, *hard, feed=pigeons(20).text().encode())
    assert outcome[:2] == (0, "s UNKNOWN\n")


@pytest.mark.parametrize(("more", "threads"), [([], 1), (["--threads", "2"], 2)])
def test_mse_means_one_thread_unless_more_are_asked_for(more, threads, monkeypatch):
    monkeypatch.setattr(solve, "run_solve", spy := Mock(return_value=Result()))
    monkeypatch.setattr(signal, "signal", Mock())
    main(["solve", str(CASES / "crlf.wcnf"), "--mse", *more])
    assert spy.call_args.args[1].threads == threads


def test_an_empty_file_is_a_formula_only_under_mse():
    assert corehit("solve", "empty_file.wcnf")[:2] == (1, "")
    code, output, _ = corehit("solve", "empty_file.wcnf", "--mse")
    assert code == 30
    assert {"o 0", "s OPTIMUM FOUND", "v "} <= {*output.splitlines()}


@pytest.mark.parametrize(("command", "answer"), [("solve", "UNSAT"), ("explain", "line 3")])
def test_a_short_file_needs_ignore_header(command, answer):
    feed = b"p wcnf 1 3\nh 1 0\nh -1 0\n"
    assert "--ignore-header" in corehit(command, "-", feed=feed)[2]
    assert answer in corehit(command, "-", "--ignore-header", feed=feed)[1]


def test_names_are_printed_in_any_locale(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    output = corehit("solve", "-", feed="min: -1 café ;".encode())[1]
    assert output.endswith("c digit 1 is caf\\xe9\ns OPTIMUM FOUND\nv 1\n")


def test_the_time_limit_holds_while_standard_input_is_silent():
    command, pipe = [COREHIT, "solve", "-", "0.2"], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe) as solver:
        assert (solver.wait(60), solver.stdout.read()) == (0, b"s UNKNOWN\n")


def test_json_from_standard_input_is_exact():
    feed = gzip.compress((CASES / "weight_sum_max.wcnf").read_bytes())
    result = json.loads(corehit("solve", "-", "--json", feed=feed)[1])
    assert (result["upper_bound"], result["upper_bound_text"]) == (2**64 - 2, str(2**64 - 2))
    assert (result["status"], result["gap"], result["assignment"]) == ("optimal", 0, [1, 2])


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["solve", "garbage_token.wcnf"], 1, "line 3: 'None'"),
        (["solve", "absent.wcnf"], 1, "absent.wcnf: No such file"),
        (["solve", "crlf.wcnf", "--time-limt", "3"], 2, "Did you mean '--time-limit'"),
        (["solve", "crlf.wcnf", "--engine", "fast"], 2, "engine must be one of"),
        (["solve", "crlf.wcnf", "soon"], 2, "time_limit must be a number"),
        ([], 2, "COMMAND"),
    ],
)
def test_bad_input_and_bad_usage_are_told_apart(arguments, code, message):
    actual_code, output, errors = corehit(*arguments)
    assert (actual_code, output) == (code, "")
    assert message in errors
    assert "Traceback" not in errors


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_prints_the_best_answer(number, endless):
    solver = subprocess.Popen(
        [COREHIT, "solve", endless, "--mse"], stdout=subprocess.PIPE, bufsize=0
    )
    output = solver.stdout.readline()
    solver.send_signal(number)
    output += solver.communicate(timeout=60)[0]
    assert solver.returncode == 10
    assert corehit("verify", endless, "-", feed=output)[0] == 0


def test_engines_die_with_a_killed_supervisor(endless):
    command = [COREHIT, "solve", endless, "--engine", "oll"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as solver:
        solver.stdout.readline()
        (engine,) = until(psutil.Process(solver.pid).children)
        solver.kill()
        solver.communicate(timeout=60)  # The engine holds no pipe of ours open.
    for _ in range(600):
        try:
            if engine.status() == "zombie" or engine.wait(0.1) is None:
                return
        except psutil.NoSuchProcess:
            return
        except psutil.TimeoutExpired:
            continue
    pytest.fail("the engine lives on")


def test_a_terminal_shows_both_bounds_live(endless):
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [COREHIT, "solve", endless, "60", "--json"], stdout=subprocess.PIPE, stderr=theirs
    ) as solver:
        os.close(theirs)
        shown = b""
        while shown.count(b"%\r\x1b[K") < 2:
            shown += os.read(ours, 4096)
        solver.terminate()
        assert json.loads(solver.communicate()[0])["status"] == "feasible"
    assert b" s  lower bound " in shown


def test_a_tiny_solve_loads_neither_machine_code_nor_the_service():
    script = (
        "import sys; from corehit_app.cli import main; "
        "main(['solve', 'crlf.wcnf', '--engine=ihs']); "
        "print({'llvmlite', 'fastapi', 'redis', 'httpx'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=CASES, capture_output=True, text=True)
    assert run.stdout.endswith("v 011\nset()\n")


@pytest.mark.parametrize(
    ("answer", "code", "message"),
    [
        ("o 13\no 8\ns OPTIMUM FOUND\nv 011\n", 0, "costs 8"),
        ("c by hand\r\nv -1 2\r\nv 3 0\r\n", 0, "costs 8"),
        ("v 01\nv 1\n", 0, "costs 8"),
        ("o 7\nv 011\n", 1, "says 7, but the model costs 8"),
        ("v 010\n", 1, "number 2: -2 3 0"),
        ("v 01\n", 1, "no value to variable 3"),
        ("v 1 -1 2 3\n", 1, "variable 1 both values"),
        ("v one\n", 1, "'one'"),
        ("s UNSATISFIABLE\nv 011\n", 1, "satisfies the hard clauses"),
        ("s UNSATISFIABLE\n", 1, "not verified"),
    ],
)
def test_verify_checks_any_solvers_answer(answer, code, message):
    actual_code, output, errors = corehit("verify", "crlf.wcnf", "-", feed=answer.encode())
    assert actual_code == code
    assert message in output + errors


@pytest.mark.parametrize("start", ["s SATISFIABLE\no 9\nv 11\n", "v 1 2 0\n", "v x1 x2\n", "1, 2"])
def test_a_warm_start_comes_from_a_file(tmp_path, start):
    (tmp_path / "start").write_text(start)
    (tmp_path / "formula").write_text("4 -1 0\n5 -2 0\n")
    command = [sys.executable, "-m", "corehit_app.cli", "solve", "formula", "--warm-start=start"]
    lines = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()
    assert [line for line in lines if line.startswith("o ")] == ["o 9", "o 0"]
