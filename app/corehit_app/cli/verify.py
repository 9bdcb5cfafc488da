"""`corehit verify`: check a solver's model and cost against the clauses."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import corehit
from corehit.base.clauses import Assignment
from corehit.base.result import Cost, cost_text
from corehit.formats.evaluation import read_answer
from corehit.modelling.model_formula import ModelFormula
from corehit.modelling.variables import Choice, Integer
from corehit.solving.options import parse_options
from corehit.solving.sources import load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the file that was solved")
    parser.add_argument(
        "solution", metavar="SOLUTION", help="the solver's o, s and v lines; - is standard input"
    )
    parser.add_argument("--round-weights", metavar="PLACES", help="as it was given to solve")
    for flag in ("--ignore-header", "--mse"):
        parser.add_argument(flag, action="store_true", help="as it was given to solve")


def run(arguments: argparse.Namespace) -> int:
    given = {name: getattr(arguments, name) for name in ("round_weights", "ignore_header")}
    formula = load(arguments.file, replace(parse_options(given).reading, allow_empty=arguments.mse))
    with (
        sys.stdin.buffer if arguments.solution == "-" else Path(arguments.solution).open("rb") as f
    ):
        answer = read_answer(f, formula)
    if answer.assignment is None:
        print("not verified: there is no v line, and only a model can be checked.")
        return 1
    if isinstance(formula, ModelFormula):
        cost, fault = _judged_by_the_model(formula, answer.assignment, answer.integers)
    else:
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


def _judged_by_the_model(
    formula: ModelFormula, assignment: Assignment, integers: dict[int, int]
) -> tuple[Cost, str | None]:
    """The cost and any fault. No encoding takes part."""
    statement, booleans = formula._statement, assignment.tolist()
    for name, each in statement.variables.items():
        if isinstance(each, Integer) and each.position not in integers:
            return 0, f"the model gives {name!r:.200} no value in its range."
        if isinstance(each, Choice) and sum(booleans[each.first : each.first + each.size]) != 1:
            return 0, f"the model gives {name!r:.200} no value, or several."
    values = statement.values(booleans, [*integers.values()])
    if (index := statement.first_broken(values)) is not None:
        return 0, f"the model breaks a hard constraint: {statement.cited(index)}."
    return formula.cost_of(values), None


def _broken_hard_clauses(formula: corehit.Formula, assignment: Assignment) -> str | None:
    broken = formula.violated_hard(assignment)
    if not len(broken):
        return None
    return (
        f"the model breaks {len(broken)} of the hard clauses, "
        f"first number {broken[0] + 1}: {formula.hard_texts(broken[:1])[0]:.200}"
    )
