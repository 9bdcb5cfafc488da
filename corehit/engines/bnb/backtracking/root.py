"""Building the root node from a problem."""

import numpy as np
from numpy.typing import NDArray

from corehit.base.clauses import Clauses, Indices, Mask
from corehit.base.options import Options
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
from corehit.ledger.problem import Problem

HEAVIEST_TOTAL = 1 << 40
"""With that, and at most MOST_CLAUSES hard terms, no sum of weights overflows."""

MOST_CLAUSES = 1 << 20


def fits(problem: Problem) -> bool:
    count = problem.boolean_count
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


class Root:
    """What each search of the problem starts from."""

    def __init__(self, problem: Problem, upper_bound: int, options: Options) -> None:
        self._options, self._upper_bound = options, upper_bound
        self.variable_count = count = problem.boolean_count
        self._terms, self._weights = terms, weights = _terms(problem, upper_bound)
        is_hard = weights == upper_bound
        hard_pairs = terms.select(is_hard).of_length(2)
        self.codes = codes = _codes(count, hard_pairs)
        """Of each literal. A negative one indexes from the end."""
        self._typical_weight = 1.0 if is_hard.all() else weights[~is_hard].mean()
        excludes = np.zeros((2 * count, 2 * count), np.bool_)
        one, other = codes[hard_pairs].T
        excludes[one, other] = excludes[other, one] = True
        self._exclusions = _packed(excludes)
        wanted = codes[terms.select(~is_hard).of_length(1)[:, 0]] ^ 1
        self._groups = options.uses("at_most_ones") and _has_groups(excludes[wanted][:, wanted])
        self.fixed: set[int] = set()
        """The codes of literals that every search makes true."""
        if options.uses("symmetry") and len(terms.literals) and _is_own_mirror(terms, weights):
            self.fixed.add(int(codes[np.bincount(np.abs(terms.literals)).argmax()]))

    def new_node(self) -> Node:
        options, (literal_count, words) = self._options, self._exclusions.shape
        node = Node.new(
            literal_count=literal_count,
            words=words,
            upper_bound=self._upper_bound,
            typical_weight=self._typical_weight,
            looks_ahead=options.uses("look_ahead"),
            is_reactive=options.uses("reactive_look_ahead"),
            resolves=options.uses("max_sat_resolution"),
            probes=options.uses("failed_literals"),
            groups=self._groups,
        )
        node.term_room, node.literal_room = _rooms(self.variable_count)
        node.free[:] = _packed(np.arange(LITERALS) < literal_count)
        node.exclusions[:literal_count, :words] = self._exclusions
        load.compiled(node, self.codes[self._terms.literals], self._terms.starts, self._weights)
        return node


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
    padded = np.zeros((*rows.shape[:-1], -(-rows.shape[-1] // 64) * 64), np.bool_)
    padded[..., : rows.shape[-1]] = rows
    return np.packbits(padded, axis=-1, bitorder="little").view("<u8")


def _has_groups(excludes: Mask) -> bool:
    """Whether most of the wanted literals are in a triangle of exclusions."""
    rows = _packed(excludes)  # A matrix product would wake BLAS's threads, which then spin.
    in_triangle = [(rows[others] & row).any() for others, row in zip(excludes, rows, strict=True)]
    return bool(2 * sum(in_triangle) > len(rows))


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
