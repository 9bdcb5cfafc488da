"""PySAT's `WCNFPlus` and `CNFPlus`: clauses with at-most constraints, as a model."""

from collections.abc import Sequence
from typing import Any

from corehit.base.cancellation import check_cancelled
from corehit.base.errors import FormatError, ModelError
from corehit.base.formula import unscale
from corehit.formats.lists import checked_clauses, from_lists
from corehit.modelling.arguments import whole
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.expressions import AnyOf, Constraint, between
from corehit.modelling.statement import HIGHEST_NUMBER
from corehit.modelling.sums import Sum

SHAPE = "Give [literals, bound], or [literals, bound, weights] with a weight for each literal."


def with_at_most(
    hard: Sequence[Sequence[int]],
    soft: Sequence[Sequence[int]],
    weights: Sequence[Any],
    at_most: Sequence[Any],
    round_weights: int | None,
    declared_variables: int,
) -> ModelBuilder:
    """Variable 7 keeps its number, and is named x7."""
    if not all(isinstance(entry, list | tuple) and len(entry) in (2, 3) for entry in at_most):
        raise FormatError(f"an at-most constraint has the wrong shape. {SHAPE}")
    formula = from_lists(hard, soft, weights, round_weights)
    counted = checked_clauses([entry[0] for entry in at_most], "at-most")
    numbers = sorted({*formula.names.tolist(), *abs(counted.literals).tolist()})
    if numbers and numbers[-1] > HIGHEST_NUMBER:
        raise FormatError(f"beside at-most constraints, variables go up to {HIGHEST_NUMBER}.")
    model, literals = ModelBuilder(), dict[int, Constraint]()
    statement = model._statement
    statement.file_numbers, statement.declared_variables = numbers, declared_variables
    statement.warnings += formula.warnings
    for number in numbers:
        literals[number] = model.boolean(f"x{number}")
        literals[-number] = ~literals[number]

    def terms(clause: Sequence[int]) -> list[Constraint]:
        check_cancelled()
        return [literals[int(literal)] for literal in clause]

    for number, clause in enumerate(hard, 1):
        model.require(AnyOf.of(terms(clause)), f"hard clause {number}")
    for number, (clause, scaled) in enumerate(zip(soft, formula.weights.tolist(), strict=True), 1):
        weight = unscale(scaled, formula.decimal_places)
        model.prefer(AnyOf.of(terms(clause)), f"soft clause {number}", weight=weight)
    for number, (clause, bound, *rest) in enumerate(at_most, 1):
        label = f"at-most constraint {number}"
        factors = rest[0] if rest else [1] * len(clause)
        try:
            if not hasattr(factors, "__len__") or len(factors) != len(clause):
                raise ModelError(SHAPE)
            total = Sum([*map(whole, factors)], terms(clause))
            model.require(between(total, None, whole(bound)), label)
        except ModelError as error:
            raise FormatError(f"{label}: {error}") from None
    return model
