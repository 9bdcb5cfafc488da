"""A program over 0/1 columns, whose rows and cuts come and go between it and two pools.

HiGHS gets its copy only when something first asks for it.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Indices, Mask
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.oracles.highs import Highs
from corehit.oracles.rows import NO_INDICES, Floats, Rows
from corehit.oracles.simplex import Lp
from corehit.reasoning.linear_program.row_pool import RowPool
from corehit.reasoning.proofs.rows import RowProof


class PooledProgram:
    def __init__(self, ledger: Ledger, options: Options) -> None:
        self.ledger = ledger
        self.terms: list[int] = []
        """What each column means. The objective comes first, and no other column has a cost."""
        self.proof = RowProof(ledger.log, self.terms) if ledger.log else None
        self.costs: Floats = np.zeros(0)
        self.lower, self.upper = NO_INDICES, NO_INDICES
        """The columns' bounds: what is fixed, and what `restrict` was last given."""
        self.cut_gain = 0.0
        """What the cuts have added to its cost."""
        self._fixed = NO_INDICES
        self._seed = options.seed
        self._highs: Highs | None = None
        self._blocks: list[Rows] = []
        self._pool, self._may_wait = RowPool(options.seed), options.uses("lazy_rows")
        self._cut_pool = RowPool(options.seed, tuning.CUT_POOL_ENTRIES)
        self._ages = NO_INDICES
        """For each row, the rounds of cuts for which it has been idle."""
        self._is_cut = np.zeros(0, np.bool_)

    @property
    def rows(self) -> Rows:
        self._blocks = [Rows.join(self._blocks)]
        return self._blocks[0]

    @property
    def lp(self) -> Lp:
        rows = self.rows
        return Lp(self.costs, self.lower, self.upper, rows.starts, rows.columns, *rows.scaled)

    @property
    def highs(self) -> Highs:
        if self._highs is None:
            self._highs = Highs(self._seed, is_solved_once=False)
            self._highs.load(self.costs, self.lower, self.upper, self.rows)
        return self._highs

    @property
    def root_bounds(self) -> tuple[Indices, Indices]:
        """The columns' bounds in every cheaper solution."""
        return self._bounds(self._fixed)

    def restrict(self, assumed: Indices = NO_INDICES) -> bool:
        """Make just these signed columns true, besides those fixed. False if they conflict."""
        lower, upper = self._bounds(np.append(self._fixed, assumed))
        if (lower > upper).any():
            return False
        if self._highs:
            self._highs.set_bounds(lower, upper)
        self.lower, self.upper = lower, upper
        return True

    def allows(self, column: int) -> bool:
        """Whether the bounds let that signed column be true."""
        return bool(self.upper[column - 1] if column > 0 else not self.lower[-column - 1])

    def add_rows(self, rows: Rows, lazily: bool = False) -> None:
        if not len(rows):
            return
        if lazily and self._may_wait:
            self._pool.add(rows)
            return
        self._blocks.append(rows)
        self._ages = np.append(self._ages, np.zeros(len(rows), np.int64))
        self._is_cut = np.append(self._is_cut, np.zeros(len(rows), np.bool_))
        if self._highs:
            self._highs.add_rows(rows)

    def add_cuts(self, cuts: Rows) -> None:
        self.add_rows(cuts)
        self._is_cut[len(self._is_cut) - len(cuts) :] = True

    def add_broken_rows(self, values: Floats) -> bool:
        """Of those that wait. True if there were any."""
        self.ledger.work += (self._pool.size + self._cut_pool.size) // 4
        if cuts := self._cut_pool.take_broken(values):
            self.add_cuts(cuts)
        if rows := self._pool.take_broken(values):
            self.add_rows(rows)
            self.ledger.stats["lazy_rows"] += len(rows)
        return bool(rows or cuts)

    def age_rows(self, is_idle: Mask, most_cut_age: int) -> Mask:
        """Rows that have long been idle go to their pools. Returns which stay."""
        self._ages = (self._ages + 1) * is_idle
        is_crowded = len(self._ages) > tuning.CROWDED_ROWS_PER_COLUMN * len(self.costs)
        most_row_age = tuning.ROW_MAX_AGE if is_crowded and self._may_wait else np.inf
        is_old = self._ages > np.where(self._is_cut, most_cut_age, most_row_age)
        is_cut, old = self._is_cut[is_old], self._remove(is_old)
        self._cut_pool.add(old.select(is_cut))
        self._pool.add(old.select(~is_cut))
        return ~is_old

    @property
    def cut_growth(self) -> float:
        """The factor by which the cuts multiply its entries."""
        lengths = self.rows.lengths
        return float((1 + lengths.sum()) / (1 + lengths[~self._is_cut].sum()))

    def forget_cuts(self) -> None:
        self._remove(self._is_cut)
        self._cut_pool.clear()
        self.cut_gain = 0.0

    def drop_fixed_columns(self) -> None:
        """From the rows, if that leaves few entries: HiGHS prices fixed columns like any other."""
        is_free = (self.lower < self.upper).take(self.rows.columns)
        if is_free.sum() < tuning.FREE_ENTRY_SHARE * len(is_free):
            is_cut, rows = self._is_cut, self._remove(np.ones(len(self.rows), np.bool_))
            self.add_rows(self._within_root(rows.select(~is_cut)))
            self.add_cuts(self._within_root(rows.select(is_cut)))

    def compact(self, values: Floats) -> None:
        """Drop what is fixed from the rows, and let those wait that the values leave slack."""
        self.restrict()
        rows = self._within_root(self.rows)
        is_slack = (rows.slacks(values) > tuning.LP_POOL_SLACK) & self._may_wait
        if rows.lengths[~is_slack].sum() < tuning.LP_COMPACTION_SHARE * len(self.rows.columns):
            self._remove(np.ones(len(self.rows), np.bool_))
            self.add_rows(rows.select(~is_slack))
            self.add_rows(rows.select(is_slack), lazily=True)

    def _within_root(self, rows: Rows) -> Rows:
        if self.proof:
            self.proof.restrict(rows, *self.root_bounds)
        return rows.within(*self.root_bounds)

    def _add_columns(self, costs: Floats) -> None:
        self.costs = np.concatenate([self.costs, costs])
        self.lower = np.concatenate([self.lower, np.zeros(len(costs), np.int64)])
        self.upper = np.concatenate([self.upper, np.ones(len(costs), np.int64)])
        if self._highs:
            self._highs.add_columns(costs)

    def _fix(self, signed: list[int]) -> None:
        if signed:
            self._fixed = np.append(self._fixed, signed)
            if not self.restrict():
                self.ledger.close()

    def _bounds(self, signed: Indices) -> tuple[Indices, Indices]:
        lower, upper = np.zeros_like(self.lower), np.ones_like(self.upper)
        lower[signed[signed > 0] - 1] = 1
        upper[-signed[signed < 0] - 1] = 0
        return lower, upper

    def _remove(self, chosen: Mask) -> Rows:
        rows = self.rows
        if chosen.any():
            self._blocks, self._ages = [rows.select(~chosen)], self._ages[~chosen]
            self._is_cut = self._is_cut[~chosen]
            if self._highs:
                self._highs.remove_rows(chosen)
        return rows.select(chosen)
