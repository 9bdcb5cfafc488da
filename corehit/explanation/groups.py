"""The groups of hard constraints that a MUS is drawn from: single clauses, or a model's labels."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Assignment, Clauses
from corehit.base.constraints import Constraints
from corehit.base.errors import TooLargeError
from corehit.base.formula import Formula, renumber
from corehit.base.linear_rows import LinearRows
from corehit.encodings.forms import clause_form, whole_form
from corehit.encodings.sizes import Size, best_form
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.expressions import Constraint
from corehit.modelling.flattener import Flattener
from corehit.modelling.statement import Statement
from corehit.solving.sources import statement_in


@dataclass(frozen=True, kw_only=True, slots=True)
class Culprit:
    line: int | None
    """Where it starts in its file, if it comes from one with lines."""
    label: str
    """For a clause, its literals."""

    def __str__(self) -> str:
        place = f"line {self.line}"
        return self.label if self.line is None or self.label == place else f"{place}: {self.label}"


class Encoded(NamedTuple):
    clauses: Clauses
    selectors: list[int]
    variable_count: int
    constraints: Constraints = Constraints()
    rows: LinearRows = LinearRows.empty()
    encoding_count: int = 0
    """These three are as in `Formula`."""


class Groups(Protocol):
    """The groups, numbered from 0."""

    count: int

    def encode(self, chosen: list[int]) -> Encoded:
        """Each chosen group holds if its selector literal is true."""

    def also_needed(
        self,
        broken: int,
        model: Callable[[], Assignment],
        needed: list[int],
        untried: Collection[int],
    ) -> list[int]:
        """Untried groups that the MUS needs, given a model of all that are left but `broken`."""

    def culprits(self, groups: list[int]) -> list[Culprit]:
        """Of ascending groups, in order of their lines."""


def groups_in(source: Formula | ModelBuilder) -> Groups:
    if statement := statement_in(source):
        return _Labels(statement.snapshot())
    assert isinstance(source, Formula)
    return _HardClauses(source)


class _Labels:
    def __init__(self, statement: Statement) -> None:
        rules, numbers = statement.rules, dict[str | int, int]()
        is_hard = np.ones(len(rules), np.bool_)
        is_hard[list(rules.weights)] = False
        hard, labels = np.flatnonzero(is_hard), rules.labels
        self._group_of = np.full(len(rules), -1)
        """Of each hard rule."""
        self._group_of[hard] = [
            numbers.setdefault(labels[index] or index, len(numbers)) for index in hard.tolist()
        ]
        self._firsts = hard[np.diff(np.maximum.accumulate(self._group_of[hard]), prepend=-1) > 0]
        self._statement, self.count = statement, len(numbers)

    def encode(self, chosen: list[int]) -> Encoded:
        statement, rules = self._statement, self._statement.rules
        flattener = Flattener(statement)
        flat = flattener.flat
        selectors = list(flat.new_variables(len(chosen)))
        by_group = np.zeros(self.count + 1, np.int32)  # The last is for the soft rules.
        by_group[chosen] = selectors
        by_rule = by_group[self._group_of]
        is_taken = rules.is_hard_clause & (by_rule > 0)
        flat.clauses.extend(rules.clauses.select(is_taken).with_literals(-by_rule[is_taken]))
        for index in np.flatnonzero(~is_taken & (by_rule > 0)).tolist():
            body = rules.others[index]
            assert isinstance(body, Constraint)
            try:
                flattener.enforce(body, [-int(by_rule[index])])
            except TooLargeError as error:
                raise TooLargeError(f"{statement.cited(index)}: {error}") from None
        is_whole = best_form(flat) == "whole"
        encoding = whole_form(flat) if is_whole else clause_form(flat, Size.of(flat).widest_unary)
        return Encoded(
            encoding.hard,
            selectors,
            encoding.variable_count,
            encoding.constraints,
            encoding.rows,
            encoding.encoding_count,
        )

    def also_needed(self, *_: object, **__: object) -> list[int]:
        return []

    def culprits(self, groups: list[int]) -> list[Culprit]:
        statement, firsts = self._statement, self._firsts[groups].tolist()
        culprits = [Culprit(line=statement.line(i), label=statement.label(i)) for i in firsts]
        return sorted(culprits, key=lambda culprit: culprit.line or np.inf)


class _HardClauses:
    def __init__(self, formula: Formula) -> None:
        self._formula, self.count = formula, formula.hard_count

    def encode(self, chosen: list[int]) -> Encoded:
        kept = self._formula.hard.at(chosen)
        kept = Clauses(kept.literals.copy(), kept.starts)
        self._loaded = chosen, kept
        self._clauses: dict[int, list[int]] = {}
        variable_count = len(renumber(kept.literals))
        selectors = np.arange(len(chosen), dtype=np.int32) + variable_count + 1
        return Encoded(
            kept.with_literals(-selectors), selectors.tolist(), variable_count + len(chosen)
        )

    def also_needed(
        self,
        broken: int,
        model: Callable[[], Assignment],
        needed: list[int],
        untried: Collection[int],
    ) -> list[int]:
        """Model rotation (Belov and Marques-Silva, FMCAD 2011): if a flip satisfies the one
        false clause and falsifies just one other, that one is needed too, and is tried next."""
        self._index()
        values, alive = model().tolist(), {broken, *needed, *untried}
        found: dict[int, None] = {}
        path = [(0, iter(self._clauses[broken]))]
        while path:
            check_cancelled()
            literal = next(path[-1][1], 0)
            if literal:
                values[abs(literal)] ^= True
                breaks = [
                    other
                    for other in self._occurrences[-literal]
                    if other in alive
                    and not any(values[abs(each)] == (each > 0) for each in self._clauses[other])
                ]
                if len(breaks) == 1 and breaks[0] in untried and breaks[0] not in found:
                    found[breaks[0]] = None
                    path.append((literal, iter(self._clauses[breaks[0]])))
                    continue
            values[abs(literal or path.pop()[0])] ^= True
        return list(found)

    def culprits(self, groups: list[int]) -> list[Culprit]:
        known, labels = self._formula.hard_lines, self._formula.hard_texts(groups)
        lines = [0] * len(groups) if known is None else known[groups].tolist()
        return [
            Culprit(line=n or None, label=label) for n, label in zip(lines, labels, strict=True)
        ]

    def _index(self) -> None:
        if not self._clauses:
            self._occurrences = defaultdict(set)
            for group, clause in zip(*self._loaded, strict=True):
                check_cancelled()
                self._clauses[group] = clause
                for literal in clause:
                    self._occurrences[literal].add(group)
