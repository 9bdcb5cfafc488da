"""Soft clauses as a linear objective.

A unit clause becomes an objective literal, and a longer one gets a blocking variable. Duplicates
are merged, and the weights are divided by their greatest common divisor.
"""

import numpy as np

from corehit.base.clauses import Clauses, Literals, Weights
from corehit.base.formula import Formula
from corehit.ledger.problem import Problem


def normalise(formula: Formula) -> tuple[Problem, int, int]:
    """With the cost that every model has, and what one unit of the problem's costs."""
    soft, tautologies = formula.soft.tidy()
    weights = np.where(tautologies, np.uint64(0), formula.weights)
    lengths, count = soft.lengths, formula.variable_count
    literals, literal_weights, cancelled = _merge_units(
        soft.of_length(1)[:, 0], weights[lengths == 1], count
    )
    is_long = (lengths > 1) & (weights > 0)
    long, long_weights = _merge_duplicates(soft.select(is_long), weights[is_long])
    objective = np.concatenate([literals, np.arange(len(long), dtype=np.int32) + count + 1])
    merged = np.concatenate([literal_weights, long_weights])
    unit = int(np.gcd.reduce(merged)) or 1
    merged //= np.uint64(unit)
    problem = Problem(
        count,
        formula.hard,
        long,
        objective,
        merged,
        formula.rows,
        formula.encoding_count,
        formula.constraints,
    )
    return problem, cancelled + int(weights[lengths == 0].sum()), unit


def _merge_units(
    units: Literals, weights: Weights, variable_count: int
) -> tuple[Literals, Weights, int]:
    """One objective literal for each variable, and the cost of whichever value it takes."""
    costs = np.zeros((2, variable_count + 1), np.uint64)
    np.add.at(costs, ((units < 0).astype(np.intp), np.abs(units)), weights)
    if_false, if_true = costs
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
