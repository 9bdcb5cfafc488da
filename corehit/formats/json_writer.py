"""A model in its JSON form."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import Any

from corehit.formats.json_reader import FORMAT
from corehit.modelling.constraints import AllDifferent
from corehit.modelling.evaluation import ratio
from corehit.modelling.expressions import (
    TRUE,
    AnyOf,
    Function,
    Junction,
    Linear,
    Literal,
    Not,
    Term,
)
from corehit.modelling.graph import children_first
from corehit.modelling.scheduling import Cumulative, NoOverlap
from corehit.modelling.small import is_small
from corehit.modelling.statement import Statement
from corehit.modelling.sums import Sum
from corehit.modelling.tables import Element, Item, Table, values_of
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
        "variables": write_variables(statement),
        **({"conditions": writer.conditions} if writer.conditions else {}),
        "constraints": [writer.rule(index) for index in range(len(statement.rules))],
    }


def write_variables(statement: Statement) -> list[dict[str, Any]]:
    return [*map(_variable, statement.variables.values())]


class _Writer:
    """A shared or deep term is written once, in `conditions`, and referred to by its index."""

    def __init__(self, statement: Statement) -> None:
        self.conditions: list[Any] = []
        self._statement = statement
        self._indices: dict[Term, int] = {}
        bodies = list(statement.rules.others.values())
        nodes = children_first(bodies)
        uses = Counter(chain(bodies, *(node.children for node in nodes)))
        depths: dict[object, int] = {}
        for node in nodes:
            if is_small(node):
                continue
            depth = 1 + max(depths.get(child, 0) for child in node.children)
            if not isinstance(node, Sum) and (uses[node] > 1 or depth >= DEEPEST_INLINE):
                self.conditions.append(self._term(node))
                self._indices[node] = len(self._indices)
            else:
                depths[node] = depth

    def rule(self, index: int) -> dict[str, Any]:
        statement, rules = self._statement, self._statement.rules
        line = statement.line(index)
        place = f"line {line}: " if line and statement.is_quoted else ""
        label = {"label": place + statement.label(index)} if rules.labels[index] or line else {}
        kind, other = "prefer", rules.others.get(index)
        if other is None:
            literals = [_literal(rules.variables[abs(n) - 1], n) for n in rules.clause(index)]
            body = literals[0] if len(literals) == 1 else {"any": literals}
        elif isinstance(other, Sum):
            kind, sign = ("maximise", -1) if index in rules.maximised else ("minimise", 1)
            body = self._sum(other.times(sign), other.denominator)
        else:
            body = self._term(other)
        if (weight := rules.weights.get(index)) is None:
            return {"require": body, **label}
        is_safe = isinstance(weight, int) and weight < 2**53  # No parser rounds it.
        cost = {"weight": weight if is_safe else str(weight), "rank": rules.ranks[index]}
        return {kind: body, **label, **cost}

    def _sum(self, total: Sum, denominator: int = 1) -> list[Any]:
        """Its numerator over that denominator. A fraction is a string, which no parser rounds."""
        pairs = [*zip(total.coefficients, map(self._term, total.terms), strict=True)]
        if denominator == 1:
            terms = [
                term if coefficient == 1 else [coefficient, term] for coefficient, term in pairs
            ]
            return [*terms, total.constant] if total.constant else terms
        return [
            [str(ratio(c, denominator)), term] for c, term in [*pairs, (total.constant, 1)] if c
        ]

    def _item(self, item: Item | int) -> Any:
        if not isinstance(item, Sum):
            return item if isinstance(item, int) else item.name
        terms = self._sum(item) or [0]
        return terms[0] if len(terms) == 1 and not isinstance(terms[0], list) else terms

    def _items(self, items: Sequence[Item]) -> list[Any]:
        return [*map(self._item, items)]

    def _term(self, term: Term) -> Any:
        match term:
            case Literal():
                return _literal(term.variable, term.number)
            case Integer():
                return term.name
            case _ if term in self._indices:
                return {"condition": self._indices[term]}
            case Not():
                return {"not": self._term(term.operand)}
            case Junction():
                return {"any" if isinstance(term, AnyOf) else "all": [*map(self._term, term.parts)]}
            case Linear():
                limits = {"at_least": term.least, "at_most": term.most}
                given = {name: limit for name, limit in limits.items() if limit is not None}
                return {"sum": self._sum(term.sum), **given}
            case Function(name=name, operands=operands):
                return {name: self._item(operands[0]) if name == "abs" else self._items(operands)}
            case Element():
                return {"element": self._table(term), "index": self._items(term.indices)}
            case AllDifferent():
                return {"all_different": self._items(term.items)}
            case Table():
                rows = [*map(list, zip(*term.columns, strict=True))]
                kind = "allowed" if term.is_allowed else "forbidden"
                return {"variables": [*map(self._column, term.items, term.columns)], kind: rows}
        assert isinstance(term, Cumulative)
        return self._resource(term)

    def _column(self, item: Item, values: Sequence[Any]) -> Any:
        """A variable's name may head only values that it has, and a sum any."""
        is_in_range = not isinstance(item, Sum) or all(map(values_of(item).__contains__, values))
        return self._item(item) if is_in_range else self._sum(item)

    def _table(self, element: Element) -> Any:
        entries = self._items(element.entries)
        for keys in (list(values_of(index)) for index in reversed(element.indices)):
            entries = [entries[at : at + len(keys)] for at in range(0, len(entries), len(keys))]
            if keys != list(range(len(keys))):
                entries = [{"keys": keys, "items": row} for row in entries]
        return entries[0]

    def _resource(self, resource: Cumulative) -> dict[str, Any]:
        tasks = [
            {"start": self._item(start), "duration": self._item(duration)}
            | ({} if presence is TRUE else {"present": self._term(presence)})
            for start, duration, presence, _ in resource.tasks
        ]
        if isinstance(resource, NoOverlap):
            return {"no_overlap": tasks}
        amounts = {
            "demands": self._items(resource.demands),
            "capacity": self._item(resource.capacity),
        }
        return {"cumulative": tasks, **amounts}


def _literal(variable: Boolean | Choice, number: int) -> Any:
    positive: Any = variable.name
    if not isinstance(variable, Boolean):
        positive = {"variable": positive, "is": variable.value_of(abs(number))}
    return positive if number > 0 else {"not": positive}


def _variable(variable: Variable) -> dict[str, Any]:
    if isinstance(variable, Choice):
        return {"name": variable.name, "values": list(variable.values)}
    if isinstance(variable, Integer):
        return {"name": variable.name, "min": variable.low, "max": variable.high}
    return {"name": variable.name}
