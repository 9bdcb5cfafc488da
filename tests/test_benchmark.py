import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks import records, report
from benchmarks.commands import Trace, follow
from benchmarks.lanes import Run, run_all

CASES = Path(__file__).parent / "cases"
RIGHT = Run("corehit", "a.wcnf", 10, 1, "optimal", 1.0, "8", "8")


def test_a_race_runs_records_and_reads_back(tmp_path):
    for solver in ("rc2", "highs", "corehit:engine=ihs"):
        runs = [Run(solver, file, 60, 1) for file in ("crlf.wcnf", "hard_conflict.wcnf")]
        for run in run_all(CASES, runs, lane_count=1):
            records.append(tmp_path / "runs.jsonl", run)
    table = records.read(tmp_path / "runs.jsonl", 60, 1)
    assert [runs["crlf.wcnf"].cost for runs in table.values()] == ["8"] * 3
    assert all(runs["hard_conflict.wcnf"].proved for runs in table.values())
    assert report.faults(table, {}) == []


@pytest.mark.parametrize(
    "claim",
    [
        {"cost": "9"},
        {"status": "feasible", "cost": "12", "lower_bound": "9"},
        {"status": "infeasible", "cost": None},
        {"status": "wrong"},
    ],
)
def test_a_claim_that_another_solvers_model_refutes_is_a_fault(claim):
    table = {"corehit": {"a.wcnf": RIGHT}, "rc2": {"a.wcnf": replace(RIGHT, solver="rc2", **claim)}}
    assert [fault.split()[1] for fault in report.faults(table, {})] == ["rc2"]


def test_a_crash_of_corehit_is_a_fault():
    assert report.faults({"corehit": {"a.wcnf": replace(RIGHT, status="crashed")}}, {})


@pytest.mark.parametrize("cost", ["7", "9"])
def test_an_optimum_that_differs_from_the_index_is_a_fault(cost):
    index = {"a.wcnf": {"cost": cost, "known": "optimum"}}
    assert len(report.faults({"corehit": {"a.wcnf": RIGHT}}, index)) == 1


def test_an_unproved_file_counts_as_twice_the_limit():
    assert report.par2([RIGHT, replace(RIGHT, seconds=10.1)]) == 10.5


@pytest.mark.parametrize(
    ("answer", "costs", "fault"),
    [
        ("o 5\\no 2\\nv 10", [5, 2], None),
        ("o 2\\nv 01", [], "its model costs more than it says"),
        ("o 0\\nv 00", [], "it gave no model of the hard clauses"),
        ("o 2", [], "it gave no model of the hard clauses"),
    ],
)
def test_a_commands_costs_count_only_with_a_model_that_bears_them_out(
    tmp_path, answer, costs, fault
):
    (path := tmp_path / "two.wcnf").write_text("h 1 2 0\n2 -1 0\n3 -2 0\n")
    trace = follow(f"printf '{answer}'", path, Trace("peer", path.name, 10))
    assert ([cost for _, cost in trace.costs], trace.fault) == (costs, fault)


def test_the_anytime_race_scores_corehit_and_a_silent_command(tmp_path):
    (tmp_path / "two.wcnf").write_text("h 1 2 0\n2 -1 0\n3 -2 0\n")
    solver = f"corehit={Path(sys.executable).with_name('corehit')} solve --mse {{file}} {{seconds}}"
    flags = ["--moments", "20", "--output", tmp_path, "--solvers", solver, "silent=true"]
    command = [sys.executable, "-m", "benchmarks.anytime", tmp_path, *flags]
    tables = subprocess.check_output(command, text=True)
    assert "| corehit | 1.000 | 1, 0 |" in tables
    assert "| silent | 0.000 | 0, 0 |" in tables


def test_the_race_of_models_checks_scores_and_resumes(tmp_path):
    files = {
        "knapsack/three.txt": ("3 1 0  4.5 3 2  3 2 2  4", -5),
        "jobshop/two.txt": ("2 2\n0 3 1 2\n1 4 0 1", 3),
    }
    lines = ["file\tbest known cost"]
    for name, (text, cost) in files.items():
        (path := tmp_path / "data" / name).parent.mkdir(parents=True)
        path.write_text(text)
        lines.append(f"data/{name}\t{cost}")
    (tmp_path / "sources.tsv").write_text("\n".join(lines))
    command = [sys.executable, "-m", "benchmarks.modelling.race", tmp_path, "--output", tmp_path]
    for _ in range(2):
        race = subprocess.run([*command, "--solvers", "corehit"], capture_output=True, text=True)
        assert "| all (2) | corehit | 2 | 2 | 0.750 |" in race.stdout
        assert "FAULT: corehit on data/jobshop/two.txt: its bound is above" in race.stdout
    assert len((tmp_path / "models.jsonl").read_text().splitlines()) == 2
