"""What engines search: variables, hard clauses, linear rows and a linear objective.

It is not the user's formula: preprocessing stands between the two. Each soft clause has a blocking
variable. In a *solution* the hard clauses hold, and each blocking variable is true exactly when its
clause is false. So a fact that one engine proves of all solutions holds for every other, whichever
half of that equivalence each has encoded.
"""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Assignment, Clauses, Indices, Literals, Mask, Weights, truth_table
from corehit.base.constraints import Constraints, Expansion, Matching, Maximum
from corehit.base.linear_rows import LinearRows
from corehit.ledger.linear_form import conflict_cliques, link_ends, linked_twins, twins
from corehit.ledger.messages import Solution


@dataclass(frozen=True, eq=False)
class Problem:
    boolean_count: int
    """The Booleans that clauses and rows are over. The blocking variables are numbered after."""
    hard: Clauses
    """They may repeat literals, and be tautologies."""
    soft: Clauses
    """Distinct, of two literals or more, in the order of `blocking`."""
    objective: Literals
    """Literals that cost their weight when true, one to a variable. `blocking` comes last."""
    weights: Weights
    """Positive, with no common divisor. Engines and the ledger count in these units."""
    rows: LinearRows = field(default_factory=LinearRows.empty)
    encoding_count: int = 0
    """The last so many hard clauses only encode `rows`."""
    constraints: Constraints = field(default_factory=Constraints)
    """What must hold besides the hard clauses. Only some engines take any."""

    @classmethod
    def example(cls) -> "Problem":
        """One soft clause, on which to compile kernels."""
        hard, soft = Clauses.from_lists([]), Clauses.from_lists([[1, 2]])
        return cls(2, hard, soft, np.array([3], np.int32), np.ones(1, np.uint64))

    @property
    def variable_count(self) -> int:
        return self.boolean_count + len(self.soft)

    @property
    def clause_count(self) -> int:
        return len(self.hard) + len(self.soft)

    @cached_property
    def linear_form(self) -> tuple[Clauses, LinearRows]:
        """The hard constraints for an LP: rows in place of the clauses that they make needless."""
        if self.constraints:
            hard = self.hard.select(~self.unary_tails[link_ends(self.hard)])
            is_covered = hard.lengths == 2
            cliques, is_covered[hard.lengths == 2] = conflict_cliques(
                hard.of_length(2), self.rows, self.variable_count + 1
            )
            return hard.select(~is_covered), LinearRows.join([self.rows, cliques])
        if not len(self.rows):
            return self.hard, LinearRows.empty()
        is_plain = np.arange(len(self.hard)) < len(self.hard) - self.encoding_count
        return self.hard.select(is_plain), self.rows

    @cached_property
    def unary_tails(self) -> Mask:
        """By variable: for `linear_form`, it and the one before are digits of an integer."""
        kinds, whole = np.zeros(self.variable_count + 1, np.int64), self.constraints
        ranks = np.unique(self.weights, return_inverse=True)[1]
        kinds[np.abs(self.objective)] = 2 + 2 * ranks + (self.objective < 0)
        links = link_ends(self.hard) if whole else None
        hard = self.linear_form[0] if links is None else self.hard.select(links == 0)
        others = hard.literals, self.relaxed.literals, whole.conditions, whole.bound_literals[:, 0]
        for literals in others:
            kinds[np.abs(literals)] = -np.abs(literals)  # Each of these is one of a kind.
        is_twin = twins(self.rows, kinds)
        return is_twin if links is None else linked_twins(links, is_twin)

    @property
    def linear_clauses(self) -> Clauses:
        """All that an LP of the whole problem takes besides its rows."""
        return Clauses.join([self.linear_form[0], self.relaxed])

    @property
    def blocking(self) -> Literals:
        return self.objective[len(self.objective) - len(self.soft) :]

    @property
    def relaxed(self) -> Clauses:
        """Each of `soft` with its blocking variable."""
        return self.soft.with_literals(self.blocking)

    @property
    def converse(self) -> Clauses:
        """A soft clause that holds makes its blocking variable false."""
        pairs = [-self.soft.literals, -self.blocking[self.soft.owners]]
        return Clauses.from_matrix(np.column_stack(pairs))

    @property
    def lost_bits(self) -> int:
        """The low bits that `coarse_weights` lack."""
        return max(0, self.total_weight.bit_length() - 60)

    @property
    def coarse_weights(self) -> Indices:
        """For heuristics: without so many low bits that sums of them fit an int64 with room."""
        weights: Indices = np.maximum(self.weights >> np.uint64(self.lost_bits), 1).astype(np.int64)
        return weights

    @property
    def objective_clauses(self) -> Clauses:
        """For each objective literal, the soft clause that is violated just when it is true."""
        units = -self.objective[: len(self.objective) - len(self.soft), None]
        return Clauses.join([Clauses.from_matrix(units), self.soft])

    @cached_property
    def is_linear(self) -> bool:
        """Whether an integer program can say all of it, but that a maximum equals some item."""
        return {*map(type, self.constraints.globals)} <= {Expansion, Matching, Maximum}

    @property
    def is_binary(self) -> bool:
        """Whether its clauses and rows say all of it."""
        return self.is_linear and not len(self.constraints.domains)

    @property
    def is_nearly_linear(self) -> bool:
        """Whether an LP of all the constraints is likely to tell more than it costs."""
        if constraints := self.constraints:
            row_count = len(self.rows) + len(constraints.sums)
            entries = len(self.rows.coefficients) + len(constraints.sums.coefficients)
            return (
                self.is_linear
                and int(np.count_nonzero(constraints.conditions)) <= tuning.BIG_M_SHARE * row_count
                and self.clause_count <= tuning.LINEAR_MAX_CLAUSES + entries
            )
        hard, rows = self.linear_form
        if len(hard) + len(self.soft) > tuning.LINEAR_MAX_CLAUSES:
            return False
        other_variables = self.variable_count - len(self.objective)
        return len(rows) > 0 or other_variables <= tuning.LINEAR_MAX_OTHER_VARIABLES * len(
            self.objective
        )

    @property
    def suits_rows(self) -> bool:
        """Its constraints stand whole, and are nearly linear. So it goes to the LP first."""
        return bool(self.constraints) and self.is_nearly_linear

    @property
    def suits_whole_lp(self) -> bool:
        """That, or all of it is over the objective, so that its rows can wait in a pool."""
        is_over_objective = self.variable_count == len(self.objective)
        return self.is_nearly_linear or (
            is_over_objective and self.clause_count <= tuning.MAX_SEEDS
        )

    @cached_property
    def total_weight(self) -> int:
        return int(self.weights.sum())

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all of it: a fact about one problem holds in any other with the same."""
        arrays = [np.array([self.boolean_count, self.encoding_count]), *self.constraints.arrays()]
        arrays += [self.objective, self.weights, self.rows.coefficients, self.rows.least]
        for clauses in (self.hard, self.soft, self.rows.terms):
            arrays += [clauses.literals, clauses.starts]
        digest = hashlib.sha256(repr([array.size for array in arrays]).encode())
        for array in arrays:
            digest.update(array.ravel().data)
        return digest.hexdigest()

    def is_satisfied_by(self, assignment: Assignment, integers: Indices | None = None) -> bool:
        values = self.constraints.domains[:, 0] if integers is None else integers
        is_model = self.hard.satisfied(truth_table(assignment)).all()
        return bool(is_model) and self.constraints.hold(assignment, values)

    def solution(self, assignment: Assignment, integers: Indices | None = None) -> Solution:
        """With the blocking variables that follow from the Booleans, and the cost."""
        own = assignment[: self.boolean_count + 1]
        whole = np.concatenate([own, ~self.soft.satisfied(truth_table(own))])
        cost = int(self.weights[truth_table(whole).take(self.objective)].sum())
        values = self.constraints.domains[:, 0] if integers is None else integers
        return Solution(whole, values, cost)
