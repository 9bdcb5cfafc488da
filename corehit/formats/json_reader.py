"""A model from its JSON form. docs/model-json.md has the rules."""

import json
import reprlib
from collections import Counter
from collections.abc import Callable, Mapping
from decimal import Decimal
from itertools import pairwise
from numbers import Number
from typing import Any

from corehit.base.cancellation import check_cancelled
from corehit.base.errors import FormatError, ModelError
from corehit.base.formula import Formula
from corehit.base.options import suggestion
from corehit.base.weights import as_whole
from corehit.formats import json_clauses
from corehit.modelling import constraints
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.expressions import Constraint, Literal, Sum, Term, as_constraint, whole
from corehit.modelling.statement import HIGHEST_NUMBER
from corehit.modelling.variables import Integer, Variable

FORMAT = 1
MEMBERS = ("variables", "conditions", "constraints", "numbers", "declared_variables", "format")

DEEPEST = 100
"""Levels of conditions written within each other. JSON parsers recurse on them, as this does."""

_CONDITIONS = (
    *("any", "not", "is", "sum", "all", "if", "condition"),
    *("all_different", "allowed", "forbidden"),
)
_SUM_LIMITS = ("at_least", "at_most", "exactly")
_OBJECTIVE_DETAILS = ("label", "weight", "rank")
_NUMBERS = {"weight", "rank", "min", "max", "format", *_SUM_LIMITS}
_TOO_DEEP = f"it is nested over {DEEPEST} deep. List inner parts in conditions."


def parse_object(text: bytes, as_format_1: bool = False) -> dict[str, Any]:
    """In format 1, the last of a repeated key won, and a null weight or rank was the default."""
    try:
        # Hooks in Python let other threads have the GIL in between.
        document = json.loads(
            text,
            object_pairs_hook=_object_of_format_1 if as_format_1 else _object,
            parse_float=_decimal,
            parse_int=_integer,
        )
    except FormatError:
        raise
    except json.JSONDecodeError as error:
        cause = f"the JSON is broken at column {error.colno}: {error.msg}."
        raise FormatError(cause, error.lineno) from None
    except RecursionError:
        raise FormatError(f"the JSON: {_TOO_DEEP}") from None
    except (ValueError, ArithmeticError):
        raise FormatError("the JSON is not UTF-8, or has a number too long to read.") from None
    if not isinstance(document, dict):
        raise FormatError("the JSON must be an object.")
    return document


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    check_cancelled()
    members = dict(pairs)
    if len(members) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise FormatError(
            f"the JSON has the key {key!r:.60} twice in one object. Keep one of the two, or give "
            "each an object of its own."
        )
    return members


