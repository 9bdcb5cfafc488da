"""`corehit verify`: check a solver's model and cost against the clauses."""

import argparse
import sys
from pathlib import Path

import numpy as np

import corehit
from corehit.clauses import Assignment
from corehit.formats.evaluation import read_answer
from corehit.result import cost_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the WCNF file")
    parser.add_argument(
        "solution", metavar="SOLUTION", help="the solver's o, s and v lines; - is standard input"
    )
    parser.add_argument("--round-weights", metavar="PLACES", help="as it was given to solve")


def run(arguments: argparse.Namespace) -> int:
    formula = corehit.read(arguments.file, round_weights=arguments.round_weights)
    with (
        sys.stdin.buffer if arguments.solution == "-" else Path(arguments.solution).open("rb") as f
    ):
        answer = read_answer(f, formula)
    if answer.assignment is None:
        print("not verified: there is no v line, and only a model can be checked.")
        return 1
    cost = formula.in_users_units(formula.cost(answer.assignment))
    fault = _broken_hard_clauses(formula, answer.assignment)
    if not fault and answer.status == "infeasible":
        fault = "the s line says UNSATISFIABLE, but the model satisfies the hard clauses."
    if not fault and answer.cost not in (None, cost):
        fault = f"the last o line says {answer.cost}, but the model costs {cost_text(cost)}."
    if fault:
        print(f"wrong: {fault}")
        return 1
    caveat = " That no model is cheaper was not checked." if answer.status == "optimal" else ""
    print(f"valid: the model satisfies every hard clause and costs {cost_text(cost)}.{caveat}")
    return 0


def _broken_hard_clauses(formula: corehit.Formula, assignment: Assignment) -> str | None:
    broken = formula.violated_hard(assignment)
    if not len(broken):
        return None
    start, end = formula.hard.starts[broken[0] : broken[0] + 2]
    literals = formula.hard.literals[start:end]
    clause = " ".join(map(str, [*np.sign(literals) * formula.names[np.abs(literals) - 1], 0]))
    return (
        f"the model breaks {len(broken)} of the hard clauses, "
        f"first number {broken[0] + 1}: {clause:.200}"
    )
