"""Large neighbourhood search. Its sub-solvers take turns, and work goes to those that gain.

All that they assume stays in private ledgers, and only models come out.
"""

from collections.abc import Iterator, Sequence

from corehit.base.options import Options
from corehit.engines.lns.incumbent import Incumbent
from corehit.engines.lns.neighbourhoods import Neighbourhoods
from corehit.engines.lns.regions import Regions
from corehit.ledger.ledger import Ledger
from corehit.reasoning.bandit import Bandit
from corehit.reasoning.engine import Search
from corehit.reasoning.sat_oracle import SatOracle


def search(ledger: Ledger, options: Options, sub_solvers: Sequence[Search]) -> Iterator[None]:
    if ledger.incumbent is None or ledger.hint:
        yield from SatOracle(ledger, options).find_first_model()
    if ledger.closed or not options.uses("neighbourhoods"):
        return
    incumbent, regions = Incumbent(ledger), Regions(ledger.problem, options.seed)
    methods = [Neighbourhoods(incumbent, regions, each, options) for each in sub_solvers]
    bandit = Bandit(len(methods))
    while not ledger.closed:
        arm, cost, start = bandit.choose(), incumbent.cost, ledger.work
        methods[arm].attempt()
        bandit.reward(arm, 1 - incumbent.cost / cost, ledger.work - start)
        incumbent.exchange()
        yield
