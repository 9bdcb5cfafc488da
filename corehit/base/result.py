"""What a solve reports: one shape in Python, in `--json` and over REST."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import singledispatch
from typing import Any, Literal, Self

from corehit.base import notebook
from corehit.base.errors import ModelError

Cost = int | Decimal
"""A cost in the user's units. Inside, costs are integers: see `Formula.decimal_places`."""

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Proof = Literal["exact", "floating_point"]
Value = bool | int | str

ALWAYS_COUNTED = ("cores", "disjoint_cores", "hitting_sets", "fixed_by_reduced_cost")
"""Keys that `Result.stats` always has."""

INTERRUPTED = "The solve was interrupted."


class Values(dict[str, Value]):
    """By name. A variable may stand for its name."""

    def __missing__(self, variable: Any) -> Value:
        if not hasattr(variable, "name"):
            raise KeyError(variable)
        return self[variable.name]

    def __contains__(self, key: object) -> bool:
        return super().__contains__(getattr(key, "name", key))

    def get(self, key: Any, default: Any = None) -> Any:
        return super().get(getattr(key, "name", key), default)


@singledispatch
def value_of(item: object, values: Mapping[str, Value]) -> Any:
    """A constant is its own value. `modelling` extends this to expressions and arrays."""
    if hasattr(item, "iloc"):  # A series or a frame of pandas, which we never import.
        return item.map(lambda each: value_of(each, values))  # type: ignore[attr-defined]
    return item


@value_of.register(list)
@value_of.register(tuple)
def _values_of_sequence(items: list[Any], values: Mapping[str, Value]) -> Any:
    found = [value_of(item, values) for item in items]
    return found if isinstance(items, list) else tuple(found)


@value_of.register(Mapping)
def _values_of_mapping(items: Mapping[Any, Any], values: Mapping[str, Value]) -> Any:
    return {key: value_of(item, values) for key, item in items.items()}


@dataclass(frozen=True, kw_only=True)
class Bounds:
    lower_bound: Cost = 0
    upper_bound: Cost | None = None

    @property
    def gap(self) -> float | None:
        """(upper - lower) / |upper|: 0 when they meet, and None without a model.

        It is 1 if a lower bound is negative and the upper bound is 0.
        """
        if self.upper_bound is None:
            return None
        upper, lower = Fraction(self.upper_bound), Fraction(self.lower_bound)
        return 0.0 if upper == lower else float((upper - lower) / abs(upper or lower))

    def to_json(self) -> dict[str, Any]:
        return {
            **cost_fields("lower_bound", self.lower_bound),
            **cost_fields("upper_bound", self.upper_bound),
            "gap": self.gap,
        }


@dataclass(frozen=True, kw_only=True)
class Progress(Bounds):
    """The bounds, just after `engine` moved one of them."""

    seconds: float
    engine: str

    def to_json(self) -> dict[str, Any]:
        return {"seconds": round(self.seconds, 4), **super().to_json(), "engine": self.engine}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(seconds=data["seconds"], engine=data["engine"], **_bounds_from(data))


@dataclass(frozen=True, kw_only=True)
class RankBounds(Bounds):
    """In one rank, an optimum costs at least `lower_bound`, the best solution `upper_bound`."""

    rank: int

    def to_json(self) -> dict[str, Any]:
        return {"rank": self.rank, **super().to_json()}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(rank=data["rank"], **_bounds_from(data))


@dataclass(frozen=True, kw_only=True)
class Broken:
    """A soft constraint that does not hold and its weight, or an objective and what it costs."""

    label: str
    weight: Cost
    rank: int = 1

    def to_json(self) -> dict[str, Any]:
        return {"label": self.label, **cost_fields("weight", self.weight), "rank": self.rank}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(label=data["label"], weight=parse_cost(data["weight_text"]), rank=data["rank"])


