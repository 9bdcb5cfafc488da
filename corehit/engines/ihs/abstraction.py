"""Abstract cores (Berg, Bacchus and Poole, SAT 2020), for when the lower bound stalls.

Literals of equal weight that share cores form a cluster. The solver is then told how many of a
cluster may be violated, and not which. One core over such counts stands for exponentially many
plain ones; and a model under the counts costs no more than the hitting set that they came from.
"""

from dataclasses import dataclass

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices, Mask
from corehit.base.options import Options
from corehit.ledger.messages import Core
from corehit.reasoning.sat_oracle import Count, SatOracle
from corehit.reasoning.trigger import HELPED, Trigger


@dataclass(frozen=True)
class _Cluster:
    places: Indices
    """In the objective."""
    count: Count
    weight: int


class Abstraction:
    def __init__(self, oracle: SatOracle, options: Options) -> None:
        self._oracle, self._ledger = oracle, oracle.ledger
        self._is_on = options.uses("abstract_cores")
        self.clusters: dict[tuple[int, ...], _Cluster] = {}
        self._trigger = Trigger(tuning.ABSTRACTION_CORES)
        self._largest = tuning.FIRST_CLUSTER_LITERALS
        self._progress = (0, 0.0)
        self._outputs: dict[int, tuple[_Cluster, int]] = {}
        self._groups = {literal: [literal] for literal in self._ledger.problem.objective.tolist()}

    def assumptions(self, hitting_set: Mask) -> dict[int, int]:
        """Literals that allow no more than the set does, each with the weight that it saves."""
        problem = self._ledger.problem
        is_plain = ~hitting_set
        counted: dict[int, int] = {}
        for cluster in self.clusters.values():
            is_plain[cluster.places] = False
            counted |= self._at_most(cluster, int(hitting_set[cluster.places].sum()))
        literals, weights = -problem.objective[is_plain], problem.weights[is_plain]
        return dict(zip(literals.tolist(), weights.tolist(), strict=True)) | counted

    def loosened(self, literal: int) -> dict[int, int]:
        """What to assume once that literal may be true: for a count, the next one up."""
        return self._at_most(*self._outputs[literal]) if literal in self._outputs else {}

    def is_due(self) -> bool:
        lower_bound, cores = self._progress
        self._progress = (self._ledger.lower_bound, self._ledger.stats["cores"])
        self._trigger.effort += self._progress[1] - cores
        if self._ledger.lower_bound > lower_bound:
            self._trigger.effort = 0
        return self._is_on and self._trigger.is_due()

    def cluster(self) -> None:
        problem = self._ledger.problem
        places = {literal: place for place, literal in enumerate(problem.objective.tolist())}
        self._merge_groups(dict(zip(places, problem.weights.tolist(), strict=True)))
        old, self.clusters = self.clusters, {}
        for group in {id(group): group for group in self._groups.values()}.values():
            if len(group) > 2:
                members = np.array([places[literal] for literal in group])
                self.clusters[tuple(group)] = old.get(tuple(group)) or self._count(members)
        self._largest *= 2
        self._trigger.report(HELPED)

    def _merge_groups(self, weights: dict[int, int]) -> None:
        """Join the groups that a core touches, smallest cores first, while they stay in size."""
        groups = self._groups
        cores = [fact.terms for fact in self._ledger.facts if isinstance(fact, Core)]
        fixed = {abs(terms[0]) for terms in cores if len(terms) == 1}
        for terms in sorted(cores, key=len):
            last_of_weight: dict[int, int] = {}
            for literal in terms:
                if literal not in groups or abs(literal) in fixed:
                    continue
                kept = groups[last_of_weight.setdefault(weights[literal], literal)]
                if (joined := groups[literal]) is kept:
                    continue
                if len(kept) + len(joined) <= self._largest:
                    kept += joined
                    groups.update(dict.fromkeys(joined, kept))

    def _count(self, places: Indices) -> _Cluster:
        problem = self._ledger.problem
        count = Count(self._oracle, problem.objective[places].tolist())
        count.exhaust(tuning.EXHAUSTION_CONFLICTS)
        self._ledger.stats["clusters"] += 1
        return _Cluster(places, count, int(problem.weights[places[0]]))

    def _at_most(self, cluster: _Cluster, most: int) -> dict[int, int]:
        if most >= len(cluster.places):
            return {}
        output = cluster.count.at_least(most + 1)
        self._outputs[output] = (cluster, most + 1)
        return {-output: cluster.weight}
