"""Replay: rewrite the objective by the cores that the ledger already holds, with no SAT call.

Any order is sound, since each core is a fact.
"""

import math

from corehit.engines.oll.at_most_ones import relax_group
from corehit.engines.oll.reformulation import Reformulation
from corehit.engines.prover import Prover
from corehit.search.messages import Core, Output, in_replay_order, is_literal


def replay(objective: Reformulation, prover: Prover, clauses: float = math.inf) -> None:
    """It leaves out cores whose counters, written out in full, would pass so many clauses."""
    for core in in_replay_order(prover.ledger.facts):
        size = len(core.terms)
        if size == 1:
            for term in _with_lower_counts(core.terms[0]):
                _apply(objective, prover, Core((term,)))
        elif core.count > 1:
            _apply(objective, prover, core)
        elif size**2 <= clauses and _apply(objective, prover, core):
            clauses -= size**2


def _with_lower_counts(term: int) -> list[int]:
    if term < 0 or is_literal(term):
        return [term]
    counter, at_least = Output.of(term)
    return [Output(counter, count).term for count in range(1, at_least + 1)]


def _apply(objective: Reformulation, prover: Prover, core: Core) -> bool:
    """Only if each of its terms still has weight."""
    literals = list(dict.fromkeys(map(prover.literal, core.terms)))
    if not literals or not all(map(objective.weights.__contains__, literals)):
        return False
    prover.ledger.stats["replayed_cores"] += 1
    if core.count > 1 and core.count == len(literals) - 1:
        relax_group(objective, prover, literals)
    else:
        prover.solver.add_clause(literals)
        objective.take_known_core(literals)
    return True
