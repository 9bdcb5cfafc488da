"""`corehit solve`: a drop-in for a solver of the MaxSAT Evaluation."""

import argparse
import json
import signal
import sys
from dataclasses import replace

from corehit.base.errors import OptionError
from corehit.base.result import Bounds, Progress, cost_text
from corehit.formats.evaluation import EXIT_CODES, answer_lines, variable_sizes
from corehit.ledger.ledger import Ledger
from corehit.portfolio.supervisor import Watcher
from corehit.solving.options import LOCAL_OPTIONS, SOLVER_OPTIONS, parse_options
from corehit.solving.pipeline import run_solve
from corehit_app.cli.arguments import add_file, add_options, given_options
from corehit_app.cli.display import LiveBounds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file(parser)
    parser.add_argument("seconds", metavar="SECONDS", nargs="?", help="the same as --time-limit")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument(
        "--mse",
        action="store_true",
        help="the Evaluation's rules: its exit codes, one thread, and an empty file is a formula",
    )
    add_options(parser, SOLVER_OPTIONS | LOCAL_OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    if arguments.seconds and arguments.time_limit:
        raise OptionError("give SECONDS or --time-limit, not both.")
    defaults = {"time_limit": arguments.seconds, "threads": 1 if arguments.mse else None}
    local = {name: getattr(arguments, name) for name in LOCAL_OPTIONS}
    options = parse_options(defaults | local | given_options(arguments))
    reading = replace(options.reading, allow_empty=arguments.mse)
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    with LiveBounds() as live:
        terminal = _Terminal(live, prints_bounds=not arguments.json)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, terminal.stop)
        result = run_solve(arguments.file, options, terminal, reading=reading)
    for warning in result.warnings:
        print(f"c warning: {warning}", file=sys.stderr)
    if arguments.json:
        print(json.dumps(result.to_json()))
    else:
        lines = answer_lines(result, terminal.highest_variable, terminal.sizes)
        print(*(line for line in lines if not line.startswith("o ")), sep="\n")
    return EXIT_CODES[result.status] if arguments.mse else 0


class _Terminal(Watcher):
    def __init__(self, live: LiveBounds, prints_bounds: bool) -> None:
        self.highest_variable, self.sizes = 0, list[int]()
        self._live, self._prints_bounds = live, prints_bounds
        self._printed = Bounds()
        self._is_stopped = False

    def stop(self, *_: object) -> None:
        self._is_stopped = True

    def should_stop(self) -> bool:
        self._live.refresh()
        return self._is_stopped

    def progressed(self, progress: Progress, ledger: Ledger) -> None:
        self._live.bounds, self._live.ranks = progress, ledger.formula.ranks(progress)
        if not self._prints_bounds:
            return
        if sys.stdout.isatty():
            self._live.clear()
        if progress.upper_bound not in (None, self._printed.upper_bound):
            print(f"o {cost_text(progress.upper_bound or 0)}", flush=True)
        if progress.lower_bound != self._printed.lower_bound or progress.gap == 0:
            print(f"c LB {cost_text(progress.lower_bound)}", flush=True)
        self._printed = progress

    def finished(self, ledger: Ledger) -> None:
        self.highest_variable = ledger.formula.highest_variable
        self.sizes = variable_sizes(ledger.formula)
