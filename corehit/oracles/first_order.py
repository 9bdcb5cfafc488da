"""Duals of a linear program of any size, in passes over its rows.

The primal-dual hybrid gradient method, with diagonal steps (Pock and Chambolle, ICCV 2011) and with
Halpern's anchor, reflection and restarts (Lu and Yang, 2024). Like the simplex it works in floating
point, and nothing that it says is a proof.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corehit.base import tuning
from corehit.base.clauses import Indices
from corehit.jit.kernels import Kernel
from corehit.jit.records import Record, Table
from corehit.jit.subroutines import inline
from corehit.oracles.rows import Floats, dot
from corehit.oracles.simplex import Lp


class Coordinate(Record):
    """Of a column or of a row's dual."""

    point: float
    anchor: float
    stepped: float
    """The last step's result, which lies within the bounds."""
    step: float
    constant: float
    """A column's cost, or a row's right-hand side."""


class Column(Record):
    """What the rows read and write, on one cache line."""

    extrapolated: float
    dual_sum: float


class State(NamedTuple):
    primal: Table[Coordinate]
    dual: Table[Coordinate]
    shared: Table[Column]
    lower: Indices
    upper: Indices
    starts: Indices
    columns: NDArray[np.uint32]
    coefficients: NDArray[np.float32]


@inline
def move(coordinate: Coordinate, stepped: float, age: int) -> float:
    """Reflect at the step's result, and lean to the anchor. Returns the step's length, squared."""
    change = stepped - coordinate.point
    coordinate.stepped = stepped
    coordinate.point = stepped + change + (coordinate.anchor - stepped - change) / (age + 2)
    return change * change / coordinate.step


@Kernel
def iterate(state: State, ages: tuple[int, int], primal_weight: float) -> float:
    """Passes at those distances from the last restart. Returns the last one's residual."""
    primal = dual = 0.0
    for age in range(ages[0], ages[1]):
        primal = dual = 0.0
        for place in range(len(state.primal)):
            column, shared = state.primal[place], state.shared[place]
            value = column.point - column.step / primal_weight * (column.constant - shared.dual_sum)
            value = min(max(value, state.lower[place]), state.upper[place])
            shared.extrapolated, shared.dual_sum = 2 * value - column.point, 0.0
            primal += move(column, value, age)
        for place in range(len(state.dual)):
            row, total = state.dual[place], 0.0
            entries = slice(state.starts[place], state.starts[place + 1])
            columns, coefficients = state.columns[entries], state.coefficients[entries]
            for entry in range(len(columns)):
                total += coefficients[entry] * state.shared[columns[entry]].extrapolated
            value = row.point + row.step * primal_weight * (row.constant - total)
            dual += move(row, max(value, 0.0), age)
            if row.point:
                for entry in range(len(columns)):
                    state.shared[columns[entry]].dual_sum += coefficients[entry] * row.point
    return math.sqrt(primal * primal_weight + dual / primal_weight)


class FirstOrderSolver:
    def __init__(self, lp: Lp) -> None:
        owners = np.repeat(np.arange(len(lp.least)), np.diff(lp.starts))
        # Each row is scaled to a largest coefficient of 1.
        self._scales = np.ones(len(lp.least))
        np.maximum.at(self._scales, owners, np.abs(lp.coefficients).astype(np.float64))
        self._owners, self._lp = owners, lp
        coefficients = (lp.coefficients / self._scales[owners]).astype(np.float32)
        primal = _coordinates(lp.costs, lp.columns, coefficients)
        dual = _coordinates(lp.least / self._scales, owners, coefficients)
        self._state = State(
            *(primal, dual, Column.table(len(primal)), lp.lower, lp.upper),
            *(lp.starts, lp.columns.astype(np.uint32), coefficients),
        )
        costs, sides = (dot(each["constant"] ** 2, each["step"]) for each in (primal, dual))
        self._first_weight = math.sqrt(costs / sides) if costs and sides else 1.0
        self._primal_weight = self._first_weight
        self.passes = self._age = 0
        self._first_residual = self._last_residual = math.inf

    @property
    def duals(self) -> Floats:
        duals: Floats = self._state.dual["stepped"] / self._scales
        return duals

    @property
    def values(self) -> Floats:
        """Within their bounds, but they may break rows a little."""
        return self._state.primal["stepped"].copy()

    def start_at(self, values: Floats, duals: Floats) -> None:
        for side, point in ((self._state.primal, values), (self._state.dual, duals * self._scales)):
            side["stepped"][:] = side["anchor"][:] = point
        self._restart()

    def advance(self, passes: int) -> None:
        if self._age == 0:
            self._first_residual = self._last_residual = self._iterate(1)
        residual = self._iterate(passes)
        enough, enough_if_rising = (
            self._first_residual * share for share in tuning.FIRST_ORDER_RESTART_PROGRESS
        )
        if (
            residual <= enough
            or self._last_residual < residual <= enough_if_rising
            or self._age >= tuning.FIRST_ORDER_RESTART_PASS_SHARE * self.passes
        ):
            self._restart()
        self._last_residual = residual

    def _iterate(self, passes: int) -> float:
        ages = self._age, self._age + passes
        self._age, self.passes = ages[1], self.passes + passes
        return iterate.compiled(self._state, ages, self._primal_weight)

    def _restart(self) -> None:
        """At the last result, with steps that suit how far each side has moved."""
        state, distances = self._state, []
        for side in (state.primal, state.dual):
            distances.append(dot((side["stepped"] - side["anchor"]) ** 2, 1 / side["step"]))
            side["point"][:] = side["anchor"][:] = side["stepped"]
        if min(distances) > 1e-20:
            weight = math.sqrt(self._primal_weight * math.sqrt(distances[1] / distances[0]))
            lightest, heaviest = (
                self._first_weight * factor for factor in tuning.PRIMAL_WEIGHT_RANGE
            )
            self._primal_weight = min(max(weight, lightest), heaviest)
        products = state.coefficients * state.dual["point"][self._owners]
        state.shared["dual_sum"][:] = np.bincount(self._lp.columns, products, len(state.primal))
        self._age = 0


def _coordinates(
    constants: Floats, owners: Indices, coefficients: NDArray[np.float32]
) -> Table[Coordinate]:
    table = Coordinate.table(len(constants))
    table["constant"][:] = constants
    sums = np.bincount(owners, np.abs(coefficients), len(constants))
    table["step"][:] = 0.99 / np.where(sums > 0, sums, 1)
    return table
