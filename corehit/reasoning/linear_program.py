"""The 0/1 program that the hitting-set and MIP engines hand to HiGHS.

A column is a term, and a row a fact. So every solution cheaper than the upper bound is a point of
the program, at its own cost, and a bound on the program is a lower bound.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses, Indices, Literals, Mask, starts_of
from corehit.base.linear_rows import LinearRows
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core, Counter, Output, fixed_literals, is_literal
from corehit.oracles.highs import Highs
from corehit.oracles.relaxation import Relaxation
from corehit.oracles.rows import NO_INDICES, Floats, Rows, dot
from corehit.oracles.simplex import Lp
from corehit.reasoning.cliques import cover_edges, graph_of
from corehit.reasoning.row_pool import RowPool

TRUSTED_TOTAL_WEIGHT = 10**9
"""Past this, HiGHS's tolerances hide a unit of cost: even without `exact`, it only suggests."""

TRUSTED_COEFFICIENT = 10**5
"""Likewise, in a row."""

RELATIVE_MARGIN, ABSOLUTE_MARGIN = 1e-6, 0.01
"""Taken off a floating-point bound before it is rounded up."""


Row = tuple[dict[int, int], int]
"""A coefficient for each term, and the least that they add up to."""


class LinearProgram:
    def __init__(self, ledger: Ledger, options: Options, is_solved_once: bool) -> None:
        problem = ledger.problem
        self.ledger = ledger
        self.highs = Highs(options.seed, is_solved_once)
        self.is_trusted = problem.total_weight <= TRUSTED_TOTAL_WEIGHT and not options.exact
        self.unit = 1 << (problem.total_weight // TRUSTED_TOTAL_WEIGHT).bit_length()
        """HiGHS sees the weights divided by this."""
        self.target = math.inf
        self.is_whole = False
        """It has been given every constraint, so that each of its 0/1 points is a solution."""
        self.terms: list[int] = []
        """What each column means. The objective comes first, and no other column has a cost."""
        self.lower, self.upper = np.zeros(0, np.int64), np.zeros(0, np.int64)
        """The columns' bounds: what the facts fix, and what `restrict` was last given."""
        self._costs: Floats = np.zeros(0)
        self._fixed = np.zeros(0, np.int64)
        self._columns: dict[int, int] = {}
        self._blocks: list[Rows] = []
        self._pool, self._may_wait = RowPool(options.seed), options.uses("lazy_rows")
        self._cut_pool = RowPool(options.seed, tuning.CUT_POOL_ENTRIES)
        self._ages = NO_INDICES
        """For each row, the rounds of cuts for which it has been idle."""
        self._is_cut = np.zeros(0, np.bool_)
        self.cut_gain = 0.0
        """What the cuts have added to its cost."""
        self.pairs = NO_INDICES.reshape(0, 2)
        """The binary clauses that it was given, over signed columns."""
        self._inputs: dict[int, tuple[int, ...]] = {}
        self._counts: dict[int, set[int]] = {}
        self._facts_seen = 0
        self._add_columns(problem.objective.tolist(), problem.weights / self.unit)

    @property
    def rows(self) -> Rows:
        self._blocks = [Rows.join(self._blocks)]
        return self._blocks[0]

    @property
    def lp(self) -> Lp:
        rows = self.rows
        return Lp(self._costs, self.lower, self.upper, rows.starts, rows.columns, *rows.scaled)

    @property
    def lacks_facts(self) -> bool:
        return self._facts_seen < self.ledger.fact_count

    def copy(self) -> LinearProgram:
        """On the same ledger, with a HiGHS model of its own."""
        return copy.deepcopy(self, {id(self.ledger): self.ledger})

    def rows_of(self, clauses: Clauses) -> Rows:
        """A row for each, less what is fixed. Binary clauses are gathered into cliques."""
        is_fixed = np.zeros(2 * self.ledger.problem.variable_count + 1, np.bool_)
        is_fixed[fixed_literals(self.ledger.facts)] = True
        self.ledger.work += 5 * len(clauses.literals)
        clauses, tautologies = clauses.tidy()
        clauses = clauses.select(~tautologies & ~clauses.satisfied(is_fixed))
        clauses = clauses.keep_literals(~is_fixed[-clauses.literals])
        is_pair = clauses.lengths == 2
        all_pairs = clauses.of_length(2)
        is_pair &= is_pair.sum() <= tuning.LP_MAX_PAIRS
        pairs, others = clauses.select(is_pair).of_length(2), clauses.select(~is_pair)
        cliques = Clauses.from_lists(list(cover_edges(graph_of(pairs.tolist()))))
        least = np.concatenate([cliques.lengths - 1, np.ones(len(others), np.int64)])
        joined = Clauses.join([cliques, others])
        self.pairs = np.concatenate([self.pairs, self._signed_columns(all_pairs)])
        return self._over_columns(joined, np.ones(len(joined.literals), np.int64), least)

    def add_linear(self, rows: LinearRows) -> None:
        self.add_rows(self._over_columns(rows.terms, rows.coefficients, rows.least))
        self.is_trusted &= int(rows.coefficients.max(initial=0)) <= TRUSTED_COEFFICIENT
        self.ledger.stats["linear_rows"] += len(rows)

    def add_rows(self, rows: Rows, lazily: bool = False) -> None:
        if not len(rows):
            return
        if lazily and self._may_wait:
            self._pool.add(rows)
        else:
            self._blocks.append(rows)
            self._ages = np.append(self._ages, np.zeros(len(rows), np.int64))
            self._is_cut = np.append(self._is_cut, np.zeros(len(rows), np.bool_))
            self.highs.add_rows(rows)

    def add_cuts(self, cuts: Rows) -> None:
        self.add_rows(cuts)
        self._is_cut[len(self._is_cut) - len(cuts) :] = True

    def age_rows(self, is_idle: Mask, most_cut_age: int) -> Mask:
        """Rows that have long been idle go to their pools. Returns which stay."""
        self._ages = (self._ages + 1) * is_idle
        is_crowded = self._may_wait and len(self._ages) > tuning.CROWDED_ROWS_PER_COLUMN * len(
            self.terms
        )
        most = np.where(self._is_cut, most_cut_age, tuning.ROW_MAX_AGE if is_crowded else np.inf)
        is_cut = self._is_cut[is_old := self._ages > most]
        old = self._remove(is_old)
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

    def add_broken_rows(self, values: Floats) -> bool:
        """Of those that wait. True if there were any."""
        self.ledger.work += (self._pool.size + self._cut_pool.size) // 4
        if cuts := self._cut_pool.take_broken(values):
            self.add_cuts(cuts)
        if rows := self._pool.take_broken(values):
            self.add_rows(rows)
            self.ledger.stats["lazy_rows"] += len(rows)
        return bool(rows or cuts)

    def drop_fixed_columns(self) -> None:
        """From the rows, if that leaves few entries: HiGHS prices fixed columns like any other."""
        is_free = (self.lower < self.upper).take(self.rows.columns)
        if is_free.sum() < tuning.FREE_ENTRY_SHARE * len(is_free):
            is_cut, rows = self._is_cut, self._remove(np.ones(len(self.rows), np.bool_))
            self.add_rows(rows.select(~is_cut).within(*self.root_bounds))
            self.add_cuts(rows.select(is_cut).within(*self.root_bounds))

    def compact(self, values: Floats) -> None:
        """Drop what is fixed from the rows, and let those wait that the values leave slack."""
        self.restrict()
        rows = self.rows.within(self.lower, self.upper)
        is_slack = (rows.slacks(values) > tuning.LP_POOL_SLACK) & self._may_wait
        if rows.lengths[~is_slack].sum() < tuning.LP_COMPACTION_SHARE * len(self.rows.columns):
            self._remove(np.ones(len(self.rows), np.bool_))
            self.add_rows(rows.select(~is_slack))
            self.add_rows(rows.select(is_slack), lazily=True)

    def add_facts(self, with_counters: bool = True, lazily: bool = False) -> None:
        """Take in the ledger's new facts."""
        if not self.lacks_facts:
            return
        facts, self._facts_seen = self.ledger.facts_since(self._facts_seen), self.ledger.fact_count
        self._inputs.update((f.key, f.inputs) for f in facts if isinstance(f, Counter))
        cores = [fact for fact in facts if isinstance(fact, Core)]
        if not with_counters:
            cores = [core for core in cores if all(map(is_literal, core.terms))]
        rows = [(dict.fromkeys(c.terms, 1), c.count) for c in cores if len(c.terms) > 1]
        rows += self._counter_rows([term for core in cores for term in core.terms])
        self._fix([core.terms[0] for core in cores if len(core.terms) == 1])
        if rows:
            block = Rows.of_signed(
                starts_of(np.array([len(terms) for terms, _ in rows])),
                np.array([self._columns[term] for terms, _ in rows for term in terms]),
                np.array([value for terms, _ in rows for value in terms.values()]),
                np.array([least for _, least in rows]),
            )
            self.add_rows(block, lazily)

    @property
    def root_bounds(self) -> tuple[Indices, Indices]:
        """The columns' bounds in every cheaper solution."""
        return self._bounds(self._fixed)

    def restrict(self, assumed: Indices = NO_INDICES) -> bool:
        """Make just these signed columns true, besides those fixed. False if they conflict."""
        lower, upper = self._bounds(np.append(self._fixed, assumed))
        if (lower > upper).any():
            return False
        self.highs.set_bounds(lower, upper)
        self.lower, self.upper = lower, upper
        return True

    def relax(
        self, cutoff: float = math.inf, steps: int = tuning.LP_MAX_STEPS
    ) -> Relaxation | None:
        relaxation = self.highs.relax(cutoff, steps)
        self.charge()
        return relaxation

    def branch_and_cut(
        self,
        on_solution: Callable[[Floats], None],
        should_stop: Callable[[float], bool],
        suggest: Callable[[], Floats | None] = lambda: None,
    ) -> Floats | bool:
        def look(dual_bound: float) -> bool:
            self.charge()
            return should_stop(dual_bound)

        return self.highs.branch_and_cut(on_solution, look, suggest)

    def charge(self) -> None:
        """Put the work that HiGHS has done on the ledger."""
        self.ledger.work += self.highs.work
        self.highs.work = 0

    def column(self, term: int) -> int:
        """From 1, negative for the opposite of a column, and 0 if the term has none."""
        return self._columns.get(term, 0)

    def term(self, column: int) -> int:
        return self.terms[column - 1] if column > 0 else -self.terms[-column - 1]

    def allows(self, column: int) -> bool:
        """Whether the bounds let that signed column be true."""
        return bool(self.upper[column - 1] if column > 0 else not self.lower[-column - 1])

    def cost(self, values: Floats) -> int:
        weights = self.ledger.problem.weights
        return int(weights[values[: len(weights)] > 0.5].sum())

    @property
    def limit(self) -> int:
        """Solutions are sought below this cost."""
        return int(min(self.ledger.upper_bound, self.target))

    @property
    def has_target(self) -> bool:
        """Then what follows from `limit` is not a fact."""
        return self.target < self.ledger.upper_bound

    @property
    def cutoff(self) -> float:
        """A little above the most that such a solution can cost, in HiGHS's units."""
        most = self.limit - 1
        return (most + min(0.5, ABSOLUTE_MARGIN + RELATIVE_MARGIN * most)) / self.unit

    def report_dual_bound(self, bound: float) -> None:
        if self.is_trusted and math.isfinite(bound):
            safe = bound - ABSOLUTE_MARGIN - RELATIVE_MARGIN * abs(bound)
            self.ledger.raise_lower_bound(math.ceil(safe), exact=False)

    def report_outcome(self, outcome: Floats | bool) -> None:
        """Turn the end of a branch and cut into a bound."""
        if not self.is_trusted or outcome is False:
            return
        if outcome is True:
            self.ledger.close(exact=False)
            return
        weights = self.ledger.problem.weights
        unrounded = dot(outcome[: len(weights)], weights)
        if self.cost(outcome) - unrounded < 0.5:
            self.ledger.raise_lower_bound(self.cost(outcome), exact=False)
        else:  # HiGHS proved only the cost of values that its tolerance let pass for whole.
            self.report_dual_bound(unrounded)

    def _bounds(self, signed: Indices) -> tuple[Indices, Indices]:
        lower, upper = np.zeros_like(self.lower), np.ones_like(self.upper)
        lower[signed[signed > 0] - 1] = 1
        upper[-signed[signed < 0] - 1] = 0
        return lower, upper

    def _remove(self, chosen: Mask) -> Rows:
        rows = self.rows
        if chosen.any():
            self.highs.remove_rows(chosen)
            self._blocks, self._ages = [rows.select(~chosen)], self._ages[~chosen]
            self._is_cut = self._is_cut[~chosen]
        return rows.select(chosen)

    def _counter_rows(self, terms: list[int]) -> list[Row]:
        """Give each term a column, and tie the outputs among them to their counters' inputs."""
        grown: dict[int, None] = {}
        new: dict[int, None] = {}
        while terms:
            term = abs(terms.pop())
            if term in self._columns or term in new:
                continue
            new[term] = None
            if not is_literal(term):
                counter, at_least = Output.of(term)
                self._counts.setdefault(counter, set()).add(at_least)
                grown[counter] = None
                terms += self._inputs[counter]
        self._ensure_columns(new)
        rows: list[Row] = []
        for counter in grown:
            counts = sorted(self._counts[counter])
            outputs = [Output(counter, count).term for count in counts]
            # Each true output accounts for the inputs between its count and the one below.
            steps = zip(outputs, np.diff([0, *counts]).tolist(), strict=True)
            inputs = dict.fromkeys(self._inputs[counter], 1)
            rows.append((inputs | {output: -step for output, step in steps}, 0))
            rows += [
                ({low: 1, high: -1}, 0)
                for low, high in pairwise(outputs)
                if low in new or high in new
            ]
        return rows

    def _fix(self, terms: list[int]) -> None:
        if terms:
            self._fixed = np.append(self._fixed, [self._columns[term] for term in terms])
            if not self.restrict():
                self.ledger.close()

    def _ensure_columns(self, terms: Iterable[int]) -> None:
        if new := [term for term in terms if term not in self._columns]:
            self._add_columns(new, np.zeros(len(new)))

    def _add_columns(self, terms: list[int], costs: Floats) -> None:
        for column, term in enumerate(terms, len(self.terms) + 1):
            self._columns[term], self._columns[-term] = column, -column
        self.terms += terms
        self._costs = np.concatenate([self._costs, costs])
        self.lower = np.concatenate([self.lower, np.zeros(len(terms), np.int64)])
        self.upper = np.concatenate([self.upper, np.ones(len(terms), np.int64)])
        self.highs.add_columns(costs)

    def _over_columns(self, terms: Clauses, coefficients: Indices, least: Indices) -> Rows:
        signed = self._signed_columns(terms.literals)
        return Rows.of_signed(terms.starts, signed, coefficients, least)

    def _signed_columns(self, literals: Literals) -> Indices:
        variables = np.flatnonzero(np.bincount(np.abs(literals).ravel()))
        self._ensure_columns(variables.tolist())
        table = np.zeros(variables.max(initial=0) + 1, np.int64)
        table[variables] = [self._columns[variable] for variable in variables.tolist()]
        signed: Indices = table[np.abs(literals)] * np.sign(literals)
        return signed
