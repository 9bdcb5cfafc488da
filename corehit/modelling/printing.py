"""Expressions and constraints as they were written. A very large one is cut short with `...`."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import islice
from typing import Any

from corehit.modelling.constraints import AllDifferent
from corehit.modelling.evaluation import ratio
from corehit.modelling.expressions import (
    TRUE,
    AnyOf,
    Expression,
    Function,
    Implication,
    Junction,
    Linear,
    Literal,
    Not,
)
from corehit.modelling.generic import text_of
from corehit.modelling.scheduling import Cumulative, NoOverlap
from corehit.modelling.sums import Plus, Sum, Times
from corehit.modelling.tables import Element, Table, values_of
from corehit.modelling.variables import Boolean, Choice, Integer

MOST_NODES, DEEPEST = 500, 20

COMPARISON, LOGIC, SUM, PRODUCT, NEGATION, ATOM = range(6)
"""How tightly each binds."""

Text = tuple[str, int]

_SYMBOLS = {"product": "*", "quotient": "//", "remainder": "%"}


@text_of.register
def _text_of_expression(node: Expression | Sum) -> str:
    return _Printer().text(node)


class _Printer:
    def __init__(self) -> None:
        self._room, self._depth = MOST_NODES, 0

    def text(self, node: object, binding: int = COMPARISON) -> str:
        """In brackets, if it binds less tightly than that."""
        self._room, self._depth = self._room - 1, self._depth + 1
        text, own = self._of(node) if self._room > 0 and self._depth < DEEPEST else ("...", ATOM)
        self._depth -= 1
        return f"({text})" if own < binding else text

    def _of(self, node: Any) -> Text:
        match node:
            case Boolean() | Integer() | Choice():
                return node.name, ATOM
            case Literal(variable=Boolean() as variable):
                return (variable.name, ATOM) if node.number > 0 else (f"~{variable.name}", NEGATION)
            case Literal(variable=variable, number=number):
                symbol = "==" if number > 0 else "!="
                return f"{variable.name} {symbol} {variable.value_of(abs(number))!r}", COMPARISON
            case Plus() | Times():
                return self._sum(Sum.of(node))
            case Sum():
                return self._sum(node)
            case Not(operand=Linear(written=(left, "==", right))):
                return self._comparison(left, "!=", right)
            case Not(operand=Table(items=tuple()) as same):
                return self._global(same.negation())
            case Not():
                return f"~{self.text(node.operand, NEGATION)}", NEGATION
            case Implication(parts=(premise, *rest)):
                return f"{self.text(~premise, ATOM)}.implies({self.text(AnyOf.of(rest))})", ATOM
            case Junction(parts=parts) if not parts:
                return str(not isinstance(node, AnyOf)), ATOM
            case Junction():
                symbol = " | " if isinstance(node, AnyOf) else " & "
                return self._joined(node.parts, symbol, SUM), LOGIC
            case Linear():
                return self._linear(node)
            case Function(name=name, operands=operands) if name in _SYMBOLS:
                one, other = self.text(operands[0], PRODUCT), self.text(operands[1], NEGATION)
                return f"{one} {_SYMBOLS[name]} {other}", PRODUCT
            case Function(name=name, operands=operands):
                return self._call(name, *operands if name == "abs" else [operands])
            case list() | tuple():
                inside = self._joined(node)
                return f"[{inside}]" if isinstance(node, list) else f"({inside})", ATOM
            case _Verbatim():
                return node, ATOM
            case Expression():
                return self._global(node)
        return repr(node), ATOM

    def _global(self, node: Expression) -> Text:
        match node:
            case Element(indices=indices, entries=entries):
                table: list[Any] = list(entries[:MOST_NODES])
                for size in (len(values_of(index)) for index in indices[:0:-1]):
                    table = [table[first : first + size] for first in range(0, len(table), size)]
                return self._call(
                    "element", table, indices[0] if len(indices) == 1 else (*indices,)
                )
            case AllDifferent():
                return self._call("all_different", list(node.items))
            case Table(items=items, columns=columns):
                if isinstance(items, tuple):  # As `==` makes it.
                    return self._comparison(items[0], "==" if node.is_allowed else "!=", items[1])
                rows = list(islice(zip(*columns, strict=True), MOST_NODES))
                return self._call("allowed" if node.is_allowed else "forbidden", items, rows)
        assert isinstance(node, Cumulative)
        tasks = [self._interval(*task[:3]) for task in islice(node.tasks, MOST_NODES)]
        if isinstance(node, NoOverlap):
            return self._call("no_overlap", tasks)
        return self._call("cumulative", tasks, node.demands, node.capacity)

    def _interval(self, start: Sum, duration: Sum, presence: Expression) -> str:
        optional = [] if presence is TRUE else [presence]
        return _Verbatim(self._call("Interval", start, duration, *optional)[0])

    def _linear(self, node: Linear) -> Text:
        total, limits = node.sum, (node.least, node.most)
        match node.written:
            case "^":
                return self._joined(total.terms, " ^ ", SUM), LOGIC
            case str(name):
                count = node.most if name == "at_most" else node.least
                return self._call(name, count, list(total.terms))
            case (left, symbol, right):
                return self._comparison(left, symbol, right)
        least, most = (n if n is None else _Verbatim(ratio(n, total.denominator)) for n in limits)
        if least and most and least != most:
            return f"{least} <= {self.text(total, SUM)} <= {most}", COMPARISON
        symbol = "==" if least == most else ">=" if least else "<="
        return self._comparison(total, symbol, least or most)

    def _comparison(self, left: object, symbol: str, right: Any) -> Text:
        if isinstance(right, Fraction):
            right = _Verbatim(ratio(right.numerator, right.denominator))
        return f"{self.text(left, SUM)} {symbol} {self.text(right, SUM)}", COMPARISON

    def _sum(self, total: Sum) -> Text:
        if total.coefficients == [total.denominator] and not total.constant:
            return self._of(total.terms[0])
        words = []
        for coefficient, term in zip(total.coefficients, total.terms, strict=True):
            size = ratio(abs(coefficient), total.denominator)
            text = (
                self.text(term, PRODUCT) if size == 1 else f"{size} * {self.text(term, NEGATION)}"
            )
            words += ["-" if coefficient < 0 else "+", text]
            if self._room <= 0:
                break
        if total.constant or not words:
            size = ratio(abs(total.constant), total.denominator)
            words += ["-" if total.constant < 0 else "+", str(size)]
        binding = SUM if len(words) > 2 else PRODUCT if total.terms else NEGATION
        return words[0].strip("+") + " ".join(words[1:]), binding

    def _call(self, name: str, *arguments: object) -> Text:
        return f"{name}({self._joined(arguments)})", ATOM

    def _joined(self, nodes: Iterable[object], symbol: str = ", ", binding: int = 0) -> str:
        texts = []
        for node in nodes:
            texts.append(self.text(node, binding))
            if self._room <= 0:
                break
        return symbol.join(texts)


class _Verbatim(str):
    """Text that is printed without quotes."""
