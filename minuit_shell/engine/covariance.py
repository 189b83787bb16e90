"""Inverting and repairing matrices, and reading errors and correlations from them."""

import math

import numpy as np

from minuit_shell.engine.algebra import (
    all_finite,
    diagonal_of,
    eigenvalues_exceed,
    inverse_of,
    scaled,
)
from minuit_shell.engine.arithmetic import THOUSANDTH, Array, single
from minuit_shell.engine.eigenvalues import Spectrum
from minuit_shell.engine.events import Concern, Eigenvalues
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.parameters import Variable
from minuit_shell.engine.results import Quality, Status

_LEAST_EIGENVALUE = single(1e-6)
_SAFE_MARGIN = 16.0  # times the floor and the size: beyond what the classic eigenvalues may err


def invert(matrix: Array) -> Array | None:
    """The inverse of a symmetric matrix with a positive diagonal, or None."""
    diagonal = diagonal_of(matrix)
    if not (diagonal and min(diagonal) > 0):
        return None
    scales = _unit_scales(diagonal)  # a unit diagonal keeps badly scaled ones invertible
    unit_inverse = inverse_of(scaled(matrix, scales))
    if unit_inverse is None:
        return None
    inverse = scaled(unit_inverse, scales)
    return inverse if all_finite(inverse) else None


def _unit_scales(diagonal: list[float]) -> list[float]:
    return [1 / math.sqrt(element) if element > 0 else math.nan for element in diagonal]


def force_positive(fit: Fit, matrix: Array, *, requested: bool = False) -> Array:
    """Enlarge the diagonal until the matrix is positive-definite; a sound one is returned as is."""
    floor = max(_LEAST_EIGENVALUE, fit.settings.resolution)
    if min(diagonal_of(matrix)) <= 0:
        matrix = _with_positive_diagonal(fit, matrix, floor)
    unit = scaled(matrix, _unit_scales(diagonal_of(matrix)))
    if not all_finite(unit):
        matrix = unit = np.ones_like(matrix)  # nothing to save: singular, so it gets padded
    is_sound = eigenvalues_exceed(unit, _SAFE_MARGIN * floor * len(unit))
    eigenvalues = Spectrum(floor, unit)
    fit.notify(Eigenvalues(eigenvalues, requested, is_sound))
    if is_sound:
        return matrix
    least, largest = eigenvalues[0], max(abs(eigenvalues[-1]), 1.0)
    if least > floor * largest:
        return matrix
    padding = THOUSANDTH * largest - least
    matrix = matrix.copy()
    with np.errstate(all="ignore"):
        np.fill_diagonal(matrix, matrix.diagonal() * (1 + padding))
    fit.matrix.demote(Quality.FORCED)
    fit.stamps.status = Status.NOT_POSITIVE
    fit.report(Concern.FORCED_POSITIVE, fit.stamps.origin, padding)
    return matrix


@np.errstate(all="ignore")
def _with_positive_diagonal(fit: Fit, matrix: Array, floor: float) -> Array:
    diagonal = matrix.diagonal()
    least = float(diagonal.min())
    if not least <= 0:
        return matrix
    for slot in np.flatnonzero(diagonal <= 0).tolist():
        fit.report(Concern.NEGATIVE_DIAGONAL, fit.stamps.origin, slot + 1)
    # Classic, and kept: the shift ignores each parameter's scale, and does not lower the quality.
    shift = (1 + floor) - least
    fit.report(Concern.DIAGONAL_SHIFTED, fit.stamps.origin, shift)
    fit.matrix.shifted = True
    matrix = matrix.copy()
    np.fill_diagonal(matrix, np.where(diagonal + shift > 0, diagonal + shift, 1.0))
    return matrix


@np.errstate(all="ignore")
def external_covariance(fit: Fit) -> Array:
    """The covariance of the variable parameters. The slopes keep their signs, unlike in 96.03."""
    slopes = np.array([variable.slope for variable in fit.parameters.variables])
    covariance: Array = np.outer(slopes, slopes) * fit.full_matrix() * fit.errordef
    return covariance


def rising_matrix(fit: Fit) -> Array:
    """The internal matrix as it would be with each parameter on the rising branch of its sine."""
    return _rising(fit.matrix.elements, fit.free)


def _rising(matrix: Array, variables: list[Variable]) -> Array:
    signs = np.array([-1.0 if variable.slope < 0 else 1.0 for variable in variables])
    result: Array = np.outer(signs, signs) * matrix
    return result


@np.errstate(all="ignore")
def correlations(fit: Fit) -> Array:
    """Over the variable parameters. One that the constraints determine correlates with none."""
    matrix = _rising(fit.full_matrix(), fit.parameters.variables)
    for slot, variable in enumerate(fit.parameters.variables):
        if not matrix[slot, slot] and variable in fit.parameters.dependent:
            matrix[slot, slot] = 1.0
    widths = np.sqrt(np.abs(matrix.diagonal()))
    result: Array = matrix / np.outer(widths, widths)
    return result


def variable_global_correlations(fit: Fit) -> Array:
    """Over the variable parameters: 1 for any that a constraint lets the others determine."""
    own = iter(global_correlations(fit.matrix.elements).tolist())
    overall = {variable.number: next(own) for variable in fit.free}
    tied = {number for terms, _ in fit.parameters.constraints for number, _ in terms}
    variables = fit.parameters.variables
    return np.array([1.0 if v.number in tied else overall[v.number] for v in variables])


@np.errstate(all="ignore")
def global_correlations(matrix: Array) -> Array:
    """Each parameter's largest correlation with any combination of the others."""
    inverse = invert(matrix)
    if inverse is None:
        return np.zeros(len(matrix))
    inflation = inverse.diagonal() * matrix.diagonal()
    return np.where((inflation >= 0) & (inflation <= 1), 0.0, np.sqrt(1 - 1 / inflation))
