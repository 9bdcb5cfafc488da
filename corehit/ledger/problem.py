"""A formula in the form that engines search: hard clauses and a linear objective.

A soft unit clause becomes an objective literal, and a longer one gets a blocking variable. In a
*solution* the hard clauses hold, and each blocking variable is true exactly when its clause is
false. So a fact that one engine proves of all solutions holds for every other, whichever half of
that equivalence each has encoded.
"""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from corehit.base.clauses import Assignment, Clauses, Literals, Weights, truth_table
from corehit.base.formula import Cost, Formula, LinearRows
from corehit.base.lazy import lazy_property

LARGEST_COEFFICIENT = 10**5
"""In a row for HiGHS. Past this, its tolerances come close to hiding a whole unit."""
MOST_ROWS, OTHER_VARIABLES = 100_000, 1.2
"""A nearly linear problem has at most so many clauses; and it has linear constraints, or at most so
many other variables for each objective literal."""


@dataclass(frozen=True, eq=False)
class Problem:
    formula: Formula
    soft: Clauses
    """The distinct soft clauses of two literals or more, in the order of `blocking`."""
    objective: Literals
    """Literals that cost their weight when true, one to a variable. `blocking` comes last."""
    weights: Weights
    """Positive, with no common divisor. Engines and the ledger count in these units."""
    constant: int
    unit: int

    @classmethod
    def normalise(cls, formula: Formula) -> Problem:
        soft, tautologies = formula.soft.tidy()
        weights = np.where(tautologies, np.uint64(0), formula.weights)
        lengths = soft.lengths
        literals, literal_weights, cancelled = _merge_units(
            soft.of_length(1)[:, 0], weights[lengths == 1], formula.variable_count
        )
        is_long = (lengths > 1) & (weights > 0)
        long, long_weights = _merge_duplicates(soft.select(is_long), weights[is_long])
        blocking = np.arange(len(long), dtype=np.int32) + formula.variable_count + 1
        merged = np.concatenate([literal_weights, long_weights])
        unit = int(np.gcd.reduce(merged)) or 1
        constant = cancelled + int(weights[lengths == 0].sum())
        objective = np.concatenate([literals, blocking])
        return cls(formula, long, objective, merged // np.uint64(unit), constant, unit)

    @property
    def hard(self) -> Clauses:
        """As written: they may repeat literals, and be tautologies."""
        return self.formula.hard

    @property
    def variable_count(self) -> int:
        return self.formula.variable_count + len(self.soft)

    @property
    def clause_count(self) -> int:
        return len(self.hard) + len(self.soft)

    @lazy_property
    def linear_form(self) -> tuple[Clauses, LinearRows]:
        """The hard constraints for an LP: rows in place of their encodings, if it can take them."""
        formula = self.formula
        if not len(formula.rows) or formula.rows.coefficients.max(initial=0) > LARGEST_COEFFICIENT:
            return self.hard, LinearRows.empty()
        is_plain = np.arange(len(self.hard)) < len(self.hard) - formula.encoding_count
        return self.hard.select(is_plain), formula.rows

    @property
    def blocking(self) -> Literals:
        return self.objective[len(self.objective) - len(self.soft) :]

    @property
    def relaxed(self) -> Clauses:
        """Each of `soft` with its blocking variable."""
        return self.soft.with_literals(self.blocking)

    @property
    def priced(self) -> Clauses:
        """For each objective literal, the clause that is false just when that is paid."""
        units = -self.objective[: len(self.objective) - len(self.soft), None]
        return Clauses.join([Clauses.from_matrix(units), self.soft])

    @property
    def is_nearly_linear(self) -> bool:
        """Whether an LP of all the constraints is likely to tell more than it costs."""
        hard, rows = self.linear_form
        if len(hard) + len(self.soft) > MOST_ROWS:
            return False
        other_variables = self.variable_count - len(self.objective)
        return len(rows) > 0 or other_variables <= OTHER_VARIABLES * len(self.objective)

    @lazy_property
    def total_weight(self) -> int:
        return int(self.weights.sum())

    @lazy_property
    def fingerprint(self) -> str:
        """Equal for two problems only if the literals in a fact mean the same in both."""
        digest = hashlib.sha256()
        arrays: list[NDArray[np.integer]] = [self.soft.literals, self.soft.starts]
        arrays += [self.objective, self.weights]
        if self.formula.helper_count:  # What a helper means depends on the encoding.
            arrays += [self.hard.literals, self.hard.starts]
        for array in arrays:
            digest.update(array.tobytes())
        return digest.hexdigest()

    def complete(self, assignment: Assignment) -> Assignment:
        """The values of the formula's own variables, with the blocking variables that follow."""
        own = assignment[: self.formula.variable_count + 1]
        return np.concatenate([own, ~self.soft.satisfied(truth_table(own))])

    def cost(self, solution: Assignment) -> int:
        return int(self.weights[truth_table(solution).take(self.objective)].sum())

    def in_formula_units(self, cost: int) -> int:
        return self.constant + self.unit * cost

    def in_users_units(self, cost: int) -> Cost:
        return self.formula.in_users_units(self.in_formula_units(cost))


def _merge_units(
    units: Literals, weights: Weights, variable_count: int
) -> tuple[Literals, Weights, int]:
    """One objective literal for each variable, and what is paid whichever value it takes."""
    paid = np.zeros((2, variable_count + 1), np.uint64)
    np.add.at(paid, ((units < 0).astype(np.intp), np.abs(units)), weights)
    if_false, if_true = paid
    always = np.minimum(if_false, if_true)
    variables = np.flatnonzero(if_false != if_true)
    literals = np.where(if_true[variables] > if_false[variables], variables, -variables)
    difference = (np.maximum(if_false, if_true) - always)[variables]
    return literals.astype(np.int32), difference, int(always.sum())


def _merge_duplicates(clauses: Clauses, weights: Weights) -> tuple[Clauses, Weights]:
    """Each tidy clause once, where it first stood, with the weight of all its copies."""
    merged = np.zeros_like(weights)
    lengths = clauses.lengths
    for length in np.flatnonzero(np.bincount(lengths)).tolist():
        numbers = np.flatnonzero(lengths == length)
        rows = clauses.of_length(length).view(f"V{4 * length}").ravel()
        _, firsts, kinds = np.unique(rows, return_index=True, return_inverse=True)
        np.add.at(merged, numbers[firsts][kinds], weights[numbers])
    return clauses.select(merged > 0), merged[merged > 0]
