"""The solution that is being improved. It may be ahead of the ledger's, or a tie with it."""

from corehit.base.clauses import Assignment, Mask, truth_table
from corehit.ledger.ledger import Ledger
from corehit.reasoning.pacing import Pace


class Incumbent:
    def __init__(self, ledger: Ledger) -> None:
        assert ledger.incumbent
        self.ledger, self.problem = ledger, ledger.problem
        self.solution, self.cost = ledger.incumbent.assignment, ledger.incumbent.cost
        self._pace = Pace(ledger)

    @property
    def violated(self) -> Mask:
        """Which objective literals are true."""
        return truth_table(self.solution).take(self.problem.objective)

    def consider(self, assignment: Assignment) -> None:
        """Move to values that satisfy the hard clauses, unless they cost more."""
        if (solution := self.problem.solution(assignment)).cost <= self.cost:
            self.solution, self.cost = solution.assignment, solution.cost

    def exchange(self) -> None:
        ledger = self.ledger
        ledger.sync()
        if ledger.incumbent and ledger.upper_bound < self.cost:
            self.solution, self.cost = ledger.incumbent.assignment, ledger.incumbent.cost
        elif self.cost < ledger.upper_bound and self._pace.is_due():
            self._pace.count_offer()
            ledger.offer(self.solution)
