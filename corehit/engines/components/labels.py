"""Connected components, by hooking and pointer jumping (Shiloach and Vishkin, 1982)."""

import numpy as np

from corehit.base.clauses import Clauses, Literals


def label_components(clauses: Clauses, variable_count: int) -> Literals:
    """For each variable, the least one that a chain of clauses links it to."""
    labels = np.arange(variable_count + 1, dtype=np.int32)
    clauses = clauses.select(clauses.lengths > 1)
    while len(clauses):
        roots = labels.take(np.abs(clauses.literals))
        least = np.repeat(np.minimum.reduceat(roots, clauses.starts[:-1]), clauses.lengths)
        np.minimum.at(labels, roots, least)
        while not np.array_equal(jumped := labels.take(labels), labels):
            labels = jumped
        clauses = clauses.select(clauses.count(labels.take(roots) != labels.take(least)) > 0)
    return labels
