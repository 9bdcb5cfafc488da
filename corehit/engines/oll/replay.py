"""Replay: rewrite the objective by the cores that the ledger already holds, with no SAT call.

Any order is sound, since each core is a fact. The order in which a core-guided search once relaxed
them is best: it rebuilds the same counters, so that the later cores over those apply too.
"""

from corehit.engines.oll.at_most_ones import relax_group
from corehit.engines.oll.reformulation import Reformulation
from corehit.engines.prover import Prover
from corehit.search.messages import Core, Counter, Output, is_literal


def replay(objective: Reformulation, prover: Prover) -> None:
    facts = prover.ledger.facts
    counted = {fact.inputs for fact in facts if isinstance(fact, Counter)}
    cores = [fact for fact in facts if isinstance(fact, Core)]
    never_relaxed = []
    for core in cores:
        if len(core.terms) == 1:
            for term in _with_lower_counts(core.terms[0]):
                _apply(objective, prover, Core((term,)))
        elif core.terms in counted or core.count > 1:
            _apply(objective, prover, core)
        else:
            never_relaxed.append(core)
    for core in sorted(never_relaxed, key=lambda core: len(core.terms)):
        _apply(objective, prover, core)


def _with_lower_counts(term: int) -> list[int]:
    if term < 0 or is_literal(term):
        return [term]
    counter, at_least = Output.of(term)
    return [Output(counter, count).term for count in range(1, at_least + 1)]


def _apply(objective: Reformulation, prover: Prover, core: Core) -> None:
    """Only if each of its terms still has weight."""
    literals = list(dict.fromkeys(map(prover.literal, core.terms)))
    if not literals or not all(map(objective.weights.__contains__, literals)):
        return
    prover.ledger.stats["replayed_cores"] += 1
    if core.count > 1 and core.count == len(literals) - 1:
        relax_group(objective, prover, literals)
    else:
        prover.solver.add_clause(literals)
        objective.take_known_core(literals)
