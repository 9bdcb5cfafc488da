"""Groups of literals of which at most one is true, and the literals that they imply."""

import numpy as np

from corehit.base.clauses import Clauses, Indices, Literals, distinct
from corehit.base.linear_rows import LinearRows


def common_implications(groups: Clauses, pairs: Literals, size: int) -> tuple[Indices, Literals]:
    """Each group's number, with each literal that all its members imply by those binary clauses.

    `size` is that of a table by literal.
    """
    owners = np.full(size, -1)
    owners[groups.literals] = groups.owners
    links = [pairs[owners[-pairs[:, 0]] >= 0], pairs[owners[-pairs[:, 1]] >= 0][:, ::-1]]
    sources, implied = np.concatenate(links).T.astype(np.int64) % size
    sources, implied = np.divmod(distinct(sources * size + implied), size)
    keys, counts = np.unique(owners[-sources] * size + implied, return_counts=True)
    numbers, implied = np.divmod(keys[counts == groups.lengths[keys // size]], size)
    return numbers, np.where(implied > size // 2, implied - size, implied).astype(np.int32)


def bounded_by(groups: Clauses, numbers: Indices, bounds: Literals) -> LinearRows:
    """For each of those groups, a row: its members add up to no more than that literal."""
    members = groups.gather(numbers)
    terms = Clauses(-members.literals, members.starts).with_literals(bounds)
    tidy, has_both_signs = terms.tidy()
    terms = terms.select(~has_both_signs & (tidy.lengths == terms.lengths))
    return counting(terms, terms.lengths - 1)


def counting(terms: Clauses, least: Indices) -> LinearRows:
    return LinearRows(terms, np.ones(len(terms.literals), np.int64), least)
