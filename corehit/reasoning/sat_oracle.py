"""A SAT solver that holds the problem and keeps in touch with the ledger.

Its helper variables are only ever forced true when what they stand for is. So each solution
extends to a model in which they have their exact meaning, and whatever the solver derives about
them is a fact about that meaning, fit to share.
"""

from collections.abc import Iterable

import numpy as np

from corehit.base.clauses import Assignment, true_literals
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import Core, Counter, Output, is_literal
from corehit.oracles.sat import SatSolver, Totalizer
from corehit.reasoning.pacing import Pace

SLICE = 20_000
"""Conflicts between two looks at the ledger. Each look restarts the search."""

HAND_OVER = 15_000
"""Conflicts after which CaDiCaL, the better at hard calls, takes over from Glucose."""

HINT_REPAIRS = 20
"""Conflicts in a warm start that are mended gently. Each costs a SAT call over all its values."""


class SatOracle:
    def __init__(self, ledger: Ledger, options: Options) -> None:
        self.ledger = ledger
        self.fixed: list[int] = []
        """Literals that hold in every cheaper solution, in the order in which they came."""
        problem = ledger.problem
        self.solver = SatSolver(options.sat_solver, problem.variable_count)
        self.solver.load(problem.hard)
        self.solver.load(problem.relaxed)
        self.solver.prefer((-problem.objective).tolist())
        self._facts_seen = 0
        self._hand_over_at = 0 if options.sat_solver else HAND_OVER + problem.clause_count // 10
        self._offers = Pace(len(problem.hard.literals))
        self._terms: dict[int, int] = {}
        self._literals: dict[int, int] = {}

    def find_first_model(self) -> None:
        while not self.try_for_first_model():
            self.hand_over_if_due()

    def try_for_first_model(self) -> bool:
        """For one slice. True once there is a model, or a proof that there is none."""
        ledger = self.ledger
        if ledger.hint and not ledger.closed:
            self._follow_hint()
        if ledger.model is None and not ledger.closed:
            if self.solve([], SLICE):
                self.offer_model()
            self.sync()
        return ledger.model is not None or ledger.closed

    def solve(self, assumptions: list[int], conflicts: int | None = None) -> bool | None:
        """With no budget, it goes on until it knows. A conflict of the clauses ends the solve."""
        self.ledger.stats["sat_calls"] += 1
        if conflicts is None:
            self.hand_over_if_due()
        outcome = self.solver.solve(assumptions, conflicts or SLICE)
        while outcome is None and conflicts is None:
            self.sync()
            self.hand_over_if_due()
            outcome = self.solver.solve(assumptions, SLICE)
        if outcome is False and not self.solver.core:
            self.ledger.close()
        return outcome

    @property
    def core(self) -> list[int]:
        """After a refusal: the assumptions at fault, negated. One of these must be true."""
        return [-assumption for assumption in self.solver.core]

    def offer_model(self) -> bool:
        return self.ledger.offer(self.solver.model())

    def offer_model_if_cheap(self) -> None:
        """For a model that came as a by-product: few are better, and costing one takes time."""
        if self._offers.is_due():
            with self._offers:
                self.offer_model()

    def prefer(self, solution: Assignment) -> None:
        """Search near that solution, but pay for nothing where there is a choice."""
        literals, objective = true_literals(solution), self.ledger.problem.objective
        literals[np.abs(objective) - 1] = -objective
        self.solver.prefer(literals.tolist())

    def sync(self) -> None:
        """Take in the literals that have been fixed, here or by other engines."""
        self.ledger.sync()
        facts = self.ledger.facts
        for fact in facts[self._facts_seen :]:
            if not isinstance(fact, Core) or len(fact.terms) != 1:
                continue
            if literal := self.literal(fact.terms[0]):
                self.solver.add_clause([literal])
                self.fixed.append(literal)
        self._facts_seen = len(facts)

    def share(self, core: Iterable[int], count: int = 1) -> bool:
        """Publish that at least `count` of the literals are true. True if that is news."""
        return self.ledger.share(Core(tuple(sorted(map(self.term, core))), count))

    def term(self, literal: int) -> int:
        return self._terms.get(literal, literal)

    def literal(self, term: int) -> int:
        """0 for an output that this solver has not encoded."""
        return term if is_literal(term) else self._literals.get(term, 0)

    def conjunction(self, inputs: list[int]) -> int:
        """A literal that stands for all of the inputs."""
        output = self.solver.new_variable()
        self.solver.add_clause([output, *(-literal for literal in inputs)])
        return self.name(output, Output(self.define_counter(inputs), len(inputs)))

    def define_counter(self, inputs: list[int]) -> int:
        counter = Counter(tuple(sorted(map(self.term, inputs))))
        self.ledger.share(counter)
        return counter.key

    def name(self, literal: int, meaning: Output) -> int:
        for sign in (1, -1):
            self._terms[sign * literal] = sign * meaning.term
            self._literals[sign * meaning.term] = sign * literal
        return literal

    def _follow_hint(self) -> None:
        """Assume the user's values, and let go of those that conflict: one at a time, at first."""
        kept, self.ledger.hint = self.ledger.hint, []
        self.solver.prefer(kept)
        for repair in range(2 * HINT_REPAIRS):
            if outcome := self.solve(kept, SLICE):
                self.offer_model()
            if outcome is not False or self.ledger.closed:
                return
            dropped = set(self.solver.core[: 1 if repair < HINT_REPAIRS else None])
            kept = [literal for literal in kept if literal not in dropped]

    def hand_over_if_due(self) -> None:
        if self._hand_over_at and self.solver.conflicts >= self._hand_over_at:
            self._hand_over_at = 0
            self.solver.restart("cadical")
            self.solver.prefer((-self.ledger.problem.objective).tolist())
            self.ledger.stats["handed_to_cadical"] += 1


class Count:
    """A counter in a oracle."""

    def __init__(self, oracle: SatOracle, inputs: list[int]) -> None:
        self.inputs = inputs
        self.key = oracle.define_counter(inputs)
        self._oracle = oracle
        self._totalizer = Totalizer(oracle.solver, inputs)

    def at_least(self, count: int) -> int:
        return self._oracle.name(self._totalizer.at_least(count), Output(self.key, count))

    def exhaust(self, conflicts: int) -> None:
        """Share the highest count below which the solver quickly refutes stopping."""
        oracle, proven = self._oracle, 0
        while proven < len(self.inputs) and not oracle.ledger.closed:
            if oracle.solve([-self.at_least(proven + 1)], conflicts) is not False:
                break
            proven += 1
            oracle.solver.add_clause([self.at_least(proven)])
        if proven:
            oracle.share([self.at_least(proven)])
