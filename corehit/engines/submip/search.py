"""Large neighbourhood search by sub-MIPs: free a part of the best solution, and let HiGHS solve it.

A bandit gives work to the kinds of neighbourhood that gain. Each kind grows while HiGHS ends within
a budget, and shrinks when it does not. Only solutions come out, and they are checked.
"""

import os
import time
from collections.abc import Iterator

import numpy as np

from corehit.base.clauses import Indices
from corehit.base.options import Options
from corehit.engines.submip.neighbourhoods import Neighbourhoods
from corehit.engines.submip.rins import Rins
from corehit.ledger.ledger import Ledger
from corehit.oracles.highs import Highs
from corehit.oracles.rows import Floats
from corehit.reasoning.bandit import Bandit
from corehit.reasoning.integer_program import IntegerProgram
from corehit.reasoning.integer_program.linearisation import Linearisation
from corehit.reasoning.sat_oracle import SatOracle

P = dict(size=80, work=10e6, growth=1.15, opts={})
P |= eval(os.environ.get("SP", "{}"))


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    if ledger.incumbent is None or ledger.hint:
        yield from SatOracle(ledger, options).find_first_model()
    linearisation = Linearisation(ledger, options)
    if ledger.closed or not (ledger.incumbent and (program := linearisation.program)):
        return
    neighbourhoods = Neighbourhoods(program, options.seed)
    kinds = [(name, kind) for name, kind in neighbourhoods.kinds() if options.uses(name)]
    if options.uses("rins"):
        kinds.append(("rins", Rins(program, neighbourhoods, ledger, linearisation.unit)))
    cell_count = len(neighbourhoods.grid.cells)
    sizes, bandit = [float(P["size"])] * len(kinds), Bandit(len(kinds))
    known = None
    while kinds and cell_count and not ledger.closed:
        if ledger.incumbent is not known:
            point = linearisation.point_of(ledger.incumbent)
        arm, cost, start = bandit.choose(), ledger.upper_bound, ledger.work
        name, kind = kinds[arm]
        t = time.process_time()
        around = program.around(point, neighbourhoods.columns(kind(point, round(sizes[arm]))))
        found, has_ended = _solve(around, point, P["work"], ledger, linearisation.unit)
        if program.cost(found) == program.cost(point) or linearisation.offer(found):
            point = found
        known = ledger.incumbent
        if "trace" in P:
            print(
                arm,
                round(sizes[arm]),
                has_ended,
                f"{time.process_time() - t:.3f}s {(ledger.work - start) / 3e7:.3f}w",
                cost - ledger.upper_bound,
                ledger.upper_bound,
            )
        is_quick = has_ended and ledger.work - start < P["work"] / 2
        sizes[arm] = np.clip(sizes[arm] * P["growth"] ** (1 if is_quick else -1), 2, cell_count)
        bandit.reward(arm, 1 - ledger.upper_bound / cost, ledger.work - start)
        ledger.stats[name] += 1
        yield
        ledger.sync()


def _solve(
    program: IntegerProgram, start: Indices, work: float, ledger: Ledger, unit: int
) -> tuple[Indices, bool]:
    """The best point that is found, and whether HiGHS has ended within that work."""
    part, best, end = program.without_fixed(), start[program.is_free], ledger.work + work
    highs, suggestions = Highs(ledger.work, is_solved_once=False), [best.astype(float)]
    highs._set(**P["opts"])
    part.load_into(highs, unit)

    def consider(values: Floats) -> None:
        nonlocal best
        if part.cost(point := part.rounded(values)) <= part.cost(best) and part.admits(point):
            best = point

    def should_stop(_: float) -> bool:
        ledger.work += highs.take_work()
        return ledger.work > end

    outcome = highs.branch_and_cut(consider, should_stop, lambda: (suggestions or [None]).pop())
    ledger.work += highs.take_work() + len(program.rows.columns)
    if not isinstance(outcome, bool):
        consider(outcome)
    return program.with_fixed(best), outcome is not False
