"""One round of cuts: ask each kind, and keep those that cut deepest for their length."""

import numpy as np

from corehit.base.clauses import Mask
from corehit.base.options import Options
from corehit.oracles.rows import Floats, Rows
from corehit.reasoning.cuts import kernels
from corehit.reasoning.cuts.cliques import ConflictGraph
from corehit.reasoning.cuts.covers import cover_cuts
from corehit.reasoning.cuts.gomory import gomory_cuts
from corehit.reasoning.cuts.rounding import Point
from corehit.reasoning.cuts.zero_half import zero_half_cuts
from corehit.reasoning.linear_program import LinearProgram

# Tuned
SEARCH_STEPS = 20_000_000  # Of a kernel, in one round. More finds more cuts, slowly.
STEPS_PER_WORK = 15  # Measured.
SEPARATION_WORK = 20_000  # Measured: the Python of one kind of cut.
GOMORY_COLUMNS = 100  # Tried in one round. More finds more cuts, slowly.
MIN_EFFICACY = 0.01  # The distance by which a cut passes the point. Less adds more weak cuts.
ROUND_MIN_ENTRIES = 5000  # In the cuts of one round. More means fewer, slower LPs.
ROUND_ENTRY_SHARE = 0.3  # Of the program's entries, if that is more. Likewise.
LENGTH_EXPONENT = 0.0  # On a cut's length, in ranking it. More prefers sparse cuts.
CUT_MAX_ENTRIES = 500  # In one cut, unless the rows are as long. More slows every step.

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
            found["clique_cuts"], steps = self._graph.cuts(point, self._random, SEARCH_STEPS)
            ledger.work += steps // STEPS_PER_WORK
        if uses("zero_half_cuts") and kernels.are_compiled():
            found["zero_half_cuts"], steps = zero_half_cuts(point, self._random, SEARCH_STEPS)
            ledger.work += steps // STEPS_PER_WORK
        if uses("cover_cuts") and ledger.stats["linear_rows"]:
            found["cover_cuts"], work = cover_cuts(point, self._random)
            ledger.work += work
        if uses("gomory_cuts") and has_basis:
            distances = np.abs(values - point.nearest)
            ranked = np.argsort(-distances * self._random.uniform(0.5, 1, len(values)))
            columns = ranked[distances[ranked] > 0.02][:GOMORY_COLUMNS]
            found["gomory_cuts"], entries = gomory_cuts(point, program.highs.inverse_rows(columns))
            ledger.work += 5 * entries
            program.charge()
        cuts = Rows.join([*found.values()])
        ledger.work += len(found) * (SEPARATION_WORK + len(point.rows.columns) // 2)
        is_chosen = self._choose(cuts, point)
        kinds = np.repeat([*found], [*map(len, found.values())])
        for kind in found:
            ledger.stats[kind] += int(is_chosen[kinds == kind].sum())
        return cuts.select(is_chosen)

    def _choose(self, cuts: Rows, point: Point) -> Mask:
        norms = np.sqrt(np.bincount(cuts.owners, cuts.coefficients.astype(float) ** 2, len(cuts)))
        efficacies = (cuts.least - cuts.sums(point.values)) / np.maximum(norms, 1)
        longest = max(CUT_MAX_ENTRIES, 2 * len(point.rows.columns) // max(1, len(point.rows)))
        # Equal cuts have equal sums at a random point.
        sums = cuts.sums(self._random.integers(0, 1 << 30, len(point.values)).astype(float))
        order = np.unique(sums - cuts.least, return_index=True)[1]
        order = order[(efficacies[order] > MIN_EFFICACY) & (cuts.lengths[order] <= longest)]
        order = order[
            np.argsort(-efficacies[order] / cuts.lengths[order] ** LENGTH_EXPONENT, kind="stable")
        ]
        room = max(ROUND_MIN_ENTRIES, ROUND_ENTRY_SHARE * len(point.rows.columns))
        is_chosen = np.zeros(len(cuts), np.bool_)
        is_chosen[order[cuts.lengths[order].cumsum() <= room]] = True
        return is_chosen