@dataclass(frozen=True, kw_only=True)
class Result(Bounds):
    status: Status = "unknown"
    proof: Proof = "exact"
    """What the lower bound rests on."""
    assignment: list[int] | None = field(default=None, repr=False)
    """The best model: signed literals, in order, of every variable that occurs."""
    violated: list[int] | None = field(default=None, repr=False)
    """The soft clauses that it violates, numbered from 1."""
    values: Values | None = field(default=None, repr=False)
    """The same by name, if the variables have names."""
    broken: list[Broken] | None = field(default=None, repr=False)
    """What the cost is made of, if the constraints have labels."""
    objectives: dict[str, Cost] | None = field(default=None, repr=False)
    """The value of each sum that is minimised or maximised, by label and without its weight."""
    ranks: list[RankBounds] | None = field(default=None, repr=False)
    """The bounds of a model for each of its ranks, the first one first."""
    warnings: list[str] = field(default_factory=list)
    stats: dict[str, float] = field(default_factory=dict, repr=False)
    history: list[Progress] = field(default_factory=list, repr=False, compare=False)
    """Each move of the bounds, if the solve ran here."""

    def _repr_html_(self) -> str:
        summary = {name: getattr(self, name) for name in ("status", "lower_bound", "upper_bound")}
        ranks = self.ranks or []
        tables: dict[str, list[tuple[object, object]]] = {
            "Result": [*summary.items(), *(("warning", each) for each in self.warnings)],
            "Ranks": [(each.rank, range_text(each)) for each in ranks if len(ranks) > 1],
            "Objectives": [*(self.objectives or {}).items()],
            "Costs": [(each.label, each.weight) for each in self.broken or []],
            "Values": [*(self.values or {}).items()],
        }
        found = [each for each in self.history if each.upper_bound is not None]
        lines = {
            "lower bound": [(each.seconds, float(each.lower_bound)) for each in self.history],
            "upper bound": [(each.seconds, float(each.upper_bound or 0)) for each in found],
        }
        return notebook.page(tables, lines)

    def value(self, item: Any) -> Any:
        """Of a variable, an expression or a condition; or of a list, dict or array of them."""
        if self.values is None:
            raise ModelError(f"this result has no values by name. Its status is {self.status}.")
        return value_of(item, self.values)

    def to_json(self) -> dict[str, Any]:
        return {
            "status": self.status,
            **super().to_json(),
            "proof": self.proof,
            "assignment": self.assignment,
            "violated": self.violated,
            **self.names_to_json(),
            "warnings": self.warnings,
            "stats": self.stats,
        }

    def names_to_json(self) -> dict[str, Any]:
        broken = None if self.broken is None else [each.to_json() for each in self.broken]
        names: dict[str, Any] = {"values": self.values, "broken": broken}
        if self.objectives is not None:
            twins = {label: cost_fields("", value) for label, value in self.objectives.items()}
            for suffix in ("", "_text"):
                names[f"objectives{suffix}"] = {
                    label: each[suffix] for label, each in twins.items()
                }
        if self.ranks is not None:
            names["ranks"] = [each.to_json() for each in self.ranks]
        return names

    @staticmethod
    def names_from_json(data: Mapping[str, Any]) -> dict[str, Any]:
        values, broken, texts, ranks = map(
            data.get, ("values", "broken", "objectives_text", "ranks")
        )
        return {
            "values": None if values is None else Values(values),
            "broken": None if broken is None else [Broken.from_json(each) for each in broken],
            "objectives": texts and {label: parse_cost(text) for label, text in texts.items()},
            "ranks": ranks and [RankBounds.from_json(each) for each in ranks],
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            status=data["status"],
            proof=data["proof"],
            assignment=data.get("assignment"),
            violated=data.get("violated"),
            **cls.names_from_json(data),
            warnings=data["warnings"],
            stats=data["stats"],
            **_bounds_from(data),
        )


def cost_text(cost: Cost) -> str:
    return f"{cost:f}" if isinstance(cost, Decimal) else str(cost)


def range_text(bounds: Bounds) -> str:
    lower, upper = cost_text(bounds.lower_bound), bounds.upper_bound
    if upper is None:
        return f"at least {lower}"
    return lower if upper == bounds.lower_bound else f"{lower} to {cost_text(upper)}"


def parse_cost(text: str) -> Cost:
    return Decimal(text) if "." in text else int(text)


def cost_fields(name: str, cost: Cost | None) -> dict[str, Any]:
    """A cost as a JSON number, and as a twin string that no parser will round."""
    if cost is None:
        return {name: None, f"{name}_text": None}
    return {name: int(cost) if cost == int(cost) else float(cost), f"{name}_text": cost_text(cost)}


def _bounds_from(data: Mapping[str, Any]) -> dict[str, Any]:
    texts = {name: data[f"{name}_text"] for name in ("lower_bound", "upper_bound")}
    return {name: None if text is None else parse_cost(text) for name, text in texts.items()}
