"""What either simplex says of a linear relaxation, in floating point."""

from dataclasses import dataclass

from corehit.oracles.rows import Floats


@dataclass(frozen=True)
class Relaxation:
    values: Floats
    duals: Floats
    cost: float
    is_optimal: bool
    is_cut_off: bool
    """It stopped since its cost had passed the cutoff."""
    work: int = 0
    """That the dense simplex did for it. HiGHS keeps a count of its own."""
