"""PySAT's encodings of cardinality constraints."""

from pysat.card import CardEnc, EncType


def at_most(input_count: int, limit: int, highest_variable: int) -> tuple[list[list[int]], int]:
    """A cardinality network over the variables from 1, and the highest variable after it."""
    inputs = list(range(1, input_count + 1))
    network = CardEnc.atmost(inputs, limit, highest_variable, encoding=EncType.cardnetwrk)
    return network.clauses, max(network.nv, highest_variable)
