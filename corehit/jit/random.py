"""Random numbers inside kernels, from a seed that the caller holds."""

from typing import Protocol

from corehit.jit.subroutines import inline


class Seeded(Protocol):
    random: int


@inline
def random_below(status: Seeded, limit: int) -> int:
    """From the high bits of a linear congruential generator."""
    status.random = (status.random * 1103515245 + 12345) & 0x7FFFFFFF
    return status.random * limit >> 31
