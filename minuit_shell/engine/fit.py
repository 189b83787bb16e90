"""The state that MINUIT's methods hand on to one another."""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterable, Sequence

import numpy as np

from minuit_shell.engine import machine
from minuit_shell.engine.algebra import diagonal_of
from minuit_shell.engine.arithmetic import Array, same
from minuit_shell.engine.basis import rebase, transformed
from minuit_shell.engine.bounds import Bounds, Edge
from minuit_shell.engine.error_matrix import ErrorMatrix
from minuit_shell.engine.events import Concern, Listener, Message, Milestone, Released, Remark
from minuit_shell.engine.objective import Objective
from minuit_shell.engine.parameters import Parameters, Variable, by_number
from minuit_shell.engine.results import Descent, Status, Stop
from minuit_shell.engine.settings import Settings

_EDGE_WARNINGS = {
    Edge.OUTSIDE: Concern.BROUGHT_INSIDE,
    Edge.LOWER: Concern.AT_LOWER_LIMIT,
    Edge.UPPER: Concern.AT_UPPER_LIMIT,
}


class Stamps:
    """What the printout says of the latest step."""

    def __init__(
        self, status: Status = Status.UNDEFINED, origin: str = "CLEAR", calls_at_origin: int = 0
    ) -> None:
        self.status = status
        self.origin = origin  # the FROM word
        self.calls_at_origin = calls_at_origin  # from which CALLS is reckoned

    def copy(self) -> Stamps:
        return Stamps(self.status, self.origin, self.calls_at_origin)


