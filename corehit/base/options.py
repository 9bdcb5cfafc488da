"""The solver's options, each declared once. Python, the command line and REST derive from this."""

from __future__ import annotations

import difflib
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from corehit.base.errors import OptionError
from corehit.base.formula import MAX_VARIABLE, unscale
from corehit.base.weights import as_text, as_whole, parse_number

LONGEST_LABEL = 200
MOST_TAGS = 32

Parser = Callable[[Any], Any]
"""Takes a value or its text. Raises ValueError with what it would have taken."""


def number(low: float, high: float = 1e9, above: bool = False) -> Parser:
    def parse(value: Any) -> float:
        try:
            parsed = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            parsed = math.nan
        if not low <= parsed <= high or (above and parsed == low):
            raise ValueError(f"a number {'above' if above else 'from'} {low:g}, up to {high:g}")
        return parsed

    return parse


def integer(low: int, high: int) -> Parser:
    def parse(value: Any) -> int:
        parsed = as_whole(parse_number(as_text(value)))
        if parsed is None or not low <= parsed <= high:
            raise ValueError(f"a whole number from {low} to {high}")
        return parsed

    return parse


class OneOf:
    def __init__(self, *choices: str) -> None:
        self.choices = choices

    def __call__(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self.choices:
            raise ValueError(f"one of {', '.join(self.choices)}")
        return value


def flag(value: Any) -> bool:
    text = str(value).lower()
    if text not in ("true", "1", "yes", "false", "0", "no"):
        raise ValueError("true or false")
    return text in ("true", "1", "yes")


def names(value: Any) -> tuple[str, ...]:
    parts = [value] if isinstance(value, str) else value
    if not isinstance(parts, list | tuple | set | frozenset) or not all(
        isinstance(part, str) and part.strip().isprintable() for part in parts
    ):
        raise ValueError("a list of names, or names with commas between them")
    return tuple(sorted({name.strip() for part in parts for name in part.split(",")} - {""}))


def label(value: Any) -> str:
    if not (isinstance(value, str) and 0 < len(value) <= LONGEST_LABEL and value.isprintable()):
        raise ValueError(f"from 1 to {LONGEST_LABEL} printable characters")
    return value


def labels(value: Any) -> list[str]:
    if len(given := names(value)) > MOST_TAGS:
        raise ValueError(f"at most {MOST_TAGS} names")
    return [label(name) for name in given]


def path(value: Any) -> str:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or not text or "\0" in text:
        raise ValueError("the path of a file")
    return text


def cost(value: Any) -> str:
    """Kept as text, which neither JSON nor a float will round."""
    text = as_text(value)
    if isinstance(value, Fraction):  # Rounded down, far below the last place of any cost.
        text = str(unscale(math.floor(value * 10**40), 40)).rstrip(".")
    if not re.fullmatch(r"-?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([eE][-+]?\d{1,2})?", text, re.ASCII):
        raise ValueError("a cost, such as 120 or 7.25")
    return text


def literals(value: Any) -> tuple[int, ...]:
    parsed = {0}
    with suppress(TypeError, ValueError):
        words = value.replace(",", " ").split() if isinstance(value, str) else value
        parsed = {int(word) if isinstance(word, str) else as_whole(word) or 0 for word in words}
    if isinstance(value, bytes) or not all(0 < abs(n) <= MAX_VARIABLE for n in parsed):
        raise ValueError("signed literals, such as 1,-2,3")
    if both := next((literal for literal in parsed if -literal in parsed), None):
        raise ValueError(f"literals that give variable {abs(both)} one value")
    return tuple(sorted(parsed, key=abs))


def start_values(value: Any) -> tuple[int, ...] | Mapping[Any, object]:
    """Values by name can be checked only once the model has been read."""
    return dict(value) if isinstance(value, Mapping) else literals(value)


@dataclass(frozen=True)
class Option:
    """A row of a table of options."""

    parse: Parser
    kind: str
    """Its type in JSON Schema."""
    meaning: str
    default: Any = None

    @property
    def adds_up(self) -> bool:
        return self.parse in (names, labels)

    @property
    def choices(self) -> tuple[str, ...] | None:
        return self.parse.choices if isinstance(self.parse, OneOf) else None


def _option(default: Any, parse: Parser, kind: str, meaning: str) -> Any:
    return field(default=default, metadata={"option": Option(parse, kind, meaning, default)})


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How a file is read."""

    round_weights: int | None = None
    ignore_header: bool = False
    hard_cnf: bool = False
    allow_empty: bool = False
    """Take a file with no clauses, as the MaxSAT Evaluation's rules ask."""
    as_format_1: bool = False
    """For a file that was stored in format 1, which must keep the meaning that it had then."""


@dataclass(frozen=True)
class Options:
    time_limit: float | None = _option(
        None, number(0, above=True), "number", "wall seconds, reading included, queueing not"
    )
    work_limit: int | None = _option(
        None,
        integer(1, 10**18),
        "integer",
        "stop after so much counted work, about 30 million a second; with threads=1, runs repeat",
    )
    engine: str = _option("hybrid", str, "string", "the search method")
    sat_solver: str | None = _option(
        None, OneOf("cadical", "glucose"), "string", "cadical or glucose (Glucose first, then both)"
    )
    threads: int | None = _option(
        None,
        integer(1, 1024),
        "integer",
        "CPUs that the solve may keep busy (those available, up to 4)",
    )
    gap: float = _option(0.0, number(0, 1), "number", "stop at this relative gap")
    target: str | None = _option(None, cost, "string", "stop at a model that costs this or less")
    stall_limit: float | None = _option(
        None, number(0, above=True), "number", "stop after so many seconds without a better model"
    )
    focus: str = _option(
        "balanced",
        OneOf("balanced", "solution", "proof"),
        "string",
        "what the hybrid spends its time on: solution, proof or balanced",
    )
    warm_start: tuple[int, ...] | Mapping[Any, object] = _option(
        (), start_values, "string", "signed literals to start from, for some or all variables"
    )
    exact: bool = _option(True, flag, "boolean", "accept no floating-point proof")
    memory_limit: float | None = _option(
        None,
        number(0, above=True),
        "number",
        "megabytes, over all processes (most of what is available)",
    )
    round_weights: int | None = _option(
        None, integer(0, 30), "integer", "round decimal weights to this many places when reading"
    )
    ignore_header: bool = _option(
        False, flag, "boolean", "read a file that has fewer constraints than its header declares"
    )
    hard_cnf: bool = _option(
        False, flag, "boolean", "read a 'p cnf' file as hard constraints, named by its comments"
    )
    seed: int = _option(0, integer(0, 2**64 - 1), "integer", "seed of the random choices")
    disable: tuple[str, ...] = _option(
        (), names, "string", "techniques to turn off, with commas between"
    )
    certificate: str | None = _option(
        None, path, "string", "write a proof of the bounds to this file, in VeriPB's format"
    )

    @property
    def reading(self) -> ReadOptions:
        return ReadOptions(
            round_weights=self.round_weights,
            ignore_header=self.ignore_header,
            hard_cnf=self.hard_cnf,
        )

    def uses(self, technique: str) -> bool:
        return technique not in self.disable


def parse_table(table: Mapping[str, Option], given: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """A value for every name in the table, from values or their text. None stands for the default.

    Of two values the later holds, but lists of names add up.
    """
    values = {name: option.default for name, option in table.items()}
    for name, value in given:
        if name not in table:
            raise OptionError(f"unknown option {name!r:.60}. {suggestion(name, table)}")
        if value is None:
            continue
        option = table[name]
        try:
            parsed = option.parse(value)
            values[name] = option.parse([*values[name], *parsed]) if option.adds_up else parsed
        except ValueError as error:
            raise OptionError(f"{name} must be {error}, not {value!r:.60}.") from None
    return values


def suggestion(name: str, known: Iterable[str]) -> str:
    known = list(known)
    nearest = difflib.get_close_matches(name[:60], known, 1, cutoff=0.5)
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from {', '.join(known)}."
