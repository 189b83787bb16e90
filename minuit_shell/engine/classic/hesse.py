"""HESSE: the matrix of second derivatives by finite differences, and its inverse."""

from __future__ import annotations

import math
from enum import Enum, auto
from typing import Any

from minuit_shell.engine import machine
from minuit_shell.engine.algebra import all_finite, dot, plus, product, with_diagonal
from minuit_shell.engine.arithmetic import (
    HUNDREDTH,
    TENTH,
    THOUSANDTH,
    Array,
    clamp,
    divide,
    single,
)
from minuit_shell.engine.classic.gradient import refine_gradient
from minuit_shell.engine.classic.probing import Axes, Probe
from minuit_shell.engine.covariance import force_positive, invert
from minuit_shell.engine.events import Caveat, Concern, Debug, DebugRows, Milestone, Remark
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.parameters import Variable
from minuit_shell.engine.results import Quality, Status

_MOST_WIDENINGS = 4
_WIDEST_PERIODIC_STEP = single(0.51)


class Hessian(Enum):
    """How HESSE ended."""

    FOUND = auto()
    FLAT = auto()  # the FCN does not curve along some parameter
    SINGULAR = auto()
    NOT_FINITE = auto()


def hesse(fit: Fit) -> Hessian:
    """Replace the matrix and the errors. On failure the matrix is a diagonal guess."""
    fit.ensure_value()
    fit.notify(Milestone.HESSE_STARTED)
    fit.stamp("HESSE")
    fit.stamps.status, fit.matrix.shifted = Status.OK, False
    fit.parameters.publish()
    value = fit.objective.value(fit.parameters.values)
    if value != fit.fval:
        fit.report(Remark.VALUE_CHANGED, "MNHESS", fit.fval - value)
        fit.fval = value

    outcome = _measure_and_invert(fit) if math.isfinite(value) else Hessian.NOT_FINITE
    if outcome is not Hessian.FOUND:
        _fall_back_on_diagonal(fit, outcome)
    elif fit.matrix.quality is Quality.ACCURATE:
        fit.notify(Milestone.HESSE_SUCCEEDED)
        if fit.matrix.shifted and not fit.nested:
            fit.notify(Caveat.SHIFTED_MATRIX_CALLED_ACCURATE)
    fit.refresh_errors()
    return outcome


def diagonal_matrix(fit: Fit) -> Array:
    """The matrix that the second derivatives give when correlations are ignored."""
    return with_diagonal([2 / v.curvature if v.curvature > 0 else 2.0 for v in fit.parameters.free])


def _measure_and_invert(fit: Fit) -> Hessian:
    values_above: list[float] = []
    outcome = _measure_diagonal(fit, values_above)
    if outcome is not Hessian.FOUND:
        return outcome
    if fit.settings.strategy > 0:
        refine_gradient(fit, fit.settings.effort.refinement_cycles)
    fit.matrix.grade(Quality.ACCURATE, 0.0)
    hessian = _measure_matrix(fit, values_above)
    if not all_finite(hessian):
        return Hessian.NOT_FINITE
    inverse = invert(force_positive(fit, hessian)) if fit.parameters.free else None
    if inverse is None:
        return Hessian.SINGULAR
    gradient = [variable.gradient for variable in fit.parameters.free]
    fit.edm = dot(gradient, product(1.0, inverse, gradient))  # twice MIGRAD's: classic, and kept
    fit.matrix.replace(plus(inverse, 1.0, inverse))
    return Hessian.FOUND


def _fall_back_on_diagonal(fit: Fit, outcome: Hessian) -> None:
    if outcome is Hessian.SINGULAR:
        fit.report(Concern.INVERSION_FAILED, "HESSE")
    elif outcome is Hessian.NOT_FINITE:
        fit.report(Concern.NOT_FINITE, "HESSE")
    fit.matrix.replace(diagonal_matrix(fit))
    fit.matrix.grade(Quality.APPROXIMATE, 1.0)
    fit.stamps.status = Status.FAILED
    fit.notify(Milestone.HESSE_FAILED)


def _measure_diagonal(fit: Fit, values_above: list[float]) -> Hessian:
    """Update each parameter's derivatives, and collect the FCN one step above the point."""
    logged = Debug.HESSE in fit.settings.debug
    probes: list[_Curvature] = [_Curvature(fit, v, logged) for v in fit.parameters.free]
    axes = Axes(fit, probes)
    for slot in range(len(probes)):
        probe = probes[slot]
        variable = probe.variable
        if variable.curvature == 0:
            fit.report(Concern.CURVATURE_ENTERS_ZERO, "HESSE", variable.number)
            variable.curvature = _guess_curvature(fit, variable)
        axes.finish(probe)
        if probe.log is not None:
            fit.notify(DebugRows(Debug.HESSE, slot + 1, probe.log))
        if probe.has_measured:
            variable.step = variable.probe = probe.used_step
            variable.curvature, variable.gradient = probe.curvature, probe.gradient
            values_above.append(probe.above)
        if isinstance(probe.trouble, Hessian):
            if probe.trouble is Hessian.FLAT:
                fit.report(Concern.CURVATURE_ZERO, "HESSE", variable.number)
            return probe.trouble
        if isinstance(probe.trouble, Remark):
            fit.report(probe.trouble, "MNHESS", variable.number)
    return Hessian.FOUND


