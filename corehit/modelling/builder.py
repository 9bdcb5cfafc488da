"""Declaring variables and adding constraints. `Model` adds reading and writing files to this."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from corehit.base.errors import ModelError
from corehit.base.weights import ExactWeight, Weight, as_weight, as_whole
from corehit.modelling import arrays
from corehit.modelling.arguments import flat_list, listed, plain
from corehit.modelling.expressions import AllOf, Constraint, Operand, as_constraint
from corehit.modelling.foreign_comparisons import restored
from corehit.modelling.ownership import FOREIGN, NO_OWNER, branched, is_prefix
from corehit.modelling.statement import HIGHEST_NUMBER, Rule, Statement
from corehit.modelling.statistics import Statistics, statistics
from corehit.modelling.sums import Sum
from corehit.modelling.variables import Boolean, Choice, Integer, Variable

Requirement = Constraint | bool | Iterable[Constraint | bool]
"""A constraint, or several that count as one."""

Declared = TypeVar("Declared", Boolean, Choice, Integer)


class ModelBuilder:
    def __init__(self) -> None:
        self._statement, self._owner = Statement(), NO_OWNER
        self._shares_owner = True  # With another model, so the next variable needs a new one.

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle has the variables declared so far, and is otherwise independent."""
        self._shares_owner = True
        return {**vars(self), "_statement": self._statement.snapshot()}

    def __repr__(self) -> str:
        variables, rules = self._statement.variables, self._statement.rules
        return f"<Model: {len(variables)} variables, {len(rules)} constraints>"

    # Variables

    def boolean(self, name: str) -> Boolean:
        return self._declare(Boolean, name, self._statement.boolean_count + 1)

    def choice(self, name: str, values: Iterable[str | int]) -> Choice:
        """A variable that takes one of the values."""
        return self._declare(Choice, name, self._statement.boolean_count + 1, listed(values))

    def integer(self, name: str, low: int, high: int) -> Integer:
        """A whole number from `low` to `high`, both included."""
        return self._declare(Integer, name, len(self._statement.integers), low, high)

    def booleans(self, name: str, shape: Any) -> Any:
        """An `Array` of that shape, or a series for a pandas index."""
        return arrays.declared(self.boolean, name, shape)

    def integers(self, name: str, shape: Any, low: Any, high: Any) -> Any:
        """As `booleans`. The limits may be arrays too."""
        return arrays.declared(self.integer, name, shape, low, high)

    def __getitem__(self, name: str) -> Any:
        """The variable of that name."""
        return self._statement.variable(name)

    def __contains__(self, name: str) -> bool:
        return name in self._statement.variables

    # Constraints

    def require(self, constraint: Requirement, label: str | None = None) -> None:
        """It must hold. In an explanation, all that share a label count as one."""
        self._add(_as_one(restored(constraint)), label)

    def prefer(
        self,
        constraint: Requirement,
        label: str | None = None,
        *,
        weight: Weight = 1,
        rank: int = 1,
    ) -> None:
        """If it does not hold, it costs its weight. Rank 1 outweighs all of rank 2, and so on."""
        self._add(_as_one(restored(constraint)), label, as_weight(weight), as_rank(rank))

    def minimise(
        self,
        total: Operand | Sum,
        label: str | None = None,
        *,
        weight: Weight = 1,
        rank: int = 1,
    ) -> None:
        """It costs its value times the weight."""
        body = total if isinstance(total, Sum) else Sum.of(total)
        self._add(body, label, as_weight(weight), as_rank(rank))

    def maximise(
        self,
        total: Operand | Sum,
        label: str | None = None,
        *,
        weight: Weight = 1,
        rank: int = 1,
    ) -> None:
        """The same as minimising its negative."""
        body = Sum.of(0).minus(total if isinstance(total, Sum) else Sum.of(total))
        self._add(body, label, as_weight(weight), as_rank(rank), is_maximised=True)

    minimize, maximize = minimise, maximise

    def set_weight(self, label: str, weight: Weight) -> None:
        """Change the weight of each soft constraint or objective with that label."""
        self._statement.set_weight(label, as_weight(weight))

    def statistics(self) -> Statistics:
        """The variables, and by label the constraints and the size of their encoding."""
        return statistics(self._statement)

    def _declare(self, kind: Callable[..., Declared], name: str, *domain: object) -> Declared:
        statement, name = self._statement, plain(name)
        if not isinstance(name, str) or not name:
            raise ModelError(f"a variable's name must be a string, not {name!r:.60}.")
        if name in statement.variables:
            raise ModelError(
                f"there is a variable {name!r:.60} already. Choose another name, "
                "or look that one up with model[name]."
            )
        if self._shares_owner:
            self._owner, self._shares_owner = branched(self._owner), False
        variable = kind(self._owner, name, *domain)
        if statement.size + variable.size > HIGHEST_NUMBER:
            raise ModelError("the variables have too many values in all. Narrow their ranges.")
        statement.declare(variable)
        return variable

    def _add(
        self,
        body: Constraint | Sum,
        label: str | None,
        weight: ExactWeight | None = None,
        rank: int = 1,
        is_maximised: bool = False,
    ) -> None:
        if body.owner is not self._owner and not is_prefix(body.owner, self._owner):
            raise ModelError(FOREIGN)
        if label is not None and not isinstance(label := plain(label), str):
            raise ModelError(
                f"a label must be a string, not {label!r:.60}. Give a weight as weight=..., "
                "and several constraints as one list."
            )
        self._statement.rules.append(Rule(body, label, weight, rank, is_maximised))


def _as_one(constraint: Requirement) -> Constraint:
    if isinstance(constraint, Constraint):
        return constraint
    if isinstance(constraint, Iterable) and not isinstance(constraint, str | Variable):
        return AllOf.of(map(_as_one, flat_list(constraint)))
    return as_constraint(constraint)


def as_rank(rank: int) -> int:
    if (number := as_whole(rank)) is None or number < 1:
        raise ModelError(f"the rank {rank!r:.40} is not a whole number from 1, which comes first.")
    return number
