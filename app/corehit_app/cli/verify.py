"""`corehit verify`: check a solver's model and cost, and with a certificate its bound too."""

import argparse
import io
import sys
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import corehit
from corehit.base.clauses import Assignment
from corehit.base.errors import FormatError, OptionError
from corehit.base.result import Cost, cost_text
from corehit.base.weights import parse_number
from corehit.checker import Refusal
from corehit.formats.evaluation import Answer, read_answer, text_lines
from corehit.modelling.model_formula import ModelFormula
from corehit.modelling.variables import Choice, Integer
from corehit.solving.options import parse_options
from corehit.solving.sources import load
from corehit_app.cli.certificate import Certified


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the file that was solved")
    parser.add_argument(
        "solution",
        metavar="SOLUTION",
        nargs="?",
        help="the solver's o, s and v lines; - is standard input",
    )
    parser.add_argument(
        "--certificate",
        metavar="PATH",
        help="a proof of the lower bound. With it, SOLUTION may be left out",
    )
    parser.add_argument("--round-weights", metavar="PLACES", help="as it was given to solve")
    for flag in ("--ignore-header", "--hard-cnf", "--mse"):
        parser.add_argument(flag, action="store_true", help="as it was given to solve")


def run(arguments: argparse.Namespace) -> int:
    file, solution, certificate = arguments.file, arguments.solution, arguments.certificate
    if "" in (solution, certificate):  # From a script's unset variable. Less would be checked.
        raise OptionError("SOLUTION and --certificate cannot be empty.")
    if not (solution or certificate):
        raise OptionError("give SOLUTION, --certificate or both.")
    if certificate and Path(file).exists() and not Path(file).is_file():
        raise OptionError("with --certificate, FILE is read twice, so it must be a regular file.")
    names = "round_weights", "ignore_header", "hard_cnf"
    options = parse_options({name: getattr(arguments, name) for name in names})
    reading = replace(options.reading, allow_empty=arguments.mse)
    formula = load(file, reading, form="clauses" if certificate else None)
    text = b""
    if solution:
        text = sys.stdin.buffer.read() if solution == "-" else Path(solution).read_bytes()
    answer = read_answer(io.BytesIO(text), formula)
    cost, fault, findings = None, None, []
    if answer.assignment is not None:
        cost, fault = _judged(formula, answer, answer.assignment)
        findings.append(f"the model satisfies every hard clause and costs {cost_text(cost)}.")
    elif not certificate:
        print("not verified: there is no v line, and only a model can be checked.")
        return 1
    elif solution and (answer.status not in ("infeasible", "unknown") or answer.cost is not None):
        print("not verified: there is no v line.")
        return 1
    if certificate and not fault:
        try:
            certified = Certified(file, formula, reading, certificate)
            fault = certified.fault_in(answer, cost, _claimed_lower_bound(text))
            findings.append(certified.summary(cost))
        except Refusal as error:
            fault = str(error)
    elif answer.status == "optimal":
        findings.append("That no model is cheaper was not checked.")
    if fault:
        print(f"wrong: {fault}")
        return 1
    print("valid:", findings[0][0].lower() + " ".join(findings)[1:])
    return 0


def _claimed_lower_bound(answer: bytes) -> Decimal | None:
    claims = [line[2:] for line in text_lines(io.BytesIO(answer)) if line[:2] == ["c", "LB"]]
    if claims and (bound := parse_number(" ".join(claims[-1]))) is None:
        raise FormatError("write c LB and the lower bound.")
    return bound if claims else None


def _judged(
    formula: corehit.Formula, answer: Answer, assignment: Assignment
) -> tuple[Cost, str | None]:
    """The model's cost, and any fault in it or in what is said of it."""
    if isinstance(formula, ModelFormula):
        cost, fault = _judged_by_the_model(formula, assignment, answer.integers)
    else:
        cost = formula.in_users_units(formula.cost(assignment))
        fault = _broken_hard_clauses(formula, assignment)
    if not fault and answer.status == "infeasible":
        fault = "the s line says UNSATISFIABLE, but the model satisfies the hard clauses."
    if not fault and answer.cost not in (None, cost):
        fault = f"the last o line says {answer.cost}, but the model costs {cost_text(cost)}."
    return cost, fault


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
