"""CPMpy's expressions as ours, once CPMpy has made them total and decomposed what we lack."""

import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl

from corehit.modelling import conventions
from corehit.modelling.arguments import plain
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.constraints import all_different, all_of, any_of
from corehit.modelling.expressions import Constraint, as_constraint
from corehit.modelling.functions import element, maximum, minimum
from corehit.modelling.scheduling import Interval, cumulative, no_overlap


class Translation:
    def __init__(self, model: ModelBuilder) -> None:
        self._model = model

    def of(self, item: Any) -> Any:
        if isinstance(item, NegBoolView):
            return ~self.of(item._bv)
        if isinstance(item, _NumVarImpl):
            if item.name in self._model:
                return self._model[item.name]
            if item.is_bool():
                return self._model.boolean(item.name)
            return self._model.integer(item.name, item.lb, item.ub)
        if isinstance(item, BoolVal):
            return as_constraint(item.value())
        if isinstance(item, list | tuple | np.ndarray):
            return [*map(self.of, item)]
        if not isinstance(item, Expression):
            return plain(item)
        if item.name not in _BY_NAME:
            raise NotSupportedError(f"corehit has no {item.name}.")
        return _BY_NAME[item.name](*self.of(item.args))


def _nested_element(table: list[Any], *indices: Any) -> Any:
    ends = zip(indices, np.array(table, object).shape, strict=True)
    return element(table, tuple(conventions.clamped(index, 0, size - 1) for index, size in ends))


def _resource(*arguments: Any, is_cumulative: bool, is_optional: bool) -> Constraint:
    """From starts, durations, maybe ends, maybe demands and a capacity, and maybe presences."""
    starts, durations, *rest = arguments
    presences = [*map(as_constraint, rest.pop() if is_optional else [True] * len(starts))]
    capacity, demands = (rest.pop(), rest.pop()) if is_cumulative else (1, [1] * len(starts))
    lengths, amounts = ([*map(conventions.not_negative, each)] for each in (durations, demands))
    tasks = [*map(Interval, starts, lengths, presences)]
    parts = [cumulative(tasks, amounts, capacity) if is_cumulative else no_overlap(tasks)]
    for place, presence in enumerate(presences):
        ends = [tasks[place].end == given[place] for given in rest]
        parts.append(presence.implies(all_of([durations[place] >= 0, demands[place] >= 0, *ends])))
    return all_of(parts)


GLOBALS: dict[str, Callable[..., Any]] = {
    "alldifferent": lambda *items: all_different(items),
    "table": conventions.table,
    "negative_table": lambda items, rows: ~conventions.table(items, rows),
    "xor": lambda *items: reduce(operator.xor, map(as_constraint, items)),
    "no_overlap": partial(_resource, is_cumulative=False, is_optional=False),
    "no_overlap_optional": partial(_resource, is_cumulative=False, is_optional=True),
    "cumulative": partial(_resource, is_cumulative=True, is_optional=False),
    "cumulative_optional": partial(_resource, is_cumulative=True, is_optional=True),
    "min": lambda *items: minimum(items),
    "max": lambda *items: maximum(items),
    "abs": abs,
    "mul": operator.mul,
    "div": conventions.truncated_quotient,
    "mod": conventions.truncated_remainder,
    "pow": conventions.power,
    "element": conventions.entry,
    "nd_element": _nested_element,
}

_BY_NAME: dict[str, Callable[..., Any]] = GLOBALS | {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "and": lambda *items: all_of(items),
    "or": lambda *items: any_of(items),
    "->": lambda premise, consequence: as_constraint(premise).implies(consequence),
    "not": lambda item: ~as_constraint(item),
    "sum": lambda *items: sum(items),
    "wsum": conventions.weighted,
    "sub": operator.sub,
    "-": operator.neg,
}
