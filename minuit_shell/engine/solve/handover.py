"""Writing a result into the fit, in the internal terms from which MINOS and MIGRAD go on."""

import math

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.bounds import Bounds
from minuit_shell.engine.error_matrix import ErrorMatrix
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.results import Quality
from minuit_shell.engine.solve.examine import Shape
from minuit_shell.engine.solve.quadratic_model import QuadraticModel

# In internal errors. Exactly on a limit the FCN has no internal slope, and MIGRAD could not leave.
_OFF_LIMIT = 3e-4


def place(fit: Fit, point: Array, fval: float) -> None:
    """Move there. The external values stay exact, even where the sine could not resolve them."""
    for variable, value in zip(fit.free, point.tolist(), strict=True):
        bounds = variable.bounds
        variable.internal = _internal(bounds, value)
        if value in (bounds.lower, bounds.upper):
            variable.internal += _OFF_LIMIT * _inward_step(bounds, value, variable.error)
        fit.parameters.set_value(variable, value)
    fit.fval = fval
    fit.parameters.forget_minos_errors()


def install(fit: Fit, point: Array, fval: float, shape: Shape, quality: Quality) -> None:
    """Move there, with the errors, the matrix and the derivatives that belong to the shape."""
    _set_errors(fit, shape)
    place(fit, point, fval)
    axes = _internal_axes(fit, shape, shape.model)
    drift = 0.0 if quality is Quality.ACCURATE else 1.0
    fit.matrix = ErrorMatrix(axes.T @ axes / fit.errordef, quality, drift, linear=True)
    fit.edm = shape.fine.edm * fit.errordef
    _set_derivatives(fit, shape, axes)
    fit.refresh_errors()  # for the dependent parameters' sake
    _set_errors(fit, shape)


def _set_errors(fit: Fit, shape: Shape) -> None:
    """Straight from the covariance: MINUIT's own rule would bend them round the sine."""
    for variable, error in zip(fit.free, shape.errors.tolist(), strict=True):
        variable.error = error


def _internal_axes(fit: Fit, shape: Shape, model: QuadraticModel) -> Array:
    """The model's axes, and then one for each held parameter."""
    held = shape.held_errors > 0
    slopes = np.where(held, 1.0, [variable.slope for variable in fit.free])
    steps = [_inward_step(v.bounds, fit.parameters.value_of(v), v.error) for v in fit.free]
    return np.vstack([model.axes / slopes, np.diag(steps)[held]])


def _set_derivatives(fit: Fit, shape: Shape, axes: Array) -> None:
    """As MIGRAD would have left them, but never with the curvature of a corner."""
    duals = _duals(_internal_axes(fit, shape, shape.fine))
    gradients = duals[:, : len(shape.fine.slopes)] @ shape.fine.slopes * fit.errordef
    widths = 1 / np.minimum(np.linalg.norm(duals, axis=1), np.linalg.norm(_duals(axes), axis=1))
    noise = fit.settings.precision.resolution * (abs(fit.fval) / fit.errordef + 1)
    probes = 2 * widths * math.sqrt(noise)
    for variable, gradient, width, probe in zip(fit.free, gradients, widths, probes, strict=True):
        variable.gradient, variable.curvature = float(gradient), float(2 * fit.errordef / width**2)
        if 0 < probe < math.inf:
            variable.probe = float(min(probe, 0.5) if variable.bounds.periodic else probe)
        variable.step = variable.probe


def _duals(axes: Array) -> Array:
    """The inverse: a move of Δx is Δx·duals along the axes."""
    sizes = np.linalg.norm(axes, axis=0)
    return np.asarray(np.linalg.pinv(axes / sizes, rcond=0.0) / sizes[:, np.newaxis])


def _internal(bounds: Bounds, value: float) -> float:
    internal, edge = bounds.internal(value, 0.0, 0.0)
    return math.copysign(math.pi / 2, internal) if edge and bounds.periodic else internal


def _inward_step(bounds: Bounds, value: float, length: float) -> float:
    """An external length, laid off away from the nearer limit, as a signed internal one."""
    inward = 1.0 if value - bounds.lower <= bounds.upper - value else -1.0
    start = _internal(bounds, value)
    step = _internal(bounds, bounds.clip(value + inward * length)) - start
    return step or inward * math.ulp(abs(start) + 1)  # if rounding has swallowed it
