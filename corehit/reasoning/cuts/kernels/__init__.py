"""The searches for violated cliques and for odd sums of rows."""

import numpy as np

from corehit.oracles.rows import NO_INDICES
from corehit.reasoning.cuts.kernels.cliques import find_cliques, grow_cliques
from corehit.reasoning.cuts.kernels.lists import Lists
from corehit.reasoning.cuts.kernels.parity import ParityRows, eliminate, find_odd_sums


def are_compiled() -> bool:
    """No solve waits for Numba: until then, these cuts are left out."""
    return all(kernel.is_ready for kernel in (grow_cliques, eliminate))


def warm_up() -> None:
    empty, nothing = Lists.of_pairs(NO_INDICES, NO_INDICES, 0), np.zeros(0)
    find_cliques(empty, nothing, NO_INDICES, 0)
    find_odd_sums(ParityRows(empty, empty, NO_INDICES, nothing, nothing), NO_INDICES, 0)
