"""HESSE: the matrix of second derivatives by finite differences, and its inverse."""

from __future__ import annotations

import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import HUNDREDTH, TENTH, THOUSANDTH, Array, divide, single
from minuit_shell.engine.covariance import force_positive, invert
from minuit_shell.engine.events import Caveat, Concern, Debug, DebugRows, Milestone, Remark
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.gradient import refine_gradient
from minuit_shell.engine.probing import Probe, probe_axes, retreat
from minuit_shell.engine.results import Quality, Status
from minuit_shell.engine.variable import Variable

_MOST_WIDENINGS = 5
_WIDEST_PERIODIC_STEP = single(0.51)


class Hessian(Enum):
    """How HESSE ended."""

    FOUND = auto()
    FLAT = auto()  # the FCN does not curve along some parameter
    SINGULAR = auto()
    NOT_FINITE = auto()


class _Cycle(NamedTuple):
    probe_before: float
    step: float
    curvature: float
    gradient: float
    sagitta: float
    value_above: float


class _Axis(NamedTuple):
    cycles: list[_Cycle]
    outcome: Hessian
    settled: bool = True


def hesse(fit: Fit) -> Hessian:
    """Replace the matrix and the errors. On failure the matrix is a diagonal guess."""
    fit.ensure_value()
    fit.notify(Milestone.HESSE_STARTED)
    fit.stamp("HESSE")
    fit.status, fit.shifted = Status.OK, False
    fit.publish()
    value = fit.objective.value(fit.values)
    if value != fit.fval:
        fit.report(Remark.VALUE_CHANGED, "MNHESS", fit.fval - value)
        fit.fval = value

    outcome = _measure_and_invert(fit) if math.isfinite(value) else Hessian.NOT_FINITE
    if outcome is not Hessian.FOUND:
        _fall_back_on_diagonal(fit, outcome)
    elif fit.quality is Quality.ACCURATE:
        fit.notify(Milestone.HESSE_SUCCEEDED)
        if fit.shifted and not fit.nested:
            fit.notify(Caveat.SHIFTED_MATRIX_CALLED_ACCURATE)
    fit.refresh_errors()
    return outcome


def diagonal_matrix(fit: Fit) -> Array:
    """The matrix that the second derivatives give when correlations are ignored."""
    return np.diag([2 / v.curvature if v.curvature > 0 else 2.0 for v in fit.free])


def _measure_and_invert(fit: Fit) -> Hessian:
    values_above: list[float] = []
    outcome = _measure_diagonal(fit, values_above)
    if outcome is not Hessian.FOUND:
        return outcome
    if fit.strategy > 0:
        refine_gradient(fit, fit.effort.refinement_cycles)
    fit.quality, fit.drift = Quality.ACCURATE, 0.0
    hessian = _measure_matrix(fit, np.array(values_above))
    if not np.isfinite(hessian).all():
        return Hessian.NOT_FINITE
    inverse = invert(force_positive(fit, hessian)) if fit.free else None
    if inverse is None:
        return Hessian.SINGULAR
    gradient = np.array([variable.gradient for variable in fit.free])
    with np.errstate(all="ignore"):
        fit.matrix = 2 * inverse
        fit.edm = float(gradient @ inverse @ gradient)  # twice MIGRAD's EDM: classic, and kept
    return Hessian.FOUND


def _fall_back_on_diagonal(fit: Fit, outcome: Hessian) -> None:
    if outcome is Hessian.SINGULAR:
        fit.report(Concern.INVERSION_FAILED, "HESSE")
    elif outcome is Hessian.NOT_FINITE:
        fit.report(Concern.NOT_FINITE, "HESSE")
    fit.matrix = diagonal_matrix(fit)
    fit.quality, fit.drift, fit.status = Quality.APPROXIMATE, 1.0, Status.FAILED
    fit.notify(Milestone.HESSE_FAILED)