def _guess_curvature(fit: Fit, variable: Variable) -> float:
    slope = abs(variable.slope)
    width = HUNDREDTH if slope < THOUSANDTH else variable.error / slope
    return divide(fit.settings.errordef, width * width)


class _Curvature(Probe):
    """Adjusts the step until the sagitta is well above rounding and still small."""

    def __init__(self, fit: Fit, variable: Variable, logged: bool) -> None:
        self.aim(variable, logged)
        settings, effort = fit.settings, fit.settings.effort
        self._cycles, self._widenings = effort.hessian_cycles, 0
        self._step_tolerance = effort.hessian_step_tolerance
        self._tolerance = effort.hessian_tolerance
        self._centre = fit.fval
        self._wanted_sagitta = math.sqrt(settings.resolution) * (abs(fit.fval) + settings.errordef)
        self._least_step = 8.0 * settings.resolution * abs(variable.internal)
        self.step = self.used_step = variable.probe
        self.curvature = variable.curvature or _guess_curvature(fit, variable)
        self.has_measured, self.gradient, self.above = False, math.nan, math.nan

    def take(self, above: float, below: float) -> bool:
        if not math.isfinite(above + below):
            return self.retreat(Hessian.NOT_FINITE)
        if above + below - 2.0 * self._centre == 0 and not self.retreats:
            return self._widen()
        step, previous = self.step, self.curvature
        sagitta = 0.5 * (above + below - 2.0 * self._centre)
        self.curvature = curvature = divide(2.0 * sagitta, step * step)
        self.gradient, self.above = divide(above - below, 2.0 * step), above
        if self.log is not None:
            self.log.append((self.used_step, step, curvature, self.gradient, sagitta))
        self.has_measured, self.used_step = True, step

        wanted = math.sqrt(divide(2.0 * self._wanted_sagitta, abs(curvature)))
        wanted = clamp(wanted, self._least_step, 0.5 if self.variable.bounds.periodic else math.inf)
        if abs(wanted - step) < self._step_tolerance * wanted:
            return False
        if abs(curvature - previous) < self._tolerance * abs(curvature):
            return False
        self.step, self._cycles = clamp(wanted, TENTH * step, 10.0 * step), self._cycles - 1
        self.retreats = self._widenings = 0
        return self._cycles > 0 or self.end(Remark.CURVATURE_UNSETTLED)

    def _widen(self) -> bool:
        """The values either side are in line with the centre."""
        periodic = self.variable.bounds.periodic
        if self._widenings == _MOST_WIDENINGS or (periodic and self.step >= 0.5):
            return self.end(Hessian.FLAT)
        self.step, self._widenings = 10 * self.step, self._widenings + 1
        if periodic and self.step > 0.5:
            self.step = _WIDEST_PERIODIC_STEP
        return True


def _measure_matrix(fit: Fit, values_above: list[float]) -> Array:
    """Mixed derivatives from one more point each: H_ij = (f_ij + f − f_i − f_j)/(s_i·s_j)."""
    free = fit.parameters.free
    size = len(free)
    steps: list[float] = [variable.step for variable in free]
    at_corners = _values_at_corners(fit)
    hessian = with_diagonal([variable.curvature for variable in free])
    elements, corner = machine.cells(hessian, size * size), 0
    for i in range(size):
        for j in range(i):
            rise = at_corners[corner] + fit.fval - values_above[i] - values_above[j]
            elements[i * size + j] = elements[j * size + i] = divide(rise, steps[i] * steps[j])
            corner += 1
    return hessian


def _values_at_corners(fit: Fit) -> list[float]:
    """The FCN with two free parameters at a time moved up by their steps."""
    columns = [variable.number - 1 for variable in fit.parameters.free]
    moved = [v.bounds.external(v.internal + v.step) for v in fit.parameters.free]
    return fit.objective.displaced(
        fit.parameters.values, _in_pairs(columns), _in_pairs(moved), 2, True
    )


def _in_pairs(entries: list[Any]) -> list[Any]:
    """Entries i and j for each j < i, in one flat list."""
    pairs: list[Any] = []
    for i in range(len(entries)):
        for j in range(i):
            pairs.append(entries[i])
            pairs.append(entries[j])
    return pairs
