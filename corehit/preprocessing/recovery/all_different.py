"""Choices that must all differ, where each value costs something once it is in use.

A *choice* is a clause with a literal for each value. If binary clauses keep two choices from
sharing any value, they are adjacent. In a clique of choices each value serves one at most, and only
if it is in use: rows from which an LP sees that the clique takes as many values as it has members.
A SAT solver would have to refute a pigeonhole formula for that.
"""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses, Literals, Mask, distinct
from corehit.base.formula import Formula
from corehit.base.linear_rows import LinearRows
from corehit.preprocessing.recovery.groups import bounded_by, common_implications, counting
from corehit.reasoning.max_clique import CliqueSearch


def recover_all_different(formula: Formula) -> LinearRows:
    choices, size = _choices(formula.hard), 2 * formula.variable_count + 1
    if not 2 < len(choices) <= tuning.ALL_DIFFERENT_MAX_CHOICES:
        return LinearRows.empty()
    pairs, is_costly = formula.hard.of_length(2), np.zeros(size, np.bool_)
    is_costly[-formula.soft.literals] = True
    links = pairs[is_costly[pairs[:, 0]] | is_costly[pairs[:, 1]]]
    values, uses = common_implications(Clauses.from_matrix(choices.T), links, size)
    if len(values) < 2:
        return LinearRows.empty()
    search = CliqueSearch(_adjacency(choices, pairs, size), np.ones(len(choices), np.int64))
    clique = search.advance(tuning.ALL_DIFFERENT_WORK)
    if clique is None or len(clique) < 3:
        return LinearRows.empty()
    columns = Clauses.from_matrix(choices[clique].T)
    return LinearRows.join(
        [
            counting(Clauses.from_matrix(choices[clique]), np.ones(len(clique), np.int64)),
            counting(Clauses.from_matrix(-choices[clique].T), columns.lengths - 1),
            bounded_by(columns, values, uses),
        ]
    )


def _choices(hard: Clauses) -> Literals:
    """Positive clauses of the commonest length that share no variable, as a matrix."""
    long = hard.select(hard.lengths >= tuning.CHOICE_LITERALS)
    long = long.select(long.count(long.literals < 0) == 0)
    rows = np.sort(long.of_length(int(np.bincount(long.lengths, minlength=1).argmax())), axis=1)
    occurrences = np.bincount(np.abs(rows).ravel())
    choices: Literals = rows[(occurrences[np.abs(rows)] == 1).all(axis=1)]
    return choices


def _adjacency(choices: Literals, pairs: Literals, size: int) -> Mask:
    count, length = choices.shape
    places = np.full(size, -1)
    places[-choices.ravel()] = np.arange(choices.size)
    ends = places[pairs]
    low, high = np.minimum(ends[:, 0], ends[:, 1]), np.maximum(ends[:, 0], ends[:, 1])
    is_conflict = (low >= 0) & (low < high) & ((high - low) % length == 0)
    keys = distinct(low[is_conflict] // length * choices.size + high[is_conflict])
    edges, values = np.unique(keys // length, return_counts=True)
    adjacency = np.zeros((count, count), np.bool_)
    adjacency.ravel()[edges[values == length]] = True
    return adjacency | adjacency.T
