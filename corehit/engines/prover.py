"""A SAT solver that holds the problem and keeps in touch with the ledger.

Its helper variables are only ever forced true when what they stand for is. So each solution
extends to a model in which they have their exact meaning, and whatever the solver derives about
them is a fact about that meaning, fit to share.
"""

import math
import time
from collections.abc import Iterable

import numpy as np

from corehit.clauses import Assignment, true_literals
from corehit.engines.pacing import Pace
from corehit.options import Options
from corehit.oracles.sat import SatSolver, Totalizer
from corehit.search.ledger import Ledger
from corehit.search.messages import Core, Counter, Output, is_literal

SLICE = 20_000
"""Conflicts between two looks at the ledger. Each look restarts the search."""

HAND_OVER = 15_000
"""Conflicts after which CaDiCaL, the better at hard calls, takes over from Glucose."""

HINT_REPAIRS = 20
"""Conflicts in a warm start that are mended gently. Each costs a SAT call over all its values."""

PREPROCESSING_DELAY, PREPROCESSING_DELAY_PER_CLAUSE = 0.05, 5e-6
"""Seconds of search before the formula is simplified: about what that will cost."""

PREPROCESSING_CONFLICTS = 1000
"""A search that has met fewer is slow for its size alone, which simplifying hardly changes."""
LARGEST_PREPROCESSED = 1_000_000
"""Clauses. PySAT hands back the simplified formula as Python lists."""


class Prover:
    def __init__(self, ledger: Ledger, options: Options) -> None:
        self.ledger = ledger
        self.fixed: list[int] = []
        """Literals that hold in every cheaper solution, in the order in which they came."""
        problem = ledger.problem
        self.solver = SatSolver(options.sat_solver, problem.variable_count)
        self.solver.load(problem.hard)
        self.solver.load(problem.relaxed)
        self.solver.prefer((-problem.objective).tolist())
        self._costed = set(np.abs(problem.objective).tolist())
        self._facts_seen = 0
        clauses = problem.clause_count
        self._hand_over_at = 0 if options.sat_solver else HAND_OVER + clauses // 10
        is_wanted = options.uses("preprocessing") and clauses <= LARGEST_PREPROCESSED
        delay = PREPROCESSING_DELAY + PREPROCESSING_DELAY_PER_CLAUSE * clauses
        self._preprocess_at = time.process_time() + delay if is_wanted else math.inf
        self._offers = Pace(len(problem.hard.literals))
        self._terms: dict[int, int] = {}
        self._literals: dict[int, int] = {}

    def find_first_model(self) -> None:
        while not self.try_for_first_model():
            self.rebuild_if_due()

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
            self.rebuild_if_due()
        outcome = self.solver.solve(assumptions, conflicts or SLICE)
        while outcome is None and conflicts is None:
            self.sync()
            self.rebuild_if_due()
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
            if isinstance(fact, Core) and len(fact.terms) == 1:
                term = fact.terms[0]
                if literal := term if abs(term) in self._costed else self._literals.get(term):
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

    def rebuild_if_due(self) -> None:
        """Once the search has cost as much: simplify the formula, and later move to CaDiCaL."""
        is_hard = self.solver.conflicts >= PREPROCESSING_CONFLICTS
        if is_hard and time.process_time() >= self._preprocess_at:
            # Facts speak only of the objective, which is kept. So no other engine needs to know.
            units = [literal for literal in self.fixed if abs(literal) in self._costed]
            self.solver.simplify(sorted(self._costed), units)
            self._preprocess_at = math.inf
            self.ledger.stats["preprocessed"] += 1
        elif self._hand_over_at and self.solver.conflicts >= self._hand_over_at:
            self.solver.restart("cadical")
            self._hand_over_at = 0
            self.ledger.stats["handed_to_cadical"] += 1
        else:
            return
        self.solver.prefer((-self.ledger.problem.objective).tolist())


class Count:
    """A counter in a prover."""

    def __init__(self, prover: Prover, inputs: list[int]) -> None:
        self.inputs = inputs
        self.key = prover.define_counter(inputs)
        self._prover = prover
        self._totalizer = Totalizer(prover.solver, inputs)

    def at_least(self, count: int) -> int:
        return self._prover.name(self._totalizer.at_least(count), Output(self.key, count))

    def exhaust(self, proven: int, conflicts: int) -> int:
        """Raise a proven count for as long as the solver quickly refutes stopping there."""
        prover = self._prover
        while conflicts and proven < len(self.inputs) and not prover.ledger.closed:
            outcome = prover.solve([-self.at_least(proven + 1)], conflicts)
            if outcome is not False:
                break
            proven += 1
            prover.solver.add_clause([self.at_least(proven)])
            prover.ledger.stats["exhausted"] += 1
        if proven:
            prover.share([self.at_least(proven)])
        return proven
