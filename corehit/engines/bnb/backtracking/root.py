"""Building the root node from a problem."""

import numpy as np
from numpy.typing import NDArray

from corehit.clauses import Clauses, Indices, Mask
from corehit.engines.bnb.backtracking.node import (
    LITERALS,
    SAVED_LITERALS,
    SAVED_TERMS,
    TERM_LITERALS,
    TERMS,
    VARIABLES,
    Node,
)
from corehit.engines.bnb.backtracking.tree import load
from corehit.options import Options
from corehit.problem import Problem

HEAVIEST_TOTAL = 1 << 40
"""With that, and at most MOST_CLAUSES hard terms, no sum of weights overflows."""

MOST_CLAUSES = 1 << 20


def fits(problem: Problem) -> bool:
    count = problem.formula.variable_count
    if not 0 < count <= VARIABLES or len(problem.hard) + len(problem.soft) > MOST_CLAUSES:
        return False
    lengths = np.concatenate([problem.hard.lengths, problem.soft.lengths])
    long = lengths[lengths > 2]
    term_room, literal_room = _rooms(count)
    return (
        problem.total_weight < HEAVIEST_TOTAL
        and len(long) <= term_room
        and long.sum() <= literal_room
    )


def new_root(problem: Problem, upper_bound: int, options: Options) -> tuple[Node, Indices]:
    """Also returns the code of each literal. A negative one indexes from the end."""
    count = problem.formula.variable_count
    terms, weights = _terms(problem, upper_bound)
    is_hard = weights == upper_bound
    hard_pairs = terms.select(is_hard).of_length(2)
    codes = _codes(count, hard_pairs)
    node = Node.new(
        literal_count=2 * count,
        words=(count + 31) // 32,
        upper_bound=upper_bound,
        share=1.0,
        typical_weight=1.0 if is_hard.all() else weights[~is_hard].mean(),
        looks_ahead=options.uses("look_ahead"),
        is_reactive=options.uses("reactive_look_ahead"),
        resolves=options.uses("max_sat_resolution"),
        probes=options.uses("failed_literals"),
    )
    node.term_room, node.literal_room = _rooms(count)
    node.free[:] = _packed(np.arange(LITERALS) < 2 * count)
    excludes = np.zeros((2 * count, 64 * node.words), np.bool_)
    one, other = codes[hard_pairs].T
    excludes[one, other] = excludes[other, one] = True
    node.exclusions[: 2 * count, : node.words] = _packed(excludes)
    wanted = codes[terms.select(~is_hard).of_length(1)[:, 0]] ^ 1
    node.groups = options.uses("at_most_ones") and _has_groups(excludes[np.ix_(wanted, wanted)])
    load.compiled(node, codes[terms.literals], terms.starts, weights)
    if options.uses("symmetry") and len(terms.literals) and _is_own_mirror(terms, weights):
        node.facts[0] = codes[np.bincount(np.abs(terms.literals)).argmax()]
        node.fact_count = 1
    return node, codes


def _rooms(variable_count: int) -> tuple[int, int]:
    """For the long terms of one node and their literals, such that the deepest path fits."""
    depth = variable_count + 1
    return min(TERMS, SAVED_TERMS // depth), min(TERM_LITERALS, SAVED_LITERALS // depth) - 2


def _terms(problem: Problem, upper_bound: int) -> tuple[Clauses, Indices]:
    hard, tautologies = problem.hard.tidy()
    hard = hard.select(~tautologies)
    units = -problem.objective[: len(problem.objective) - len(problem.soft), None]
    clauses = Clauses.join([hard, Clauses.from_matrix(units), problem.soft])
    soft_weights = np.minimum(problem.weights, upper_bound).astype(np.int64)
    weights = np.concatenate([np.full(len(hard), upper_bound), soft_weights])
    return Clauses(-clauses.literals, clauses.starts), weights


def _codes(count: int, hard_pairs: NDArray[np.int32]) -> Indices:
    """Variables that exclude few others come first: greedy groups are best in that order."""
    graph = np.zeros((count, count), np.bool_)
    one, other = np.abs(hard_pairs).T - 1
    graph[one, other] = graph[other, one] = True
    degrees = graph.sum(axis=1)
    codes = np.zeros(2 * count + 1, np.int64)
    for code in range(2 * count - 2, -1, -2):
        index = degrees.argmax()
        codes[index + 1], codes[-index - 1] = code, code + 1
        degrees -= graph[index]
        degrees[index] = -1
    return codes


def _packed(rows: Mask) -> NDArray[np.uint64]:
    return np.packbits(rows, axis=-1, bitorder="little").view("<u8")


def _has_groups(excludes: Mask) -> bool:
    """Whether most of the wanted literals are in a triangle of exclusions."""
    graph = excludes.astype(np.float32)
    return bool(2 * ((graph @ graph) * graph).any(axis=1).sum() > len(graph))


def _is_own_mirror(terms: Clauses, weights: Indices) -> bool:
    """Whether negating every variable keeps the cost, as in max-cut. One can then be fixed.

    The terms are sorted by variable, and only hard ones repeat.
    """
    if (terms.lengths == 1).any():
        return False
    weighted = set(zip(map(tuple, terms), weights.tolist(), strict=True))
    return all(
        (tuple(-literal for literal in term), weight) in weighted for term, weight in weighted
    )
