"""What the commands that ask a question share: their flags, their assumptions and their lists."""

import argparse
import json
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from corehit.base.errors import OptionError
from corehit.base.formula import Formula
from corehit.base.options import ReadOptions, literals
from corehit.base.result import Result, Value, cost_text
from corehit.incremental.editable import NO_NAMES, EditableModel, as_editable
from corehit.incremental.enumeration import checked_count, list_to_json
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.variables import Boolean, Choice
from corehit.solving.options import parse_options
from corehit.solving.sources import Deferred, Source, parse
from corehit_app.cli.arguments import add_file, add_options, given_options

_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


def add_question(parser: argparse.ArgumentParser, count: int | None = 0) -> None:
    add_file(parser)
    parser.add_argument(
        "--assume",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="as often as needed; for clauses, signed literals as in --assume=-3,4",
    )
    if count != 0:
        parser.add_argument("--count", type=int, default=count, help=f"at most ({count or 'all'})")
    parser.add_argument("--json", action="store_true", help="print the answer as JSON")
    add_options(parser)


def posed(arguments: argparse.Namespace) -> tuple[Source, dict[str, Any]]:
    """The file under its assumptions, and the options."""
    options = given_options(arguments)
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    return _Assumed(arguments.file, arguments.assume, parse_options(options).reading), options


def print_list(
    arguments: argparse.Namespace,
    name: str,
    results: Iterator[Result],
    describe: Callable[[Result], str],
) -> int:
    count = checked_count(arguments.count)
    if arguments.json:
        print(list_to_json(name, results, count)[0])
        return 0
    warnings, is_infeasible = dict[str, None](), count != 0
    for result in islice(results, count):
        warnings, is_infeasible = warnings | dict.fromkeys(result.warnings), False
        if result.upper_bound is None:
            print("The search stopped before it found more.")
        else:
            remark = "" if result.status == "optimal" else " (not proved)"
            print(f"cost {_cost(result)}{remark}: {describe(result)}", flush=True)
    if is_infeasible:
        print("There is none: the hard constraints conflict.")
    warn(warnings)
    return 0


def _cost(result: Result) -> str:
    """By rank if there are several, since nobody can read their combined cost."""
    parts = result.ranks if result.ranks and len(result.ranks) > 1 else [result]
    return " / ".join(cost_text(each.upper_bound or 0) for each in parts)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def assigned(name: object, value: Value) -> str:
    return f"{name} = {json.dumps(value, ensure_ascii=False)}"


@dataclass
class _Assumed(Deferred):
    file: Source
    texts: list[str]
    reading: ReadOptions

    def parse(self, on_chunk: Callable[[int], None]) -> Formula | ModelBuilder:
        editable = as_editable(parse(self.file, self.reading, on_chunk))
        if isinstance(editable, EditableModel):
            pairs = (_value_in(editable.model, text) for text in self.texts)
            return editable.source({each for pair in pairs for each in editable.literals(pair)})
        try:
            return editable.source(literals(",".join(self.texts)), self.reading)
        except ValueError as error:
            raise OptionError(f"{NO_NAMES} Without them, --assume takes {error}.") from None


def _value_in(model: ModelBuilder, text: str) -> dict[str, object]:
    """A name alone is true. Both a name and a value may have an = of their own."""
    if text in model or "=" not in text:
        return {text: True}
    ends = [place for place, character in enumerate(text) if character == "="]
    end = next((place for place in reversed(ends) if text[:place].strip() in model), ends[-1])
    name, value = text[:end].strip(), text[end + 1 :].strip()
    if isinstance(variable := model[name], Boolean):
        return {name: _TRUTHS.get(value.lower(), value)}
    is_listed = isinstance(variable, Choice) and value in variable.values
    return {name: int(value) if value.removeprefix("-").isdecimal() and not is_listed else value}
