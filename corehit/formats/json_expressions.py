"""Conditions, sums and functions from their JSON form."""

from collections.abc import Mapping
from fractions import Fraction
from math import ceil, floor
from numbers import Number
from typing import Any

from corehit.base.cancellation import check_cancelled
from corehit.base.errors import ModelError
from corehit.base.weights import parse_weight
from corehit.formats.json_members import DEEPEST, TOO_DEEP, as_list, check_members, kind_of
from corehit.modelling import constraints, functions, scheduling
from corehit.modelling.arguments import Exact, exact, whole
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.expressions import (
    Constraint,
    Expression,
    Term,
    applied,
    as_constraint,
    between,
    expression_of,
)
from corehit.modelling.operations import OPERATIONS
from corehit.modelling.sums import Sum

_LIMITS = ("at_least", "at_most", "exactly")
_MEMBERS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("any", "not", "sum", "all", "condition", "xor"), ()),
    "is": ("variable",),
    "if": ("then",),
    **dict.fromkeys(("all_different", "no_overlap", *OPERATIONS), ()),
    **dict.fromkeys(("allowed", "forbidden"), ("variables",)),
    "cumulative": ("demands", "capacity"),
    "element": ("index",),
}
"""The member that tells each kind of object, and the others that it needs."""
_KINDS = tuple(_MEMBERS)


class ExpressionReader:
    """Each method takes an item and how deep it stands."""

    def __init__(self, model: ModelBuilder) -> None:
        self._model = model
        self._defined: list[Expression] = []

    def define(self, item: Any) -> None:
        self._defined.append(self._term(item, 0))

    def condition(self, item: Any, depth: int) -> Constraint:
        return as_constraint(self._term(item, depth))

    def sum(self, items: Any, depth: int) -> Sum:
        """A list of terms, or one."""
        coefficients, terms = list[Exact](), list[Term]()
        constant: Exact = 0
        for item in items if isinstance(items, list) else [items]:
            check_cancelled()
            factor: Exact = 1
            if isinstance(item, list):
                if len(item) != 2 or isinstance(item[1], list):
                    raise ModelError(f"{item!r:.60} is not a pair of a coefficient and a term.")
                factor, item = _coefficient(item[0]), item[1]
            if isinstance(item, Number):
                constant += factor * exact(item)
                continue
            if not isinstance(term := self._term(item, depth), Term):
                scaled = Sum.of(term)  # A function of decimals, which is a fraction of a term.
                (term,), factor = scaled.terms, Fraction(factor, scaled.denominator)
            if factor:
                coefficients.append(factor)
                terms.append(term)
        return Sum(coefficients, terms, constant)

    def _term(self, item: Any, depth: int) -> Any:
        check_cancelled()
        if isinstance(item, str | bool):
            term = self._model[item] if isinstance(item, str) else item
            return term if isinstance(term, Term) else as_constraint(term)
        if depth > DEEPEST:
            raise ModelError(TOO_DEEP)
        kind = kind_of(item, _KINDS)
        check_members(item, (*_MEMBERS[kind], kind), _LIMITS if kind == "sum" else ())
        own, depth = item[kind], depth + 1
        match kind:
            case "condition":
                if not 0 <= (index := whole(own)) < len(self._defined):
                    raise ModelError(
                        f"there is no condition {index} yet. List it in conditions first."
                    )
                return self._defined[index]
            case "any" | "all" | "xor":
                return _joined(kind, [self.condition(part, depth) for part in as_list(own)])
            case "not":
                return ~self.condition(own, depth)
            case "if":
                return self.condition(own, depth).implies(self.condition(item["then"], depth))
            case "is":
                variable = self._model[item["variable"]]
                return variable == variable.checked(own)
            case "sum":
                return _limited(self.sum(own, depth), item)
            case "abs":
                return applied(kind, [self.sum(own, depth)])
            case "maximum" | "minimum":
                return getattr(functions, kind)(self._sums(own, depth))
            case "product" | "quotient" | "remainder":
                if len(as_list(own)) != 2:
                    raise ModelError(f"a {kind} needs a list of two sums.")
                return applied(kind, self._sums(own, depth))
        return self._global(kind, item, depth)

    def _global(self, kind: str, item: Any, depth: int) -> Expression:
        own = item[kind]
        if kind == "all_different":
            return constraints.all_different(self._items(own, depth))
        if kind == "element":
            given = item["index"]
            indices = self._items(given if isinstance(given, list) else [given], depth)
            return functions.element(self._table(own, len(indices), depth), tuple(indices))
        if kind in ("allowed", "forbidden"):
            table = constraints.allowed if kind == "allowed" else constraints.forbidden
            return table(self._items(item["variables"], depth), [*map(as_list, as_list(own))])
        tasks = [self._interval(each, depth) for each in as_list(own)]
        if kind == "no_overlap":
            return scheduling.no_overlap(tasks)
        demands, capacity = self._sums(item["demands"], depth), self.sum(item["capacity"], depth)
        return scheduling.Cumulative(tasks, demands, capacity)

    def _sums(self, items: Any, depth: int) -> list[Sum]:
        return [self.sum(item, depth) for item in as_list(items)]

    def _items(self, items: Any, depth: int) -> list[Any]:
        """Variables of any kind, or sums."""
        return [
            self._model[item] if isinstance(item, str) else self.sum(item, depth)
            for item in as_list(items)
        ]

    def _table(self, table: Any, levels: int, depth: int) -> Any:
        if not levels:
            return table if type(table) is int else self.sum(table, depth)
        if not isinstance(table, Mapping):
            return [self._table(each, levels - 1, depth) for each in as_list(table)]
        check_members(table, ("keys", "items"))
        keys = [key if isinstance(key, str) else whole(key) for key in as_list(table["keys"])]
        if not len(keys) == len(set(keys)) == len(items := as_list(table["items"])):
            raise ModelError("a table needs one item for each key, and no key twice.")
        return dict(zip(keys, self._table(items, levels, depth), strict=True))

    def _interval(self, item: Any, depth: int) -> scheduling.Interval:
        check_members(item, ("start", "duration"), ("present",))
        start, duration = (expression_of(self.sum(item[k], depth)) for k in ("start", "duration"))
        return scheduling.Interval(
            start, duration, self.condition(item.get("present", True), depth)
        )


def _joined(kind: str, parts: list[Constraint]) -> Constraint:
    if kind != "xor":
        return constraints.any_of(parts) if kind == "any" else constraints.all_of(parts)
    if len(parts) != 2:
        raise ModelError("xor needs a list of two conditions.")
    return parts[0] ^ parts[1]


def _coefficient(item: Any) -> Exact:
    """A string is read exactly, as a weight is."""
    if isinstance(item, str) and (size := parse_weight(item.removeprefix("-"))) is not None:
        return exact(-Fraction(size) if item.startswith("-") else size)
    return exact(item)


def _limited(total: Sum, item: Mapping[str, Any]) -> Constraint:
    least, most, just = (exact(item[k]) * total.denominator if k in item else None for k in _LIMITS)
    if (just is None) == (least is None and most is None):
        raise ModelError("a sum needs exactly, or else at_least, at_most or both.")
    if just is not None:
        least = most = just
    return between(
        total, None if least is None else ceil(least), None if most is None else floor(most)
    )
