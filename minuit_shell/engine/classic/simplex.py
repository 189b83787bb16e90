"""SIMPLEX: Nelder and Mead's method, with a parabolic extrapolation."""

import math
from collections.abc import Callable, Sequence
from enum import Enum, auto

import numpy as np

from minuit_shell.engine.arithmetic import Array, divide, single
from minuit_shell.engine.events import Caveat, Milestone, SimplexCycle, SimplexStarted
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.recovery import reach_finite_value
from minuit_shell.engine.results import Descent, Status, Stop

_REVERSAL = -single(0.4)
_MOST_SUCCESSES = 6
_MOST_FAILURES = 3
_CENTROID_BIAS = 6e-8  # relative, from its single-precision weight


class Move(Enum):
    """What one iteration achieved."""

    LOWERED = auto()  # a new best point
    RESHAPED = auto()
    STUCK = auto()  # even contraction failed, so the simplex must be built afresh


class Polytope:
    """n + 1 vertices and their values. The fit follows the best one."""

    def __init__(
        self,
        fit: Fit,
        function: Callable[[Sequence[float]], float],
        vertices: Sequence[Sequence[float]],
        values: list[float],
    ) -> None:
        self._fit = fit
        self._function = function
        self.vertices = np.array(vertices)
        self.values = values
        start_first = [len(values) - 1, *range(len(values) - 1)]
        self.best = min(start_first, key=values.__getitem__)
        self.worst = max(start_first, key=values.__getitem__)

    def evaluate(self, point: Array) -> float:
        return self._function(point.tolist())

    @np.errstate(all="ignore")
    def centroid(self) -> Array:
        """The centre of the face opposite the worst vertex."""
        weighted = single(1 / len(self._fit.free)) * self.vertices  # single: classic, and kept
        centre: Array = weighted.sum(axis=0) - weighted[self.worst]
        return centre

    def accept(self, point: Array, value: float) -> None:
        """Replace the worst vertex."""
        fit = self._fit
        self.vertices[self.worst], self.values[self.worst] = point, value
        if value < fit.fval:
            fit.parameters.move_to(point.tolist())
            fit.fval, fit.stamps.status, self.best = value, Status.PROGRESS, self.worst
        self.measure()

    @np.errstate(all="ignore")
    def measure(self) -> None:
        """Find the worst vertex, and take the EDM and the steps from the simplex's size."""
        fit = self._fit
        self.worst = self.values.index(max(self.values))
        fit.edm = self.values[self.worst] - self.values[self.best]
        if fit.edm <= 0:
            fit.notify(Milestone.SIMPLEX_FLAT)
            return
        for variable, extent in zip(fit.free, np.ptp(self.vertices, axis=0).tolist(), strict=True):
            variable.step = extent

    def iterate(self, *, extrapolate: bool) -> Move:
        centre, best_before = self.centroid(), self._fit.fval
        reflected = _mix(2.0, centre, self.vertices[self.worst])
        value = self.evaluate(reflected)
        if value < best_before:
            self._expand(centre, reflected, value, extrapolate)
            return Move.LOWERED
        if value < self.values[self.worst]:
            replaced = self.worst
            self.accept(reflected, value)
            if self.worst != replaced:
                return Move.RESHAPED
        contracted = _mix(0.5, centre, self.vertices[self.worst])
        value = self.evaluate(contracted)
        if value > self.values[self.worst]:
            return Move.STUCK
        self.accept(contracted, value)
        return Move.LOWERED if value < best_before else Move.RESHAPED

    def _expand(self, centre: Array, reflected: Array, at_reflected: float, far: bool) -> None:
        self._fit.stamps.status = Status.PROGRESS
        lowest, highest = self.values[self.best], self.values[self.worst]
        expanded = _mix(2.0, reflected, centre)
        at_expanded = self.evaluate(expanded)
        choice = (expanded, at_expanded) if at_expanded < lowest else (reflected, at_reflected)

        near, distant = (at_reflected - highest) * 4, (at_expanded - highest) * 2
        reach = divide(0.5 * (4 * near - 2 * distant), near - distant)
        if far and reach >= 4:  # a parabola puts the minimum well beyond the expanded point
            beyond = _mix(min(reach, 8.0), centre, self.vertices[self.worst])
            at_beyond = self.evaluate(beyond)
            if at_beyond < min(lowest, at_expanded) or at_beyond <= lowest <= at_expanded:
                choice = (beyond, at_beyond)
        self.accept(*choice)


