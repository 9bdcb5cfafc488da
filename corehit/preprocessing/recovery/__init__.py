"""Linear rows that an encoder has hidden in clauses. Each holds in every model."""

from dataclasses import replace

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses, Mask
from corehit.base.formula import Formula
from corehit.base.linear_rows import LinearRows
from corehit.base.options import Options
from corehit.preprocessing.chain import Reduction, Step
from corehit.preprocessing.recovery.all_different import recover_all_different
from corehit.preprocessing.recovery.counters import find_counters, recover_counters
from corehit.preprocessing.recovery.groups import bounded_by, common_implications
from corehit.reasoning import max_clique


def _suits(formula: Formula, fewest_clauses: int) -> bool:
    """A formula that has rows has come with all that it encodes."""
    is_in_range = fewest_clauses <= len(formula.hard) <= tuning.RECOVERY_MAX_CLAUSES
    return is_in_range and not (len(formula.rows) or formula.encoding_count)


def add_counters(formula: Formula, options: Options) -> Reduction | None:
    """Only if that leaves a nearly linear formula."""
    rows, is_encoding = recover_counters(formula)
    if not len(rows) or is_encoding.mean() < tuning.RECOVERY_MIN_SHARE:
        return None
    plain = formula.hard.select(~is_encoding)
    is_linear = _variables(formula, rows.terms, formula.soft)
    if (
        _variables(formula, plain) & ~is_linear
    ).sum() > tuning.RECOVERY_MAX_OTHER_SHARE * is_linear.sum():
        return None
    is_plain_count = rows.terms.count(rows.coefficients > 1) == 0
    terms = rows.terms.select(is_plain_count & (rows.least == rows.terms.lengths - 1))
    groups, size = Clauses(-terms.literals, terms.starts), 2 * formula.variable_count + 1
    bounded = bounded_by(groups, *common_implications(groups, plain.of_length(2), size))
    with_rows = replace(
        formula,
        hard=Clauses.join([plain, formula.hard.select(is_encoding)]),
        rows=LinearRows.join([rows, bounded]),
        encoding_count=int(is_encoding.sum()),
    )
    return Reduction(with_rows, stats={"recovered_counters": len(rows)})


def add_all_different(formula: Formula, options: Options) -> Reduction | None:
    if not len(rows := recover_all_different(formula)):
        return None
    return Reduction(replace(formula, rows=rows), stats={"all_different_rows": len(rows)})


def _variables(formula: Formula, *parts: Clauses) -> Mask:
    occurs = np.zeros(formula.variable_count + 1, np.bool_)
    for clauses in parts:
        occurs[np.abs(clauses.literals)] = True
    return occurs


def _warm_up() -> None:
    hard = Clauses.from_lists([[1]])
    recover_counters(Formula(hard, hard, np.ones(1, np.uint64), hard.literals))


COUNTERS = Step(
    add_counters,
    lambda formula: _suits(formula, tuning.RECOVERY_MIN_CLAUSES),
    (find_counters,),
    _warm_up,
)
ALL_DIFFERENT = Step(
    add_all_different,
    lambda formula: _suits(formula, tuning.ALL_DIFFERENT_MIN_CLAUSES),
    (max_clique.explore,),
    max_clique.warm_up,
)
