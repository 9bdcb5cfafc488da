"""What is known about one problem: the bounds, the best model and the facts.

The supervisor holds the ledger, and each engine's process a copy that a link keeps in step.
Facts assume that a solution is cheaper than the upper bound. So when they contradict each other,
the best model is optimal; and if there is no model, the hard clauses conflict.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Protocol

import numpy as np

from corehit.base.clauses import Assignment, truth_table
from corehit.base.errors import SolverError
from corehit.base.formula import Formula
from corehit.base.result import Bounds, Proof, Result, Status
from corehit.ledger.messages import Fact, LowerBound, Message, Model
from corehit.ledger.problem import Problem


class Link(Protocol):
    def send(self, message: Message) -> None: ...

    def receive(self) -> Iterable[Message]: ...


class Ledger:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model: Model | None = None
        self.lower_bound = 0
        self.exact_lower_bound = 0
        """The best bound that owes nothing to floating point."""
        self.reach = 0
        """The best lower bound that this copy's own engine has derived, news or not."""
        self.explored = 0.0
        """The share of its search that this copy's own engine thinks is done, if it can tell."""
        self.cores = 1
        """How many this copy's own engine may keep busy for now."""
        self.typical_weight = 1.0
        """The mean of those that the best model pays."""
        self.facts: list[Fact] = []
        """Only ever appended to, so a reader needs to remember just how many it has seen."""
        self.hint: list[int] = []
        """Literals of a warm start that is not a model as it stands."""
        self.is_copy = False
        """An engine's copy leaves it to the supervisor's ledger to check each model."""
        self.stats: defaultdict[str, float] = defaultdict(int)
        self.link: Link | None = None
        self._known: set[Fact] = set()

    @property
    def formula(self) -> Formula:
        return self.problem.formula

    @property
    def upper_bound(self) -> int:
        """The best model's cost. Without one, more than any solution can cost."""
        return self.model.cost if self.model else self.problem.total_weight + 1

    @property
    def closed(self) -> bool:
        return self.lower_bound >= self.upper_bound

    # For engines

    def offer(self, assignment: Assignment) -> bool:
        """Hand in values that satisfy the hard clauses. True if they are the best so far."""
        solution = self.problem.complete(assignment)
        return self._publish(Model(solution, self.problem.cost(solution)))

    def raise_lower_bound(self, value: int, exact: bool = True) -> None:
        """No solution that is cheaper than the upper bound costs less than `value`."""
        self.reach = max(self.reach, value)
        self._publish(LowerBound(min(value, self.upper_bound), exact))

    def close(self, exact: bool = True) -> None:
        """No solution is cheaper than the upper bound."""
        self.raise_lower_bound(self.upper_bound, exact)

    def share(self, fact: Fact) -> bool:
        """True if the fact is new."""
        return self._publish(fact)

    def sync(self) -> None:
        """Take in what other engines found. Nothing changes under an engine but in this call."""
        for message in self.link.receive() if self.link else ():
            self.apply(message)

    def _publish(self, message: Message) -> bool:
        is_news = self.apply(message)
        if is_news and self.link:
            self.link.send(message)
        return is_news

    # For the supervisor

    def apply(self, message: Message) -> bool:
        """Record a message. True if it was news."""
        if isinstance(message, Model):
            return self._apply_model(message)
        if isinstance(message, LowerBound):
            return self._apply_lower_bound(message)
        if message in self._known:
            return False
        self._known.add(message)
        self.facts.append(message)
        return True

    def messages(self) -> list[Message]:
        """All that is known. The model leads, since the rest assume it."""
        return [*([self.model] if self.model else []), *self.lower_bounds, *self.facts]

    @property
    def lower_bounds(self) -> list[LowerBound]:
        return [LowerBound(self.exact_lower_bound, True), LowerBound(self.lower_bound, False)]

    @property
    def bounds(self) -> Bounds:
        """In the user's units."""
        convert = self.problem.in_users_units
        return Bounds(
            lower_bound=convert(min(self.lower_bound, self.problem.total_weight)),
            upper_bound=convert(self.model.cost) if self.model else None,
        )

    @property
    def status(self) -> Status:
        if self.model:
            return "optimal" if self.closed else "feasible"
        return "infeasible" if self.closed else "unknown"

    @property
    def proof(self) -> Proof:
        return "exact" if self.exact_lower_bound == self.lower_bound else "floating_point"

    def result(self) -> Result:
        formula, bounds = self.problem.formula, self.bounds
        result = Result(
            status=self.status,
            lower_bound=bounds.lower_bound,
            upper_bound=bounds.upper_bound,
            proof=self.proof,
            assignment=(
                formula.in_users_literals(self.model.solution).tolist() if self.model else None
            ),
            warnings=list(formula.warnings),
            stats=dict(self.stats),
        )
        return formula.describe(result, self.model.solution if self.model else None)

    def _apply_model(self, model: Model) -> bool:
        if model.cost >= self.upper_bound:
            return False
        if not self.is_copy:
            self._check(model)
            paid = np.count_nonzero(truth_table(model.solution).take(self.problem.objective))
            self.typical_weight = max(1, model.cost) / max(1, int(paid))
        _check_order(self.lower_bound, model.cost)
        self.model = model
        return True

    def _check(self, model: Model) -> None:
        formula = self.problem.formula
        if len(formula.violated_hard(model.solution)):
            raise SolverError("an engine's model breaks a hard clause")
        if formula.cost(model.solution) != self.problem.in_formula_units(model.cost):
            raise SolverError("an engine's model does not cost what the engine says")

    def _apply_lower_bound(self, bound: LowerBound) -> bool:
        if bound.value <= (self.exact_lower_bound if bound.exact else self.lower_bound):
            return False
        _check_order(bound.value, self.upper_bound)
        if bound.exact:
            self.exact_lower_bound = bound.value
        self.lower_bound = max(self.lower_bound, bound.value)
        return True


def _check_order(lower_bound: int, cost: int) -> None:
    if cost < lower_bound:
        raise SolverError(
            "a checked model costs less than a published lower bound. "
            "Solve again with the option exact, and please report this file."
        )
