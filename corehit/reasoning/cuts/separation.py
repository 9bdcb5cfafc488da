"""One round of cuts: ask each kind, and keep those that cut deepest for their length."""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Mask
from corehit.base.options import Options
from corehit.oracles.rows import Floats, Rows
from corehit.reasoning.cuts import kernels
from corehit.reasoning.cuts.cliques import ConflictGraph
from corehit.reasoning.cuts.covers import cover_cuts
from corehit.reasoning.cuts.derivation import derive_cuts
from corehit.reasoning.cuts.gomory import gomory_cuts
from corehit.reasoning.cuts.rounding import Point
from corehit.reasoning.cuts.zero_half import zero_half_cuts
from corehit.reasoning.linear_program import LinearProgram

KINDS = ("clique_cuts", "zero_half_cuts", "cover_cuts", "gomory_cuts")


class Separator:
    def __init__(self, options: Options) -> None:
        self._options, self._random = options, np.random.default_rng(options.seed)
        self._graph: ConflictGraph | None = None

    def separate(self, program: LinearProgram, values: Floats, has_basis: bool) -> Rows:
        """Gomory cuts need HiGHS to hold the basis of these values."""
        ledger, uses = program.ledger, self._options.uses
        point = Point(program.rows, *program.root_bounds, values)
        found: dict[str, Rows] = {}
        if uses("clique_cuts") and kernels.are_compiled():
            self._graph = self._graph or ConflictGraph(program.pairs)
            found["clique_cuts"], steps = self._graph.cuts(
                point, self._random, tuning.CUT_SEARCH_STEPS
            )
            ledger.work += steps // tuning.CUT_STEPS_PER_WORK
        if uses("zero_half_cuts") and kernels.are_compiled():
            found["zero_half_cuts"], steps = zero_half_cuts(
                point, self._random, tuning.CUT_SEARCH_STEPS
            )
            ledger.work += steps // tuning.CUT_STEPS_PER_WORK
        if uses("cover_cuts") and ledger.stats["linear_rows"]:
            found["cover_cuts"], work = cover_cuts(point, self._random)
            ledger.work += work
        if uses("gomory_cuts") and has_basis:
            distances = np.abs(values - point.nearest)
            ranked = np.argsort(-distances * self._random.uniform(0.5, 1, len(values)))
            columns = ranked[distances[ranked] > 0.02][: tuning.GOMORY_COLUMNS]
            found["gomory_cuts"], entries = gomory_cuts(point, program.highs.inverse_rows(columns))
            ledger.work += 5 * entries
            program.charge()
        cuts = Rows.join([*found.values()])
        ledger.work += len(found) * (tuning.SEPARATION_WORK + len(point.rows.columns) // 2)
        is_chosen = self._choose(cuts, point)
        kinds = np.repeat([*found], [*map(len, found.values())])
        for kind in found:
            ledger.stats[kind] += int(is_chosen[kinds == kind].sum())
        cuts = cuts.select(is_chosen)
        if program.proof:
            derive_cuts(program.proof, point, cuts)
        return cuts

    def _choose(self, cuts: Rows, point: Point) -> Mask:
        norms = np.sqrt(np.bincount(cuts.owners, cuts.coefficients.astype(float) ** 2, len(cuts)))
        efficacies = (cuts.least - cuts.sums(point.values)) / np.maximum(norms, 1)
        longest = max(
            tuning.CUT_MAX_ENTRIES, 2 * len(point.rows.columns) // max(1, len(point.rows))
        )
        # Equal cuts have equal sums at a random point.
        sums = cuts.sums(self._random.integers(0, 1 << 30, len(point.values)).astype(float))
        order = np.unique(sums - cuts.least, return_index=True)[1]
        order = order[
            (efficacies[order] > tuning.CUT_MIN_EFFICACY) & (cuts.lengths[order] <= longest)
        ]
        order = order[
            np.argsort(
                -efficacies[order] / cuts.lengths[order] ** tuning.CUT_LENGTH_EXPONENT,
                kind="stable",
            )
        ]
        room = max(
            tuning.CUT_ROUND_MIN_ENTRIES, tuning.CUT_ROUND_ENTRY_SHARE * len(point.rows.columns)
        )
        is_chosen = np.zeros(len(cuts), np.bool_)
        is_chosen[order[cuts.lengths[order].cumsum() <= room]] = True
        return is_chosen
