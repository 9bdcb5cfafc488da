"""The way back to where an earlier search stopped, read from the nogoods that it left.

A nogood prunes only under its own decisions, so a search that makes them again gains most from it.
The order of decisions cannot affect an answer.
"""

from corehit.ledger.messages import Fact, Nogood
from corehit.reasoning.linear_program import LinearProgram


class SavedPaths:
    def __init__(self, facts: list[Fact]) -> None:
        self._latest: list[Nogood] = []
        """One from each subtree of the last search."""
        for fact in reversed(facts):
            if isinstance(fact, Nogood) and all(_fork(fact, other) for other in self._latest):
                self._latest.append(fact)

    def next_decision(self, program: LinearProgram) -> int:
        """A signed column, on a saved path that the program's bounds have not left. Or 0."""
        for nogood in self._latest:
            columns = [program.column(-term) for term in nogood.terms[:-1]]
            ahead = [column for column in columns if column and program.allows(-column)]
            if ahead and all(map(program.allows, ahead)):
                return ahead[0]
        return 0


def _fork(one: Nogood, other: Nogood) -> bool:
    """Whether they part by taking the two sides of one node."""
    return next((a == -b for a, b in zip(one.terms, other.terms, strict=False) if a != b), False)