def _object_of_format_1(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    check_cancelled()
    return {k: v for k, v in dict(pairs).items() if v is not None or k not in ("weight", "rank")}


def _integer(digits: str) -> int:
    check_cancelled()
    return int(digits)


def _decimal(digits: str) -> int | Decimal:
    """JSON has one type of number, so 7.0 is 7."""
    check_cancelled()
    value = as_whole(number := Decimal(digits))
    return number if value is None else value


def read_problem(document: dict[str, Any], round_weights: int | None) -> Formula | ModelBuilder:
    if document and document.keys().isdisjoint(json_clauses.MEMBERS):
        return read_model(document)
    try:
        check_members(document, (), json_clauses.MEMBERS)
    except ModelError as error:
        raise FormatError(f"the clauses: {error}") from None
    return json_clauses.read_clauses(document, round_weights)


def check_not_empty(problem: Formula | ModelBuilder) -> None:
    if isinstance(problem, Formula):
        if not problem.hard_count + problem.soft_count:
            raise FormatError(f"the JSON has no clauses. {json_clauses.SHAPE}")
    elif not problem._statement.rules:
        raise FormatError('the JSON has no constraints. If that is meant, add {"require": true}.')


def read_model(document: Mapping[str, Any]) -> ModelBuilder:
    try:
        check_members(document, (), MEMBERS)
        declared = whole(document.get("declared_variables", 0))
    except ModelError as error:
        raise FormatError(f"the model: {error}") from None
    if document.get("format", FORMAT) != FORMAT:
        raise FormatError(f"this release reads models of format {FORMAT} only. Upgrade corehit.")
    model = ModelBuilder()
    extend_model(model, document)
    model._statement.declared_variables = min(declared, HIGHEST_NUMBER)
    numbers = model._statement.file_numbers
    for_each(document, "numbers", lambda number: numbers.append(whole(number)))
    steps = pairwise([0, *numbers, HIGHEST_NUMBER + 1])
    if len(numbers) > model._statement.size or any(one >= other for one, other in steps):
        raise FormatError("numbers must ascend from 1 or more, with one for each variable.")
    return model


def extend_model(model: ModelBuilder, document: Mapping[str, Any]) -> None:
    """Add the document's `variables` and `constraints`, which may refer to its `conditions`."""
    reader = _Reader(model)
    for_each(document, "variables", reader.declare)
    for_each(document, "conditions", reader.define)
    for_each(document, "constraints", reader.add)


def for_each(document: Mapping[str, Any], member: str, take: Callable[[Any], object]) -> None:
    """Take each item of a list, and say in any error which it was."""
    items = document.get(member) or []
    if not isinstance(items, list):
        raise FormatError(f"{member} must be a list, not {reprlib.repr(items):.60}.")
    for index, item in enumerate(items):
        check_cancelled()
        try:
            take(item)
        except ModelError as error:
            raise FormatError(f"{member}[{index}]: {error}") from None
        except RecursionError:  # From quoting a deeply nested value in a message.
            raise FormatError(f"{member}[{index}]: {_TOO_DEEP}") from None


def check_members(item: object, needed: tuple[str, ...], optional: tuple[str, ...] = ()) -> None:
    if not isinstance(item, Mapping):
        raise ModelError(f"{item!r:.60} is not an object.")
    for name in item:
        if name not in needed and name not in optional:
            hint = suggestion(str(name), needed + optional)
            raise ModelError(f"{name!r:.60} cannot be a member here. {hint}")
        if item[name] is None and name in _NUMBERS:
            raise ModelError(f"the member {name!r} is null. Give it a number.")
    if missing := [name for name in needed if name not in item]:
        raise ModelError(f"the member {missing[0]!r} is missing.")


class _Reader:
    def __init__(self, model: ModelBuilder) -> None:
        self._model = model
        self._conditions: list[Constraint] = []

    def declare(self, item: Any) -> None:
        check_members(item, ("name",), ("values", "min", "max"))
        if "values" in item:
            check_members(item, ("name", "values"))
            self._model.choice(item["name"], _list(item["values"]))
        elif len(item) > 1:
            check_members(item, ("name", "min", "max"))
            self._model.integer(item["name"], item["min"], item["max"])
        else:
            self._model.boolean(item["name"])

    def define(self, item: Any) -> None:
        self._conditions.append(self._constraint(item, 0))

    def add(self, item: Any) -> None:
        kind = _kind(item, ("require", "prefer", "minimise", "maximise"))
        check_members(item, (kind,), ("label",) if kind == "require" else _OBJECTIVE_DETAILS)
        details = {name: item[name] for name in _OBJECTIVE_DETAILS if name in item}
        if kind in ("require", "prefer"):
            getattr(self._model, kind)(self._constraint(item[kind], 0), **details)
        else:
            sign = 1 if kind == "minimise" else -1
            self._model.minimise(self._sum(item[kind], 0, sign), **details)

    def _constraint(self, item: Any, depth: int) -> Constraint:
        check_cancelled()
        if isinstance(item, str | bool):
            return as_constraint(self._model[item] if isinstance(item, str) else item)
        if depth > DEEPEST:
            raise ModelError(_TOO_DEEP)
        match kind := _kind(item, _CONDITIONS):
            case "condition":
                check_members(item, (kind,))
                if not 0 <= (index := whole(item[kind])) < len(self._conditions):
                    raise ModelError(
                        f"there is no condition {index} yet. List it in conditions first."
                    )
                return self._conditions[index]
            case "any" | "all":
                check_members(item, (kind,))
                parts = [self._constraint(part, depth + 1) for part in _list(item[kind])]
                return constraints.any_of(parts) if kind == "any" else constraints.all_of(parts)
            case "not":
                check_members(item, (kind,))
                return ~self._constraint(item[kind], depth + 1)
            case "if":
                check_members(item, ("if", "then"))
                premise, consequence = (
                    self._constraint(item[k], depth + 1) for k in ("if", "then")
                )
                return premise.implies(consequence)
            case "is":
                check_members(item, ("variable", "is"))
                variable = self._model[item["variable"]]
                return Literal(variable, variable.number_of(item["is"]))
            case "sum":
                check_members(item, (kind,), _SUM_LIMITS)
                return self._sum(item[kind], depth + 1).between(*_limits(item))
            case "all_different":
                check_members(item, (kind,))
                return constraints.all_different(self._variables(item[kind]))
        check_members(item, ("variables", kind))
        rows = [_list(row) for row in _list(item[kind])]
        table = constraints.allowed if kind == "allowed" else constraints.forbidden
        return table(self._variables(item["variables"]), rows)

    def _sum(self, items: Any, depth: int, sign: int = 1) -> Sum:
        coefficients, terms, constant = [], [], 0
        for item in _list(items):
            check_cancelled()
            factor = sign
            if isinstance(item, list):
                if len(item) != 2 or isinstance(item[1], list):
                    raise ModelError(f"{item!r:.60} is not a pair of a coefficient and a term.")
                factor, item = sign * whole(item[0]), item[1]
            if isinstance(item, Number):
                constant += factor * whole(item)
                continue
            term = self._term(item, depth)
            if factor:
                coefficients.append(factor)
                terms.append(term)
        return Sum(coefficients, terms, constant)

    def _term(self, item: Any, depth: int) -> Term:
        if isinstance(item, str) and isinstance(variable := self._model[item], Integer):
            return variable
        return self._constraint(item, depth)

    def _variables(self, names: Any) -> list[Variable]:
        return [self._model[name] for name in _list(names)]


def _kind(item: object, kinds: tuple[str, ...]) -> str:
    if isinstance(item, Mapping):
        for kind in kinds:
            if kind in item:
                return kind
    raise ModelError(f"{item!r:.60} must be an object with one of the members {', '.join(kinds)}.")


def _limits(item: Mapping[str, Any]) -> tuple[int | None, int | None]:
    least, most, exact = (whole(item[name]) if name in item else None for name in _SUM_LIMITS)
    if (exact is None) == (least is None and most is None):
        raise ModelError("a sum needs exactly, or else at_least, at_most or both.")
    return (least, most) if exact is None else (exact, exact)


def _list(item: object) -> list[Any]:
    if not isinstance(item, list):
        raise ModelError(f"a list is needed here, not {item!r:.60}.")
    return item
