"""A problem between solves. Hard constraints are only ever added, so learned facts stay true."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from corehit.base.cancellation import check_cancelled
from corehit.base.clauses import Clauses
from corehit.base.errors import ModelError
from corehit.base.formula import Formula
from corehit.base.options import ReadOptions
from corehit.base.result import Value
from corehit.base.weights import (
    ExactWeight,
    Weight,
    as_weight,
    as_whole,
    parse_number,
    scale_weights,
)
from corehit.formats.lists import blame_soft, literals_of
from corehit.modelling.arguments import listed
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.model_formula import ModelFormula
from corehit.modelling.statement import Rule
from corehit.solving.sources import statement_in

Clause = tuple[int, ...]
"""In the user's numbers, sorted, and without repeats."""

Assumptions = Iterable[int] | Mapping[Any, object]

NO_NAMES = "these variables have no names. Those of a 'p cnf' file need hard_cnf (--hard-cnf)."


class EditableClauses:
    is_model = has_integers = False

    def __init__(self, formula: Formula) -> None:
        self._formula, self.revision = formula, 0
        self._hard: list[Clause] = []
        self._weights: dict[Clause, ExactWeight] = {}
        self._places: dict[Clause, list[int]] | None = None

    def __copy__(self) -> "EditableClauses":
        other = EditableClauses(self._formula)
        other._hard, other._weights = list(self._hard), dict(self._weights)
        other.revision = self.revision
        other._places = None if self._places is None else dict(self._places)
        return other

    @property
    def clause_count(self) -> int:
        """At most."""
        given = self._formula.hard_count + self._formula.soft_count
        return given + len(self._hard) + len(self._weights)

    def add_hard(self, clause: Iterable[int]) -> Clause:
        self._hard.append(as_clause(clause))
        self.revision += 1
        return self._hard[-1]

    def set_soft(self, clause: Iterable[int], weight: Weight) -> tuple[Clause, ExactWeight]:
        key, exact = as_clause(clause), as_weight(weight)
        self._weights[key] = exact
        self.revision += 1
        return key, exact

    def literals(self, assumptions: Assumptions) -> Clause:
        """Signed literals, or true or false by number."""
        if not isinstance(assumptions, Mapping):
            return as_clause(assumptions)
        pairs = [(as_whole(parse_number(str(n))), value) for n, value in assumptions.items()]
        if not all(number and number > 0 and value in (0, 1) for number, value in pairs):
            raise ModelError(f"{NO_NAMES} Without them, assume signed literals.")
        return as_clause(number * (1 if value else -1) for number, value in pairs if number)

    def source(self, assumed: Iterable[Any] = (), reading: ReadOptions = ReadOptions()) -> Formula:
        if self._hard or self._weights:
            new = [clause for clause in self._weights if clause not in self._soft_places]
            for place, clause in enumerate(new, self._formula.soft_count):
                self._soft_places[clause] = [place]
            self._formula, self._hard = _extended(self._formula, self._hard, new), []
        # Format 1 did not round changed weights.
        formula = self._reweighted(None if reading.as_format_1 else reading.round_weights)
        if formula.warnings == self._formula.warnings:  # Rounding is for one solve only.
            self._formula, self._weights = formula, {}
        units = [(literal,) for literal in sorted(assumed)]
        return _extended(formula, units, []) if units else formula

    def core(self, clauses: Iterable[Any]) -> list[Any]:
        core = [as_clause(clause) for clause in listed(clauses)]
        for clause in core:
            if clause not in self._soft_places and clause not in self._weights:
                raise ModelError(f"{list(clause)!r:.60} is not a soft clause. Add it first.")
        return core

    def soft_clauses(self, core: list[Any], formula: Formula) -> list[int]:
        """Where the members of a core are in the formula."""
        return [self._soft_places[clause][0] for clause in core]

    @property
    def _soft_places(self) -> dict[Clause, list[int]]:
        if self._places is None:
            self._places = soft_places(self._formula)
        return self._places

    def _reweighted(self, round_to: int | None) -> Formula:
        """Of a clause that stands more than once, the first copy gets the whole weight."""
        formula = self._formula
        if not self._weights and round_to is None:
            return formula
        plain, changed = formula.weights.copy(), {}
        for clause, weight in self._weights.items():
            places = self._soft_places[clause]
            plain[places], changed[places[0]] = 0, weight
        weights, decimals, rounding = scale_weights(
            plain, changed, round_to, blame_soft, formula.decimal_places
        )
        warnings = formula.warnings + rounding
        formula = replace(formula, soft_places=None)  # It is no longer what its file says.
        return replace(formula, weights=weights, decimal_places=decimals, warnings=warnings)


