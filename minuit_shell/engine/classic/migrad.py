"""MIGRAD: Fletcher's variable-metric method, switching between the DFP and BFGS updates."""

import functools
import math
from enum import Enum, auto

import numpy as np

from minuit_shell.engine import machine
from minuit_shell.engine.algebra import add_square, dot, plus, product, triangle_norm
from minuit_shell.engine.arithmetic import TENTH, THOUSANDTH, Array, divide
from minuit_shell.engine.classic.gradient import take_gradient
from minuit_shell.engine.classic.hesse import Hessian, diagonal_matrix, hesse
from minuit_shell.engine.classic.line_search import search_line
from minuit_shell.engine.covariance import force_positive
from minuit_shell.engine.error_matrix import ErrorMatrix
from minuit_shell.engine.events import (
    Caveat,
    Concern,
    Debug,
    DebugRows,
    MigradIteration,
    MigradStarted,
    Milestone,
    Remark,
)
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.recovery import reach_finite_value
from minuit_shell.engine.results import Descent, Quality, Status, Stop

# Every iteration needs these, and an Enum is slow to look in.
_PROGRESS, _IMPROVEMENT, _UPDATED = Status.PROGRESS, Status.IMPROVEMENT, Milestone.MIGRAD_UPDATED
_iteration_event = functools.lru_cache(maxsize=256)(MigradIteration)


class _Seed(Enum):
    """Where the matrix for the next pass comes from."""

    GRADIENT = auto()
    HESSIAN = auto()
    KEPT = auto()


def migrad(fit: Fit, budget: int, tolerance: float) -> Descent:
    """Minimise until the EDM is below 0.001·tolerance, or `budget` calls have been made."""
    goal = THOUSANDTH * tolerance
    if not fit.free:
        return Descent("MIGRAD", Stop.NOTHING_FREE, fit.fval, fit.edm, goal, 0)
    fit.ensure_value()
    first_call = fit.objective.calls
    fit.stamp("MIGRAD")
    fit.stamps.status, fit.converged = Status.INITIATE, False
    fit.notify(MigradStarted(goal))

    stop = _Run(fit, budget, goal).minimise()

    if stop is Stop.CONVERGED:
        fit.stamps.status = Status.CONVERGED
    else:
        _mark_failure(fit, stop)
    fit.stamp("MIGRAD", since=first_call)
    fit.parameters.publish()
    fit.refresh_errors()
    fit.notify(Milestone.MIGRAD_ENDED)
    return fit.conclude("MIGRAD", stop, goal, first_call)


def _mark_failure(fit: Fit, stop: Stop) -> None:
    if stop is Stop.CALL_LIMIT:
        fit.stamps.status = Status.CALL_LIMIT
        fit.notify(Milestone.MIGRAD_CALL_LIMIT)
    elif stop is Stop.NOT_FINITE:
        fit.stamps.status = Status.FAILED
    fit.matrix.demote(Quality.APPROXIMATE)
    fit.notify(Milestone.MIGRAD_FAILED)


