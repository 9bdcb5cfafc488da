"""The constraints that a proof has derived, and the checks that let one more in.

Each step keeps this true: if the formula has a solution that costs less than every logged one,
then the database has a solution that costs no more.

- An implied constraint removes no solution, and a deletion only adds some.
- A redundant constraint removes only solutions that its witness turns into others, no dearer.
- A logged solution removes only those that cost as much or more.

So a lower bound on the database's solutions, capped at the cheapest logged cost, holds for the
formula. Upper bounds rest on the formula's own clauses, whatever has been deleted.
"""

from collections.abc import Iterator, Sequence
from itertools import chain
from math import inf

from corehit.checker.constraints import (
    FALSE,
    TRUE,
    Constraint,
    Inequality,
    Substitution,
    as_inequality,
    implies,
    negation,
    normalised,
    simplest,
    substituted,
)
from corehit.checker.formula import Formula
from corehit.checker.propagator import Propagator
from corehit.checker.text import Refusal


class Database:
    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        self.live: dict[int, Constraint] = {}
        self.last_id = 0
        self.best_cost: int | float = inf
        """Of the logged solutions."""
        self._propagator = Propagator(formula.names)
        self._first_ids = [1] * len(formula.names)
        """For each literal, an id below which no constraint has it."""
        for clause in formula.clauses:
            self.add(clause)

    def add(self, constraint: Constraint) -> None:
        """The caller has checked it."""
        self.last_id += 1
        self.live[self.last_id] = constraint
        if new_literals := len(self.formula.names) - len(self._first_ids):
            self._first_ids += [self.last_id] * new_literals
        self._propagator.add(self.last_id, constraint)

    def delete(self, identifier: int) -> None:
        self.live.pop(identifier, None)
        self._propagator.delete(identifier)

    def follows_by_propagation(self, constraint: Constraint) -> bool:
        if isinstance(constraint, Inequality):
            return self._propagator.refutes([], negation(constraint))
        return self._propagator.refutes([literal ^ 1 for literal in constraint])

    def is_redundant(self, constraint: Constraint, witness: Substitution) -> bool:
        """Whether the witness turns each solution that breaks the constraint into one that keeps
        it and all others, and costs no more."""
        broken = negation(as_inequality(constraint))
        return all(
            implies(broken, goal)
            or (premise is not None and implies(premise, goal))
            or self._propagator.refutes([], broken, negation(goal))
            for premise, goal in list(self._goals(constraint, witness))
        )

    def value_of_solution(self, literals: Sequence[int]) -> int:
        """Propagation must complete them to a solution of the formula, with no conflict."""
        if (true := self._propagator.implied(literals)) is None:
            raise Refusal("the solution breaks a constraint.")
        if any(map(true.isdisjoint, self.formula.clauses)):
            raise Refusal("the solution does not satisfy every clause of the formula.")
        objective = self.formula.objective
        if not all(literal in true or literal ^ 1 in true for literal, _ in objective):
            raise Refusal("the solution leaves out a variable of the objective.")
        return sum(weight for literal, weight in objective if literal in true)

    def log_solution(self, cost: int) -> Constraint:
        """Returns the constraint that only cheaper ones keep."""
        self.best_cost = min(cost, self.best_cost)
        return simplest(negation(self.cost_at_least(cost)))

    def cost_at_least(self, bound: int) -> Inequality:
        return normalised(self.formula.objective, bound)

    def _goals(
        self, constraint: Constraint, witness: Substitution
    ) -> Iterator[tuple[Inequality | None, Inequality]]:
        """What must hold after the substitution, each with what it was before, if that is known."""
        yield None, substituted(as_inequality(constraint), witness)
        known = [self._first_ids[each] for each in witness if each < len(self._first_ids)]
        first_id = min(known, default=self.last_id + 1)
        root = [(literal,) for literal in witness if self._propagator.is_at_root(literal)]
        recent = (self.live.get(each, ()) for each in range(first_id, self.last_id + 1))
        for each in chain(root, recent):
            if not witness.keys().isdisjoint(each.terms if isinstance(each, Inequality) else each):
                yield (premise := as_inequality(each)), substituted(premise, witness)
        if first_id == 1:  # Variables of the objective are the formula's.
            before = [term for term in self.formula.objective if term[0] in witness]
            after = [(witness[literal], -weight) for literal, weight in before]
            variable = [term for term in after if term[0] not in (TRUE, FALSE)]
            constant = sum(weight for literal, weight in after if literal == TRUE)
            yield None, normalised(before + variable, -constant)
