"""The steps of a proof in VeriPB's format, version 3.0. Only the rules that we write are known."""

from collections.abc import Callable, Iterable, Iterator
from math import inf
from typing import NamedTuple

from corehit.checker.constraints import (
    CONTRADICTION,
    FALSE,
    TRUE,
    Constraint,
    Inequality,
    as_clause,
    as_inequality,
    divided,
    implies,
    normalised,
    saturated,
    simplest,
    total,
)
from corehit.checker.database import Database
from corehit.checker.formula import Formula
from corehit.checker.text import Refusal

Words = list[str]

FIRST_LINE = "pseudo-Boolean proof version 3.0"


class Conclusion(NamedTuple):
    """Bounds on the optimum, in the formula's whole weights: integers, or infinity.

    The lower bound is infinite if there is no solution, and the upper if none was shown.
    """

    lower_bound: int | float
    upper_bound: int | float


def check_proof(formula: Formula, lines: Iterable[str]) -> Conclusion:
    """Raises `Refusal`, with the line of the first step that does not follow."""
    lines = iter(lines)
    if next(lines, "").split() != FIRST_LINE.split():
        raise Refusal(f"a certificate starts with {FIRST_LINE!r}.", 1)
    proof, line = _Proof(formula), 1
    for line, words in _steps(lines):
        try:
            if proof.conclusion and words == ["end", "pseudo-Boolean", "proof"]:
                return proof.conclusion
            proof.take(words)
        except Refusal as error:
            raise Refusal(error.cause, line) from None
        except (ValueError, IndexError):
            raise Refusal(f"cannot read {' '.join(words)[:80]!a}.", line) from None
    raise Refusal("the certificate ends here, before its last line. Was it cut off?", line)


def _steps(lines: Iterable[str]) -> Iterator[tuple[int, Words]]:
    """The words up to each semicolon, with the line on which they start."""
    words: Words = []
    for number, line in enumerate(lines, 2):
        for index, part in enumerate(line.partition("%")[0].replace(":", " : ").split(";")):
            if not words:
                start = number
            if index:
                yield start, words
                start, words = number, []
            words += part.split()


def _parts(words: Words) -> tuple[Words, Words | None]:
    """Before and after the colon, if there is one."""
    if ":" not in words:
        return words, None
    colon = words.index(":")
    return words[:colon], words[colon + 1 :]


