"""Which values are still possible and which are forced, by the variables' names."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import numpy as np

from corehit.base.formula import Formula
from corehit.base.result import Value, Values
from corehit.incremental.backbone import MOST_VALUES, Findings
from corehit.incremental.selection import Selection
from corehit.modelling.variables import Choice, Integer


@dataclass(frozen=True, kw_only=True)
class Consequences:
    status: Literal["feasible", "infeasible", "unknown"] = "unknown"
    possible: dict[Any, list[Value]] = field(default_factory=dict, repr=False)
    """For each variable, the values that occur in some solution."""
    forced: dict[Any, Value] = field(default_factory=dict, repr=False)
    """The value of each that is proved to have just one."""
    complete: bool = False
    """Otherwise a limit came first: more values may be possible, and more may be forced."""
    warnings: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        """JSON's keys are strings, so `named` says whether they are names or numbers."""
        return {**vars(self), "named": not isinstance(next(iter(self.possible), ""), int)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        def named(table: dict[str, Any]) -> dict[Any, Any]:
            return Values(table) if data["named"] else {int(n): each for n, each in table.items()}

        plain = {name: data[name] for name in ("status", "complete", "warnings")}
        return cls(possible=named(data["possible"]), forced=named(data["forced"]), **plain)


def nothing_found(formula: Formula, chosen: Selection) -> Findings:
    values = [number for each in chosen.choices for number in _numbers(each)]
    literals = np.concatenate([chosen.numbers, -chosen.numbers, values]).astype(np.int32)
    return Findings(formula, literals, {v.position: (v.low, v.high) for v in chosen.integers})


def by_name(found: Findings, chosen: Selection, warnings: list[str]) -> Consequences:
    if (status := found.status) != "feasible":
        empty = {name: list[Value]() for name in chosen.all_names}
        is_proved = status == "infeasible"
        return Consequences(status=status, possible=empty, complete=is_proved, warnings=warnings)
    is_seen, is_refuted, numbers = found.is_seen.copy(), found.is_refuted.copy(), chosen.numbers
    kinds = (is_seen[-numbers] + 2 * is_seen[numbers]).tolist()
    domains = map(list, map([(), (False,), (True,), (False, True)].__getitem__, kinds))
    possible: Any = Values(zip(chosen.names, domains, strict=True))  # type: ignore[arg-type]
    places = np.flatnonzero(is_refuted[numbers] | is_refuted[-numbers]).tolist()
    settled = [chosen.names[place] for place in places]
    for choice in chosen.choices:
        own = list(_numbers(choice))
        possible[choice.name] = [choice.value_of(number) for number in own if is_seen[number]]
        settled += [choice.name] * (int(is_refuted[own].sum()) == len(own) - 1)
    is_complete = bool((is_seen | is_refuted).take(found.literals).all())
    for integer in chosen.integers:
        is_listed = not found.untried[integer.position]
        values = sorted(found.values[integer.position].copy())
        possible[integer.name] = values[:MOST_VALUES]
        settled += [integer.name] * (is_listed and len(values) == 1)
        is_complete &= is_listed and len(values) <= MOST_VALUES
        warnings = warnings + [_too_wide(integer)] * (len(values) > MOST_VALUES)
    if chosen.choices or chosen.integers:
        possible = Values({name: possible[name] for name in chosen.all_names})
    forced = Values({name: possible[name][0] for name in settled})
    return Consequences(
        status=status, possible=possible, forced=forced, complete=is_complete, warnings=warnings
    )


def _numbers(choice: Choice) -> Iterable[int]:
    return range(choice.first, choice.first + choice.size)


def _too_wide(integer: Integer) -> str:
    return f"{integer.name!r:.60} has over {MOST_VALUES} possible values. Only so many are listed."
