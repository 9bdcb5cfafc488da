"""The SAT oracle: a solver that holds the problem and the ledger's fixed literals.

Its helper variables are only ever forced true when what they stand for is. So each solution
extends to a model in which they have their exact meaning, and whatever the solver derives about
them is a fact about that meaning, fit to share.

A fixed literal may assume an upper bound. As a unit clause it makes every later core assume that
bound too. So if the ledger will be reused, such a literal is an assumption instead, and each core
shows whether it needed any.
"""

import math
from collections.abc import Generator, Iterable, Iterator

import numpy as np

from corehit.base import tuning
from corehit.base.clauses import Assignment, true_literals
from corehit.base.options import Options
from corehit.ledger.ledger import Ledger
from corehit.ledger.messages import NO_BOUND, Core, Counter, Output, is_literal
from corehit.oracles.lcg import AnySolver, solver_for
from corehit.oracles.sat import SatSolver, Totalizer
from corehit.reasoning.pacing import Pace
from corehit.reasoning.proofs.sat import SatProof


class SatOracle:
    def __init__(self, ledger: Ledger, options: Options) -> None:
        self.ledger = ledger
        self.fixed: list[int] = []
        """Literals that hold in every cheaper solution, in the order in which they came."""
        self.core: list[int] = []
        """After UNSAT: the caller's assumptions at fault, negated. One of these must be true."""
        self.below = NO_BOUND
        """The upper bound that the solver's clauses assume."""
        problem = ledger.problem
        self.proof = SatProof(ledger.log, options.sat_solver, problem) if ledger.log else None
        self.solver: AnySolver = (
            self.proof.solver
            if self.proof
            else solver_for(options.sat_solver, problem.variable_count, problem.constraints)
        )
        self.solver.load(problem.hard)
        self.solver.load(problem.relaxed)
        self.solver.prefer((-problem.objective).tolist())
        self._slice = (
            tuning.IN_PROCESS_SLICE_CONFLICTS
            if options.sat_solver == "minisat"
            else tuning.SAT_SLICE_CONFLICTS
        )
        self._facts_seen = 0
        self._hand_over_at = (
            0 if options.sat_solver else tuning.GLUCOSE_CONFLICTS + problem.clause_count // 10
        )
        self._offers = Pace(ledger)
        self._terms: dict[int, int] = {}
        self._literals: dict[int, int] = {}
        self._assumed: dict[int, int] = {}
        """Fixed literals that are assumptions, each with its bound."""
        self._assumed_in_core: list[int] = []
        self._counted_work = 0
        self._count_work()

    def find_first_model(self) -> Iterator[None]:
        while not self.try_for_first_model():
            self.hand_over_if_due()
            yield

    def try_for_first_model(self) -> bool:
        """For one slice. True once there is a model, or a proof that there is none."""
        ledger = self.ledger
        if ledger.hint and not ledger.closed:
            self._follow_hint()
        if ledger.incumbent is None and not ledger.closed:
            if self.solve([], self._slice):
                self.offer_model()
            self.sync()
        return ledger.incumbent is not None or ledger.closed

    def solve(self, assumptions: list[int], conflicts: int) -> bool | None:
        """None if the budget ran out. If the facts conflict on their own, it closes the ledger."""
        ledger, solver, assumed = self.ledger, self.solver, self._assumed
        outcome = solver.solve(
            list(dict.fromkeys([*assumed, *assumptions])) if assumed else assumptions, conflicts
        )
        ledger.stats["sat_calls"] += 1
        self._count_work()
        if self.proof:
            self.proof.after_call(outcome)
        if outcome is False:
            others = assumed.keys() - assumptions if assumed else set()
            self.core = [-literal for literal in solver.core if literal not in others]
            self._assumed_in_core = [literal for literal in solver.core if literal in others]
            if not self.core:
                ledger.close()
        return outcome

    def propagate(self, literal: int) -> list[int] | None:
        """What unit propagation makes of it, or None if that meets a conflict."""
        implied = self.solver.propagate([literal])
        self._count_work()
        if self.proof:
            self.proof.after_propagation()
        return implied

    def decide(self, assumptions: list[int]) -> Generator[None, None, bool]:
        """Solve with no budget."""
        return bool((yield from self.attempt(assumptions, math.inf)))

    def attempt(
        self, assumptions: list[int], conflicts: float
    ) -> Generator[None, None, bool | None]:
        """As `solve`, but it pauses after each slice that gave no answer."""
        while conflicts > 0:
            self.hand_over_if_due()
            if (outcome := self.solve(assumptions, int(min(conflicts, self._slice)))) is not None:
                return outcome
            conflicts -= self._slice
            yield
            self.sync()
        return None

    def offer_model(self) -> bool:
        return self.ledger.offer(self.solver.model(), self.solver.integers())

    def offer_model_if_cheap(self) -> None:
        """For a model that came as a by-product: few are better, and costing one takes time."""
        if self._offers.is_due():
            self._offers.count_offer()
            self.offer_model()

    def prefer(self, assignment: Assignment) -> None:
        """Search near those values, but satisfy every soft clause where there is a choice."""
        literals, objective = true_literals(assignment), self.ledger.problem.objective
        literals[np.abs(objective) - 1] = -objective
        self.solver.prefer(literals.tolist())

    def sync(self) -> None:
        """Take in the literals that have been fixed, here or by other engines."""
        self.ledger.sync()
        for fact in self.ledger.facts_since(self._facts_seen):
            if not isinstance(fact, Core) or len(fact.terms) != 1:
                continue
            if literal := self.literal(fact.terms[0]):
                self.add_core([literal], fact.below or 0)
                self.fixed.append(literal)
        self._facts_seen = self.ledger.fact_count

    def add_core(self, literals: list[int], below: int) -> None:
        """Tell the solver a core that holds in every solution cheaper than `below`."""
        if below == NO_BOUND or not self.ledger.is_reusable:
            self.solver.add_clause(literals)
            self.below = min(self.below, below)
        elif len(literals) == 1:
            self._assumed.setdefault(literals[0], below)

    @property
    def core_below(self) -> int:
        """The upper bound that the last core assumes."""
        return min([self.below, *map(self._assumed.__getitem__, self._assumed_in_core)])

    def share_core(self) -> bool:
        """Publish the last core. True if that is news."""
        whole = {*self.core, *(-literal for literal in self._assumed_in_core)}
        if self._assumed_in_core and not any(-literal in whole for literal in self.core):
            self.share(whole, self.below)  # With the fixed literals in it, it needs no bound.
        return self.share(self.core, self.core_below)

    def share(self, literals: Iterable[int], below: int | None, count: int = 1) -> bool:
        """Publish that at least `count` of the literals are true. True if that is news."""
        return self.ledger.share(Core(tuple(sorted(map(self.term, literals))), count, below))

    def term(self, literal: int) -> int:
        return self._terms.get(literal, literal)

    def literal(self, term: int) -> int:
        """0 for an output that this solver has not encoded."""
        return term if is_literal(term) else self._literals.get(term, 0)

    def conjunction(self, inputs: list[int]) -> int:
        """A literal that stands for all of the inputs."""
        output = self.solver.new_variable()
        self.solver.add_clause([output, *(-literal for literal in inputs)])
        meaning = Output(self.define_counter(inputs), len(inputs))
        if self.proof:
            self.proof.conjunction(output, inputs, meaning)
        return self.name(output, meaning)

    def define_counter(self, inputs: list[int]) -> int:
        counter = Counter(tuple(sorted(map(self.term, inputs))))
        self.ledger.share(counter)
        return counter.key

    def name(self, literal: int, meaning: Output) -> int:
        for sign in (1, -1):
            self._terms[sign * literal] = sign * meaning.term
            self._literals[sign * meaning.term] = sign * literal
        return literal

    def hand_over_if_due(self) -> None:
        """From Glucose to CaDiCaL, which is the better at hard calls."""
        if isinstance(self.solver, SatSolver) and 0 < self._hand_over_at <= self.solver.conflicts:
            self._hand_over_at = 0
            self.solver.restart("cadical")
            if self.proof:
                self.proof.forget_lemmas()
            self.solver.prefer((-self.ledger.problem.objective).tolist())
            self.ledger.stats["handed_to_cadical"] += 1

    def _count_work(self) -> None:
        work = self.solver.work
        self.ledger.work += work - self._counted_work
        self._counted_work = work

    def _follow_hint(self) -> None:
        """Assume the user's values, and let go of those that conflict: one at a time, at first."""
        kept, self.ledger.hint = self.ledger.hint, []
        self.solver.prefer(kept)
        for repair in range(2 * tuning.HINT_REPAIR_CALLS):
            if outcome := self.solve(kept, self._slice):
                self.offer_model()
            if outcome is not False or self.ledger.closed:
                return
            dropped = set(self.core[: 1 if repair < tuning.HINT_REPAIR_CALLS else None])
            kept = [literal for literal in kept if -literal not in dropped]


class Count:
    """A counter that is encoded in the oracle's solver, as a totalizer."""

    def __init__(self, oracle: SatOracle, inputs: list[int]) -> None:
        self.inputs = inputs
        self.key = oracle.define_counter(inputs)
        self._oracle = oracle
        self._totalizer = Totalizer(oracle.solver, inputs)

    def at_least(self, count: int) -> int:
        output = self._totalizer.at_least(count)
        if self._oracle.proof:
            self._oracle.proof.totalizer(self._totalizer, self.key)
        return self._oracle.name(output, Output(self.key, count))

    def exhaust(self, conflicts: int) -> None:
        """Core exhaustion: share the highest count that the solver can quickly prove."""
        oracle, proven, below = self._oracle, 0, NO_BOUND
        while proven < len(self.inputs) and not oracle.ledger.closed:
            if oracle.solve([-self.at_least(proven + 1)], conflicts) is not False:
                break
            proven, below = proven + 1, oracle.core_below
            if oracle.proof:
                oracle.proof.clause(oracle.core)
            if oracle.core:
                oracle.add_core(oracle.core, below)
        if proven and not oracle.ledger.closed:
            oracle.share([self.at_least(proven)], below)
