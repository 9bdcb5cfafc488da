"""Certificates as a user gets them. Each is given to the checker."""

import io
import json
import math
import os
import random
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

import corehit
from corehit.base import tuning
from corehit.base.result import INTERRUPTED
from corehit.certificates import TRUSTED
from corehit.ledger.messages import Core, LowerBound
from corehit.oracles.sat import SatSolver
from corehit.portfolio.supervisor import Watcher
from corehit.solving.options import SOLVER_OPTIONS, parse_options
from corehit.solving.pipeline import run_solve
from tests.certified import certify, checked, claimed, wide_covering
from tests.formulas import pigeons, random_formula
from tests.fuzz import eager
from tests.ledgers import direct_forks

SEEDS = [*range(24), 41, 116, 131]
"""The last few reach the rarer techniques."""
SMALL = "h 1 2 0\n3 -1 0\n3 -2 0\n2 1 -2 0\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.pbp"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="formula.wcnf"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def clause_form(path):
    return Path(f"{path}.wcnf").read_text()


@direct_forks()
def test_each_technique_justifies_itself(tmp_path):
    fired = Counter()
    with eager():
        for seed in SEEDS:
            fired.update(certify(seed, tmp_path, 3 * 10**6).stats)
    wanted = (
        *("hardened", "at_most_ones", "delayed_cores", "replayed_cores", "fixed_by_probing"),
        *("clusters", "fixed_by_reduced_cost", "rough_duals", "branchings", "nogoods", "deepening"),
        *("clique_cuts", "zero_half_cuts", "gomory_cuts", "handed_to_cadical"),
    )
    assert [name for name in wanted if not fired[name]] == []


@pytest.mark.parametrize(
    ("text", "bounds"),
    [
        ("h 1 0\nh -1 0\n1 2 0\n", (math.inf, math.inf)),
        ("h 0\n", (math.inf, math.inf)),
        ("h 1 2 0\n", (0, 0)),
        ("4 0\n6 1 0\n10 -1 0\n", (10, 10)),
        ("2 1 2 0\nh -1 0\n4 2 1 1 0\n0 1 3 0\nh -2 0\n6 2 2 0\n8 3 -3 0\n", (12, 12)),
        ("p wcnf 9 4 9\n2 1 2 0\n9 -1 0\n3 -2 0\n9 -2 -1 0\n", (2, 2)),
        ("p cnf 2 4\n1 2 0\n-1 0\n-2 0 -1 -2 0\n", (1, 1)),
    ],
)
def test_it_is_for_the_file_as_it_was_written(text, bounds, saved, path):
    result = corehit.solve(saved(text), certificate=path)
    assert checked(text, path) == claimed(result) == bounds
    assert result.stats["certificate_bytes"] == path.stat().st_size
    assert not Path(f"{path}.wcnf").exists()


@pytest.mark.parametrize("solver", [None, "cadical"])
@direct_forks()
def test_a_refutation_outlasts_the_solvers_deletions(solver, saved, path, monkeypatch):
    monkeypatch.setattr(tuning, "GLUCOSE_CONFLICTS", 1)
    monkeypatch.setattr(tuning, "SAT_SLICE_CONFLICTS", 200)
    text = pigeons(6).text()
    result = corehit.solve(saved(text), certificate=path, engine="oll", sat_solver=solver)
    assert checked(text, path) == claimed(result) == (math.inf, math.inf)
    assert "\ndel id " in path.read_text()


def test_ctrl_c_leaves_a_certificate_of_the_bounds_so_far(saved, path):
    def interrupt(progress):
        if progress.lower_bound:
            raise KeyboardInterrupt

    text = wide_covering(random.Random(2)).text()
    result = corehit.solve(saved(text), certificate=path, on_progress=interrupt, threads=2)
    assert result.warnings[-1] == INTERRUPTED
    assert checked(text, path) == claimed(result)
    assert 0 < result.lower_bound < result.upper_bound


def test_it_is_written_from_a_thread_too(saved, path):
    """Its engines are then sent to a fork server."""
    with ThreadPoolExecutor() as pool:
        result = pool.submit(corehit.solve, saved(SMALL), certificate=path).result()
    assert checked(SMALL, path) == claimed(result) == (3, 3)


def test_an_engine_that_cannot_justify_itself_gives_only_its_model(saved, path):
    lists = wide_covering(random.Random(2))
    result = corehit.solve(saved(lists.text()), certificate=path, engine="lsu", threads=1)
    assert checked(lists.text(), path) == claimed(result)
    assert result.status == "optimal"
    assert {each.engine for each in result.history if each.lower_bound} <= {"oll"}


def test_a_model_is_certified_through_its_clause_form(path):
    model = corehit.Model()
    x, y = model.integer("x", 0, 6), model.integer("y", 0, 6)
    model.require(3 * x + 2 * y >= 13)
    model.minimise(5 * x + 4 * y)
    result = corehit.solve(model, certificate=path)
    assert (result.status, result.upper_bound, result.warnings) == ("optimal", 23, [TRUSTED])
    assert checked(clause_form(path), path) == (23, 23)


def test_decimal_weights_are_made_whole_in_the_clause_form(saved, path):
    result = corehit.solve(saved("0.5 1 2 0\n0 1 3 0\nh -1 0\n1.25 -2 0\n"), certificate=path)
    assert (str(result.upper_bound), result.warnings) == ("0.5", [TRUSTED])
    assert checked(clause_form(path), path) == (50, 50)


