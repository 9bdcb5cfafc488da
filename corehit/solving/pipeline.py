"""One solve: read → encode → preprocess → engines ⇄ ledger → restore → check → result."""

import math
from concurrent.futures import CancelledError, Future, wait
from dataclasses import replace

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.formula import Formula
from corehit.base.linear_rows import LinearRows
from corehit.base.options import Options, ReadOptions
from corehit.base.result import ALWAYS_COUNTED, INTERRUPTED, Cost, Progress, Result
from corehit.certificates import Certificate
from corehit.certificates.opening import Opening
from corehit.formats.writer import write_standard_wcnf
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import LowerBound, Message
from corehit.portfolio.compilation import STILL_COMPILING, are_compiled
from corehit.portfolio.limits import Limits
from corehit.portfolio.supervisor import Supervisor, Watcher
from corehit.preprocessing import KERNELS, NOT_COMPILED, preprocess
from corehit.solving.options import for_certificate, form_for, unknown_techniques
from corehit.solving.ranks import solve_in_turn
from corehit.solving.sources import Source, load
from corehit.solving.warm_start import warm_start


def run_solve(
    source: Source,
    options: Options,
    watcher: Watcher,
    *,
    reading: ReadOptions | None = None,
    slot: int = 0,
    is_reusable: bool = False,
    certificate_limit: float = math.inf,
) -> Result:
    """Machines that share a problem each take another `slot`, and so search differently. A
    certificate may take so many bytes."""
    settings = watcher, reading or options.reading, slot, is_reusable
    if options.certificate is None:
        return _solve(source, options, None, *settings)
    with Certificate(options.certificate, source, certificate_limit) as certificate:
        result = _solve(source, for_certificate(options), certificate, *settings)
    return replace(result, warnings=result.warnings + certificate.warnings)


def _solve(
    source: Source,
    options: Options,
    certificate: Certificate | None,
    watcher: Watcher,
    reading: ReadOptions,
    slot: int,
    is_reusable: bool,
) -> Result:
    limits = Limits(options, watcher.should_stop)
    floor: Future[Cost] = Future()
    warnings: list[str] = []

    def prepare() -> tuple[Ledger, list[Message], str]:
        formula = load(
            source,
            reading,
            lambda _: check_cancelled(),
            floor.set_result,
            form_for(options),
            warnings.extend,
        )
        if live := solve_in_turn(formula, options):
            watcher.solved_live(live)
            ledger = Ledger(*preprocess(formula), is_reusable)
            best = ledger.solution_from(live.assignment[: formula.variable_count + 1])
            assert best, "the live solver has checked it"
            return ledger, [best, LowerBound(best.cost, exact=True)], "ranks_in_turn"
        if certificate:  # Only their encoder knows why the rows hold.
            formula = replace(formula, rows=LinearRows.empty(), encoding_count=0)
        # Facts carry over to a changed problem only if both have the formula's own variables.
        ledger = Ledger(*preprocess(formula, None if is_reusable else options), is_reusable)
        ledger.stats.update(ledger.original.stats)
        if certificate:
            certificate.opening = _opening(ledger, source, reading)
        return ledger, [*warm_start(ledger, options.warm_start)], "warm_start"

    ledger, history = None, list[Progress]()
    try:
        ledger, known, origin = limits.read(prepare)
        if certificate:
            certificate.begin()
        if NOT_COMPILED in ledger.stats and not are_compiled(KERNELS):
            limits.warnings.append(STILL_COMPILING)
        supervisor = Supervisor(ledger, options, limits, watcher, slot, certificate)
        history = supervisor.history
        supervisor.portfolio.take(known, origin)
        supervisor.search()
    except CancelledError:
        if not (limits.warnings or limits.must_stop()):  # It came from the user's own code.
            raise
    except KeyboardInterrupt:
        limits.warnings.append(INTERRUPTED)
    if ledger is None:
        # Only a stream that has sent next to nothing takes this long to show its kind.
        is_known = wait([floor], 10 * tuning.TICK_SECONDS).done
        unread = Result(lower_bound=floor.result() if is_known else 0, warnings=warnings)
        return finish(unread, options, limits)
    if certificate:
        ledger.stats.update(certificate.finish(ledger))
    watcher.finished(ledger)
    return finish(replace(ledger.result(), history=history), options, limits)


def _opening(ledger: Ledger, source: Source, reading: ReadOptions) -> Opening:
    """The proof is for the file itself if a checker will read the same clauses from it."""
    formula = ledger.formula
    is_changed = ledger.is_reusable or isinstance(source, Formula) or reading.hard_cnf
    is_whole = reading.round_weights is None and not formula.decimal_places
    is_of_file = formula.soft_places is not None and is_whole and not is_changed
    return Opening(ledger, None if is_of_file else write_standard_wcnf(formula))


def finish(result: Result, options: Options, limits: Limits) -> Result:
    stats = {**dict.fromkeys(ALWAYS_COUNTED, 0), **result.stats, "seconds": limits.seconds}
    warnings = result.warnings + unknown_techniques(options) + limits.warnings
    return replace(
        result,
        warnings=list(dict.fromkeys(warnings)),
        stats={name: round(value, 4) for name, value in stats.items()},
    )
