"""A model in its JSON form."""

from typing import Any

from corehit.formats.json_reader import FORMAT
from corehit.modelling.expressions import (
    AllDifferent,
    AllOf,
    AnyOf,
    Linear,
    Literal,
    Sum,
    Table,
    Term,
)
from corehit.modelling.statement import Statement
from corehit.modelling.variables import Boolean, Choice, Integer, Variable


def write_model(statement: Statement) -> dict[str, Any]:
    numbers = statement.file_numbers
    return {
        "format": FORMAT,
        **({"numbers": numbers} if numbers and numbers[-1] > len(numbers) else {}),
        "variables": [_variable(variable) for variable in statement.variables.values()],
        "constraints": [_rule(statement, index) for index in range(len(statement.rules))],
    }


def _variable(variable: Variable) -> dict[str, Any]:
    if isinstance(variable, Choice):
        return {"name": variable.name, "values": list(variable.values)}
    if isinstance(variable, Integer):
        return {"name": variable.name, "min": variable.low, "max": variable.high}
    return {"name": variable.name}


def _rule(statement: Statement, index: int) -> dict[str, Any]:
    rule = statement.rules[index]
    label = {"label": statement.label(index)} if rule.label or statement.line(index) else {}
    if isinstance(rule.body, Sum):
        kind, body = "minimise", _sum(rule.body)
    else:
        kind, body = "prefer", _term(rule.body)
    if rule.weight is None:
        return {"require": body, **label}
    is_safe = isinstance(rule.weight, int) and rule.weight < 2**53  # From any parser's rounding.
    weight = rule.weight if is_safe else str(rule.weight)
    return {kind: body, **label, "weight": weight, "rank": rule.rank}


def _sum(total: Sum) -> list[Any]:
    terms = [
        _term(term) if coefficient == 1 else [coefficient, _term(term)]
        for coefficient, term in zip(total.coefficients, total.terms, strict=True)
    ]
    return [*terms, total.constant] if total.constant else terms


def _term(term: Term) -> Any:
    match term:
        case Literal():
            positive = _literal(term.variable, abs(term.number))
            return positive if term.number > 0 else {"not": positive}
        case AnyOf() | AllOf():
            return {"any" if isinstance(term, AnyOf) else "all": list(map(_term, term.parts))}
        case Linear():
            limits = {"at_least": term.least, "at_most": term.most}
            return {"sum": _sum(term.sum), **{k: v for k, v in limits.items() if v is not None}}
        case AllDifferent():
            positive = {"all_different": [variable.name for variable in term.variables]}
            return {"not": positive} if term.is_negated else positive
        case Table():
            rows = [list(map(_value, term.variables, row)) for row in term.rows]
            names = [variable.name for variable in term.variables]
            return {"variables": names, "allowed" if term.is_allowed else "forbidden": rows}
    assert isinstance(term, Integer)
    return term.name


def _literal(variable: Variable, number: int) -> Any:
    if isinstance(variable, Boolean):
        return variable.name
    if isinstance(variable, Integer) and number in variable.ladder:
        return {
            "sum": [variable.name],
            "at_least": variable.values[variable.ladder.index(number) + 1],
        }
    return {"variable": variable.name, "is": variable.values[number - variable.first]}


def _value(variable: Variable, value: object) -> object:
    """As the variable has it, since JSON knows none of NumPy's types."""
    number = variable.number_of(value)
    return number > 0 if isinstance(variable, Boolean) else variable.values[number - variable.first]
