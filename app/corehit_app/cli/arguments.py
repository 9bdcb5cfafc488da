"""The arguments that several commands take."""

import argparse
import io
import re
from pathlib import Path
from typing import Any, NoReturn

from corehit.base.options import flag, names, suggestion
from corehit.formats.warm_start import read_warm_start
from corehit.solving.options import SOLVER_OPTIONS


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if unknown := re.match(r"unrecognized arguments:.*? (--[\w-]+)", message):
            flags = [name for name in self._option_string_actions if name.startswith("--")]
            message = f"unknown option {unknown[1]}. {suggestion(unknown[1], flags)}"
        super().error(message)


def add_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        # Unbuffered, since Python cannot exit while a thread waits inside a buffered read.
        type=lambda name: io.FileIO(0, closefd=False) if name == "-" else name,
        help="plain or compressed; - is standard input",
    )


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("solver options")
    for key, option in SOLVER_OPTIONS.items():
        meaning, parse = option.meaning, option.parse
        action = "store_true" if parse is flag else "append" if parse is names else "store"
        default = f" ({option.default})" if option.default else ""
        name = "--" + key.replace("_", "-")
        if key == "warm_start":
            group.add_argument(name, metavar="FILE", help="a solver's v lines, or signed literals")
            continue
        group.add_argument(name, action=action, default=None, help=meaning + default)


def given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The options that the user set, unparsed."""
    values = {name: getattr(arguments, name) for name in SOLVER_OPTIONS}
    if values["warm_start"] is not None:
        with Path(values["warm_start"]).open("rb") as stream:
            values["warm_start"] = read_warm_start(stream)
    return {name: value for name, value in values.items() if value is not None}
