"""Pseudo-Boolean constraints, and the rules of cutting planes.

A literal is twice its variable, plus one if it is negated.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from corehit.checker.text import Refusal

_NAME = re.compile(r"[A-Za-z_][\w\[\]{}^-]+", re.ASCII)


class Inequality(NamedTuple):
    """The sum of the terms is at least the degree.

    Each coefficient is above 0, and a variable has one term at most.
    """

    terms: dict[int, int]
    degree: int


Clause = tuple[int, ...]
"""Distinct literals, sorted."""

Constraint = Clause | Inequality

Substitution = Mapping[int, int]
"""From both literals of a variable to literals, TRUE or FALSE."""

TRUE, FALSE = -2, -1
"""Each is the other's negation, as for literals."""

CONTRADICTION = Inequality({}, 1)


class Names(dict[str, int]):
    """The literal of each name, such as `~x7`. A name that is new gets a new variable."""

    def __missing__(self, word: str) -> int:
        name = word.removeprefix("~")
        if not _NAME.fullmatch(name):
            raise Refusal(f"{word!a:.40} is not a literal.")
        self[name], self["~" + name] = len(self), len(self) + 1
        return self[word]


def as_clause(literals: Iterable[int]) -> Clause:
    return tuple(sorted(set(literals)))


def as_inequality(constraint: Constraint) -> Inequality:
    return constraint if isinstance(constraint, Inequality) else total([(1, constraint)])


def simplest(inequality: Inequality) -> Constraint:
    """As a clause, if it is exactly one."""
    terms, degree = inequality
    is_clause = degree == 1 and sum(terms.values()) == len(terms)
    return tuple(sorted(terms)) if is_clause else inequality


def normalised(terms: Iterable[tuple[int, int]], degree: int) -> Inequality:
    """From literals, which may repeat, with coefficients of either sign."""
    signed = defaultdict[int, int](int)
    for literal, coefficient in terms:
        if literal & 1:  # ~x is 1 - x.
            signed[literal ^ 1] -= coefficient
            degree -= coefficient
        else:
            signed[literal] += coefficient
    degree -= sum(coefficient for coefficient in signed.values() if coefficient < 0)
    return Inequality({x + (each < 0): abs(each) for x, each in signed.items() if each}, degree)


def total(multiples: Iterable[tuple[int, Constraint]]) -> Inequality:
    """The sum of constraints, each times a factor that is not negative."""
    terms, degree = defaultdict[int, int](int), 0
    for factor, constraint in multiples:
        if isinstance(constraint, Inequality):
            degree += factor * constraint.degree
            for literal, coefficient in constraint.terms.items():
                terms[literal] += factor * coefficient
        else:
            degree += factor
            for literal in constraint:
                terms[literal] += factor
    return normalised(terms.items(), degree)


def divided(inequality: Inequality, divisor: int) -> Inequality:
    """Rounding up, by a divisor above 0."""
    terms = {literal: -(-each // divisor) for literal, each in inequality.terms.items()}
    return Inequality(terms, -(-inequality.degree // divisor))


def saturated(inequality: Inequality) -> Inequality:
    terms, degree = inequality
    capped = {literal: min(each, degree) for literal, each in terms.items() if degree > 0}
    return Inequality(capped, degree)


def negation(inequality: Inequality) -> Inequality:
    terms, degree = inequality
    flipped = {literal ^ 1: each for literal, each in terms.items()}
    return Inequality(flipped, sum(terms.values()) - degree + 1)


def substituted(inequality: Inequality, witness: Substitution) -> Inequality:
    terms = [(witness.get(literal, literal), each) for literal, each in inequality.terms.items()]
    degree = inequality.degree - sum(each for literal, each in terms if literal == TRUE)
    return normalised([term for term in terms if term[0] >= 0], degree)


def implies(premise: Inequality, goal: Inequality) -> bool:
    """Whether that shows term by term.

    A true literal whose coefficient reaches the goal's degree satisfies the goal, so take those to
    be false. Any other term counts at most its surplus more in the premise than in the goal.
    """
    if goal.degree <= 0 or sum(premise.terms.values()) < premise.degree:
        return True
    surplus = sum(
        each - wanted
        for literal, each in premise.terms.items()
        if (wanted := goal.terms.get(literal, 0)) < min(each, goal.degree)
    )
    return premise.degree - surplus >= goal.degree


def conflicts(inequalities: Iterable[Inequality], root: set[int], true: set[int]) -> bool:
    """One pass of unit propagation. It adds to `true`, the true literals besides the root's."""
    for terms, degree in inequalities:
        possible = [(x, each) for x, each in terms.items() if not (x ^ 1 in true or x ^ 1 in root)]
        slack = sum([each for _, each in possible]) - degree
        if slack < 0:
            return True
        true.update([x for x, each in possible if each > slack and x not in root])
    return False
