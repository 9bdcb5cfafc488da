"""Answers in the MaxSAT Evaluation's format: `o`, `s` and `v` lines."""

import re
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from corehit.base.clauses import Assignment
from corehit.base.errors import FormatError
from corehit.base.formula import Formula
from corehit.base.result import Result, Status, cost_text
from corehit.base.weights import parse_number
from corehit.formats.text import Readable, plain_text

STATUS_LINES: dict[Status, str] = {
    "optimal": "OPTIMUM FOUND",
    "feasible": "SATISFIABLE",
    "infeasible": "UNSATISFIABLE",
    "unknown": "UNKNOWN",
}
EXIT_CODES: dict[Status, int] = {"optimal": 30, "infeasible": 20, "feasible": 10, "unknown": 0}

LONGEST_BIT_STRING = 10**8
"""Past so many variables, `v` takes its older form of signed literals."""


def answer_lines(result: Result, highest_variable: int) -> list[str]:
    """The `s` line, then the `o` and `v` lines if there is a model."""
    lines = [f"s {STATUS_LINES[result.status]}"]
    if result.assignment is not None and result.upper_bound is not None:
        lines += [f"o {cost_text(result.upper_bound)}", _v(result.assignment, highest_variable)]
    return lines


def _v(assignment: list[int], highest_variable: int) -> str:
    if highest_variable > LONGEST_BIT_STRING:
        return " ".join(map(str, ["v", *assignment]))
    literals = np.array(assignment, np.int64)
    bits = np.full(highest_variable, ord("0"), np.uint8)
    bits[literals[literals > 0] - 1] = ord("1")
    return "v " + bits.tobytes().decode()


@dataclass(frozen=True)
class Answer:
    """What some solver claims."""

    status: Status | None
    cost: Decimal | None
    assignment: Assignment | None


def read_answer(stream: Readable, formula: Formula) -> Answer:
    status, cost, values = None, None, None
    statuses = {line: status for status, line in STATUS_LINES.items()}
    text = b"".join(plain_text(stream)).decode(errors="replace")
    for number, line in enumerate(text.split("\n"), 1):
        match line.split():
            case ["s", *words]:
                if (status := statuses.get(" ".join(words))) is None:
                    raise FormatError(f"write s and one of {', '.join(statuses)}.", number)
            case ["o", *words]:
                if (cost := parse_number(" ".join(words))) is None:
                    raise FormatError("write o and the cost.", number)
            case ["v", *words]:
                values = values or []
                values += [word.replace("x", "", 1) for word in words]  # As in -x7, for OPB.
    return Answer(status, cost, None if values is None else _assignment(values, formula))


def _assignment(words: list[str], formula: Formula) -> Assignment:
    bits = "".join(words)
    # "v 1 0" reads the same either way, if 1 is the only variable.
    if re.fullmatch("[01]*", bits):
        truths = np.frombuffer(bits.encode(), np.uint8) == ord("1")
        true, given = np.flatnonzero(truths) + 1, formula.names <= len(bits)
    else:
        if odd := next((word for word in words if not re.fullmatch(r"-?\d{1,10}", word)), None):
            raise FormatError(f"the v line has {odd[:40]!r}, not 0s and 1s or signed literals.")
        literals = np.array(words, np.int64)
        true, given = literals[literals > 0], np.isin(formula.names, np.abs(literals))
        if len(both := np.intersect1d(true, -literals)):
            raise FormatError(f"the v line gives variable {both[0]} both values.")
    if not given.all():
        raise FormatError(f"the v line gives no value to variable {formula.names[~given][0]}.")
    return np.concatenate([[False], np.isin(formula.names, true)])