class _Run:
    """A series of passes. Each ends the run with a `Stop`, or asks for a new `_Seed`."""

    def __init__(self, fit: Fit, budget: int, goal: float) -> None:
        self._fit = fit
        self._first_call = fit.objective.calls
        self._budget = budget
        self._goal = goal
        self._seedings = 0
        self._repaired = False  # a matrix that fails again after being forced is given up
        self._defined = True  # whether the FCN was defined all round the latest point
        self._tracing = Debug.MATRIX_UPDATE in fit.settings.debug

    def minimise(self) -> Stop:
        fit = self._fit
        if not reach_finite_value(fit, "MIGRAD"):
            return Stop.NOT_FINITE
        careful = fit.settings.strategy == 2 and fit.matrix.quality < Quality.ACCURATE
        step: _Seed | Stop = _Seed.HESSIAN if careful else _Seed.GRADIENT
        passes = 0
        while isinstance(step, _Seed):
            if step is _Seed.GRADIENT:
                self._seed_by_gradient()
            elif step is _Seed.HESSIAN and passes <= fit.settings.strategy:
                self._measure_hessian()
            passes += 1
            if passes > fit.settings.strategy + 1:
                fit.stamps.status = Status.FAILED
                return Stop.FAILED
            step = self._make_pass()
        return step

    def _seed_by_gradient(self) -> None:
        fit = self._fit
        self._defined = take_gradient(fit)
        if fit.matrix.quality:
            return
        while self._leave_concave_axis():
            self._defined = take_gradient(fit)
        for variable in fit.free:
            if not variable.curvature > 0:
                variable.curvature = 1.0
        fit.matrix.replace(diagonal_matrix(fit))
        fit.matrix.grade(Quality.NONE, 1.0)
        self._trace_matrix(fit.matrix.elements.diagonal())

    def _leave_concave_axis(self) -> bool:
        """Search along the first parameter whose second derivative is not positive, if any."""
        fit = self._fit
        self._seedings += 1
        concave = next((variable for variable in fit.free if not variable.curvature > 0), None)
        if concave is None or self._seedings >= (fit.settings.strategy + 1) * len(fit.free):
            return False
        step = -math.copysign(concave.probe, concave.gradient)
        direction = [step if variable is concave else 0.0 for variable in fit.parameters.free]
        search_line(fit, direction, step * concave.gradient)
        fit.report(Remark.NEGATIVE_CURVATURE, "MNMIGR", concave.number)
        return True

    def _measure_hessian(self) -> None:
        self._defined = hesse(self._fit) is not Hessian.NOT_FINITE
        self._repaired = False

    def _make_pass(self) -> _Seed | Stop:
        fit = self._fit
        fit.edm = _distance_to_minimum(fit, _gradient(fit))
        if fit.edm < 0:
            fit.report(Concern.INDEFINITE_START, "MIGRAD")
            fit.matrix.forget()
            return _Seed.GRADIENT
        if not fit.matrix.quality:
            fit.edm = math.inf
        fit.parameters.publish()
        fit.refresh_errors()
        fit.notify(Milestone.MIGRAD_PASS)
        iteration = 1
        while (outcome := self._iterate(iteration)) is None:
            iteration += 1
        return outcome

    def _iterate(self, iteration: machine.Int) -> _Seed | Stop | None:
        fit = self._fit
        if fit.objective.calls - self._first_call >= self._budget:
            return Stop.CALL_LIMIT
        gradient = _gradient(fit)
        if not any(gradient):
            fit.report(Remark.ZERO_GRADIENT, "MIGRAD")
            return self._arrive()
        descent = self._descent_direction(gradient)
        if descent is None:
            return _Seed.HESSIAN
        if not search_line(fit, descent[0], descent[1]):
            return self._judge_stall()

        fit.stamps.origin, fit.stamps.calls_at_origin = "MIGRAD", self._first_call
        fit.stamps.status = _PROGRESS
        self._defined = take_gradient(fit)
        self._repaired = False
        if not self._update_matrix(gradient, iteration):
            return Stop.FAILED
        if fit.edm < TENTH * self._goal:
            return self._arrive()
        fit.matrix.reassess()
        return None

    def _repair_matrix(self) -> bool:
        if self._repaired:
            return False
        self._fit.matrix.replace(force_positive(self._fit, self._fit.matrix.elements))
        self._repaired = True
        return True

    def _descent_direction(self, gradient: list[float]) -> tuple[list[float], float] | None:
        """The Newton step and the slope along it, or None if it cannot be made to go downhill."""
        while True:
            direction = product(-0.5, self._fit.matrix.elements, gradient)
            slope = dot(direction, gradient)
            if -math.inf < slope < 0:
                return direction, slope
            self._fit.report(Remark.NOT_DESCENT, "MIGRAD")
            if not self._repair_matrix():
                return None

    def _update_matrix(self, previous_gradient: list[float], iteration: machine.Int) -> bool:
        """Learn from the step just made. False if the matrix stays indefinite."""
        fit = self._fit
        gradient = _gradient(fit)
        change = [gradient[i] - previous_gradient[i] for i in range(len(gradient))]
        step = [variable.step for variable in fit.parameters.free]
        while True:
            predicted_step = product(0.5, fit.matrix.elements, change)
            predicted, actual = dot(change, predicted_step), dot(step, change)
            fit.edm = _distance_to_minimum(fit, gradient)
            if fit.edm >= 0 and predicted > 0:
                break
            fit.report(Remark.NOT_POSITIVE, "MIGRAD")
            fit.stamps.status = Status.NOT_POSITIVE
            if not self._repair_matrix():
                return False

        fit.notify(_iteration_event(iteration))
        if actual < 0:
            fit.report(Remark.GRADIENT_INCREASING, "MIGRAD")
        fit.stamps.status = _IMPROVEMENT
        if actual:  # otherwise the step has shown no curvature to learn from
            self._trace_matrix(fit.matrix.elements)
            learn(fit.matrix, step, actual, predicted_step, predicted)
            self._trace_matrix(fit.matrix.elements)
        fit.notify(_UPDATED)
        return True

    def _judge_stall(self) -> _Seed | Stop:
        fit = self._fit
        fit.notify(Milestone.MIGRAD_STALLED)
        if fit.edm < self._goal:
            return self._arrive()
        if fit.edm < abs(fit.settings.resolution * fit.fval):
            fit.notify(Milestone.MIGRAD_MACHINE_ACCURACY)
            return self._arrive()
        if fit.settings.strategy == 0:
            fit.notify(Milestone.MIGRAD_STRATEGY_RAISED)
            fit.settings.strategy = 1  # for good: classic, and kept
            if not fit.nested:
                fit.notify(Caveat.STRATEGY_RAISED)
        return _Seed.HESSIAN

    def _arrive(self) -> _Seed | Stop:
        """The point looks like a minimum: verify that, if the strategy asks for it."""
        fit = self._fit
        self._defined = self._defined and math.isfinite(fit.fval)
        if self._defined:
            fit.notify(Milestone.MIGRAD_AT_MINIMUM)
            doubtful = fit.settings.strategy == 1 and fit.matrix.quality < Quality.ACCURATE
            if not fit.nested and (doubtful or fit.settings.strategy == 2):
                fit.notify(Milestone.MIGRAD_VERIFYING)
                self._measure_hessian()
                if self._defined and not fit.edm <= self._goal:
                    return _Seed.KEPT
        return Stop.CONVERGED if self._defined else Stop.NOT_FINITE

    def _trace_matrix(self, elements: Array) -> None:
        if self._tracing:
            if elements.ndim == 2:
                elements = elements[np.tril_indices(len(elements))][:10]
            self._fit.notify(DebugRows(Debug.MATRIX_UPDATE, 0, [elements.tolist()]))


