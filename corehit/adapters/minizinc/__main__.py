"""What MiniZinc runs: a FlatZinc file in, and solutions out as they come."""

import argparse
import signal
import sys
from contextlib import suppress
from pathlib import Path

from corehit.adapters.minizinc.output import solution_text, statistics_text, verdict_text
from corehit.base.errors import CorehitError
from corehit.base.result import Cost, Progress, Result
from corehit.formats.flatzinc import FlatZinc, read_flatzinc
from corehit.incremental.alternatives import alternatives
from corehit.ledger.ledger import Ledger
from corehit.portfolio.supervisor import Watcher
from corehit.solving.options import parse_options
from corehit.solving.pipeline import run_solve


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
        self._flags, self._options = flags, {"threads": flags.p, "seed": flags.r % 2**64}
        self._flatzinc, self._last = FlatZinc(), Result()
        self._costs: list[Cost | None] = []
        """Of the solutions that have been shown."""
        self._is_stopped, self._must_interrupt = False, True

    def run(self) -> None:
        flags, is_complete = self._flags, False
        with suppress(KeyboardInterrupt):
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGALRM):
                signal.signal(number, self._stop)
            signal.setitimer(signal.ITIMER_REAL, max(flags.t, 0) / 1000)
            self._flatzinc = read_flatzinc(flags.file.read_bytes(), declares_outputs=False)
            is_complete = (
                self._enumerate() if self._flatzinc.goal == "satisfy" else self._optimise()
            )
            self._must_interrupt = False
        for warning in self._last.warnings:
            print(f"% corehit: {warning}", file=sys.stderr)
        print(end=verdict_text(bool(self._costs), is_complete))
        if flags.s:
            print(end=statistics_text(self._flatzinc, self._last, len(self._costs)))

    def progressed(self, progress: Progress, ledger: Ledger) -> None:
        flags = self._flags
        if flags.v:
            print(f"% {progress}", file=sys.stderr)
        if (flags.a or flags.i or flags.n is not None) and self._is_wanted(progress.upper_bound):
            self._show(ledger.result())

    def should_stop(self) -> bool:
        return self._is_stopped or self._has_enough

    @property
    def _has_enough(self) -> bool:
        return len(self._costs) == (self._flags.n or None)

    def _stop(self, *_: object) -> None:
        """An optimisation asks `should_stop`. Reading and enumerating are interrupted, once."""
        self._is_stopped, must_interrupt, self._must_interrupt = True, self._must_interrupt, False
        if must_interrupt:
            raise KeyboardInterrupt

    def _optimise(self) -> bool:
        """Whether the search was complete."""
        self._must_interrupt = False
        last = self._last = run_solve(self._flatzinc.model, parse_options(self._options), self)
        if self._is_wanted(last.upper_bound):
            self._show(last)
        is_optimum_shown = last.status == "optimal" and last.upper_bound in self._costs
        return is_optimum_shown or last.status == "infeasible"

    def _enumerate(self) -> bool:
        """Likewise."""
        flags, model, outputs = self._flags, self._flatzinc.model, self._flatzinc.output_variables
        count = flags.n or (None if flags.a or flags.n == 0 else 1)
        for result in alternatives(model, count, differ_on=outputs, **self._options):
            self._last = result
            if result.values is None:
                return False
            self._show(result)
        return not self._is_stopped and len(self._costs) != count

    def _is_wanted(self, cost: Cost | None) -> bool:
        return cost is not None and [cost] != self._costs[-1:] and not self._has_enough

    def _show(self, result: Result) -> None:
        print(end=solution_text(self._flatzinc, result), flush=True)
        self._costs.append(result.upper_bound)


if __name__ == "__main__":
    sys.exit(main())
