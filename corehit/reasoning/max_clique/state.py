"""A search's arrays. A set of vertices is a row of 64-bit words."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corehit.base.clauses import Indices, Mask
from corehit.jit.records import Record
from corehit.jit.subroutines import inline

Sets = NDArray[np.int64]


class Status(Record):
    best_weight: int
    """The weight that a clique has to beat."""
    best_size: int
    depth: int
    """-1 between roots."""
    words: int
    """In a set of the subgraph."""
    next_root: int
    work: int


class State(NamedTuple):
    status: Status
    adjacency: Mask
    weights: Indices
    roots: Indices
    """The vertices whose cliques with earlier vertices this search is to look through."""
    best: Indices

    # The subgraph of the root's earlier neighbours
    members: Indices
    member_weights: Indices
    non_neighbours: Sets
    residuals: Indices
    scratch: Sets

    # By depth
    path: Indices
    path_weights: Indices
    candidates: Sets
    branches: Sets


def new_state(adjacency: Mask, weights: Indices, roots: Indices) -> State:
    size = len(weights) + 1
    best, members, member_weights, residuals, path, path_weights = np.zeros((6, size), np.int64)
    non_neighbours, candidates, branches = np.zeros((3, size, size // 64 + 1), np.int64)
    return State(
        *(Status.new(depth=-1), adjacency, weights, roots, best),
        *(members, member_weights, non_neighbours, residuals, np.zeros((2, size), np.int64)),
        *(path, path_weights, candidates, branches),
    )


@inline
def bit(vertex: int) -> int:
    return 1 << (vertex & 63)
