"""A model's rules in order, stored by column.

Most rules of a large model are clauses. Those are kept as numbers in one array, so they are copied,
encoded and checked in bulk. A clause becomes an expression again only when it is asked for.
"""

from __future__ import annotations

import copy
from array import array
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from corehit.base.clauses import Clauses, Mask
from corehit.base.weights import ExactWeight
from corehit.modelling.expressions import AnyOf, Constraint, Implication, Literal
from corehit.modelling.ownership import owner_of
from corehit.modelling.small import short_clause
from corehit.modelling.sums import Sum
from corehit.modelling.variables import Boolean, Choice


@dataclass(slots=True, eq=False)
class Rule:
    """A hard constraint, a soft one, or a sum to minimise. Changing it changes no model."""

    body: Constraint | Sum
    label: str | None
    weight: ExactWeight | None = None
    """None if it is hard."""
    rank: int = 1
    is_maximised: bool = False
    """The body is the negative of the user's sum."""


class Rules:
    """A sequence of `Rule`. Its dictionaries are by index, in ascending order."""

    def __init__(self) -> None:
        self.variables: list[Boolean | Choice] = []
        """The one that each of the formula's Booleans belongs to, from number 1 on."""
        self.labels: list[str | None] = []
        self.weights: dict[int, ExactWeight] = {}
        self.ranks: dict[int, int] = {}
        """These two have the soft rules."""
        self.others: dict[int, Constraint | Sum] = {}
        """The bodies that are not kept as clauses."""
        self.maximised: set[int] = set()
        self._implications: set[int] = set()
        self._literals, self._starts = array("i"), array("q", [0])
        self._is_hard_clause = bytearray()

    def __copy__(self) -> Rules:
        other = Rules()
        vars(other).update({name: copy.copy(column) for name, column in vars(self).items()})
        return other

    def __len__(self) -> int:
        return len(self.labels)

    def __iter__(self) -> Iterator[Rule]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, index: int) -> Rule:
        index = range(len(self))[index]
        weight, rank = self.weights.get(index), self.ranks.get(index, 1)
        return Rule(self.body(index), self.labels[index], weight, rank, index in self.maximised)

    def body(self, index: int) -> Constraint | Sum:
        if index in self.others:
            return self.others[index]
        parts = tuple(map(self._literal, self.clause(index)))
        kind = Implication if index in self._implications else AnyOf
        return parts[0] if len(parts) == 1 else kind(parts, owner_of(parts))

    def append(self, rule: Rule) -> None:
        """A long clause stays an expression, since other rules may share its helper variable."""
        index, body = len(self.labels), rule.body
        if clause := short_clause(body):
            self._literals.fromlist(clause)
            if type(body) is Implication:
                self._implications.add(index)
        else:
            self.others[index] = body
        self._is_hard_clause.append(bool(clause) and rule.weight is None)
        if rule.weight is not None:
            self.weights[index], self.ranks[index] = rule.weight, rule.rank
        if rule.is_maximised:
            self.maximised.add(index)
        self._starts.append(len(self._literals))
        self.labels.append(rule.label)

    def add_clauses(
        self,
        clauses: Clauses,
        labels: Sequence[str | None],
        weights: Mapping[int, ExactWeight],
        ranks: Mapping[int, int],
    ) -> None:
        """A rule for each. The soft ones have weights and ranks, by the indices that they get."""
        is_hard = np.ones(len(clauses), np.bool_)
        is_hard[np.fromiter(weights, np.int64) - len(self)] = False
        self._is_hard_clause += is_hard.data
        self._starts.frombytes((clauses.starts[1:] + len(self._literals)).tobytes())
        self._literals.frombytes(clauses.literals.astype(np.int32, copy=False).tobytes())
        self.weights.update(weights)
        self.ranks.update(ranks)
        self.labels += labels

    def clause(self, index: int) -> list[int]:
        """Over the formula's Booleans. It is empty for one of `others`."""
        return self._literals[self._starts[index] : self._starts[index + 1]].tolist()

    def between(self, first: int, end: int) -> tuple[Clauses, Mask]:
        """The clause of each of those rules, and whether the rule is a hard clause."""
        starts = np.frombuffer(self._starts[first : end + 1], np.int64)
        literals = np.frombuffer(self._literals[starts[0] : starts[-1]], np.int32)
        is_hard = np.frombuffer(self._is_hard_clause[first:end], np.bool_)
        return Clauses(literals, starts - starts[0]), is_hard

    @property
    def clauses(self) -> Clauses:
        return self.between(0, len(self))[0]

    @property
    def is_hard_clause(self) -> Mask:
        return np.array(self._is_hard_clause, np.bool_)

    def _literal(self, number: int) -> Literal:
        variable = self.variables[abs(number) - 1]
        return variable if number > 0 and type(variable) is Boolean else Literal(variable, number)
