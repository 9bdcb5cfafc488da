"""Answers in the MaxSAT Evaluation's format: `o`, `s` and `v` lines."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from typing import Any

import numpy as np

from corehit.base.clauses import Assignment, Indices
from corehit.base.errors import FormatError, ModelError
from corehit.base.formula import Formula
from corehit.base.result import Result, Status, Value, cost_text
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


_LITERAL = re.compile(r"[-+~]?x?(?:0|[1-9][0-9]{0,9})")


def answer_lines(result: Result, highest_variable: int, sizes: Sequence[int] = ()) -> list[str]:
    """The `s` line, then the `o` and `v` lines if there is a model. See `variable_sizes`."""
    status = f"s {STATUS_LINES[result.status]}"
    if result.assignment is None or result.upper_bound is None:
        return [status]
    legend = _legend(result.values or {}, result.assignment, sizes)
    cost = f"o {cost_text(result.upper_bound)}"
    return [*legend, status, cost, _v(result.assignment, highest_variable)]


def variable_sizes(formula: Formula) -> list[int]:
    """How many digits of the `v` line each named variable takes. Empty if each takes one."""
    statement = getattr(formula, "_statement", None)
    if statement is None or statement.size == len(statement.variables):
        return []
    return [variable.size for variable in statement.variables.values()]


def _legend(values: Mapping[str, Value], assignment: list[int], sizes: Sequence[int]) -> list[str]:
    """Comments that say which digits stand for which name, unless digit N is always xN."""
    sizes = sizes or [1] * len(values)
    if sum(sizes) != len(assignment) or _are_numbered(values, map(abs, assignment)):
        return []
    lines = []
    for (name, value), size, end in zip(values.items(), sizes, accumulate(sizes), strict=True):
        shown = name if name.isprintable() and " " not in name else json.dumps(name)
        first, last = abs(assignment[end - size]), abs(assignment[end - 1])
        lines.append(
            f"c digit {first} is {shown}"
            if isinstance(value, bool)
            else f"c digits {first} to {last} encode {shown} = {json.dumps(value)}"
        )
    return lines


def _are_numbered(names: Iterable[str], numbers: Iterable[int]) -> bool:
    return all(name == f"x{number}" for name, number in zip(names, numbers, strict=False))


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
    integers: dict[int, int]
    """Of a model, by position. One whose digits give no value in its range is left out."""


def read_answer(stream: Readable, formula: Formula) -> Answer:
    """The last `s` line, the last `o` line and the last model count, as in the Evaluation."""
    status, cost, lines = None, None, text_lines(stream)
    statuses = {line: status for status, line in STATUS_LINES.items()}
    for number, line in enumerate(lines, 1):
        match line:
            case ["s", *words]:
                if (status := statuses.get(" ".join(words))) is None:
                    raise FormatError(f"write s and one of {', '.join(statuses)}.", number)
            case ["o", *words]:
                if (cost := parse_number(" ".join(words))) is None:
                    raise FormatError("write o and the cost.", number)
    named: Any = formula if hasattr(formula, "_statement") else None
    has_names = bool(named) and not _are_numbered(
        named._statement.variables, formula.names.tolist()
    )
    model = last_model(lines, formula.highest_variable, has_names)
    if isinstance(model, dict):
        try:
            if not has_names:
                raise ModelError(f"{next(iter(model))!r:.40} is not 0s and 1s or a signed literal.")
            model = np.array(named.numbering.literals_for(model), np.int64)
        except ModelError as error:
            raise FormatError(f"the v line: {error}") from None
    if model is None:
        return Answer(status, cost, None, {})
    return Answer(status, cost, _assignment(model, formula), formula.integers_in(model))


def text_lines(stream: Readable) -> list[list[str]]:
    """The words of each line. A blank line has one empty word."""
    text = b"".join(plain_text(stream)).decode(errors="replace").replace("\x1a", " ")
    return [line.split() or [""] for line in text.split("\n")]


def last_model(
    lines: list[list[str]], length: int | None = None, has_names: bool = False
) -> Indices | dict[str, bool] | None:
    """What the last run of `v` lines says: signed literals, or values by name.

    `length` is the number of variables, if known. With `has_names`, x7 is a name and not a number.
    """
    rows: list[list[str]] = []
    has_ended = False
    for kind, *words in lines:
        if kind == "v":
            starts_again = has_ended or (rows and _starts_again(rows, words, length))
            rows = [] if starts_again else rows
            rows.append(words)
        has_ended = kind in ("o", "s") or (has_ended and kind != "v")
    if not rows:
        return None
    words = [word for row in rows for word in row]
    if _are_bits(words, len(rows), length):
        bits = np.frombuffer("".join(words).encode(), np.uint8) == ord("1")
        return np.where(bits, 1, -1) * np.arange(1, len(bits) + 1)
    is_named = any("x" in word for word in words) if has_names else "x0" in map(_unsigned, words)
    if is_named or not all(map(_LITERAL.fullmatch, words)):
        values = {_unsigned(word): word[0] not in "-~" for word in words}
        both = [word for word in words if values[_unsigned(word)] == (word[0] in "-~")]
        model: Indices | dict[str, bool] = values
    else:
        model = np.array([word.replace("x", "").replace("~", "-") for word in words], np.int64)
        model = model[model != 0]
        both = np.intersect1d(model[model > 0], -model).astype(str).tolist()
    if both:
        raise FormatError(f"the v line gives variable {_unsigned(both[0]):.40} both values.")
    return model


def _starts_again(rows: list[list[str]], words: list[str], length: int | None) -> bool:
    """Whether these words begin another model, with no `o` or `s` line to say so."""
    if not (words and rows[0]):
        return False
    if _are_bits(rows[0], 1, None) and _are_bits(words, 1, None):
        return len("".join(rows[0])) == len("".join(words)) == length
    return _unsigned(words[0]) == _unsigned(rows[0][0])


def _are_bits(words: list[str], line_count: int, length: int | None) -> bool:
    """Where "1 0" or "1 10 11" has not a digit for each variable, it is a list of literals."""
    bits = "".join(words)
    could_be_literals = len(set(words)) == len(words) > line_count or words == ["0"]
    if (
        could_be_literals
        and length not in (None, len(bits))
        and all(map(_LITERAL.fullmatch, words))
    ):
        return False
    return not bits.strip("01")


def _unsigned(word: str) -> str:
    return word.lstrip("-+~")


def _assignment(literals: Indices, formula: Formula) -> Assignment:
    highest = int(np.abs(literals).max(initial=0))
    if highest > formula.highest_variable:
        raise FormatError(
            f"the v line has a value for variable {highest}, but the file has only "
            f"{formula.highest_variable} variables. Is it the answer to another file?"
        )
    if len(missing := formula.names[~np.isin(formula.names, np.abs(literals))]):
        raise FormatError(f"the v line gives no value to variable {missing[0]}.")
    return np.concatenate([[False], np.isin(formula.names, literals)])
