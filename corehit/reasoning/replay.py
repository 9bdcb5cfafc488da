"""Replay: rewrite the objective by the cores that the ledger already holds, with no SAT call.

Any order is sound, since each core is a fact.
"""

import math

from corehit.ledger.messages import Core, Output, in_replay_order, is_literal
from corehit.reasoning.at_most_ones import relax_group
from corehit.reasoning.reformulation import Reformulation
from corehit.reasoning.sat_oracle import SatOracle


def replay(objective: Reformulation, oracle: SatOracle, clauses: float = math.inf) -> None:
    """It leaves out cores whose counters, written out in full, would pass so many clauses."""
    for core in in_replay_order(oracle.ledger.facts):
        size = len(core.terms)
        if size == 1:
            for term in _with_lower_counts(core.terms[0]):
                _apply(objective, oracle, Core((term,), 1, core.below))
        elif core.count > 1:
            _apply(objective, oracle, core)
        elif size**2 <= clauses and _apply(objective, oracle, core):
            clauses -= size**2


def _with_lower_counts(term: int) -> list[int]:
    if term < 0 or is_literal(term):
        return [term]
    counter, at_least = Output.of(term)
    return [Output(counter, count).term for count in range(1, at_least + 1)]


def _apply(objective: Reformulation, oracle: SatOracle, core: Core) -> bool:
    """Only if each of its terms still has weight."""
    literals = list(dict.fromkeys(map(oracle.literal, core.terms)))
    if not literals or not all(map(objective.weights.__contains__, literals)):
        return False
    oracle.ledger.stats["replayed_cores"] += 1
    if core.count > 1 and core.count == len(literals) - 1:
        relax_group(objective, oracle, literals)
    else:
        oracle.add_core(literals, core.below or 0)
        objective.take_known_core(literals)
    return True
