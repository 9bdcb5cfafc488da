"""A problem as an integer program, and the way between its points and the problem's solutions.

Every solution is a point, at its own cost, so a bound on the program is a lower bound. The converse
fails where a global constraint has no linear form, so each point is checked on its way back.

Column v is Boolean v, and the integers follow, each less its least value. A condition is a big-M
term. What only restates a column takes no part: an integer that is a Boolean, the digits of an
integer, and a bound literal that no row uses.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Assignment, Clauses, Indices, Literals, Mask, totals, true_literals
from corehit.base.constraints import ALWAYS, Expansion, Maximum
from corehit.base.linear_rows import LinearRows
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core, Solution, is_literal
from corehit.oracles.rows import Rows
from corehit.reasoning.branch_and_cut import cost_unit
from corehit.reasoning.cliques import clause_rows
from corehit.reasoning.integer_program import IntegerProgram
from corehit.reasoning.sat_oracle import SatOracle


class Terms:
    """Literals or operands. Each is an offset plus a sign times a column, by its signed number."""

    def __init__(self, columns: Indices, signs: Indices, offsets: Indices, total: int) -> None:
        """Of the positive ones, from 0. One and its opposite add up to the total."""
        self.columns = np.concatenate([columns, columns[:0:-1]])
        self.signs = np.concatenate([signs, -signs[:0:-1]])
        self.offsets = np.concatenate([offsets, total - offsets[:0:-1]])

    def rows(self, rows: LinearRows) -> Rows:
        terms, starts = rows.terms.literals, rows.terms.starts
        least = rows.least - totals(rows.coefficients * self.offsets[terms], starts)
        return Rows(starts, self.columns[terms], rows.coefficients * self.signs[terms], least)


class Linearisation:
    def __init__(self, ledger: Ledger, options: Options, with_cores: bool = False) -> None:
        """With the ledger's cores, only the cheaper solutions need be points."""
        self._ledger, self._options = ledger, options
        self._problem = problem = ledger.problem
        self.unit = cost_unit(problem) >> problem.lost_bits
        """HiGHS is to see the program's costs divided by this."""
        self._size = size = problem.variable_count + 1
        self._heads = np.maximum.accumulate(np.arange(size) * ~problem.unary_tails)
        """For each variable, the first digit of its integer in unary, or else itself."""
        self._is_digit = np.bincount(self._heads)[self._heads] > 1
        self._literals = Terms(self._heads, 1 - problem.unary_tails, np.zeros(size, np.int64), 1)
        self._operands, widths = self._place_integers()
        self._upper = np.concatenate([np.bincount(self._heads, minlength=size), widths])
        self._expansions = [each for each in problem.constraints.globals if type(each) is Expansion]

        clauses, tautologies = problem.linear_clauses.tidy()
        parts = [clause_rows(clauses.select(~tautologies)), problem.linear_form[1]]
        rows = self._literals.rows(LinearRows.join(parts + self._cores() * with_cores))
        costs, constant = self._objective()
        rows = Rows.join([rows.merged(), *self._integer_rows(rows, costs)])
        self._is_used = (np.bincount(rows.columns, minlength=len(costs)) > 0) | (costs != 0)
        upper = self._upper * self._is_used
        self.program = IntegerProgram(rows, 0 * upper, upper, costs, constant).tightened()
        """None if it is plain that it has no point. Its costs lack `problem.lost_bits`."""
        ledger.work += tuning.LINEARISATION_WORK * (len(rows.columns) + len(costs))

    def point_of(self, solution: Solution) -> Indices:
        assert self.program
        counts = np.bincount(self._heads[solution.assignment], minlength=self._size)
        point = np.concatenate(
            [counts, solution.integers - self._problem.constraints.domains[:, 0]]
        )
        return np.where(self.program.is_free, point, self.program.lower)

    def offer(self, point: Indices) -> bool:
        """False if it is no solution."""
        problem, operands = self._problem, self._operands
        values = operands.offsets + operands.signs * point[operands.columns]
        integers = values[1 : len(problem.constraints.domains) + 1]
        assignment = point[self._heads] > np.arange(self._size) - self._heads
        for integer, digits, weights, least in self._expansions:
            if weights[-1:] > (1,):  # Binary. The others are bound literals.
                bits = (values[integer] - least) // np.array(weights) % 2 == 1
                assignment[np.abs(digits)] = bits == (np.array(digits) > 0)
        literals, bounded, reached = problem.constraints.bound_literals.T
        assignment[np.abs(literals)] = (values[bounded] >= reached) == (literals > 0)
        if problem.encoding_count:
            assignment = self._completed(assignment)
        if is_solution := problem.is_satisfied_by(assignment, integers):
            self._ledger.offer(assignment, integers)
        return is_solution

    def _completed(self, assignment: Assignment) -> Assignment:
        """A SAT solver fills in the encodings of the rows, and the digits if they have an order."""
        is_used = self._is_used[self._heads]
        for is_kept in (is_used, is_used & ~self._is_digit):
            assumptions = true_literals(assignment)[is_kept[1:]].tolist()
            if self._oracle.solve(assumptions, tuning.SAT_SLICE_CONFLICTS):
                return self._oracle.solver.model()
        return assignment

    @cached_property
    def _oracle(self) -> SatOracle:
        return SatOracle(self._ledger, self._options)

    def _place_integers(self) -> tuple[Terms, Indices]:
        """With the width of each."""
        low, high = np.vstack([[0, 0], self._problem.constraints.domains]).T
        columns, signs = np.arange(len(low)) + self._size - 1, np.sign(np.arange(len(low)))
        literals, integers, reached = self._problem.constraints.bound_literals.T
        is_boolean = (integers > 0) & (reached == high[integers]) & (reached == low[integers] + 1)
        literals, integers, offsets = literals[is_boolean], integers[is_boolean], low.copy()
        columns[integers], signs[integers] = np.abs(literals), np.sign(literals)
        offsets[integers] = low[integers] + (literals < 0)
        return Terms(columns, signs, offsets, 0), (high - low)[1:]

    def _cores(self) -> list[LinearRows]:
        digits = {*np.flatnonzero(self._is_digit).tolist()}
        cores = [
            fact
            for fact in self._ledger.facts
            if isinstance(fact, Core) and all(map(is_literal, fact.terms))
            if digits.isdisjoint(map(abs, fact.terms))
        ]
        terms = Clauses.from_lists([core.terms for core in cores])
        least = np.array([core.count for core in cores], np.int64)
        return [LinearRows(terms, np.ones(len(terms.literals), np.int64), least)]

    def _objective(self) -> tuple[Indices, int]:
        """An integer takes over as much of its digits' weights as they have in common."""
        problem = self._problem
        weights = np.zeros(2 * self._size - 1, np.int64)
        weights[problem.objective] = problem.coarse_weights
        rates, constant = np.zeros(len(self._operands.columns), np.int64), 0
        for integer, digits, values, least in self._expansions:
            literals = np.array(digits, np.int64)
            own = weights[literals] - weights[-literals]
            rate = min((np.sign(own) * (np.abs(own) // values)).tolist(), key=abs, default=0)
            weights[literals] -= rate * np.array(values, np.int64)
            rates[integer] += rate
            constant += rate * (int(self._operands.offsets[integer]) - least)
        costs = np.zeros(len(self._upper), np.int64)
        for terms, factors in ((self._literals, weights), (self._operands, rates)):
            np.add.at(costs, terms.columns, factors * terms.signs)
        return costs, constant + int(weights @ self._literals.offsets)

    def _integer_rows(self, others: Rows, costs: Indices) -> Iterator[Rows]:
        """The sums and the maxima, and the ties of the literals that anything uses."""
        constraints, operands = self._problem.constraints, self._operands
        sums = self._under(constraints.conditions, operands.rows(constraints.sums))
        maxima = (each for each in constraints.globals if type(each) is Maximum)
        pairs = [(each.target, -item) for each in maxima for item in each.items]
        yield sums
        yield operands.rows(_unit_rows(np.array(pairs, np.int64).reshape(-1, 2), 0)).merged()
        is_used: Mask = costs != 0
        is_used[others.columns] = is_used[sums.columns] = True
        is_used[operands.columns] = True
        literals, integers, reached = constraints.bound_literals.T
        is_tied = is_used[np.abs(literals)]
        for sign, least in ((1, reached), (-1, 1 - reached)):
            bounds = _unit_rows(sign * integers[is_tied, None], least[is_tied])
            yield self._under(sign * literals[is_tied], operands.rows(bounds))

    def _under(self, conditions: Indices | Literals, rows: Rows) -> Rows:
        """Each row gets a term that satisfies it alone while its condition is false."""
        gaps = np.maximum(rows.least - rows.extremes(0 * self._upper, self._upper)[0], 0)
        negations = Clauses.from_matrix(-conditions[:, None])
        big_m = LinearRows(negations, gaps * (conditions != ALWAYS), 0 * gaps)
        return rows.plus(self._literals.rows(big_m))


def _unit_rows(terms: Indices, least: Indices | int) -> LinearRows:
    """One for each row of the matrix."""
    ones = np.ones(terms.size, np.int64)
    return LinearRows(Clauses.from_matrix(terms), ones, np.zeros(len(terms), np.int64) + least)
