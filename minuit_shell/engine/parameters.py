"""The parameters in both sets of coordinates, and which of them are free."""

from __future__ import annotations

import bisect
import operator
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from minuit_shell.engine.arithmetic import Array, Indices
from minuit_shell.engine.bounds import Bounds
from minuit_shell.engine.constraints import Constraint, Elimination
from minuit_shell.engine.results import MinosError

NO_MINOS_ERROR = MinosError()


@dataclass(slots=True, eq=False)
class Variable:
    """What is known about one free or fixed parameter. Only `error` and `minos` are external."""

    number: int
    bounds: Bounds
    internal: float
    error: float
    step: float  # the latest move, printed as STEP SIZE
    gradient: float
    curvature: float
    probe: float  # the step for finite differences
    minos: MinosError = NO_MINOS_ERROR

    @property
    def slope(self) -> float:
        return self.bounds.slope(self.internal)

    @property
    def at_limit(self) -> bool:
        return self.bounds.at_limit(self.internal, self.error)

    def to_internal_length(self, length: float) -> float:
        """An external length in internal units; unchanged where the transformation is flat."""
        return length / (abs(self.slope) or 1.0)

    def copy(self) -> Variable:
        return Variable(*self.fields())

    def fields(self) -> tuple[Any, ...]:
        """A copy shares the very NaN objects, so its tuple compares equal."""
        return (
            self.number,
            self.bounds,
            self.internal,
            self.error,
            self.step,
            self.gradient,
            self.curvature,
            self.probe,
            self.minos,
        )


by_number = operator.attrgetter("number")


class Parameters:
    """The point exists twice: `values` by external number, and each variable's `internal`.

    The conversions are not exact inverses, so old digits depend on when `publish` and the fit's
    `resync` run. Under constraints some variable parameters are `dependent`. They are not in
    `free`, have no row in the matrix, and follow whenever the point moves.
    """

    __slots__ = (
        "axes",
        "constraints",
        "dependent",
        "elimination",
        "fixed",
        "free",
        "has_minos_errors",
        "values",
    )

    def __init__(self, values: Array) -> None:
        self.values = values
        self.free: list[Variable] = []  # by number
        self.dependent: list[Variable] = []  # by number
        self.fixed: dict[int, Variable] = {}  # in order of fixing
        self.constraints: tuple[Constraint, ...] = ()
        self.axes: frozenset[int] = frozenset()  # kept out of `dependent` for the present
        self.elimination: Elimination | None = None
        self.has_minos_errors = False  # whether any variable may have them

    def copy(self) -> Parameters:
        twin = Parameters(self.values.copy())
        twin.free = [variable.copy() for variable in self.free]
        twin.dependent = [variable.copy() for variable in self.dependent]
        twin.fixed = {number: variable.copy() for number, variable in self.fixed.items()}
        twin.constraints, twin.axes, twin.elimination = (
            self.constraints,
            self.axes,
            self.elimination,
        )
        twin.has_minos_errors = self.has_minos_errors
        return twin

    def equals(self, other: Parameters) -> bool:
        same_values = np.array_equal(self.values, other.values, equal_nan=True)
        return same_values and self._facts() == other._facts()

    def _facts(self) -> tuple[object, ...]:
        groups = self.free, self.dependent, self.fixed.values()
        return [[variable.fields() for variable in group] for group in groups], self.constraints

    # The point

    @property
    def point(self) -> list[float]:
        return [variable.internal for variable in self.free]

    def value_of(self, variable: Variable) -> float:
        return self.values.item(variable.number - 1)

    def set_value(self, variable: Variable, value: float) -> None:
        self.values[variable.number - 1] = variable.bounds.clip(value)
        self.complete()

    def move_to(self, point: Sequence[float]) -> None:
        for variable, internal in zip(self.free, point, strict=True):
            variable.internal = internal
        self.publish()

    def publish(self) -> None:
        """Recompute the external values from the internal ones."""
        for variable in self.free:
            self.values[variable.number - 1] = variable.bounds.external(variable.internal)
        self.complete()

    def complete(self) -> None:
        """Recompute the dependent values from the others."""
        if self.elimination is not None:
            self.elimination.complete(self.values)
            for variable in self.dependent:
                variable.internal = self.value_of(variable)

    def external_point(self, point: Sequence[float]) -> Array:
        values = self.values.copy()
        for variable, internal in zip(self.free, point, strict=True):
            values[variable.number - 1] = variable.bounds.external(internal)
        return values

    def displaced_points(self, *moves: tuple[Indices, Array]) -> Array:
        """Copies of the point in rows. Each move has a column for every row, and its new value."""
        points = self.values[np.newaxis].repeat(len(moves[0][0]), axis=0)
        cells, row_starts = points.ravel(), np.arange(0, points.size, len(self.values))
        for columns, coordinates in moves:
            cells[row_starts + columns] = coordinates
        return points

    def values_within_limits(self) -> Array:
        """The external values as they stand, but for a start value outside its limits."""
        values = self.values.copy()
        for variable in self.free:
            values[variable.number - 1] = variable.bounds.clip(self.value_of(variable))
        if self.elimination is not None:
            self.elimination.complete(values)
        return values

    # The variables

    def forget_minos_errors(self) -> None:
        if self.has_minos_errors:
            for variable in (*self.free, *self.dependent, *self.fixed.values()):
                variable.minos = NO_MINOS_ERROR
            self.has_minos_errors = False

    @property
    def variables(self) -> list[Variable]:
        """The free and the dependent parameters, by number: those that the user calls variable."""
        return sorted([*self.free, *self.dependent], key=by_number) if self.dependent else self.free

    def slot_of(self, number: int) -> int | None:
        """The position of a parameter among the free ones."""
        slot = bisect.bisect_left(self.free, number, key=by_number)
        return slot if slot < len(self.free) and self.free[slot].number == number else None

    def find(self, number: int) -> Variable | None:
        """The free, dependent or fixed parameter of that number."""
        slot = self.slot_of(number)
        if slot is not None:
            return self.free[slot]
        for variable in self.dependent:
            if variable.number == number:
                return variable
        return self.fixed.get(number)

    # Constraints

    def eliminate(self, axes: Collection[int] = ()) -> Elimination:
        """A dependent parameter cannot have limits, since no transformation would guard them."""
        unlimited = {variable.number for variable in self.variables if not variable.bounds.limited}
        return Elimination(self.constraints, unlimited.difference(axes))

    def stranded(self, axes: Collection[int] = ()) -> list[int]:
        """The variable parameters of any constraint that cannot be solved without using `axes`."""
        if not self.constraints:
            return []
        return self.eliminate(axes).unsolved_among([variable.number for variable in self.variables])

    def is_determined(self, dependent: Variable) -> bool:
        """Whether a dependent parameter follows from fixed ones and constants alone."""
        return not self._weights()[self.dependent.index(dependent)].any()

    def rates(self) -> Array:
        """The derivatives of the internal values of all variable parameters by the free ones."""
        stacked = np.eye(len(self.free))
        if not self.dependent:
            return stacked
        stacked = np.vstack([stacked, self._weights() * [variable.slope for variable in self.free]])
        return stacked[np.argsort([variable.number for variable in (*self.free, *self.dependent)])]

    def _weights(self) -> Array:
        assert self.elimination is not None
        free, dependent = ([v.number for v in group] for group in (self.free, self.dependent))
        return self.elimination.weights(dependent, free)
