"""The 0/1 program from which the exact lower bounds come.

A column is a term, and a row a fact. So every solution cheaper than the upper bound is a point of
the program, at its own cost, and a bound on the program is a lower bound.
"""

from __future__ import annotations

import copy
import math

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses, Indices, Literals, starts_of
from corehit.base.linear_rows import LinearRows
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core, fixed_literals, is_literal
from corehit.oracles.relaxation import Relaxation
from corehit.oracles.rows import NO_INDICES, Floats, Rows
from corehit.reasoning.branch_and_cut import cost_unit, margin
from corehit.reasoning.cliques import clause_rows
from corehit.reasoning.linear_program.counter_rows import CounterRows
from corehit.reasoning.linear_program.pooled_program import PooledProgram


class LinearProgram(PooledProgram):
    def __init__(self, ledger: Ledger, options: Options) -> None:
        super().__init__(ledger, options)
        problem = ledger.problem
        self.unit = cost_unit(problem)
        self.target = math.inf
        self.is_whole = False
        """It has been given all the clauses and rows, so its 0/1 points are likely solutions. That
        only guides the search: the SAT oracle has the last word on each."""
        self.pairs = NO_INDICES.reshape(0, 2)
        """The binary clauses that it was given, over signed columns."""
        self._columns: dict[int, int] = {}
        self._counters = CounterRows()
        self._facts_seen = 0
        self._add_terms(problem.objective.tolist(), problem.weights / self.unit)

    @property
    def lacks_facts(self) -> bool:
        return self._facts_seen < self.ledger.fact_count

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
        return (most + min(0.5, margin(most))) / self.unit

    def begin_search(self, target: float) -> None:
        """Of a tree, for solutions that cost less."""
        self.target = target
        if self.proof:
            self.proof.tree.begin(int(target) if self.has_target else None)

    def close_node(self, path: tuple[int, ...]) -> None:
        """No solution below the limit makes those decisions."""
        if self.proof:
            self.proof.tree.close(path)

    def copy(self) -> LinearProgram:
        """On the same ledger, with a HiGHS model of its own."""
        return copy.deepcopy(self, {id(self.ledger): self.ledger})

    def column(self, term: int) -> int:
        """From 1, negative for the opposite of a column, and 0 if the term has none."""
        return self._columns.get(term, 0)

    def term(self, column: int) -> int:
        return self.terms[column - 1] if column > 0 else -self.terms[-column - 1]

    def cost(self, values: Floats) -> int:
        weights = self.ledger.problem.weights
        return int(weights[values[: len(weights)] > 0.5].sum())

    def rows_of(self, clauses: Clauses) -> Rows:
        """A row for each, less what is fixed. Binary clauses are gathered into cliques."""
        is_fixed = np.zeros(2 * self.ledger.problem.variable_count + 1, np.bool_)
        is_fixed[fixed_literals(self.ledger.facts)] = True
        self.ledger.work += 5 * len(clauses.literals)
        clauses, tautologies = clauses.tidy()
        clauses = clauses.select(~tautologies & ~clauses.satisfied(is_fixed))
        clauses = clauses.keep_literals(~is_fixed[-clauses.literals])
        self.pairs = np.concatenate([self.pairs, self._signed_columns(clauses.of_length(2))])
        return self._over_columns(clause_rows(clauses))

    def add_linear(self, rows: LinearRows) -> None:
        self.add_rows(self._over_columns(rows))
        self.ledger.stats["linear_rows"] += len(rows)

    def add_facts(self, lazily: bool = False) -> None:
        """Take in the ledger's new facts."""
        if not self.lacks_facts:
            return
        facts, self._facts_seen = self.ledger.facts_since(self._facts_seen), self.ledger.fact_count
        self._counters.define(facts)
        cores = [fact for fact in facts if isinstance(fact, Core)]
        if self.is_whole and self.ledger.problem.suits_rows:  # Its own rows count better.
            cores = [core for core in cores if all(map(is_literal, core.terms))]
        new, ties = self._counters.introduce([t for c in cores for t in c.terms], self._columns)
        self._add_terms(new, np.zeros(len(new)))
        self._fix([self._columns[core.terms[0]] for core in cores if len(core.terms) == 1])
        if rows := [(dict.fromkeys(c.terms, 1), c.count) for c in cores if len(c.terms) > 1] + ties:
            block = Rows.of_signed(
                starts_of(np.array([len(terms) for terms, _ in rows])),
                np.array([self._columns[term] for terms, _ in rows for term in terms]),
                np.array([value for terms, _ in rows for value in terms.values()]),
                np.array([least for _, least in rows]),
            )
            if self.proof:
                self.proof.tie(block, ties)
            self.add_rows(block, lazily)

    def relax(
        self, cutoff: float = math.inf, steps: int = tuning.LP_MAX_STEPS
    ) -> Relaxation | None:
        relaxation = self.highs.relax(cutoff, steps)
        self.charge()
        return relaxation

    def charge(self) -> None:
        """Put the work that HiGHS has done on the ledger."""
        self.ledger.work += self.highs.take_work()

    def _add_terms(self, terms: list[int], costs: Floats) -> None:
        if terms:
            for column, term in enumerate(terms, len(self.terms) + 1):
                self._columns[term], self._columns[-term] = column, -column
            self.terms += terms
            self._add_columns(costs)

    def _over_columns(self, rows: LinearRows) -> Rows:
        signed = self._signed_columns(rows.terms.literals)
        return Rows.of_signed(rows.terms.starts, signed, rows.coefficients, rows.least)

    def _signed_columns(self, literals: Literals) -> Indices:
        variables = np.flatnonzero(np.bincount(np.abs(literals).ravel())).tolist()
        new = [variable for variable in variables if variable not in self._columns]
        self._add_terms(new, np.zeros(len(new)))
        table = np.zeros(max(variables, default=0) + 1, np.int64)
        table[variables] = [self._columns[variable] for variable in variables]
        signed: Indices = table[np.abs(literals)] * np.sign(literals)
        return signed
