"""From a model to a formula, in the form that is asked for or else in the one that suits it."""

from collections.abc import Callable

import numpy as np

from corehit.base.cancellation import check_cancelled
from corehit.base.formula import unscale
from corehit.base.weights import MAX_WEIGHT
from corehit.encodings.forms import clause_form, whole_form
from corehit.encodings.sizes import Form, Size, best_form
from corehit.modelling.flattening import Flattening
from corehit.modelling.model_formula import ModelFormula
from corehit.modelling.numbering import Numbering
from corehit.modelling.objective import Objective, checked_weights
from corehit.modelling.statement import Statement
from corehit.modelling.statistics import size_warnings


def encode(
    statement: Statement,
    round_weights: int | None = None,
    form: Form | None = None,
    on_warnings: Callable[[list[str]], object] = list,
) -> ModelFormula:
    """`on_warnings` hears of a huge encoding before it is written, which may outlast a limit."""
    objective = Objective.of(statement, round_weights)
    flattening = Flattening(statement, objective.sums)
    flat, ranks = flattening.flat, statement.rules.ranks
    weights = [
        times * objective.weights[index] * objective.multipliers[ranks[index]]
        for index, times in zip(flattening.origins, flattening.times, strict=True)
    ]
    for added in range(0, objective.floor, MAX_WEIGHT):  # An empty clause always costs.
        flattening.soft.add([])
        weights.append(min(objective.floor - added, MAX_WEIGHT))
    size = Size.of(flat) if (form or best_form(flat)) == "clauses" else None
    on_warnings(warnings := size_warnings(statement, flattening, size))
    encoding = clause_form(flat, size.widest_unary) if size else whole_form(flat)
    if round_weights is not None:
        _keep_rounding(statement, objective)
    numbering = Numbering(statement)
    integers = ((encoding.integers[i.position + 1], i.shift) for i in statement.integers)
    return ModelFormula(
        encoding.hard,
        flattening.soft.finish(),
        np.array(checked_weights(weights), np.uint64),
        numbering.names,
        objective.decimal_places,
        declared_variables=statement.declared_variables,
        warnings=statement.warnings + objective.warnings + warnings,
        rows=encoding.rows,
        encoding_count=encoding.encoding_count,
        constraints=encoding.constraints,
        integers=tuple(each._replace(least=each.least + shift) for each, shift in integers),
        helper_count=encoding.variable_count - statement.boolean_count,
        offset=min(objective.floor, 0),
        _statement=statement,
        numbering=numbering,
        objective=objective,
        origins=flattening.origins,
    )


def _keep_rounding(statement: Statement, objective: Objective) -> None:
    """For a `Solver` that is made from the formula."""
    rules, places = statement.rules, objective.decimal_places
    rules.others.update(objective.sums)
    for index, weight in objective.weights.items():
        check_cancelled()
        total = objective.sums.get(index)
        rules.weights[index] = unscale(weight * (total.denominator if total else 1), places)
