"""Integers in the order encoding (Tamura and others, 2009): a literal for reaching each value."""

from collections.abc import Iterable

import numpy as np

from corehit.base.clauses import Clauses, Literals
from corehit.encodings.flat_model import FlatModel, Inequality


def add_chains(flat: FlatModel, integers: Iterable[int]) -> list[Literals]:
    """Each bound literal implies the one before. Returns those of each integer."""
    chains = [np.array(flat.in_unary(integer).digits, np.int32) for integer in integers]
    for chain in chains:
        flat.clauses.extend(Clauses.from_matrix(np.column_stack([chain[:-1], -chain[1:]])))
    return chains


def add_difference(flat: FlatModel, inequality: Inequality, chains: dict[int, Literals]) -> None:
    """For two terms. If the one stays below a value, the other reaches what is then missing."""
    (a, x), (b, y) = sorted(inequality.operands, key=lambda term: flat.width(term[1]))
    missing = inequality.least - a * flat.bounds(x)[0] - b * flat.bounds(y)[0]
    above_x, above_y = (chains[each] if each > 0 else -chains[-each][::-1] for each in (x, y))
    steps = -((a * np.arange(len(above_x) + 1) - missing) // b).clip(-len(above_y) - 1, 0)
    is_strongest = np.diff(steps, append=0) < 0
    columns = [np.append(above_x, 0)[is_strongest], np.append(above_y, 0)[steps[is_strongest] - 1]]
    columns += (np.full(len(columns[0]), literal) for literal in inequality.unless)
    clauses = Clauses.from_matrix(np.column_stack(columns))
    flat.clauses.extend(clauses.keep_literals(clauses.literals != 0))
