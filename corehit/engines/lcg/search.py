"""Optimising by lazy clause generation: demand a lower cost until there is none.

The complete search takes turns with probes for a lower bound, which share its lemmas, and with
neighbourhoods of the best solution, which have a solver of their own.
"""

from collections.abc import Iterator

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines.lcg.descent import Descent
from corehit.engines.lcg.neighbourhoods import Neighbourhoods
from corehit.engines.lcg.objective import can_solve
from corehit.ledger.ledger import Ledger
from corehit.ledger.problem import Problem


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    if not can_solve(ledger.problem):
        return
    descent = Descent(ledger, options)
    neighbourhoods = Neighbourhoods(ledger, options)
    spent = dict.fromkeys([descent.improve], 0)
    spent |= {descent.probe: 0} if options.uses("bound_probing") else {}
    spent |= {neighbourhoods.attempt: 0} if options.uses("neighbourhoods") else {}
    while not ledger.closed:
        shares = {descent.improve: 1.0, descent.probe: descent.probing_share}
        shares[neighbourhoods.attempt] = neighbourhoods.share
        step = min(spent, key=spent.__getitem__) if ledger.incumbent else descent.improve
        work = tuning.LCG_CALL_WORK + step() // tuning.KERNEL_STEPS_PER_WORK
        spent[step] += int(work / shares[step]) if ledger.incumbent else 0
        ledger.work += work
        yield
        ledger.sync()


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    solver = Descent(Ledger(Problem.example()), Options()).solver
    with solver.scope():
        solver.solve([solver.literal_for(solver.cost, 1)], 1)
