"""Tasks in time, and the resources that they share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from corehit.base.errors import ModelError
from corehit.modelling.arguments import exact, listed
from corehit.modelling.expressions import (
    AllOf,
    Constraint,
    Expression,
    Linear,
    Operand,
    as_constraint,
    expression_of,
)
from corehit.modelling.ownership import owner_of
from corehit.modelling.sums import Sum, over_one_denominator
from corehit.modelling.variables import Witness


@dataclass(frozen=True, eq=False)
class Interval:
    """A task. If it is present, it runs from its start until just before its end."""

    start: Operand
    duration: Operand
    present: Constraint | bool = True

    def __post_init__(self) -> None:
        start, duration = Sum.of(self.start), Sum.of(self.duration)
        owner_of([start, duration, as_constraint(self.present)])
        if duration.extremes[1] < 0:
            raise ModelError(f"the duration {self.duration!s:.60} is below 0.")

    def __repr__(self) -> str:
        present = "" if self.present is True else f", present={self.present}"
        return f"Interval({self.start}, {self.duration}{present})"

    @property
    def end(self) -> Expression | int | Fraction:
        start, duration = (
            each if isinstance(each, Expression) else exact(each)
            for each in (self.start, self.duration)
        )
        return start + duration


class Cumulative(Constraint):
    """No task that is present lasts less than 0, and the load is never over the capacity.

    Its sums have no denominators: times are scaled together, and so are amounts.
    """

    __slots__ = ("capacity", "demands", "durations", "presences", "starts")

    def __init__(self, intervals: list[Any], demands: list[Any], capacity: object) -> None:
        if strangers := [each for each in intervals if not isinstance(each, Interval)]:
            raise ModelError(f"{strangers[0]!r:.60} is no task. Give Interval(start, duration).")
        if len(demands) != len(intervals):
            raise ModelError(f"each of the {len(intervals)} intervals needs one demand.")
        times, _ = over_one_denominator(t for i in intervals for t in (i.start, i.duration))
        self.starts, self.durations = times[::2], times[1::2]
        self.presences = [as_constraint(each.present) for each in intervals]
        (self.capacity, *self.demands), _ = over_one_denominator([capacity, *demands])
        if any(demand.extremes[0] < 0 for demand in self.demands):
            raise ModelError("a demand could be below 0. Narrow it, or give maximum([demand, 0]).")
        self.owner = owner_of(self.children)

    @property
    def children(self) -> Sequence[Any]:
        return [*self.starts, *self.durations, *self.presences, *self.demands, self.capacity]

    @property
    def tasks(self) -> Iterable[tuple[Sum, Sum, Constraint, Sum]]:
        """The start, duration, presence and demand of each."""
        return zip(self.starts, self.durations, self.presences, self.demands, strict=True)

    def side_conditions(self) -> Constraint:
        """That the capacity and the durations are not below 0."""
        doubtful = [(total, is_on) for _, total, is_on, _ in self.tasks if total.extremes[0] < 0]
        lasting = [is_on.implies(Linear(total, 0, None)) for total, is_on in doubtful]
        return AllOf.of([*lasting, Linear(self.capacity, 0, None)])

    def negation(self) -> Constraint:
        """The load is highest when some task starts."""
        ends = [end for start in self.starts for end in start.extremes]
        time, load = Witness(min(ends, default=0), max(ends, default=0)), []
        for start, duration, presence, demand in self.tasks:
            since = time - expression_of(start)
            runs = presence & (since >= 0) & (since < expression_of(duration))
            load.append(runs * (expression_of(demand) if demand.terms else demand.constant))
        return ~self.side_conditions() | (expression_of(self.capacity) < sum(load))


class NoOverlap(Cumulative):
    __slots__ = ()


def no_overlap(intervals: Iterable[Interval]) -> Constraint:
    """No two run at the same time."""
    tasks = listed(intervals)
    return NoOverlap(tasks, [1] * len(tasks), 1)


def cumulative(
    intervals: Iterable[Interval], demands: Iterable[Operand], capacity: Operand
) -> Constraint:
    """At any time, the demands of those that run add up to the capacity or less."""
    return Cumulative(listed(intervals), listed(demands), capacity)
