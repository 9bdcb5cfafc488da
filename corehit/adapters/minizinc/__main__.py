"""What MiniZinc runs: a FlatZinc file in, and solutions out as they come."""

import argparse
import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from corehit.base.errors import CorehitError
from corehit.base.result import Progress, Result
from corehit.formats.flatzinc import read_flatzinc
from corehit.incremental.alternatives import alternatives
from corehit.ledger.ledger import Ledger
from corehit.modelling.sums import Sum
from corehit.portfolio.supervisor import Watcher
from corehit.solving.options import parse_options
from corehit.solving.pipeline import run_solve

SOLUTION, COMPLETE = "-" * 10, "=" * 10


def main() -> int:
    parser = argparse.ArgumentParser(prog="corehit's FlatZinc solver")
    parser.add_argument("file", type=Path)
    parser.add_argument("-a", action="store_true", help="all solutions, or each better one")
    parser.add_argument("-i", action="store_true", help="each better solution")
    parser.add_argument("-n", type=int, help="so many solutions; 0 is all")
    parser.add_argument("-f", action="store_true", help="free search, which it always is")
    parser.add_argument("-p", type=int, default=1, help="threads")
    parser.add_argument("-r", type=int, default=0, help="seed")
    parser.add_argument("-s", action="store_true", help="print statistics")
    parser.add_argument("-t", type=int, default=0, help="time limit in milliseconds")
    parser.add_argument("-v", action="store_true", help="print the bounds on standard error")
    try:
        _Run(parser.parse_args()).run()
    except (CorehitError, OSError) as error:
        print(f"corehit: {error}", file=sys.stderr)
        return 1
    return 0


class _Run(Watcher):
    def __init__(self, flags: argparse.Namespace) -> None:
        self._flags = flags
        self._options = {"threads": flags.p, "seed": flags.r % 2**64}
        self._last, self._shown = Result(), list[object]()
        self._is_stopped = False

    def run(self) -> None:
        is_complete = False
        with suppress(KeyboardInterrupt):
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGALRM):
                signal.signal(number, self._stop)
            signal.setitimer(signal.ITIMER_REAL, max(self._flags.t, 0) / 1000)
            self._flatzinc = read_flatzinc(self._flags.file.read_bytes(), declares_outputs=False)
            is_complete = self._optimise() if self._flatzinc.is_optimised else self._enumerate()
        self._is_stopped = True
        for warning in self._last.warnings:
            print(f"% corehit: {warning}", file=sys.stderr)
        if self._shown:
            print(end=f"{COMPLETE}\n" * is_complete)
        else:
            print(f"====={'UNSATISFIABLE' if is_complete else 'UNKNOWN'}=====")
        if self._flags.s:
            self._print_statistics()

    def progressed(self, progress: Progress, ledger: Ledger) -> None:
        if self._flags.v:
            print(f"% {progress}", file=sys.stderr)
        if self._flags.a or self._flags.i or self._flags.n is not None:
            self._show_if_better(progress.upper_bound, ledger.result)

    def should_stop(self) -> bool:
        return len(self._shown) == (self._flags.n or -1)

    def _stop(self, *_: object) -> None:
        """As Ctrl-C, which ends a solve with its best solution; but only once."""
        was_stopped, self._is_stopped = self._is_stopped, True
        if not was_stopped:
            raise KeyboardInterrupt

    def _optimise(self) -> bool:
        self._last = run_solve(self._flatzinc.model, parse_options(self._options), self)
        self._show_if_better(self._last.upper_bound, lambda: self._last)
        is_shown = self._last.upper_bound in self._shown
        return self._last.status == "infeasible" or (self._last.status == "optimal" and is_shown)

    def _enumerate(self) -> bool:
        flags, outputs = self._flags, self._flatzinc.outputs.values()
        count = flags.n or (None if flags.a or flags.n == 0 else 1)
        items = [
            each for _, value in outputs for each in (value if type(value) is list else [value])
        ]
        variables = [term for item in items for term in Sum.of(item).terms if hasattr(term, "name")]
        found = alternatives(self._flatzinc.model, count, differ_on=variables, **self._options)
        for self._last in found:
            if self._last.values is None:
                return False
            self._show(self._last)
        return not self._is_stopped and len(self._shown) != count

    def _show_if_better(self, cost: object, result: Any) -> None:
        if cost is not None and [cost] != self._shown[-1:] and not self.should_stop():
            self._show(result())

    def _show(self, result: Result) -> None:
        lines = []
        for name, (index_sets, item) in self._flatzinc.outputs.items():
            text = str(result.value(item)).lower()
            sets = "".join(f"{each.start}..{each.stop - 1}, " for each in index_sets)
            lines.append(
                f"{name} = {f'array{len(index_sets)}d({sets}{text})' if sets else text};\n"
            )
        print("".join(lines) + SOLUTION, flush=True)
        self._shown.append(result.upper_bound)

    def _print_statistics(self) -> None:
        result, stats = self._last, {"nSolutions": len(self._shown), **self._last.stats}
        stats["solveTime"] = stats.pop("seconds", 0)
        if result.objectives and result.upper_bound is not None:
            sign = -1 if self._flatzinc.model._statement.rules[-1].is_maximised else 1
            stats["objective"] = int(result.objectives["objective"])
            stats["objectiveBound"] = sign * int(result.lower_bound)
        print(*(f"%%%mzn-stat: {name}={value}" for name, value in stats.items()), sep="\n")
        print("%%%mzn-stat-end")


if __name__ == "__main__":
    sys.exit(main())
