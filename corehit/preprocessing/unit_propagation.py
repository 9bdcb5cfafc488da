"""Unit propagation: remove the variables that unit hard clauses fix, and the clauses they satisfy.

Every model has those values, so the formula that is left has the same models at the same costs. If
two units conflict, one of them is left as the empty clause.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses, Mask, starts_of
from corehit.base.formula import Formula, LinearRows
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
    is_open = ~formula.soft.satisfied(is_true)
    soft, rows = _without_false(formula.soft.select(is_open), is_true), _rows(formula.rows, is_true)

    def renumbered(clauses: Clauses) -> Clauses:
        return Clauses(variables.table.take(clauses.literals).astype(np.int32), clauses.starts)

    simpler = Formula(
        renumbered(hard),
        renumbered(soft),
        formula.weights[is_open],
        np.flatnonzero(variables.is_kept)[1:].astype(np.int32),
        rows=LinearRows(renumbered(rows.terms), rows.coefficients, rows.least),
        encoding_count=encoding_count,
    )
    return Reduction(simpler, variables, {"fixed_variables": size - 1 - simpler.variable_count})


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