def learn(
    matrix: ErrorMatrix, s: list[float], actual: float, w: list[float], predicted: float
) -> None:
    """Update the matrix after a step s, over which the gradient changed by γ.

    Here actual = s·γ, w = H⁻¹γ and predicted = γ·w. If the matrix was too small, Fletcher's switch
    adds the term that turns the DFP update into BFGS.
    """
    change = machine.zeros(len(s), len(s))
    add_square(change, 1.0, s, actual)
    add_square(change, 1.0, w, -predicted)
    elements = plus(matrix.elements, 2.0, change)
    relative_change = divide(triangle_norm(change), triangle_norm(elements))
    if actual > predicted:
        mismatch = [s[i] / actual - w[i] / predicted for i in range(len(s))]
        add_square(elements, 2.0 * predicted, mismatch, 1.0)
    matrix.learn(elements, relative_change)


def _gradient(fit: Fit) -> list[float]:
    return [variable.gradient for variable in fit.parameters.free]


def _distance_to_minimum(fit: Fit, gradient: list[float]) -> float:
    # EDM = g'H⁻¹g/2, the drop that a parabola predicts. It is inflated while the matrix is
    # still moving, so that a poor matrix cannot announce convergence early.
    return dot(gradient, product(0.25, fit.matrix.elements, gradient)) * (1 + 3 * fit.matrix.drift)
