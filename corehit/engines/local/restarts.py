"""Fresh starts, for a search that is stuck near the best model (iterated local search)."""

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Assignment


def perturbed(model: Assignment, random: np.random.Generator) -> Assignment:
    """A copy with random values in one stretch of the variables, which may be all of them."""
    length = 1 + int(tuning.RESTART_MIN_SHARE ** random.random() * len(model))
    places = (random.integers(len(model)) + np.arange(length)) % len(model)
    start = model.copy()
    start[places] = random.permutation(model[places])
    return start
