"""Keeping the offers of solutions to a share of the work: each passes over the whole formula."""

from corehit.base import tuning
from corehit.ledger.ledger import Ledger


class Pace:
    def __init__(self, ledger: Ledger) -> None:
        problem = ledger.problem
        literal_count = len(problem.hard.literals) + len(problem.soft.literals)
        self._cost = tuning.OFFER_WORK + problem.variable_count + literal_count // 3
        self._ledger, self._next = ledger, 0.0

    def is_due(self) -> bool:
        return self._ledger.work >= self._next

    def count_offer(self) -> None:
        self._next = self._ledger.work + self._cost / tuning.OFFER_SHARE
        self._ledger.work += self._cost
