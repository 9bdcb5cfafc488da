"""What a solve reports: one shape in Python, in `--json` and over REST."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, Self

from corehit.formula import Cost

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Proof = Literal["exact", "floating_point"]


@dataclass(frozen=True, kw_only=True)
class Bounds:
    lower_bound: Cost = 0
    upper_bound: Cost | None = None

    @property
    def gap(self) -> float | None:
        """(upper - lower) / upper: 0 when they meet, and None without a model."""
        if self.upper_bound is None:
            return None
        upper, lower = Fraction(self.upper_bound), Fraction(self.lower_bound)
        return 0.0 if upper == lower else float((upper - lower) / abs(upper))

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
class Result(Bounds):
    status: Status = "unknown"
    proof: Proof = "exact"
    """What the lower bound rests on."""
    assignment: list[int] | None = field(default=None, repr=False)
    """The best model: signed literals, in order, of every variable that occurs."""
    warnings: list[str] = field(default_factory=list)
    stats: dict[str, float] = field(default_factory=dict, repr=False)

    def to_json(self) -> dict[str, Any]:
        return {
            "status": self.status,
            **super().to_json(),
            "proof": self.proof,
            "assignment": self.assignment,
            "warnings": self.warnings,
            "stats": self.stats,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            status=data["status"],
            proof=data["proof"],
            assignment=data.get("assignment"),
            warnings=data["warnings"],
            stats=data["stats"],
            **_bounds_from(data),
        )


def cost_text(cost: Cost) -> str:
    return f"{cost:f}" if isinstance(cost, Decimal) else str(cost)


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
