"""The parameters in both sets of coordinates, and which of them are free."""

from __future__ import annotations

import bisect
import operator
from collections.abc import Collection, Sequence

import numpy as np

from minuit_shell.engine import machine
from minuit_shell.engine.arithmetic import Array, same
from minuit_shell.engine.bounds import Bounds
from minuit_shell.engine.constraints import Constraint, Elimination
from minuit_shell.engine.results import MinosError

NO_MINOS_ERROR = MinosError()


class Variable:
    """What is known about one free or fixed parameter. Only `error` and `minos` are external."""

    def __init__(
        self,
        number: int,
        bounds: Bounds,
        internal: float,
        error: float,
        step: float,
        gradient: float,
        curvature: float,
        probe: float,
    ) -> None:
        self.number, self.bounds, self.internal, self.error = number, bounds, internal, error
        self.step = step  # the latest move, printed as STEP SIZE
        self.gradient, self.curvature = gradient, curvature
        self.probe = probe  # the step for finite differences
        self.minos = NO_MINOS_ERROR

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
        twin: Variable = Variable.__new__(Variable)
        twin.number, twin.bounds, twin.minos = self.number, self.bounds, self.minos
        twin.internal, twin.error, twin.step = self.internal, self.error, self.step
        twin.gradient, twin.curvature, twin.probe = self.gradient, self.curvature, self.probe
        return twin

    def equals(self, other: Variable) -> bool:
        return (
            (self.number, self.bounds, self.minos) == (other.number, other.bounds, other.minos)
            and same(self.internal, other.internal)
            and same(self.error, other.error)
            and same(self.step, other.step)
            and same(self.gradient, other.gradient)
            and same(self.curvature, other.curvature)
            and same(self.probe, other.probe)
        )


by_number = operator.attrgetter("number")


class Parameters:
    """The point exists twice: `values` by external number, and each variable's `internal`.

    The conversions are not exact inverses, so old digits depend on when `publish` and the fit's
    `resync` run. Under constraints some variable parameters are `dependent`. They are not in
    `free`, have no row in the matrix, and follow whenever the point moves.
    """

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
        twin = Parameters(machine.copy_of(self.values))
        twin.free = [variable.copy() for variable in self.free]
        twin.dependent = [variable.copy() for variable in self.dependent]
        twin.fixed = {number: variable.copy() for number, variable in self.fixed.items()}
        twin.constraints, twin.axes = self.constraints, self.axes
        twin.elimination = self.elimination
        twin.has_minos_errors = self.has_minos_errors
        return twin

    def equals(self, other: Parameters) -> bool:
        return (
            self.constraints == other.constraints
            and _all_equal(self.free, other.free)
            and _all_equal(self.dependent, other.dependent)
            and _all_equal(list(self.fixed.values()), list(other.fixed.values()))
            and np.array_equal(self.values, other.values, equal_nan=True)
        )

    # The point

    @property
    def point(self) -> list[float]:
        return [variable.internal for variable in self.free]

    def point_and_gradient(self) -> Array:
        """Side by side, with a row for each free parameter."""
        pairs = machine.zeros(len(self.free), 2)
        cells = machine.cells(pairs, 2 * len(self.free))
        for slot in range(len(self.free)):
            cells[2 * slot], cells[2 * slot + 1] = (
                self.free[slot].internal,
                self.free[slot].gradient,
            )
        return pairs

    def value_of(self, variable: Variable) -> float:
        return machine.get(self.values, variable.number - 1)

    def put(self, number: machine.Int, value: float) -> None:
        """Set an external value as it is, making room for it if need be."""
        if number > len(self.values):
            longer = np.zeros(number)
            machine.put_first(longer, self.values)
            self.values = longer
        machine.put(self.values, number - 1, value)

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
            machine.put(
                self.values, variable.number - 1, variable.bounds.external(variable.internal)
            )
        self.complete()

    def complete(self) -> None:
        """Recompute the dependent values from the others."""
        if self.elimination is not None:
            self.elimination.complete(self.values)
            for variable in self.dependent:
                variable.internal = self.value_of(variable)

    def external_point(self, point: Sequence[float]) -> Array:
        values = machine.copy_of(self.values)
        for slot in range(len(self.free)):
            variable = self.free[slot]
            machine.put(values, variable.number - 1, variable.bounds.external(point[slot]))
        return values

    def values_within_limits(self) -> Array:
        """The external values as they stand, but for a start value outside its limits."""
        values = machine.copy_of(self.values)
        for variable in self.free:
            machine.put(values, variable.number - 1, variable.bounds.clip(self.value_of(variable)))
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

    def place_for(self, number: int) -> int:
        """Where a parameter stands among the free ones, or would."""
        if not self.free or self.free[-1].number < number:
            return len(self.free)
        return bisect.bisect_left(self.free, number, key=by_number)

    def slot_of(self, number: int) -> int | None:
        """The position of a parameter among the free ones."""
        slot = self.place_for(number)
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


def _all_equal(first: list[Variable], second: list[Variable]) -> bool:
    return len(first) == len(second) and all(map(Variable.equals, first, second))
