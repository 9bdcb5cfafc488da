"""Conflicts that a count shows at once, and no short proof by clauses: 16 lessons in 15 hours.

If the linear relaxation has no point, the duals of a first-order method run off along a ray
(Applegate, Díaz, Lu and Lubin, 2024). Rounded, that is a sum of rows which nothing satisfies, by
Farkas's lemma. The sum is checked in integers, and its rows name the groups in conflict.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.linear_rows import LinearRows
from corehit.explanation.groups import Encoded
from corehit.oracles.first_order import FirstOrderSolver, iterate
from corehit.oracles.rows import NO_INDICES, Rows
from corehit.oracles.simplex import Lp
from corehit.reasoning.cliques import clause_rows
from corehit.reasoning.duals import ExactBound

PASSES = 100
"""Between looks at the ray."""
NEGLIGIBLE = 1e-4
"""Of the largest dual."""


def refuted_selectors(encoded: Encoded, selectors: list[int]) -> list[int]:
    """Some that cannot all be true, or none if the relaxation does not show that in time."""
    if not iterate.is_ready:
        return []
    is_plain = np.arange(len(encoded.clauses)) < len(encoded.clauses) - encoded.encoding_count
    clauses, tautologies = encoded.clauses.select(is_plain).tidy()
    both = LinearRows.join([clause_rows(clauses.select(~tautologies)), encoded.rows])
    terms = both.terms.literals.astype(np.int64)
    rows = Rows.of_signed(both.terms.starts, terms, both.coefficients, both.least)
    lower, upper = (
        np.zeros(encoded.variable_count, np.int64),
        np.ones(encoded.variable_count, np.int64),
    )
    lower[np.array(selectors, np.int64) - 1] = 1
    solver = FirstOrderSolver(
        Lp(np.zeros(len(lower)), lower, upper, rows.starts, rows.columns, *rows.scaled)
    )
    for _ in range(min(tuning.COUNTING_WORK // (PASSES * len(terms)), PASSES) + 1):
        check_cancelled()
        before = solver.duals
        solver.advance(PASSES)
        ray = solver.duals - before
        ray = np.where(ray > NEGLIGIBLE * ray.max(), ray / max(ray.max(), 1e-300), 0)
        if ExactBound(rows, (lower, upper), NO_INDICES, ray).value > 0:
            used = rows.columns[(ray > 0)[rows.owners]] + 1
            return np.intersect1d(used, selectors).tolist()  # type: ignore[no-any-return]
    return []
