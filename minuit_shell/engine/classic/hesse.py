"""HESSE: the matrix of second derivatives by finite differences, and its inverse."""

import math
from enum import Enum, auto
from typing import Any

import numpy as np

from minuit_shell.engine import machine
from minuit_shell.engine.algebra import dot, product, with_diagonal
from minuit_shell.engine.arithmetic import (
    HUNDREDTH,
    TENTH,
    THOUSANDTH,
    Array,
    all_finite,
    clamp,
    divide,
    single,
)
from minuit_shell.engine.classic.gradient import refine_gradient
from minuit_shell.engine.classic.probing import Probe, probe_axes, retreat, values_displaced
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


# The probe before, the step, the curvature, the gradient and the sagitta, as SET DEBUG prints
# them; then the FCN one step above.
_Cycle = tuple[float, float, float, float, float, float]
_Trouble = Hessian | Remark | None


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
    with np.errstate(all="ignore"):
        fit.matrix.replace(inverse + inverse)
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
    axes = probe_axes(fit, [_measure_axis(fit, variable) for variable in fit.parameters.free])
    debugging = Debug.HESSE in fit.settings.debug
    for slot in range(len(fit.parameters.free)):
        variable = fit.parameters.free[slot]
        if variable.curvature == 0:
            fit.report(Concern.CURVATURE_ENTERS_ZERO, "HESSE", variable.number)
            variable.curvature = _guess_curvature(fit, variable)
        cycles, trouble = next(axes)
        if debugging:
            fit.notify(DebugRows(Debug.HESSE, slot + 1, [cycle[:5] for cycle in cycles]))
        if cycles:
            _, variable.step, variable.curvature, variable.gradient, _, above = cycles[-1]
            variable.probe = variable.step
            values_above.append(above)
        if isinstance(trouble, Hessian):
            if trouble is Hessian.FLAT:
                fit.report(Concern.CURVATURE_ZERO, "HESSE", variable.number)
            return trouble
        if trouble:
            fit.report(trouble, "MNHESS", variable.number)
    return Hessian.FOUND


def _guess_curvature(fit: Fit, variable: Variable) -> float:
    slope = abs(variable.slope)
    width = HUNDREDTH if slope < THOUSANDTH else variable.error / slope
    return divide(fit.settings.errordef, width * width)


def _measure_axis(fit: Fit, variable: Variable) -> Probe[tuple[list[_Cycle], _Trouble]]:
    """Adjust the step until the sagitta is well above rounding and still small."""
    above: float
    below: float
    effort = fit.settings.effort
    resolution: float = fit.settings.precision.resolution
    periodic = variable.bounds.periodic
    wanted_sagitta = math.sqrt(resolution) * (abs(fit.fval) + fit.settings.errordef)
    least_step, widest = 8.0 * resolution * abs(variable.internal), 0.5 if periodic else math.inf
    curvature = variable.curvature or _guess_curvature(fit, variable)
    step = probe = variable.probe
    cycles: list[_Cycle] = []
    for _ in range(effort.hessian_cycles):
        above, below = yield step
        if not 0.0 < abs(above + below - 2.0 * fit.fval) < math.inf:
            pair = yield from _curved_pair(step, above, below, fit.fval, periodic)
            if isinstance(pair, Hessian):
                return cycles, pair
            step, above, below = pair
        sagitta = 0.5 * (above + below - 2.0 * fit.fval)
        previous, curvature = curvature, divide(2.0 * sagitta, step * step)
        cycles.append((probe, step, curvature, divide(above - below, 2.0 * step), sagitta, above))
        probe = step

        wanted = clamp(math.sqrt(divide(2.0 * wanted_sagitta, abs(curvature))), least_step, widest)
        if abs(wanted - step) < effort.hessian_step_tolerance * wanted or abs(
            curvature - previous
        ) < effort.hessian_tolerance * abs(curvature):
            return cycles, None
        step = clamp(wanted, TENTH * step, 10.0 * step)
    return cycles, Remark.CURVATURE_UNSETTLED


def _curved_pair(
    step: float, above: float, below: float, centre: float, periodic: bool
) -> Probe[tuple[float, float, float] | Hessian]:
    """Change the step until the values either side are defined, and not in line with the centre."""
    widenings = 0
    while above + below - 2 * centre == 0:
        if widenings == _MOST_WIDENINGS or (periodic and step >= 0.5):
            return Hessian.FLAT
        step, widenings = 10 * step, widenings + 1
        if periodic and step > 0.5:
            step = _WIDEST_PERIODIC_STEP
        above, below = yield step
    if not math.isfinite(above + below):
        return (yield from retreat(step)) or Hessian.NOT_FINITE
    return step, above, below


def _measure_matrix(fit: Fit, values_above: list[float]) -> Array:
    """Mixed derivatives from one more point each: H_ij = (f_ij + f − f_i − f_j)/(s_i·s_j)."""
    free = fit.parameters.free
    steps, size = [variable.step for variable in free], len(free)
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
    return values_displaced(fit, _in_pairs(columns), _in_pairs(moved), 2, True)


def _in_pairs(entries: list[Any]) -> list[Any]:
    """Entries i and j for each j < i, in one flat list."""
    pairs: list[Any] = []
    for i in range(len(entries)):
        row = [entries[i]] * (2 * i)
        row[1::2] = entries[:i]
        pairs += row
    return pairs
