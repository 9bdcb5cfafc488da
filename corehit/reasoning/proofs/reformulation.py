"""OLL's rewriting of the objective, as a sum of constraints (Berg and others, CADE 2023).

A core says that its sum is at least 1. Each output that its counter adds to the objective makes
that "at least 1, and one more for each true output". The sum of those constraints, each times its
weight, says that the cost is at least the lower bound plus what is left of the objective.
"""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager

from corehit.ledger.proof_log import ProofLog, Sum


def one_more(output: str, at_least: int) -> str:
    """From `inputs + others >= d` to `inputs + others + ~output >= d + 1`, if d < `at_least`."""
    return f" {at_least - 1} * @{output}a + {at_least} d"


class ReformulationProof:
    def __init__(self, log: ProofLog) -> None:
        self._log = log
        self.sum: Sum = []
        self._cores: dict[int, tuple[list[int], str]] = {}
        """Each core and its label, by the identity of the list, which its counter shares."""

    def add_core(self, core: list[int], terms: Iterable[int], weight: int) -> None:
        label = self._log.clause(terms)
        self._cores[id(core)] = core, label
        self.sum.append(f"{label} {weight} * +")

    def add_output(self, core: list[int], output: int, at_least: int) -> None:
        self._extend(self._cores[id(core)][1], output, at_least)

    def add_clique(self, terms: Sequence[int], conjunction: int, weight: int) -> None:
        label = self._log.clique(terms)
        self.sum.append(f"{label} {weight} * +")
        self._extend(label, conjunction, len(terms))

    def prove_bound(self, value: int) -> None:
        self._log.prove_bound(value, self.sum)

    def hardening(self, count: int) -> AbstractContextManager[None]:
        return self._log.fixing(count, self.sum)

    def _extend(self, label: str, output: int, at_least: int) -> None:
        """The label passes to the stronger constraint, so the sum needs no change."""
        self._log.write(f"{label} pol {label}{one_more(self._log.names[output], at_least)} ;\n")
