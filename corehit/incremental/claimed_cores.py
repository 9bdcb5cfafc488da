"""Cores that users know from their domain. A SAT solver has to confirm each before it is a fact."""

from corehit.base import tuning
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import NO_BOUND, Core
from corehit.oracles.lcg import solver_for


def confirmed(ledger: Ledger, claims: list[list[int]]) -> tuple[list[Core], list[str]]:
    """With a warning for each of the others. A claim is soft clauses, by their places."""
    problem, cores, warnings = ledger.problem, [], []
    solver = solver_for("minisat", problem.variable_count, problem.constraints)
    solver.load(problem.hard)
    solver.load(problem.relaxed)
    holds = _literals_of_soft_clauses(ledger)
    for number, claim in enumerate(claims, 1):
        assumptions = list(dict.fromkeys(holds[place] for place in claim if holds[place]))
        outcome = solver.solve(assumptions, tuning.CLAIMED_CORE_CONFLICTS)
        if outcome is None:
            warnings.append(f"Core {number} was not used: it could not be confirmed in time.")
        elif outcome:
            warnings.append(
                f"Core {number} was not used: its members that have a weight can all hold."
            )
        elif solver.core:
            cores.append(Core(tuple(sorted(-literal for literal in solver.core)), below=NO_BOUND))
    return cores, warnings


def _literals_of_soft_clauses(ledger: Ledger) -> list[int]:
    """For each soft clause of the formula, the literal that says that it holds, or 0."""
    problem = ledger.problem
    blocking = dict(zip(map(tuple, problem.soft), problem.blocking.tolist(), strict=True))
    clauses, _ = ledger.formula.soft.tidy()
    return [each[0] if len(each) == 1 else -blocking.get(tuple(each), 0) for each in clauses]
