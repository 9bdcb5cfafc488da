"""Cores that users know from their domain. A SAT solver has to confirm each before it is a fact."""

from collections.abc import Callable, Iterator

from corehit.ledger.messages import Core
from corehit.ledger.problem import Problem
from corehit.oracles.sat import SatSolver

SLICE, SLICES = 2000, 25
"""Conflicts between two looks at the clock, and how many such slices one core is worth."""


def confirmed(
    problem: Problem,
    claims: list[list[int]],
    should_stop: Callable[[], bool],
    warn: Callable[[str], None],
) -> Iterator[Core]:
    """A claim is some soft clauses, by their places in the formula, that cannot all hold."""
    solver = SatSolver(None, problem.variable_count)
    for block in [*problem.hard.blocks(), *problem.relaxed.blocks()]:
        if not should_stop():  # With only some of the clauses, a refusal is still a proof.
            solver.load(block)
    holds = _literals_of_soft_clauses(problem)
    for number, claim in enumerate(claims, 1):
        assumptions = list(dict.fromkeys(holds[place] for place in claim if holds[place]))
        outcome = None
        for _ in range(SLICES):
            if outcome is None and not should_stop():
                outcome = solver.solve(assumptions, SLICE)
        if outcome is None:
            warn(f"Core {number} was not used: it could not be confirmed in time.")
        elif outcome:
            warn(f"Core {number} was not used: its members that have a weight can all hold.")
        elif solver.core:
            yield Core(tuple(sorted(-assumption for assumption in solver.core)))


def _literals_of_soft_clauses(problem: Problem) -> list[int]:
    """For each soft clause of the formula, the literal that says that it holds, or 0."""
    blocking = dict(zip(map(tuple, problem.soft), problem.blocking.tolist(), strict=True))
    clauses, _ = problem.formula.soft.tidy()
    return [each[0] if len(each) == 1 else -blocking.get(tuple(each), 0) for each in clauses]
