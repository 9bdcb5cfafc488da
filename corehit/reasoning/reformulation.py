"""The OLL reformulation: the objective, as cores rewrite it.

In every solution cheaper than the upper bound, cost = `lower_bound` + the weights of the true
literals + terms that are not written out yet, and are never negative: the counters of cores that
wait, and each counter's outputs above its lowest false one.
"""

from dataclasses import dataclass

from corehit.base import tuning
from corehit.base.options import Options
from corehit.reasoning.sat_oracle import Count, SatOracle


@dataclass(frozen=True)
class _Step:
    """An output of a counter, each of whose steps costs `weight`."""

    count: Count
    at_least: int
    weight: int


class Reformulation:
    def __init__(self, oracle: SatOracle, options: Options) -> None:
        self._oracle, self._options, self._ledger = oracle, options, oracle.ledger
        problem = oracle.ledger.problem
        self.weights = dict(zip(problem.objective.tolist(), problem.weights.tolist(), strict=True))
        self.lower_bound = 0
        self._threshold = problem.total_weight + 1
        self._assumed: dict[int, None] = {}
        self._steps: dict[int, _Step] = {}
        self._waiting: list[tuple[list[int], int, int]] = []
        self._heaviest = max(self.weights.values(), default=0)
        self._fixed_seen = 0

    def assumptions(self) -> list[int]:
        return list(self._assumed)

    @property
    def is_all_assumed(self) -> bool:
        return len(self._assumed) == len(self.weights)

    def forget_strata(self) -> None:
        """The next to be admitted is the heaviest again."""
        self._assumed.clear()
        self._threshold = self._ledger.problem.total_weight + 1

    def admit_next_stratum(self) -> list[int]:
        """Stratification: assume heavy literals first, so that early cores raise the bound most.

        The falling threshold also parts the levels of a lexicographic objective, and hardening
        then fixes each level before the next begins.
        """
        self.tighten()
        left_out = [literal for literal in self.weights if -literal not in self._assumed]
        heaviest = max(map(self.weights.__getitem__, left_out), default=0)
        is_stratified = self._options.uses("stratification")
        self._threshold = heaviest // tuning.STRATUM_RATIO + 1 if is_stratified else 1
        stratum = [literal for literal in left_out if self.weights[literal] >= self._threshold]
        self._assumed.update(dict.fromkeys(-literal for literal in stratum))
        self._ledger.stats["strata"] += len(stratum) < len(left_out)
        return stratum

    def take_core(self) -> None:
        """The oracle's last."""
        core = self._oracle.core
        self._oracle.share_core()
        self._ledger.stats["cores"] += 1
        weight = self._move_into_bound(core)
        if len(core) > 1:
            self._waiting.append((core, weight, self._oracle.core_below))
        if not self._options.uses("weight_aware_cores"):
            self.relax_waiting_cores()

    def take_known_core(self, core: list[int]) -> None:
        """Relax it at once, and ask the solver nothing."""
        weight = self._move_into_bound(core)
        if len(core) > 1:
            self._add_step(_Step(Count(self._oracle, core), 2, weight))

    def relax_waiting_cores(self) -> bool:
        """Weight-aware core extraction (Berg and Järvisalo, CP 2017): the counters of cores come in
        only once the weights that are left allow a model."""
        waiting, self._waiting = self._waiting, []
        self._ledger.stats["delayed_cores"] += len(waiting[1:])
        for core, weight, below in waiting:
            count = Count(self._oracle, core)
            self._oracle.share([count.at_least(1)], below)
            self._add_step(_Step(count, 2, weight))
        return bool(waiting)

    def tighten(self) -> None:
        """Hardening: fix what is too heavy for a cheaper solution. Then drop all that is fixed."""
        oracle = self._oracle
        slack = self._ledger.upper_bound - self.lower_bound
        if self._heaviest >= slack and self._options.uses("hardening"):
            for literal in [literal for literal, w in self.weights.items() if w >= slack]:
                self._ledger.stats["hardened"] += oracle.share([-literal], None)
            self._heaviest = max((w for w in self.weights.values() if w < slack), default=0)
        oracle.sync()
        for literal in oracle.fixed[self._fixed_seen :]:
            if weight := self.weights.get(literal):
                self.subtract(literal, weight)
                self.lower_bound += weight
            elif self.weights.pop(-literal, None):
                self._assumed.pop(literal, None)
        self._fixed_seen = len(oracle.fixed)
        self._ledger.raise_lower_bound(self.lower_bound)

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
        self._ledger.raise_lower_bound(self.lower_bound)

    def add(self, literal: int, weight: int) -> None:
        self.weights[literal] = weight
        self._heaviest = max(self._heaviest, weight)
        if weight >= self._threshold:
            self._assumed[-literal] = None

    def subtract(self, literal: int, weight: int) -> None:
        self.weights[literal] -= weight
        if self.weights[literal] < self._threshold:
            self._assumed.pop(-literal, None)
        if self.weights[literal] == 0:
            del self.weights[literal]
            if step := self._steps.pop(literal, None):
                self._add_step(_Step(step.count, step.at_least + 1, step.weight))

    def _move_into_bound(self, core: list[int]) -> int:
        weight: int = min(map(self.weights.__getitem__, core))
        for literal in core:
            self.subtract(literal, weight)
        self.lower_bound += weight
        return weight

    def _add_step(self, step: _Step) -> None:
        if step.at_least <= len(step.count.inputs):
            output = step.count.at_least(step.at_least)
            self._steps[output] = step
            self.add(output, step.weight)
