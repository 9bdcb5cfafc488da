"""A model in its JSON form."""

from collections import Counter
from itertools import chain
from typing import Any

from corehit.formats.json_reader import FORMAT
from corehit.modelling.expressions import (
    AllDifferent,
    AllOf,
    AnyOf,
    Declared,
    Linear,
    Literal,
    Not,
    Sum,
    Table,
    Term,
    children_first,
    is_small,
)
from corehit.modelling.statement import Statement
from corehit.modelling.variables import Boolean, Choice, Integer, Variable

DEEPEST_INLINE = 16
"""Levels of conditions within each other. Some JSON parsers take only 64 levels of brackets."""


def write_model(statement: Statement) -> dict[str, Any]:
    numbers, writer = statement.file_numbers, _Writer(statement)
    declared = statement.declared_variables
    return {
        "format": FORMAT,
        **({"numbers": list(numbers)} if numbers and numbers[-1] > len(numbers) else {}),
        **({"declared_variables": declared} if declared > statement.size else {}),
        "variables": [_variable(variable) for variable in statement.variables.values()],
        **({"conditions": writer.conditions} if writer.conditions else {}),
        "constraints": [writer.rule(index) for index in range(len(statement.rules))],
    }


class _Writer:
    """A shared or deep condition is written once, in `conditions`, and referred to by its index."""

    def __init__(self, statement: Statement) -> None:
        self.conditions: list[Any] = []
        self._statement = statement
        self._indices: dict[Term, int] = {}
        bodies = [rule.body for rule in statement.rules]
        nodes = children_first(bodies)
        uses = Counter(chain(bodies, *(node.children for node in nodes)))
        tables = [node for node in uses if isinstance(node, Table | AllDifferent)]
        depths: dict[Term, int] = {}
        for node in chain(tables, nodes):
            if isinstance(node, Sum) or is_small(node):
                continue
            depth = 1 + max((depths.get(child, 0) for child in node.children), default=0)
            if uses[node] > 1 or depth == DEEPEST_INLINE:
                self.conditions.append(self._term(node))
                self._indices[node] = len(self._indices)
            else:
                depths[node] = depth

    def rule(self, index: int) -> dict[str, Any]:
        statement, rule = self._statement, self._statement.rules[index]
        label = {"label": statement.label(index)} if rule.label or statement.line(index) else {}
        if isinstance(rule.body, Sum):
            kind, body = "minimise", self._sum(rule.body)
        else:
            kind, body = "prefer", self._term(rule.body)
        if rule.weight is None:
            return {"require": body, **label}
        is_safe = isinstance(rule.weight, int) and rule.weight < 2**53  # No parser rounds it.
        weight = rule.weight if is_safe else str(rule.weight)
        return {kind: body, **label, "weight": weight, "rank": rule.rank}

    def _sum(self, total: Sum) -> list[Any]:
        terms = [
            self._term(term) if coefficient == 1 else [coefficient, self._term(term)]
            for coefficient, term in zip(total.coefficients, total.terms, strict=True)
        ]
        return [*terms, total.constant] if total.constant else terms

    def _term(self, term: Term) -> Any:
        match term:
            case Literal():
                positive = _literal(term.variable, abs(term.number))
                return positive if term.number > 0 else {"not": positive}
            case _ if term in self._indices:
                return {"condition": self._indices[term]}
            case Not():
                return {"not": self._term(term.operand)}
            case AnyOf() | AllOf():
                kind = "any" if isinstance(term, AnyOf) else "all"
                return {kind: list(map(self._term, term.parts))}
            case Linear():
                limits = {"at_least": term.least, "at_most": term.most}
                given = {name: limit for name, limit in limits.items() if limit is not None}
                return {"sum": self._sum(term.sum), **given}
            case AllDifferent():
                return {"all_different": [variable.name for variable in term.variables]}
            case Table(variables=variables):
                rows = [
                    [v.value_of(n) for v, n in zip(variables, row, strict=True)]
                    for row in term.rows
                ]
                names = [variable.name for variable in variables]
                return {"variables": names, "allowed" if term.is_allowed else "forbidden": rows}
        assert isinstance(term, Integer)
        return term.name


def _variable(variable: Variable) -> dict[str, Any]:
    if isinstance(variable, Choice):
        return {"name": variable.name, "values": list(variable.values)}
    if isinstance(variable, Integer):
        return {"name": variable.name, "min": variable.low, "max": variable.high}
    return {"name": variable.name}


def _literal(variable: Declared, number: int) -> Any:
    if isinstance(variable, Boolean):
        return variable.name
    if isinstance(variable, Integer) and number in (bounds := variable.bound_literals):
        return {"sum": [variable.name], "at_least": variable.values[bounds.index(number) + 1]}
    return {"variable": variable.name, "is": variable.value_of(number)}
