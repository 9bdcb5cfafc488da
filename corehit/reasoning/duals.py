"""An exact lower bound and exact fixings from floating-point duals.

For rows Ax >= r and any y >= 0, cost = y.Ax + d.x >= y.r + d.x, where d = w - yA. That is
integer arithmetic once y is scaled and rounded, so an error in the duals weakens the bound and
cannot break it. Reduced-cost fixing (Bacchus, Hyttinen, Järvisalo and Saikko, CP 2017) follows:
a column whose other value would lift the bound to the upper bound keeps this one.
"""

from collections.abc import Callable
from contextlib import ExitStack

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices, Weights
from corehit.ledger.messages import Core
from corehit.oracles.highs import Highs
from corehit.oracles.relaxation import Relaxation
from corehit.oracles.rows import NO_INDICES, Floats, Rows, dot
from corehit.reasoning.linear_program import LinearProgram

SCALE = 1 << 24
"""Duals are rounded to this fraction of a unit of cost."""
LARGEST_DUAL = 1e100
"""Any larger one is left out, so that no product overflows a float."""
DRIFT = 1e-6
"""The share of a relaxation's cost that honest rounding may lose."""


class ExactBound:
    """On the cost of any point within the rows and the bounds, which must not be negative."""

    def __init__(
        self,
        rows: Rows,
        bounds: tuple[Indices, Indices],
        weights: Weights | Indices,
        duals: Floats,
        unit: float = 1,
    ) -> None:
        """The weights are those of the first columns, and the duals are for them in that unit."""
        lower, upper = bounds
        is_used, widest = (duals > 0) & (duals < LARGEST_DUAL), int(upper.max(initial=1))
        # The duals are of the scaled rows, so those of the exact rows need a finer fraction. So do
        # wide columns, which multiply what the rounding leaves.
        self._scale = scale = SCALE * int(rows.scales[is_used].max(initial=1)) * widest
        scaled = np.floor(np.where(is_used, duals, 0) * (unit * float(scale) / rows.scales) + 0.5)
        largest = scale * (1 + np.abs(weights).sum(dtype=float)) + dot(scaled, rows.magnitudes)
        # Machine integers where no sum can overflow them, and Python's otherwise.
        kind = np.int64 if largest * widest < 2**61 else object
        multipliers = np.array(scaled if kind is np.int64 else [*map(int, scaled)], kind)
        self.multipliers, self._reduced = multipliers, np.zeros(len(lower), kind)
        self._reduced[: len(weights)] = weights.astype(kind) * scale
        used = np.repeat(is_used, rows.lengths)
        products = np.repeat(multipliers[is_used], rows.lengths[is_used])
        products *= rows.coefficients[used].astype(kind, copy=False)
        np.subtract.at(self._reduced, rows.columns[used], products)
        cheapest = np.where(self._reduced > 0, lower, upper).astype(kind)
        self._scaled = int(multipliers @ rows.least.astype(kind)) + int(self._reduced @ cheapest)

    @property
    def value(self) -> int:
        return -(-self._scaled // self._scale)


class DualBound(ExactBound):
    def __init__(self, program: LinearProgram, duals: Floats) -> None:
        self._program, rows, ledger = program, program.rows, program.ledger
        self._rows = rows
        ledger.work += tuning.DUAL_BOUND_WORK + (len(rows.columns) + 4 * len(program.terms)) // 8
        bounds = program.lower, program.upper
        super().__init__(rows, bounds, ledger.problem.weights, duals, program.unit)

    @property
    def cost(self) -> float:
        """Before rounding up, in HiGHS's units."""
        return self._scaled / (self._scale * self._program.unit)

    @property
    def _gap(self) -> int:
        """Scaled: from the bound to the most that a solution may cost."""
        return self._scale * (self._program.limit - 1) - self._scaled

    def raise_lower_bound(self) -> None:
        """Only of a program that no node restricts."""
        self._prove()
        self._program.ledger.raise_lower_bound(self.value)

    def justify(self, depth: int) -> None:
        """Tell a certificate why the node at that depth is closed, or fixes its columns."""
        program = self._program
        if proof := program.proof:
            if self._gap < 0 or len(self.fixed_columns()):
                rows = proof.sum(self._rows, self.multipliers)
                proof.tree.add(depth, rows, self._scale, program.has_target)
            if not (depth or proof.tree.has_target):
                self._prove()

    def confirms(self, relaxation: Relaxation) -> bool:
        """Whether that is an optimum which rounding errors have not spoilt."""
        least = relaxation.cost * (1 - DRIFT) - 1
        return relaxation.is_optimal and self.value / self._program.unit >= least

    def fixed_columns(self) -> Indices:
        """Signed columns that are true in every solution within the program's limit and bounds."""
        program = self._program
        is_free = (program.lower < program.upper)[: len(self._reduced)]
        places = np.flatnonzero((np.abs(self._reduced) > self._gap) & is_free)
        return np.where(self._reduced[places] < 0, places + 1, -places - 1)

    def deviations(self, steps: int) -> tuple[Indices, Indices, Indices]:
        """Each column's cheaper value, those that may take the other, and the price of that.

        Within the program's limit and bounds, a solution's prices add up to at most `steps`.
        """
        program, sizes = self._program, np.abs(self._reduced)
        places = np.flatnonzero((sizes <= self._gap) & (program.lower < program.upper))
        prices = [size * steps // max(self._gap, 1) for size in sizes[places].tolist()]
        cheaper = np.where(self._reduced < 0, program.upper, program.lower)
        return cheaper, places, np.array(prices, np.int64)

    def share_fixings(self) -> None:
        """Only of a program that no node restricts."""
        program, ledger = self._program, self._program.ledger
        assert not program.has_target
        if ledger.closed or not len(columns := self.fixed_columns()):
            return
        with ExitStack() as reasons:
            if proof := program.proof:
                rows = proof.sum(self._rows, self.multipliers)
                reasons.enter_context(proof.log.fixing(len(columns), rows, self._scale))
            for term in map(program.term, columns.tolist()):
                ledger.stats["fixed_by_reduced_cost"] += ledger.share(Core((term,)))

    def _prove(self) -> None:
        proof = self._program.proof
        if proof and self.value > max(proof.log.bound, self._program.ledger.lower_bound):
            proof.log.prove_bound(self.value, proof.sum(self._rows, self.multipliers), self._scale)


def is_infeasible(program: LinearProgram, depth: int = 0) -> bool:
    """After HiGHS has said so, of the node at that depth."""
    proof, rows = program.proof, program.rows

    def justify(multipliers: Indices) -> None:
        if proof:
            proof.tree.add(depth, proof.sum(rows, multipliers))

    return proves_empty(rows, (program.lower, program.upper), program.highs, justify)


def proves_empty(
    rows: Rows,
    bounds: tuple[Indices, Indices],
    highs: Highs,
    on_multipliers: Callable[[Indices], object] = len,
) -> bool:
    """By Farkas's lemma: with all weights 0, a bound above 0 leaves no point at all."""
    if (rows.least[rows.lengths == 0] > 0).any():  # HiGHS gives no ray for this.
        return True
    ray = highs.ray()
    if ray is None or not ray.any():
        return False
    bound = ExactBound(rows, bounds, NO_INDICES, ray / np.abs(ray).max())
    if bound.value > 0:
        on_multipliers(bound.multipliers)
    return bound.value > 0
