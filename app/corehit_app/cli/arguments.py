"""The arguments that several commands take."""

import argparse
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from corehit.base.options import Option, flag, suggestion
from corehit.formats.warm_start import read_warm_start
from corehit.solving.options import SOLVER_OPTIONS


def parse_arguments(parser: argparse.ArgumentParser, words: list[str]) -> argparse.Namespace:
    arguments, unknown = parser.parse_known_intermixed_args(words)
    if option := next((word.split("=")[0] for word in unknown if word.startswith("--")), None):
        known = [name for name in parser._option_string_actions if name.startswith("--")]
        parser.error(f"unknown option {option}. {suggestion(option, known)}")
    if unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    return arguments


def add_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        # Unbuffered, since Python cannot exit while a thread waits inside a buffered read.
        type=lambda name: io.FileIO(0, closefd=False) if name == "-" else name,
        help="plain or compressed; - is standard input",
    )


def add_options(
    parser: argparse.ArgumentParser,
    table: Mapping[str, Option] = SOLVER_OPTIONS,
    title: str = "solver options",
) -> None:
    group = parser.add_argument_group(title)
    for name, option in table.items():
        default = f" ({option.default})" if option.default else ""
        how: dict[str, Any] = {"help": option.meaning + default}
        if option.parse is flag:
            how["action"] = argparse.BooleanOptionalAction if option.default else "store_true"
        elif isinstance(option.default, tuple):
            how["action"] = "append"
        if name == "warm_start":
            how = {"metavar": "FILE", "help": "a solver's v lines, or signed literals"}
        group.add_argument("--" + name.replace("_", "-"), default=None, **how)


def given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The options that the user set, unparsed."""
    values = {name: getattr(arguments, name) for name in SOLVER_OPTIONS}
    if values["warm_start"] is not None:
        with Path(values["warm_start"]).open("rb") as stream:
            values["warm_start"] = read_warm_start(stream)
    return {name: value for name, value in values.items() if value is not None}