def _measure_diagonal(fit: Fit, values_above: list[float]) -> Hessian:
    """Update each parameter's derivatives, and collect the FCN one step above the point."""
    axes = probe_axes(fit, [_measure_axis(fit, variable) for variable in fit.free])
    for slot, variable in enumerate(fit.free):
        if variable.curvature == 0:
            fit.report(Concern.CURVATURE_ENTERS_ZERO, "HESSE", variable.number)
            variable.curvature = _guess_curvature(fit, variable)
        axis = next(axes)
        if Debug.HESSE in fit.debug:
            fit.notify(DebugRows(Debug.HESSE, slot + 1, [cycle[:5] for cycle in axis.cycles]))
        if axis.cycles:
            last = axis.cycles[-1]
            variable.curvature, variable.gradient = last.curvature, last.gradient
            variable.probe = variable.step = last.step
            values_above.append(last.value_above)
        if axis.outcome is Hessian.FLAT:
            fit.report(Concern.CURVATURE_ZERO, "HESSE", variable.number)
        if axis.outcome is not Hessian.FOUND:
            return axis.outcome
        if not axis.settled:
            fit.report(Remark.CURVATURE_UNSETTLED, "MNHESS", variable.number)
    return Hessian.FOUND


def _guess_curvature(fit: Fit, variable: Variable) -> float:
    slope = abs(variable.slope)
    width = HUNDREDTH if slope < THOUSANDTH else variable.error / slope
    return divide(fit.errordef, width * width)


def _measure_axis(fit: Fit, variable: Variable) -> Probe[_Axis]:
    """Adjust the step until the sagitta is well above rounding and still small."""
    effort, resolution = fit.effort, fit.precision.resolution
    wanted_sagitta = math.sqrt(resolution) * (abs(fit.fval) + fit.errordef)
    curvature = variable.curvature or _guess_curvature(fit, variable)
    step = probe = variable.probe
    cycles: list[_Cycle] = []
    for _ in range(effort.hessian_cycles):
        pair = yield from _curved_pair(step, fit.fval, variable.bounds.periodic)
        if isinstance(pair, Hessian):
            return _Axis(cycles, pair)
        step, above, below = pair
        sagitta = 0.5 * (above + below - 2 * fit.fval)
        previous, curvature = curvature, divide(2 * sagitta, step * step)
        gradient = divide(above - below, 2 * step)
        cycles.append(_Cycle(probe, step, curvature, gradient, sagitta, above))
        probe = step

        wanted = math.sqrt(divide(2 * wanted_sagitta, abs(curvature)))
        if variable.bounds.periodic:
            wanted = min(wanted, 0.5)
        wanted = max(wanted, 8 * resolution * abs(variable.internal))
        if (
            abs(divide(wanted - step, wanted)) < effort.hessian_step_tolerance
            or abs(divide(curvature - previous, curvature)) < effort.hessian_tolerance
        ):
            return _Axis(cycles, Hessian.FOUND)
        step = max(min(wanted, 10 * step), TENTH * step)
    return _Axis(cycles, Hessian.FOUND, settled=False)


def _curved_pair(
    step: float, centre: float, periodic: bool
) -> Probe[tuple[float, float, float] | Hessian]:
    """A step and the values either side, widened until they are not in line with the centre."""
    for _ in range(_MOST_WIDENINGS):
        above, below = yield step
        if not math.isfinite(above + below):
            return (yield from retreat(step)) or Hessian.NOT_FINITE
        if above + below - 2 * centre != 0:
            return step, above, below
        if periodic and step >= 0.5:
            break
        step *= 10
        if periodic and step > 0.5:
            step = _WIDEST_PERIODIC_STEP
    return Hessian.FLAT


def _measure_matrix(fit: Fit, values_above: Array) -> Array:
    """Mixed derivatives from one more point each: H_ij = (f_ij + f − f_i − f_j)/(s_i·s_j)."""
    hessian = np.diag([variable.curvature for variable in fit.free])
    columns = np.array([variable.number - 1 for variable in fit.free])
    steps = np.array([variable.step for variable in fit.free])
    moved = np.array([v.bounds.external(v.internal + v.step) for v in fit.free])
    rows, others = np.tril_indices(len(hessian), -1)
    for part in fit.objective.chunks(len(rows), len(fit.values)):
        i, j = rows[part], others[part]
        points, each = np.tile(fit.values, (len(i), 1)), np.arange(len(i))
        points[each, columns[i]] = moved[i]
        points[each, columns[j]] = moved[j]
        values = fit.objective.values(points)
        with np.errstate(all="ignore"):
            mixed = (values + fit.fval - values_above[i] - values_above[j]) / (steps[i] * steps[j])
        hessian[i, j] = hessian[j, i] = mixed
    return hessian