@np.errstate(all="ignore")
def _mix(weight: float, towards: Array, start: Array) -> Array:
    return weight * towards + (1 - weight) * start


def simplex(fit: Fit, budget: int, tolerance: float) -> Descent:
    """Minimise until the values at the vertices differ by less than `tolerance`."""
    if not fit.free:
        return Descent("SIMPLEX", Stop.NOTHING_FREE, fit.fval, fit.edm, tolerance, 0)
    fit.ensure_value()
    first_call = fit.calls
    fit.stamp("SIMPLEX")
    fit.stamps.status = Status.UNCHANGED
    fit.notify(SimplexStarted(tolerance))
    if reach_finite_value(fit, "SIMPLEX"):
        stop = _descend(fit, first_call + budget, tolerance)
    else:
        stop, fit.stamps.status = Stop.NOT_FINITE, Status.FAILED
    fit.notify(Milestone.SIMPLEX_ENDED)
    if any(_CENTROID_BIAS * abs(v.internal) > 0.01 * abs(v.step) for v in fit.free):
        fit.notify(Caveat.SIMPLEX_FAR_FROM_ORIGIN)
    return fit.conclude("SIMPLEX", stop, tolerance, first_call)


def _descend(fit: Fit, last_call: int, tolerance: float) -> Stop:
    for variable in fit.free:
        least = fit.settings.precision.resolution * abs(variable.internal)
        variable.step = max(variable.to_internal_length(variable.error), least)
    while True:
        polytope = _build(fit)
        stop = _shrink(fit, polytope, last_call, tolerance)
        if stop is None:
            continue
        centre = polytope.centroid()
        value = polytope.evaluate(centre)
        if value < fit.fval:
            polytope.accept(centre, value)
        if last_call - fit.calls < 3 * len(fit.free) or not fit.edm > 2 * tolerance:
            return stop


def _shrink(fit: Fit, polytope: Polytope, last_call: int, tolerance: float) -> Stop | None:
    """Iterate until there is a verdict, or None if the simplex is stuck."""
    fit.edm = previous_edm = math.inf
    cycles = 0
    while not (previous_edm < tolerance and fit.edm < tolerance):
        previous_edm = fit.edm
        if fit.calls > last_call:
            fit.stamps.status = Status.CALL_LIMIT
            fit.notify(Milestone.SIMPLEX_CALL_LIMIT)
            return Stop.CALL_LIMIT
        move = polytope.iterate(extrapolate=True)
        if move is Move.STUCK:
            return None
        if move is Move.LOWERED:
            cycles += 1
            fit.notify(SimplexCycle(cycles))
    fit.notify(Milestone.SIMPLEX_CONVERGED)
    return Stop.CONVERGED


def _build(fit: Fit) -> Polytope:
    """Make a vertex by a rough search along each axis in turn, from where the last one ended."""
    start, point = fit.parameters.point, fit.parameters.point
    vertices, values = [], []
    for slot in range(len(point)):
        values.append(_explore_axis(fit, point, slot))
        vertices.append(point.copy())
    polytope = Polytope(fit, fit.value_at, [*vertices, start], [*values, fit.fval])
    fit.fval = polytope.values[polytope.best]
    polytope.measure()
    fit.parameters.move_to(polytope.vertices[polytope.best].tolist())
    fit.notify(Milestone.SIMPLEX_BUILT)
    return polytope


def _explore_axis(fit: Fit, point: list[float], slot: int) -> float:
    """Move `point` along one axis, and return the FCN there."""
    variable, reference = fit.free[slot], fit.fval
    successes = failures = 0
    while successes < _MOST_SUCCESSES:
        trial = point.copy()
        trial[slot] += variable.step
        value = fit.value_at(trial)
        if value < reference:
            point[slot], reference = trial[slot], value
            variable.step *= 3
            fit.stamps.status = Status.PROGRESS
            successes += 1
        elif successes:
            break
        else:
            variable.step *= _REVERSAL
            failures += 1
            if failures == _MOST_FAILURES:  # the vertex must lie off the start, even if uphill
                point[slot], reference = trial[slot], value
                variable.step *= 3
                break
    return reference
