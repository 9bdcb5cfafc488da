"""Parts of a problem that share no variable are solved apart, each on a ledger of its own.

Any solutions of the parts make a solution of the whole, so their lower bounds add. The parts are
those that the fixed literals leave when this starts. Those literals hold in every solution cheaper
than the upper bound, and so does the sum. A part's facts assume its own bound, and stay private.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Assignment
from corehit.base.formula import Formula
from corehit.base.options import Options
from corehit.engines.components.splitting import split
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Message, Solution, fixed_literals
from corehit.preprocessing import preprocess
from corehit.reasoning.engine import Search
from corehit.reasoning.pacing import Pace


class Part:
    """It is also the link of its ledger, and brings it its share of the whole's incumbent."""

    def __init__(self, formula: Formula, whole: Ledger, search: Search, options: Options) -> None:
        self.ledger = Ledger(*preprocess(formula))
        self.ledger.link = self
        self._whole, self._names = whole, formula.names
        self._seen: Solution | None = None
        self._steps = search(self.ledger, options)

    @property
    def lower_bound(self) -> int:
        return self.ledger.original.constant + self.ledger.original.unit * self.ledger.lower_bound

    def step(self) -> None:
        ledger, work = self.ledger, self.ledger.work
        if self._seen is None:
            ledger.sync()
        next(self._steps, None)
        self._whole.work += ledger.work - work
        if ledger.closed:
            self._steps = iter(())  # That frees its SAT solver.

    def write_into(self, assignment: Assignment) -> None:
        assert self.ledger.incumbent
        assignment[self._names] = self.ledger.incumbent.assignment[1 : len(self._names) + 1]

    def send(self, message: Message) -> None:
        pass

    def receive(self) -> Iterable[Message]:
        best, seen = self._whole.incumbent, self._seen
        if best is None or best is seen:
            return ()
        self._seen = best
        # It may differ from the fixed literals, and then break a clause of this part.
        solution = self.ledger.solution_from(np.append(False, best.assignment[self._names]))
        return [solution] if solution else ()


def search(ledger: Ledger, options: Options, sub_solver: Search) -> Iterator[None]:
    count = ledger.problem.boolean_count
    is_true = np.zeros(2 * count + 1, np.bool_)
    is_true[[each for each in fixed_literals(ledger.facts) if abs(each) <= count]] = True
    if (is_true[1:] & is_true[:0:-1]).any():
        ledger.close()
        return
    parts = [Part(each, ledger, sub_solver, options) for each in split(ledger.problem, is_true)]
    ledger.stats["parts"] = len(parts)
    bound, work, offers = (
        sum(part.lower_bound for part in parts),
        tuning.PART_FIRST_WORK,
        Pace(ledger),
    )
    while not ledger.closed:
        for part in parts:
            end = part.ledger.work + work
            while not (part.ledger.closed or ledger.closed) and part.ledger.work < end:
                before = part.lower_bound
                part.step()
                bound += part.lower_bound - before
                if part.ledger.status == "infeasible":
                    ledger.close()
                elif offers.is_due():
                    offers.count_offer()
                    _publish(ledger, parts, is_true[: count + 1], bound)
                yield
                ledger.sync()
        _publish(ledger, parts, is_true[: count + 1], bound)
        work = round(work * tuning.PART_WORK_GROWTH)


def _publish(ledger: Ledger, parts: list[Part], fixed: Assignment, bound: int) -> None:
    ledger.stats["closed_parts"] = sum(part.ledger.closed for part in parts)
    if all(part.ledger.incumbent for part in parts):
        assignment = fixed.copy()
        for part in parts:
            part.write_into(assignment)
        ledger.offer(assignment)
    ledger.raise_lower_bound(bound)