class Fit:
    """The owners of the state, what is known of the minimum, and the steps that join them."""

    def __init__(self, objective: Objective, notify: Listener) -> None:
        self.objective = objective
        self.notify = notify
        self.settings = Settings()
        self.parameters = Parameters(np.zeros(0))
        self.matrix = ErrorMatrix()
        self.stamps = Stamps()

        self.fval = math.nan  # NaN until the FCN has been asked
        self.edm = math.inf  # ∞ while unknown
        self.converged = False
        self.descent: Descent | None = None  # the latest minimisation in its own right
        self.final_value: float | None = None  # from the latest IFLAG = 3 call
        self.nested = False  # whether a minimisation now serves MINOS or a contour
        self.last_sound: Fit | None = None

    @property
    def free(self) -> list[Variable]:
        """The parameters that the methods move."""
        return self.parameters.free

    @property
    def errordef(self) -> float:
        return self.settings.errordef

    # Copies

    def copy(self) -> Fit:
        twin: Fit = Fit.__new__(Fit)
        twin.objective, twin.notify = self.objective, self.notify
        twin._take_state(self)
        return twin

    def adopt(self, other: Fit) -> None:
        """Take over the state of a copy."""
        self._take_state(other)
        self.brief_objective()

    def _take_state(self, other: Fit) -> None:
        self.settings, self.parameters = other.settings.copy(), other.parameters.copy()
        self.matrix, self.stamps = other.matrix.copy(), other.stamps.copy()
        self.fval, self.edm, self.converged = other.fval, other.edm, other.converged
        self.descent, self.final_value = other.descent, other.final_value
        self.nested, self.last_sound = other.nested, None

    def equals(self, other: Fit) -> bool:
        """Whether a copy is the same, but for the stamps."""
        return (
            same(self.fval, other.fval)
            and same(self.edm, other.edm)
            and self.converged == other.converged
            and (self.descent, self.final_value) == (other.descent, other.final_value)
            and self.settings.equals(other.settings)
            and self.matrix.equals(other.matrix)
            and self.parameters.equals(other.parameters)
        )

    def brief_objective(self) -> None:
        self.objective.free_count = len(self.parameters.free) + len(self.parameters.dependent)
        self.objective.elimination = self.parameters.elimination

    def mark_sound(self) -> None:
        """Note the present state as the one to return to if the command is cut short."""
        self.last_sound = self.copy()

    # Reporting

    @property
    def calls(self) -> int:
        return self.objective.calls

    def stamp(self, origin: str, since: int | None = None) -> None:
        self.stamps.origin = origin
        self.stamps.calls_at_origin = self.objective.calls if since is None else since

    def report(self, kind: Concern | Remark, origin: str, detail: int | float = 0) -> None:
        self.notify(Message(kind, origin, self.calls, detail))

    def conclude(self, method: str, stop: Stop, edm_goal: float, first_call: int) -> Descent:
        """Record the end of a minimisation."""
        descent = Descent(method, stop, self.fval, self.edm, edm_goal, self.calls - first_call)
        self.converged = descent.converged
        if not self.nested:
            self.descent = descent
        return descent

    # The point

    def resync(self) -> None:
        """Recompute the internal values from the external ones, stepping off any limit."""
        self._resync(self.free)
        self.parameters.complete()

    def _resync(self, variables: list[Variable]) -> list[Variable]:
        """Convert these, and return the ones that it moved."""
        moved = []
        for variable in variables:
            before = self.parameters.value_of(variable)
            variable.internal, value = self.convert(
                variable.number, variable.bounds, before, variable.error
            )
            if value != before:
                machine.put(self.parameters.values, variable.number - 1, value)
                moved.append(variable)
        return moved

    def convert(
        self, number: int, bounds: Bounds, value: float, scale: float
    ) -> tuple[float, float]:
        """The internal value, and the external one after any step off a limit."""
        internal, edge = bounds.internal(value, scale, self.settings.resolution)
        if edge is None:
            return internal, value
        self.report(_EDGE_WARNINGS[edge], self.stamps.origin, number)
        return internal, bounds.external(internal)

    def value_at(self, point: Sequence[float]) -> float:
        """The FCN at an internal point."""
        if not math.isfinite(sum(point)):
            return self.beyond_reach()
        return self.objective.value(self.parameters.external_point(point))

    def beyond_reach(self) -> float:
        """In place of the FCN at a point that is not finite."""
        self.objective.calls += 1  # spend the budget, or a runaway method would never stop
        return math.inf

    def take_first_value(self) -> None:
        self.notify(Milestone.FIRST_VALUE)
        self.resync()
        self.fval = self.objective.value(self.parameters.values)
        self.edm = math.inf

    def ensure_value(self) -> None:
        if math.isnan(self.fval):
            self.take_first_value()

    # Forgetting

    def soft_reset(self) -> None:
        """The point or the free set has changed: the matrix is at best approximate."""
        self.stamps.status = Status.RESET
        self.parameters.forget_minos_errors()
        self.matrix.doubt()

    def full_reset(self) -> None:
        """The function has changed: nothing about it is known."""
        self.fval, self.edm, self.converged = math.nan, math.inf, False
        self.final_value = None
        self.matrix.forget()
        self.soft_reset()

    # Errors

    def full_matrix(self) -> Array:
        """The internal matrix over all variable parameters: singular across each constraint."""
        if not self.parameters.dependent:
            return self.matrix.elements
        return transformed(self.matrix.elements, self.parameters.rates())

    def refresh_errors(self) -> None:
        if not self.matrix.quality:
            return
        variances = diagonal_of(self.full_matrix())
        variables: list[Variable] = self.parameters.variables
        for slot in range(len(variables)):
            variable = variables[slot]
            bounds, value = variable.bounds, self.parameters.value_of(variable)
            width = math.sqrt(abs(variances[slot] * self.settings.errordef))
            if self.matrix.linear and bounds.lower < value < bounds.upper:
                variable.error = abs(variable.slope) * width
            else:
                variable.error = bounds.external_error(variable.internal, value, width)

    # The set of free parameters

    def choose_axes(self, *variables: Variable) -> bool:
        """Make these variable parameters free, and others dependent in their stead, if possible.

        That lasts until the next choice, or the end of the command. Slots may change.
        """
        if not self.parameters.constraints:
            return True
        numbers = frozenset(map(by_number, variables))
        if numbers == self.parameters.axes:
            return True
        if self.parameters.stranded(numbers):
            return False
        self.parameters.axes = numbers
        self.rebase()
        return True

    def add_free(self, variable: Variable) -> None:
        self.parameters.free.insert(self.parameters.place_for(variable.number), variable)
        self.brief_objective()
        self.matrix.forget()

    def remove_free(self, variable: Variable) -> None:
        """Take a parameter out, conditioning the matrix on its value."""
        slot = self.parameters.place_for(variable.number)
        del self.free[slot]
        self.brief_objective()
        self.matrix.condition_on(slot)

    def rebase(self) -> None:
        rebase(self.parameters, self.matrix)
        self.brief_objective()

    def fix(self, variable: Variable) -> None:
        """Hold a parameter. A dependent one must be able to be an axis, or have no freedom."""
        axes = self.parameters.axes
        if variable in self.parameters.dependent and not self.choose_axes(variable):
            self.parameters.dependent.remove(variable)
        else:
            self.remove_free(variable)
        self.parameters.fixed[variable.number] = variable
        if self.parameters.constraints:
            self.parameters.axes = axes
            self.rebase()

    def release(self, *variables: Variable, temporary: bool = False) -> None:
        for variable in variables:
            self._unfix(variable, temporary)
        if self.parameters.constraints:
            self.rebase()
        self.resync()

    def release_in_turn(self, variables: Iterable[Variable]) -> None:
        """As `release` on each, without constraints. What a resync left, the next would leave."""
        unsettled = self.free.copy()
        for variable in variables:
            self._unfix(variable, temporary=False)
            bisect.insort(unsettled, variable, key=by_number)
            unsettled = self._resync(unsettled)

    def _unfix(self, variable: Variable, temporary: bool) -> None:
        del self.parameters.fixed[variable.number]
        variable.step = variable.error
        self.add_free(variable)
        self.notify(Released(variable.number, temporary))
