"""What is known about one problem: the bounds, the best solution (the incumbent) and the facts.

The supervisor holds the ledger, and each engine's process a copy that a link keeps in step. All
its facts hold in every solution that is cheaper than the upper bound. So when they contradict each
other, the incumbent is optimal; and if there is none, the hard clauses conflict.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Protocol, TypeVar

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Assignment, Indices, truth_table
from corehit.base.errors import SolverError
from corehit.base.formula import Formula
from corehit.base.result import Bounds, Proof, Result, Status
from corehit.ledger.ageing import places_to_keep
from corehit.ledger.completion import IntegerValues, complete
from corehit.ledger.messages import NO_BOUND, Core, Fact, LowerBound, Message, Solution
from corehit.ledger.original import Original
from corehit.ledger.problem import Problem
from corehit.ledger.proof_log import ProofLog

AnyMessage = TypeVar("AnyMessage", bound=Message)


class Link(Protocol):
    def send(self, message: Message) -> None: ...

    def receive(self) -> Iterable[Message]: ...


class Ledger:
    def __init__(
        self, problem: Problem, original: Original | None = None, is_reusable: bool = False
    ) -> None:
        """An engine's copy has no `original`: it leaves the checks to the supervisor's."""
        self.problem, self._original = problem, original
        self.is_reusable = is_reusable
        """A changed problem will start from its facts, so few of them should assume a bound."""
        self.incumbent: Solution | None = None
        self.lower_bound = 0
        self.exact_lower_bound = 0
        """The best bound that owes nothing to floating point."""
        self.facts: list[Fact] = []
        """Oldest first. In a long solve, old ones are forgotten: a reader uses `facts_since`."""
        self.fact_count = 0
        """How many have come, those forgotten included."""
        self.hint: list[int] = []
        """Literals of a warm start that is not a solution as it stands."""
        self.typical_weight = 1.0
        """The mean weight of the soft clauses that the incumbent violates."""
        self.stats: defaultdict[str, float] = defaultdict(int)
        self.link: Link | None = None
        self._known: dict[Fact, int] = {}
        self._numbers: list[int] = []
        """For each fact, how many came before it."""
        self._new_terms = 0
        """In the cores since the last forgetting."""

        # About the engine that works on this copy
        self.log: ProofLog | None = None
        """Where it justifies its steps, if there is to be a certificate."""
        self.own_lower_bound = 0
        """The best that it has derived itself, even if another engine had a better one."""
        self.explored = 0.0
        """The share of its search that it thinks is done, if it can tell."""
        self.work = 0
        """What it has done, counted and never timed: about `tuning.WORK_PER_SECOND` a second."""
        self.cpus = 1
        """How many it may keep busy for now."""

    @property
    def upper_bound(self) -> int:
        """The incumbent's cost. Without one, more than any solution can cost."""
        return self.incumbent.cost if self.incumbent else self.problem.total_weight + 1

    @property
    def closed(self) -> bool:
        return self.lower_bound >= self.upper_bound

    def copy(self, is_blank: bool = False) -> "Ledger":
        """For an engine. A blank one has only the problem and the hint."""
        copy = Ledger(self.problem, is_reusable=self.is_reusable)
        copy.hint = self.hint
        if not is_blank:
            copy.incumbent, copy.facts, copy._known = self.incumbent, [*self.facts], {**self._known}
            copy.fact_count, copy._numbers = self.fact_count, [*self._numbers]
            copy.lower_bound, copy.exact_lower_bound = self.lower_bound, self.exact_lower_bound
        return copy

    # For engines

    def offer(self, assignment: Assignment, integers: Indices | None = None) -> bool:
        """Hand in values that satisfy the hard clauses. True if they are the best so far."""
        return self.share(self.problem.solution(assignment, integers))

    def raise_lower_bound(self, value: int, exact: bool = True) -> None:
        """No solution that is cheaper than the upper bound costs less than `value`."""
        self.own_lower_bound = max(self.own_lower_bound, value)
        if self.log:
            value = int(min(value, self.log.bound))
        self.share(LowerBound(min(value, self.upper_bound), exact))

    def close(self, exact: bool = True) -> None:
        """No solution is cheaper than the upper bound."""
        if self.log:
            self.log.contradiction()
        self.raise_lower_bound(self.upper_bound, exact)

    def share(self, message: Message) -> bool:
        """Record it, and tell the other engines. True if it was news."""
        is_news = self.apply(message := self._with_bound(message))
        if is_news and self.log and isinstance(message, Core):
            self.log.fact(message)
        if is_news and self.link:
            self.link.send(message)
        return is_news

    def sync(self) -> None:
        """Take in what other engines found. Nothing changes under an engine but in this call."""
        self.work += tuning.SYNC_WORK
        for message in self.link.receive() if self.link else ():
            self.apply(message)

    def apply(self, message: Message) -> bool:
        """Record a message. True if it was news."""
        if isinstance(message, Solution):
            return self._apply_solution(message)
        if isinstance(message, LowerBound):
            return self._apply_lower_bound(message)
        fact = self._with_bound(message)
        if isinstance(fact, Core) and (fact := fact.without_opposites()).count <= 0:
            return False
        below = fact.below or 0 if isinstance(fact, Core) else NO_BOUND
        # A core that is known is news again only if it has come to hold in every solution.
        known = self._known.get(fact)
        if below < self.upper_bound or (known is not None and not known < below == NO_BOUND):
            return False
        self._known[fact] = below
        self.facts.append(fact)
        self._numbers.append(self.fact_count)
        self.fact_count += 1
        self._new_terms += len(fact.terms) if isinstance(fact, Core) else 0
        if self._new_terms > tuning.KEPT_CORE_TERMS:
            self._forget_old_facts()
        return True

    def facts_since(self, fact_count: int) -> list[Fact]:
        return self.facts[bisect_left(self._numbers, fact_count) :]

    def messages(self) -> list[Message]:
        """All that is known. The incumbent leads, since the rest assume its cost."""
        return [*filter(None, [self.incumbent]), *self.lower_bounds, *self.facts]

    @property
    def lower_bounds(self) -> list[LowerBound]:
        return [LowerBound(self.exact_lower_bound, True), LowerBound(self.lower_bound, False)]

    @property
    def status(self) -> Status:
        if self.incumbent:
            return "optimal" if self.closed else "feasible"
        return "infeasible" if self.closed else "unknown"

    @property
    def proof(self) -> Proof:
        return "exact" if self.exact_lower_bound == self.lower_bound else "floating_point"

    # In the user's terms, for the supervisor's ledger

    @property
    def original(self) -> Original:
        assert self._original, "engines know only the problem"
        return self._original

    @property
    def formula(self) -> Formula:
        return self.original.formula

    @property
    def bounds(self) -> Bounds:
        convert = self.original.in_users_units
        return Bounds(
            lower_bound=convert(min(self.lower_bound, self.problem.total_weight)),
            upper_bound=convert(self.incumbent.cost) if self.incumbent else None,
        )

    def solution_from(self, model: Assignment, integers: Indices | None = None) -> Solution | None:
        """From values of the formula's variables. None if they break a hard constraint."""
        values = np.zeros(0, np.int64) if integers is None else integers
        if len(self.formula.violated_hard(model)) or not self.problem.constraints.hold(
            model, values
        ):
            return None
        return self.problem.solution(self.original.variables.forward(model), values)

    def solution_with(self, literals: list[int], values: IntegerValues) -> Solution | None:
        """From values of the user's variables alone."""
        found = complete(self.formula, literals, values)
        return found and self.solution_from(*found)

    def result(self) -> Result:
        formula, best = self.formula, self.incumbent
        result = Result(
            status=self.status,
            **vars(self.bounds),
            proof=self.proof,
            warnings=list(formula.warnings),
            stats=dict(self.stats),
        )
        if best is None:
            return formula.describe(result, None)
        model = self.original.variables.restore(best.assignment)
        literals = formula.in_users_literals(model, best.integers).tolist()
        violated = (formula.violated_soft(model) + 1).tolist()
        result = replace(result, assignment=literals, violated=violated)
        return formula.describe(result, model, best.integers)

    def _with_bound(self, message: AnyMessage) -> AnyMessage:
        if isinstance(message, Core) and message.below is None:
            return replace(message, below=self.upper_bound if self.incumbent else NO_BOUND)
        return message

    def _forget_old_facts(self) -> None:
        kept = places_to_keep(self.facts, tuning.KEPT_CORE_TERMS)
        if self._original:  # Or each copy's would be added.
            self.stats["forgotten_facts"] += len(self.facts) - len(kept)
        self.facts = [self.facts[place] for place in kept]
        self._numbers = [self._numbers[place] for place in kept]
        self._known, self._new_terms = {fact: self._known[fact] for fact in self.facts}, 0

    def _apply_solution(self, solution: Solution) -> bool:
        if solution.cost >= self.upper_bound:
            return False
        if self._original:
            self._original.check(solution)
            if not self.problem.constraints.hold(solution.assignment, solution.integers):
                raise SolverError("an engine's solution breaks a constraint")
            violated = truth_table(solution.assignment).take(self.problem.objective)
            self.typical_weight = max(1, solution.cost) / max(1, int(np.count_nonzero(violated)))
        self._check_order(self.lower_bound, solution.cost)
        self.incumbent = solution
        self._end_log_if_closed()
        return True

    def _apply_lower_bound(self, bound: LowerBound) -> bool:
        if bound.value <= (self.exact_lower_bound if bound.exact else self.lower_bound):
            return False
        self._check_order(bound.value, self.upper_bound)
        if bound.exact:
            self.exact_lower_bound = bound.value
        self.lower_bound = max(self.lower_bound, bound.value)
        self._end_log_if_closed()
        return True

    def _end_log_if_closed(self) -> None:
        if self.log and self.closed:
            self.log.is_over = True

    @staticmethod
    def _check_order(lower_bound: int, cost: int) -> None:
        if cost < lower_bound:
            raise SolverError(
                "a checked model costs less than a published lower bound. If exact was turned "
                "off, turn it on; otherwise please report this file."
            )
