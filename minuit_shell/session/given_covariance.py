"""A covariance matrix from the user, full or packed, checked and made internal."""

import math

import numpy as np
from numpy.typing import ArrayLike

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.error_matrix import ErrorMatrix
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.parameters import Variable
from minuit_shell.engine.results import Quality
from minuit_shell.errors import InputError

_ASYMMETRY = 1e-4  # in units of a correlation: enough for a matrix copied from a printout


def read_covariance(given: ArrayLike, variable: list[bool]) -> Array:
    """The square matrix over the variable parameters. Rows for all the others may be there."""
    try:
        matrix = np.array(given, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        raise InputError("the covariance must be a matrix of numbers") from None
    shape, size = matrix.shape, sum(variable)
    if matrix.ndim == 1:
        matrix = _unpacked(matrix)
    if matrix.shape == (len(variable),) * 2:
        matrix = matrix[variable][:, variable]
    if matrix.shape != (size, size):
        raise InputError(
            f"the covariance of {size} variable parameters has {size} rows and columns, "
            f"or {size * (size + 1) // 2} numbers if packed; this one has the shape {shape}"
        )
    if not (np.isfinite(matrix).all() and (matrix.diagonal() >= 0).all()):
        raise InputError("the covariance must be finite, with no negative variance")
    errors = np.sqrt(matrix.diagonal())
    if (np.abs(matrix - matrix.T) > _ASYMMETRY * np.outer(errors, errors)).any():
        raise InputError("the covariance must be symmetric")
    symmetric: Array = 0.5 * (matrix + matrix.T)
    return symmetric


def is_positive_definite(matrix: Array) -> bool:
    try:
        return bool(np.isfinite(matrix).all() and np.isfinite(np.linalg.cholesky(matrix)).all())
    except np.linalg.LinAlgError:
        return False


def take_covariance(fit: Fit, covariance: Array) -> None:
    """Parameters that the constraints determine have no row in it."""
    free = [variable not in fit.parameters.dependent for variable in fit.parameters.variables]
    covariance = covariance[free][:, free]
    if not is_positive_definite(covariance):
        raise InputError("the covariance must be positive-definite")
    errors = np.sqrt(covariance.diagonal()).tolist()
    slopes = np.array([_slope_for(*pair) for pair in zip(fit.free, errors, strict=True)])
    matrix: Array = covariance / np.outer(slopes, slopes) / fit.errordef
    if not np.isfinite(matrix).all():
        raise InputError(f"the matrix must be finite, with {len(matrix)} rows and columns")
    fit.matrix = ErrorMatrix(matrix, Quality.APPROXIMATE, drift=0.5)
    fit.refresh_errors()


def _unpacked(packed: Array) -> Array:
    """The upper triangle by columns: (0,0), (0,1), (1,1), (0,2)... Other lengths stay flat."""
    size = math.isqrt(2 * len(packed))
    if size * (size + 1) != 2 * len(packed):
        return packed
    matrix = np.empty((size, size))
    columns, rows = np.tril_indices(size)
    matrix[rows, columns] = matrix[columns, rows] = packed
    return matrix


def _slope_for(variable: Variable, error: float) -> float:
    """At a limit the slope vanishes, and would make the internal error absurdly large."""
    if not variable.bounds.limited:
        return 1.0
    # The internal distance from a one-sided limit to a point one error inside it; or a radian.
    widest = 1.0 if variable.bounds.periodic else math.sqrt(error * (error + 2))
    return math.copysign(max(abs(variable.slope), error / widest), variable.slope)
