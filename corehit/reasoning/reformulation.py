"""The OLL reformulation of a ledger's objective: it shares its cores, and hardens by the bound.

So it holds in every solution that is cheaper than the upper bound.
"""

from contextlib import nullcontext

from corehit.base import tuning
from corehit.base.options import Options
from corehit.reasoning.proofs.reformulation import ReformulationProof
from corehit.reasoning.residual_objective import ResidualObjective, Step
from corehit.reasoning.sat_oracle import Count, SatOracle


class Reformulation(ResidualObjective):
    def __init__(self, oracle: SatOracle, options: Options) -> None:
        self._oracle, self._options, self._ledger = oracle, options, oracle.ledger
        literals, weights = oracle.ledger.problem.objective, oracle.ledger.problem.weights
        super().__init__(dict(zip(literals.tolist(), weights.tolist(), strict=True)))
        self._waiting: list[tuple[list[int], int, int]] = []
        self._fixed_seen = self._next_hardening = 0
        self._proof = ReformulationProof(oracle.ledger.log) if oracle.ledger.log else None

    def admit_next_stratum(self) -> list[int]:
        """Hardening fixes each level of a lexicographic objective before the next begins."""
        self.tighten()
        stratum = self.admit(self._options.uses("stratification"))
        self._ledger.stats["strata"] += not self.is_all_assumed
        return stratum

    def take_core(self) -> None:
        """The oracle's last."""
        core = self._oracle.core
        self._oracle.share_core()
        self._ledger.stats["cores"] += 1
        weight = self.move_into_bound(core)
        if len(core) > 1:
            self._waiting.append((core, weight, self._oracle.core_below))
        if not self._options.uses("weight_aware_cores"):
            self.relax_waiting_cores()

    def take_known_core(self, core: list[int]) -> None:
        """Relax it at once, and ask the solver nothing."""
        weight = self.move_into_bound(core)
        if len(core) > 1:
            self.add_step(Step(Count(self._oracle, core), 2, weight))

    def move_into_bound(self, core: list[int]) -> int:
        weight = super().move_into_bound(core)
        if self._proof:
            self._proof.add_core(core, map(self._oracle.term, core), weight)
        return weight

    def add_step(self, step: Step) -> None:
        super().add_step(step)
        if self._proof and step.at_least <= len(step.count.inputs):
            output = self._oracle.term(step.count.at_least(step.at_least))
            self._proof.add_output(step.count.inputs, output, step.at_least)

    def conjoin(self, inputs: list[int], weight: int) -> int:
        """Their conjunction. All but one are true, and so much of each one's weight is taken."""
        output, term = self._oracle.conjunction(inputs), self._oracle.term
        if self._proof:
            self._proof.add_clique([*map(term, inputs)], term(output), weight)
        return output

    def relax_waiting_cores(self) -> bool:
        """Weight-aware core extraction (Berg and Järvisalo, CP 2017): the counters of cores come in
        only once the weights that are left allow a model."""
        waiting, self._waiting = self._waiting, []
        self._ledger.stats["delayed_cores"] += len(waiting[1:])
        for core, weight, below in waiting:
            count = Count(self._oracle, core)
            self._oracle.share([count.at_least(1)], below)
            self.add_step(Step(count, 2, weight))
        return bool(waiting)

    def tighten(self) -> None:
        """Hardening: fix what is too heavy for a cheaper solution. Then drop all that is fixed."""
        oracle = self._oracle
        slack = self._ledger.upper_bound - self.lower_bound
        if self._heaviest >= slack and self._options.uses("hardening"):
            self._harden(slack)
        oracle.sync()
        for literal in oracle.fixed[self._fixed_seen :]:
            if weight := self.weights.get(literal):
                self.subtract(literal, weight)
                self.lower_bound += weight
            elif self.weights.pop(-literal, None):
                self._assumed.pop(literal, None)
        self._fixed_seen = len(oracle.fixed)
        self.raise_lower_bound(0)

    def written_out(self) -> dict[int, int]:
        """The weights, with each counter's outputs as far up as a cheaper solution can reach.

        No core may be waiting. A solution that passes those outputs costs too much anyway.
        """
        self.tighten()
        weights = dict(self.weights)
        slack = self._ledger.upper_bound - self.lower_bound
        for literal, step in self._steps.items():
            highest = min(len(step.count.inputs), step.at_least + slack // step.weight + 1)
            if literal in self.weights:
                counts = range(highest, step.at_least, -1)
                weights.update({step.count.at_least(count): step.weight for count in counts})
        return weights

    def raise_lower_bound(self, weight: int) -> None:
        self.lower_bound += weight
        if self._proof:
            self._proof.prove_bound(self.lower_bound)
        self._ledger.raise_lower_bound(self.lower_bound)

    def _harden(self, slack: int) -> None:
        """A certificate has to add up all the cores each time, so it hardens less often."""
        ledger, proof = self._ledger, self._proof
        if ledger.work < self._next_hardening:
            return
        if heavy := [literal for literal, weight in self.weights.items() if weight >= slack]:
            with proof.hardening(len(heavy)) if proof else nullcontext():
                for literal in heavy:
                    ledger.stats["hardened"] += self._oracle.share([-literal], None)
            if proof:
                self._next_hardening = ledger.work + tuning.PROOF_CORE_WORK * len(proof.sum)
        self._heaviest = max((w for w in self.weights.values() if w < slack), default=0)
