"""Unit propagation: remove the variables that unit hard clauses fix, and the clauses they satisfy.

Every model has those values, so the formula that is left has the same models at the same costs. If
two units conflict, one of them is left as the empty clause.
"""

from dataclasses import replace

import numpy as np

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses, Mask, starts_of
from corehit.base.formula import Formula
from corehit.base.linear_rows import LinearRows
from corehit.base.options import Options
from corehit.preprocessing.chain import Reduction
from corehit.preprocessing.renumbering import Renumbering


def propagate_units(formula: Formula, options: Options) -> Reduction | None:
    """In rounds over all the hard clauses, for as long as a round removes enough of them."""
    size, hard, encoding_count = formula.variable_count + 1, formula.hard, formula.encoding_count
    is_true = np.zeros(2 * size - 1, np.bool_)
    while True:
        check_cancelled()
        # The last clauses only encode the rows. Their units are not propagated.
        plain_count = len(hard) - encoding_count
        units = hard.literals[hard.starts[:plain_count][hard.lengths[:plain_count] == 1]]
        if not len(units):
            break
        tried = is_true.copy()
        tried[units] = True
        tried[-units[units > 0]] = False
        is_open = ~hard.satisfied(tried)
        if np.count_nonzero(~is_open) < tuning.PROPAGATION_MIN_SHARE * len(hard):
            break
        is_true, encoding_count = tried, int(np.count_nonzero(is_open[plain_count:]))
        hard = _without_false(hard.select(is_open), is_true)
    if hard is formula.hard:
        return None

    variables = Renumbering(~(is_true[:size] | is_true[-np.arange(size)]), is_true[:size])
    rest = replace(formula, hard=hard, encoding_count=encoding_count)
    simpler = restricted(rest, is_true, variables)
    return Reduction(simpler, variables, {"fixed_variables": size - 1 - simpler.variable_count})


def restricted(formula: Formula, is_true: Mask, variables: Renumbering) -> Formula:
    """What is left under a truth table of fixed literals, in the new numbers."""

    def renumbered(clauses: Clauses) -> Clauses:
        literals = variables.table.take(clauses.literals).astype(np.int32, copy=False)
        whole = Clauses(literals, clauses.starts)
        return whole if literals.all() else whole.keep_literals(literals != 0)

    is_hard_open, is_soft_open = ~formula.hard.satisfied(is_true), ~formula.soft.satisfied(is_true)
    rows = _rows(formula.rows, is_true)
    return Formula(
        renumbered(formula.hard.select(is_hard_open)),
        renumbered(formula.soft.select(is_soft_open)),
        formula.weights[is_soft_open],
        np.flatnonzero(variables.is_kept)[1:].astype(np.int32),
        rows=LinearRows(renumbered(rows.terms), rows.coefficients, rows.least),
        encoding_count=int(is_hard_open[len(formula.hard) - formula.encoding_count :].sum()),
    )


def _without_false(clauses: Clauses, is_true: Mask) -> Clauses:
    return clauses.keep_literals(~is_true.take(-clauses.literals))


def _rows(rows: LinearRows, is_true: Mask) -> LinearRows:
    literals = rows.terms.literals
    reached = np.diff(starts_of(rows.coefficients * is_true[literals]).take(rows.terms.starts))
    is_free = ~(is_true[literals] | is_true[-literals])
    left = LinearRows(
        rows.terms.keep_literals(is_free), rows.coefficients[is_free], rows.least - reached
    )
    return left.select(left.least > 0)
