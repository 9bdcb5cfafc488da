"""SAT-based improvement of the best model: bit by bit, and by large neighbourhoods.

The methods take turns, and time goes to those that find better models. All that they assume stays
in private solvers and ledgers, and only models come out.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from corehit.base import tuning
from corehit.base.options import Options
from corehit.engines.lns.bit_by_bit import BitByBit
from corehit.engines.lns.incumbent import Incumbent
from corehit.engines.lns.neighbourhoods import Neighbourhoods
from corehit.engines.lns.regions import Regions
from corehit.ledger.ledger import Ledger
from corehit.reasoning.engine import Search
from corehit.reasoning.sat_oracle import SatOracle


class Method(Protocol):
    def attempt(self) -> None: ...


@dataclass
class _Record:
    method: Method
    gain: float = 0.0
    charged: float = 0.0


def search(ledger: Ledger, options: Options, sub_solvers: Sequence[Search]) -> Iterator[None]:
    oracle = SatOracle(ledger, options)
    yield from oracle.find_first_model()
    if ledger.closed:
        return
    incumbent = Incumbent(ledger)
    methods: list[Method] = []
    if options.uses("bit_by_bit"):
        methods.append(BitByBit(oracle, incumbent, options))
    if options.uses("neighbourhoods"):
        regions = Regions(ledger.problem, options.seed)
        methods += [Neighbourhoods(incumbent, regions, each, options) for each in sub_solvers]
    records = [_Record(method) for method in methods]
    while records and not ledger.closed:
        record = min(records, key=lambda record: record.charged)
        cost, start = incumbent.cost, time.process_time()
        record.method.attempt()
        seconds = time.process_time() - start
        record.gain = (
            record.gain * 0.5 ** (seconds / tuning.LNS_HALF_LIFE_SECONDS) + cost - incumbent.cost
        )
        best = max(record.gain for record in records)
        record.charged += seconds / max(tuning.LNS_LEAST_SHARE, record.gain / best if best else 1)
        incumbent.exchange()
        yield