class _Proof:
    def __init__(self, formula: Formula) -> None:
        self.conclusion: Conclusion | None = None
        self._database = Database(formula)
        self._literal = formula.names.__getitem__
        self._labels: dict[str, int] = {}
        self._has_output = False
        self._derivations: dict[str, Callable[[Words], Constraint]] = {
            "pol": self._cutting_planes,
            "rup": self._unit_propagation,
            "red": self._redundance,
            "soli": self._improvement,
        }

    def take(self, words: Words) -> None:
        database = self._database
        label = words.pop(0) if words[0][0] == "@" else None
        if not self._has_output and (derive := self._derivations.get(words[0])):
            database.add(derive(words[1:]))
            if label:
                self._labels[label] = database.last_id
            return
        if label:
            raise Refusal("only a step that adds a constraint can have a label.")
        match words:
            case ["conclusion", *claim] if self._has_output and not self.conclusion:
                self.conclusion = self._conclude(claim)
            case _ if self._has_output or words[0] in ("conclusion", "end"):
                raise Refusal("the last three steps are output, conclusion and end, in that order.")
            case ["output", "NONE"]:
                self._has_output = True
            case ["f", count]:
                if int(count) != (actual := len(database.formula.clauses)):
                    raise Refusal(f"the formula has {actual} constraints. Is this its certificate?")
            case ["del", "id", *identifiers]:
                for identifier in [*map(self._identifier, identifiers)]:
                    database.delete(identifier)
            case _:
                raise Refusal(f"{' '.join(words)[:40]!a} is not a step that this checker knows.")

    def _cutting_planes(self, words: Words) -> Constraint:
        """The stack holds sums that are not yet worked out, so that each term is added once."""
        stack: list[list[tuple[int, Constraint]]] = []
        left = ["", *reversed(words)]
        while word := left.pop():
            if left[-1] == "*":
                left.pop()
                if (factor := int(word)) < 0:
                    raise Refusal("a factor cannot be negative.")
                stack[-1] = [(factor * earlier, each) for earlier, each in stack[-1]]
            elif left[-1] == "d":
                left.pop()
                if (divisor := int(word)) <= 0:
                    raise Refusal("a divisor must be above 0.")
                stack[-1] = [(1, divided(total(stack[-1]), divisor))]
            elif word == "+":
                last = stack.pop()
                stack[-1] += last
            elif word == "s":
                stack[-1] = [(1, saturated(total(stack[-1])))]
            elif word[0] in "@-0123456789":
                stack.append([(1, self._cited(word))])
            else:
                stack.append([(1, Inequality({self._literal(word): 1}, 0))])
        if len(stack) != 1:
            raise Refusal(f"the operations leave {len(stack)} constraints, and not one.")
        return simplest(total(stack[0]))

    def _unit_propagation(self, words: Words) -> Constraint:
        constraint = self._constraint(words)
        if not self._database.follows_by_propagation(constraint):
            raise Refusal("the constraint does not follow by unit propagation.")
        return constraint

    def _redundance(self, words: Words) -> Constraint:
        words, mapping = _parts(words)
        constraint, witness = self._constraint(words), dict[int, int]()
        pairs = [word for word in mapping or () if word != "->"]
        for name, value in zip(pairs[::2], pairs[1::2], strict=True):
            if (variable := self._literal(name)) & 1 or variable in witness:
                raise Refusal(f"the witness has {name:.40} twice, or negated.")
            image = {"1": TRUE, "0": FALSE}.get(value) or self._literal(value)
            witness[variable], witness[variable ^ 1] = image, image ^ 1
        if not self._database.is_redundant(constraint, witness):
            raise Refusal("the witness does not show that the constraint is redundant.")
        return constraint

    def _improvement(self, words: Words) -> Constraint:
        words, stated = _parts(words)
        cost = self._database.value_of_solution([*map(self._literal, words)])
        if stated is not None and [*map(int, stated)] != [cost]:
            raise Refusal(f"the solution costs {cost}.")
        return self._database.log_solution(cost)

    def _conclude(self, words: Words) -> Conclusion:
        match words:
            case ["BOUNDS", lower, ":", hint, upper, *rest]:
                return Conclusion(self._lower_bound(lower, [hint]), self._upper_bound(upper, rest))
            case ["BOUNDS", lower, upper, *rest]:
                return Conclusion(self._lower_bound(lower, None), self._upper_bound(upper, rest))
            case ["UNSAT"] | ["UNSAT", ":", _]:
                return Conclusion(self._lower_bound("INF", words[2:]), inf)
        raise Refusal("the conclusion must be BOUNDS or UNSAT.")

    def _lower_bound(self, word: str, hint: Words | None) -> int | float:
        database = self._database
        if (inf if word == "INF" else int(word)) > database.best_cost:
            raise Refusal(f"a solution of cost {database.best_cost} is below the lower bound.")
        goal = CONTRADICTION if word == "INF" else database.cost_at_least(int(word))
        if not self._is_implied(goal, hint):
            raise Refusal(f"the lower bound {word} has not been derived.")
        return inf if word == "INF" else int(word)

    def _upper_bound(self, word: str, hint: Words) -> int | float:
        best, bound = self._database.best_cost, inf if word == "INF" else int(word)
        if hint:
            true = set(map(self._literal, hint[1:]))
            if hint[0] != ":" or any(literal ^ 1 in true for literal in true):
                raise ValueError
            if (cost := self._database.formula.cost(true)) is None:
                raise Refusal("the solution does not satisfy every hard clause.")
            best = min(best, cost)
        if bound < best:
            raise Refusal(f"no solution has been shown for the upper bound {word}.")
        return bound

    def _is_implied(self, goal: Inequality, hint: Words | None) -> bool:
        """By the constraint that is cited, or else by any."""
        if hint:
            (word,) = hint
            return implies(as_inequality(self._cited(word)), goal)
        premises = map(as_inequality, reversed(self._database.live.values()))
        return goal.degree <= 0 or any(implies(premise, goal) for premise in premises)

    def _constraint(self, words: Words) -> Constraint:
        coefficients, relation, degree = words[:-2:2], words[-2], words[-1]
        if relation != ">=" or len(words) % 2:
            raise ValueError
        literals = [*map(self._literal, words[1:-2:2])]
        if degree == "1" and coefficients.count("1") == len(literals):
            clause = as_clause(literals)
            if len(clause) == len(literals):
                return clause
        return simplest(normalised(zip(literals, map(int, coefficients), strict=True), int(degree)))

    def _identifier(self, word: str) -> int:
        last = self._database.last_id
        number = self._labels.get(word, 0) if word[0] == "@" else int(word)
        if not 0 < (identifier := number + last + 1 if number < 0 else number) <= last:
            raise Refusal(f"there is no constraint {word[:40]!a}.")
        return identifier

    def _cited(self, word: str) -> Constraint:
        if (constraint := self._database.live.get(self._identifier(word))) is None:
            raise Refusal(f"constraint {word[:40]!a} has been deleted.")
        return constraint