def test_a_solver_proves_each_answer_from_the_start(saved, path):
    lists = random_formula(3)
    solver = corehit.Solver(saved(lists.text()))
    first = solver.solve(engine="oll")
    solver.add_hard([-literal for literal in first.assignment])
    result = solver.solve(certificate=path)
    assert checked(clause_form(path), path) == claimed(result)
    assert result.status == "optimal"


def test_bounds_and_facts_from_elsewhere_are_not_taken(saved, path):
    class Checkpoint(Watcher):
        def exchange(self, ledger, limits):
            return [("checkpoint", [Core((-1,)), LowerBound(4, True)])]

    result = run_solve(saved(SMALL), parse_options({"certificate": path}), Checkpoint())
    assert checked(SMALL, path) == claimed(result) == (3, 3)


def assert_only_the_certificate_is_lost(result, path, cause):
    assert (result.status, result.upper_bound) == ("optimal", 3)
    (warning,) = result.warnings
    assert warning.startswith("There is no certificate") and cause in warning
    assert "certificate_bytes" not in result.stats
    assert not list(path.parent.glob("proof*"))


def test_a_size_limit_costs_only_the_certificate(saved, path):
    options = parse_options({"certificate": path, "engine": "oll"})
    solve = partial(run_solve, corehit.read(saved(SMALL)), options, Watcher())
    stats = solve().stats
    size = stats["certificate_bytes"] + stats["clause_form_bytes"]
    assert solve(certificate_limit=size).warnings == [TRUSTED]
    for limit in (size - 1, size // 2, 10):
        result = solve(certificate_limit=limit)
        assert_only_the_certificate_is_lost(result, path, f"limit of {limit} bytes")


def test_a_full_disk_costs_only_the_certificate(saved, path):
    result = corehit.solve(saved(SMALL), certificate="/dev/full")
    assert_only_the_certificate_is_lost(result, path, "No space left")
    assert Path("/dev/full").is_char_device()


@direct_forks()
def test_so_does_a_temporary_folder_that_is_gone(saved, path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(path.parent / "gone"))
    result = corehit.solve(saved(SMALL), certificate=path)
    assert_only_the_certificate_is_lost(result, path, "temporary folder")


def test_so_does_a_limit_on_the_size_of_files(saved, path):
    command = ["solve", saved(SMALL), "--json", "--certificate", path]
    done = subprocess.run(
        [sys.executable, "-m", "corehit_app.cli", *command],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        capture_output=True,
        check=True,
    )
    result = corehit.Result.from_json(json.loads(done.stdout))
    assert_only_the_certificate_is_lost(result, path, "File too large")


@pytest.mark.parametrize("name", ["glucose", "cadical"])
def test_a_trace_with_a_gap_is_a_failure_even_if_there_is_room_again(name):
    lists, failures = pigeons(7), []
    solver = SatSolver(name, lists.nv, failures.append)
    for clause in lists.hard:
        solver.add_clause(clause)
    solver.solve([], 10)
    assert solver.take_trace() and not failures
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        solver.solve([], 500)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert solver.take_trace() == b"" and failures


def test_no_file_is_left_of_a_solve_that_never_began(saved, path):
    corehit.solve(saved(SMALL), certificate=path)
    with pytest.raises(corehit.FormatError):
        corehit.solve(saved("h 1 x 0\n"), certificate=path)
    assert not path.exists()
    reading, writing = os.pipe()  # A read that cannot end before the stop is seen.
    result = corehit.solve(io.FileIO(reading), certificate=path, should_stop=lambda: True)
    os.close(writing)
    assert "There is no certificate" in result.warnings[-1]
    assert not path.exists()


def test_a_solve_that_stops_just_after_the_read_has_a_certificate(saved, path, monkeypatch):
    monkeypatch.setattr(tuning, "TICK_SECONDS", 600)  # So the read ends first.
    result = corehit.solve(saved(SMALL), certificate=path, should_stop=lambda: True)
    assert result.status == "unknown"
    assert checked(SMALL, path) == claimed(result)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("formula.wcnf", "overwrite the input"),
        ("formula", "overwrite the input"),
        ("gone/proof", "No such file"),
        (".", "Is a directory"),
    ],
)
def test_a_bad_path_is_refused_before_the_solve(name, cause, saved):
    source = saved(SMALL)
    with pytest.raises(corehit.OptionError, match=cause):
        corehit.solve(source, certificate=source.parent / name)
    assert source.read_text() == SMALL


@pytest.mark.parametrize("name", ["proof.pbp", "proof.pbp.wcnf"])
def test_it_replaces_only_an_older_certificate(name, saved, path):
    formula, other = corehit.read(saved(SMALL)), saved(SMALL, name)
    with pytest.raises(corehit.OptionError, match=f"overwrite .*{name}, which is not"):
        corehit.solve(formula, certificate=path)
    assert other.read_text() == SMALL
    other.write_text("")
    for _ in range(2):
        assert corehit.solve(formula, certificate=path).warnings == [TRUSTED]


def test_a_service_is_not_offered_the_path():
    assert "certificate" not in SOLVER_OPTIONS