class EditableModel:
    """It follows the model, which its user goes on changing. A copy follows the same model."""

    is_model = True

    def __init__(self, model: ModelBuilder) -> None:
        self.model = model

    @property
    def revision(self) -> int:
        return self.model._statement.revision

    @property
    def has_integers(self) -> bool:
        return bool(self.model._statement.integers)

    def literals(self, assumptions: Assumptions) -> list[tuple[str, Value]]:
        """Names with their values, which stand for literals here."""
        if not isinstance(assumptions, Mapping):
            raise ModelError("assume a model's values by name, as in assume({'shift': 'late'}).")
        variables = map(self.model._statement.variable, assumptions)
        pairs = zip(variables, assumptions.values(), strict=True)
        return [(variable.name, variable.checked(value)) for variable, value in pairs]

    def source(self, assumed: Iterable[Any] = (), reading: object = None) -> ModelBuilder:
        """Its weights are rounded when it is encoded."""
        frozen = ModelBuilder()
        statement = frozen._statement = self.model._statement.snapshot()
        values = defaultdict(list)
        for name, value in sorted(assumed, key=repr):
            values[name].append(value)
        for name in filter(values.__contains__, statement.variables) if values else ():
            for value in values[name]:
                rule = Rule(statement.variable(name) == value, assumption_label(name, value))
                statement.rules.append(rule)
        return frozen

    def core(self, labels: Iterable[Any]) -> list[Any]:
        statement = self.model._statement
        return [index for label in listed(labels) for index in statement.soft_rules(label)]

    def soft_clauses(self, core: list[Any], formula: Formula) -> list[int]:
        assert isinstance(formula, ModelFormula)
        places = defaultdict(list)
        for place, index in enumerate(formula.origins):
            places[index].append(place)
        return [place for index in core for place in places[index]]


Editable = EditableClauses | EditableModel


def as_editable(source: Formula | ModelBuilder) -> Editable:
    if isinstance(source, ModelBuilder):
        return EditableModel(source)
    if statement := statement_in(source):  # Nobody else has this model, so it never changes.
        model = ModelBuilder()
        model._statement = statement
        return EditableModel(model)
    return EditableClauses(source)


def assumption_label(name: str, value: Value) -> str:
    return f"assumed: {name} = {json.dumps(value, ensure_ascii=False)}"


def as_clause(literals: Iterable[int]) -> Clause:
    return tuple(sorted(set(literals_of(listed(literals)))))


def soft_places(formula: Formula) -> dict[Clause, list[int]]:
    places: dict[Clause, list[int]] = {}
    for place, clause in enumerate(formula.as_written(formula.soft)):
        check_cancelled()
        places.setdefault(tuple(sorted(set(clause))), []).append(place)
    return places


def _extended(formula: Formula, hard: Sequence[Clause], soft: Sequence[Clause]) -> Formula:
    """With more clauses, which may have new variables. The soft ones weigh nothing yet."""
    more = Clauses.from_lists(hard), Clauses.from_lists(soft)
    names = np.union1d(formula.names, np.abs(np.concatenate([part.literals for part in more])))
    moved = np.searchsorted(names, formula.names) + 1
    table = np.concatenate([[0], moved, -moved[::-1]]).astype(np.int32)

    def joined(old: Clauses, new: Clauses) -> Clauses:
        numbers = np.sign(new.literals) * (np.searchsorted(names, np.abs(new.literals)) + 1)
        kept = old if len(names) == len(moved) else Clauses(table[old.literals], old.starts)
        return Clauses.join([kept, Clauses(numbers.astype(np.int32), new.starts)])

    lines = formula.hard_lines
    return replace(
        formula,
        hard=joined(formula.hard, more[0]),
        soft=joined(formula.soft, more[1]),
        weights=np.concatenate([formula.weights, np.zeros(len(soft), np.uint64)]),
        names=names,
        soft_places=None,
        hard_lines=lines if lines is None else np.pad(lines, (0, len(hard))),
    )
