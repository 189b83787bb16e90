"""The state that MINUIT's methods hand on to one another."""

from __future__ import annotations

import bisect
import math
import operator
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from minuit_shell.engine.arithmetic import Array, Indices, Precision
from minuit_shell.engine.basis import full_matrix, rebase, stranded
from minuit_shell.engine.bounds import Bounds, Edge
from minuit_shell.engine.constraints import Constraint, Elimination
from minuit_shell.engine.events import (
    Concern,
    Debug,
    Listener,
    Message,
    Milestone,
    Released,
    Remark,
)
from minuit_shell.engine.objective import Objective
from minuit_shell.engine.random import DEFAULT_SEED, draw
from minuit_shell.engine.results import Descent, Quality, Status, Stop
from minuit_shell.engine.strategy import STRATEGIES, Strategy
from minuit_shell.engine.variable import NO_MINOS_ERROR, FixedStack, Variable

_number = operator.attrgetter("number")

_EDGE_WARNINGS = {
    Edge.OUTSIDE: Concern.BROUGHT_INSIDE,
    Edge.LOWER: Concern.AT_LOWER_LIMIT,
    Edge.UPPER: Concern.AT_UPPER_LIMIT,
}


class Fit:
    """The current point, its derivatives and its matrix, and the settings that steer them.

    The point exists twice: `values` by external number, and each variable's `internal`. The two
    conversions are not exact inverses, so old digits depend on when `publish` and `resync` run.
    `matrix` is replaced and never changed in place, so that copies may share it.

    Under constraints some variable parameters are `dependent`. They are not in `free`, have no
    row in `matrix`, and follow whenever the point moves.
    """

    def __init__(self, objective: Objective, notify: Listener) -> None:
        self.objective = objective
        self.notify = notify

        self.errordef = 1.0
        self.strategy = 1
        self.strategies: Sequence[Strategy] = STRATEGIES
        self.precision = Precision()
        self.uses_fcn_gradient = False
        self.debug: frozenset[Debug] = frozenset()
        self.seed = DEFAULT_SEED

        self.values: Array = np.zeros(0)
        self.free: list[Variable] = []  # by number
        self.fixed = FixedStack()
        self.dependent: list[Variable] = []  # by number
        self.constraints: tuple[Constraint, ...] = ()
        self.axes: frozenset[int] = frozenset()  # kept out of `dependent` for the present
        self.elimination: Elimination | None = None
        self.fval = math.nan  # NaN until the FCN has been asked
        self.edm = math.inf  # ∞ while unknown
        self.matrix: Array = np.zeros((0, 0))  # 2·Hessian⁻¹, internal
        # A matrix measured in external values: its errors must not be bent round the sine.
        self.linear_matrix: Array | None = None
        self.quality = Quality.NONE
        self.drift = 1.0  # the relative uncertainty of the matrix
        self.shifted = False  # whether HESSE met a negative second derivative
        self.converged = False
        self.has_minos_errors = False  # whether any variable may have them
        self.final_value: float | None = None  # from the latest IFLAG = 3 call
        self.descent: Descent | None = None  # the latest minimisation in its own right
        self.nested = False  # whether a minimisation now serves MINOS or a contour

        self.status = Status.UNDEFINED
        self.origin = "CLEAR"
        self.calls_at_origin = 0
        self.last_sound: Fit | None = None

    def copy(self) -> Fit:
        twin = Fit.__new__(Fit)
        twin._take_state(self)
        return twin

    def adopt(self, other: Fit) -> None:
        """Take over the state of a copy."""
        self._take_state(other)
        self.brief_objective()

    def _take_state(self, other: Fit) -> None:
        vars(self).update(
            vars(other),
            values=other.values.copy(),
            free=[variable.copy() for variable in other.free],
            fixed=FixedStack([variable.copy() for variable in other.fixed]),
            dependent=[variable.copy() for variable in other.dependent],
            last_sound=None,
        )

    def brief_objective(self) -> None:
        self.objective.free_count = len(self.free) + len(self.dependent)
        self.objective.elimination = self.elimination

    def mark_sound(self) -> None:
        """Note the present state as the one to return to if the command is cut short."""
        self.last_sound = self.copy()

    @property
    def effort(self) -> Strategy:
        return self.strategies[self.strategy]

    # Reporting

    @property
    def calls(self) -> int:
        return self.objective.calls

    def stamp(self, origin: str, since: int | None = None) -> None:
        """Set the FROM word, and the call count from which CALLS is reckoned."""
        self.origin = origin
        self.calls_at_origin = self.calls if since is None else since

    def report(self, kind: Concern | Remark, origin: str, detail: float = 0) -> None:
        self.notify(Message(kind, origin, self.calls, detail))

    def conclude(self, method: str, stop: Stop, edm_goal: float, first_call: int) -> Descent:
        """Record the end of a minimisation."""
        descent = Descent(method, stop, self.fval, self.edm, edm_goal, self.calls - first_call)
        self.converged = descent.converged
        if not self.nested:
            self.descent = descent
        return descent

    def random(self) -> float:
        number, self.seed = draw(self.seed)
        return number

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

    def resync(self) -> None:
        """Recompute the internal values from the external ones, stepping off any limit."""
        self._resync(self.free)
        self.complete()

    def _resync(self, variables: list[Variable]) -> list[Variable]:
        """Convert these, and return the ones that it moved."""
        moved = []
        for variable in variables:
            before = self.value_of(variable)
            variable.internal, value = self.convert(
                variable.number, variable.bounds, before, variable.error
            )
            if value != before:
                self.values[variable.number - 1] = value
                moved.append(variable)
        return moved

    def convert(
        self, number: int, bounds: Bounds, value: float, scale: float
    ) -> tuple[float, float]:
        """The internal value, and the external one after any step off a limit."""
        internal, edge = bounds.internal(value, scale, self.precision.resolution)
        if edge is None:
            return internal, value
        self.report(_EDGE_WARNINGS[edge], self.origin, number)
        return internal, bounds.external(internal)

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
        return self.objective.completed(values)

    def value_at(self, point: Sequence[float]) -> float:
        """The FCN at an internal point."""
        if not math.isfinite(sum(point)):
            return self._beyond_reach()
        return self.objective.value(self.external_point(point))

    def line(self, direction: Sequence[float]) -> Callable[[float], float]:
        """The FCN at any multiple of an internal `direction` from the present point."""
        point, value = self.values.copy(), self.objective.value
        moves = [
            (variable.number - 1, variable.bounds.external, variable.internal, direction[slot])
            for slot, variable in enumerate(self.free)
        ]

        def along(position: float) -> float:
            for column, external, start, component in moves:
                internal = start + position * component
                if not math.isfinite(internal):
                    return self._beyond_reach()
                point[column] = external(internal)
            return value(point)

        return along

    def _beyond_reach(self) -> float:
        self.objective.calls += 1  # spend the budget, or a runaway method would never stop
        return math.inf

    def take_first_value(self) -> None:
        self.notify(Milestone.FIRST_VALUE)
        self.resync()
        self.fval = self.objective.value(self.values)
        self.edm = math.inf

    def ensure_value(self) -> None:
        if math.isnan(self.fval):
            self.take_first_value()

    # Forgetting

    def soft_reset(self) -> None:
        """The point or the free set has changed: the matrix is at best approximate."""
        self.status = Status.RESET
        self.forget_minos_errors()
        self.doubt_matrix()

    def doubt_matrix(self) -> None:
        if self.quality:
            self.quality = Quality.APPROXIMATE
            self.drift = max(self.drift, 0.5)

    def full_reset(self) -> None:
        """The function has changed: nothing about it is known."""
        self.fval, self.edm, self.converged = math.nan, math.inf, False
        self.final_value = None
        self.forget_matrix()
        self.soft_reset()

    def forget_matrix(self) -> None:
        self.quality, self.drift, self.shifted = Quality.NONE, 1.0, False

    def forget_minos_errors(self) -> None:
        if self.has_minos_errors:
            for variable in (*self.free, *self.dependent, *self.fixed):
                variable.minos = NO_MINOS_ERROR
            self.has_minos_errors = False

    def refresh_errors(self) -> None:
        if not self.quality:
            return
        variances = full_matrix(self).diagonal().tolist()
        for variable, element in zip(self.variables, variances, strict=True):
            bounds, value = variable.bounds, self.value_of(variable)
            width = math.sqrt(abs(element * self.errordef))
            if self.matrix is self.linear_matrix and bounds.lower < value < bounds.upper:
                variable.error = abs(variable.slope) * width
            else:
                variable.error = bounds.external_error(variable.internal, value, width)

    # The set of free parameters

    @property
    def variables(self) -> list[Variable]:
        """The free and the dependent parameters, by number: those that the user calls variable."""
        return sorted([*self.free, *self.dependent], key=_number) if self.dependent else self.free

    def choose_axes(self, *variables: Variable) -> bool:
        """Make these variable parameters free, and others dependent in their stead, if possible.

        That lasts until the next choice, or the end of the command. Slots may change.
        """
        numbers = frozenset(map(_number, variables))
        if not self.constraints or numbers == self.axes:
            return True
        if stranded(self, numbers):
            return False
        self.axes = numbers
        rebase(self)
        return True

    def slot_of(self, number: int) -> int | None:
        """The position of a parameter among the free ones."""
        slot = bisect.bisect_left(self.free, number, key=_number)
        return slot if slot < len(self.free) and self.free[slot].number == number else None

    def find(self, number: int) -> Variable | None:
        """The free, dependent or fixed parameter of that number."""
        slot = self.slot_of(number)
        if slot is not None:
            return self.free[slot]
        for variable in self.dependent:
            if variable.number == number:
                return variable
        return self.fixed.by_number.get(number)

    def add_free(self, variable: Variable) -> None:
        bisect.insort(self.free, variable, key=_number)
        self.brief_objective()
        self.forget_matrix()

    def remove_free(self, variable: Variable) -> None:
        """Take a parameter out, conditioning the matrix on its value."""
        slot = bisect.bisect_left(self.free, variable.number, key=_number)
        del self.free[slot]
        self.brief_objective()
        if self.quality:
            self.matrix = _conditioned(self.matrix, slot)

    def fix(self, variable: Variable) -> None:
        """Hold a parameter. A dependent one must be able to be an axis, or have no freedom."""
        axes = self.axes
        if variable in self.dependent and not self.choose_axes(variable):
            self.dependent.remove(variable)
        else:
            self.remove_free(variable)
        self.fixed.append(variable)
        if self.constraints:
            self.axes = axes
            rebase(self)

    def release(self, *variables: Variable, temporary: bool = False) -> None:
        for variable in variables:
            self._unfix(variable, temporary)
        if self.constraints:
            rebase(self)
        self.resync()

    def release_in_turn(self, variables: Iterable[Variable]) -> None:
        """As `release` on each, without constraints. What a resync left, the next would leave."""
        unsettled = self.free.copy()
        for variable in variables:
            self._unfix(variable, temporary=False)
            bisect.insort(unsettled, variable, key=_number)
            unsettled = self._resync(unsettled)

    def _unfix(self, variable: Variable, temporary: bool) -> None:
        self.fixed.remove(variable)
        variable.step = variable.error
        self.add_free(variable)
        self.notify(Released(variable.number, temporary))


@np.errstate(all="ignore")
def _conditioned(matrix: Array, slot: int) -> Array:
    """The Schur complement: the covariance of the others once one parameter is known."""
    others = np.arange(len(matrix)) != slot
    column, pivot = matrix[others, slot], matrix[slot, slot]
    reduced: Array = matrix[others][:, others]
    return reduced - np.outer(column, column) * (1 / pivot) if pivot else reduced
