"""A problem under its fixed literals, as formulas that share no variable."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Clauses, Indices, Literals, Mask, starts_of
from corehit.base.formula import Formula
from corehit.engines.components.labels import label_components
from corehit.ledger.problem import Problem


def split(problem: Problem, is_true: Mask) -> Iterator[Formula]:
    """The smallest first. Their `names` are the problem's variables, and their costs add up."""
    clauses = Clauses.join([problem.objective_clauses, problem.hard])
    numbers = np.flatnonzero(is_open := ~clauses.satisfied(is_true))
    clauses = clauses.select(is_open)
    clauses = clauses.keep_literals(~is_true.take(-clauses.literals))
    part_of = _parts(label_components(clauses, problem.boolean_count))
    # An empty clause goes with variable 0.
    firsts = np.append(clauses.literals, 0)[clauses.starts[:-1]] * (clauses.lengths > 0)
    renamed = np.zeros(problem.boolean_count + 1, np.int32)
    count = int(part_of.max()) + 1
    groups = _grouped(part_of, count), _grouped(part_of[np.abs(firsts)], count)
    for variables, places in zip(*groups, strict=True):
        names = np.intersect1d(variables, np.abs((own := clauses.gather(places)).literals))
        renamed[names] = np.arange(1, len(names) + 1)
        own = Clauses(np.sign(own.literals) * renamed[np.abs(own.literals)], own.starts)
        is_soft = numbers[places] < len(problem.weights)
        weights = problem.weights[numbers[places][is_soft]]
        yield Formula(own.select(~is_soft), own.select(is_soft), weights, names.astype(np.int32))


def _parts(labels: Literals) -> Indices:
    """For each variable, the number of its part."""
    sizes = np.bincount(labels)
    order = np.argsort(sizes, kind="stable")
    parts = np.empty(len(sizes), np.int64)
    _, parts[order] = np.unique(
        np.cumsum(sizes[order]) // tuning.PART_VARIABLES, return_inverse=True
    )
    return parts[labels]


def _grouped(keys: Indices, count: int) -> Iterator[Indices]:
    """For each key below `count`, the places that have it."""
    order = np.argsort(keys, kind="stable")
    for start, end in pairwise(starts_of(np.bincount(keys, minlength=count)).tolist()):
        yield order[start:end]
