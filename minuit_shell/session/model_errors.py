"""Checking the errors of MIGRAD and HESSE against a model's exact derivatives.

Their differences fail in two cases that formulas often bring: parameters so alike as a and b in
a + b·x far from x = 0, and an FCN so large, as a likelihood of many events is, that HESSE takes
steps of several errors. The path of the minimiser is left alone.
"""

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.error_matrix import ErrorMatrix
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.observations import Examination
from minuit_shell.engine.results import Quality
from minuit_shell.models.costs import LeastSquares, Model
from minuit_shell.models.curvature import Expectation, covariance_at
from minuit_shell.models.starts import descend

_TOLERANCE = 0.02  # of an error
_FRAGILE = 1e3  # an inflation of a variance at which only a test can bear out HESSE
_CLEARANCE = 3.0  # in errors. Nearer to a limit, the errors are MINUIT's own
_NEAR_MINIMUM = 0.01  # in ERRORDEF


@np.errstate(all="ignore")
def correct_errors(
    fit: Fit, model: Model, values: Array, moving: list[int], expected: Expectation, variance: float
) -> bool:
    """Say whether the matrix had to be replaced. `moving` has a place for each free parameter."""
    errors = np.sqrt(expected.variances * fit.errordef).tolist()
    for variable, value, error in zip(fit.free, values[moving].tolist(), errors, strict=True):
        room = min(value - variable.bounds.lower, variable.bounds.upper - value)
        if room < _CLEARANCE * error:
            return False
    slopes = np.array([variable.slope for variable in fit.free])

    def agrees(variances: Array) -> bool:
        misses = np.sqrt(fit.matrix.elements.diagonal() * slopes**2 / variances) - 1
        is_accurate = fit.matrix.quality is Quality.ACCURATE and not fit.matrix.shifted
        return is_accurate and bool(np.abs(misses).max() < _TOLERANCE)

    if expected.inflation < _FRAGILE and agrees(expected.variances):
        # The steps of HESSE on a likelihood often raise doubts, which this has now answered.
        if not isinstance(model, LeastSquares) and fit.edm < _NEAR_MINIMUM * fit.errordef:
            fit.notify(Examination((), np.array(errors)))
        return False
    # In a valley that bends, the curvature is right only at the very bottom.
    bottom = descend(model, values, moving)
    if (distance := fit.fval - model.value(bottom)) > _NEAR_MINIMUM * fit.errordef:
        fit.edm = max(fit.edm, distance)
        return False
    if (covariance := covariance_at(model, bottom, moving, variance)) is None:
        return False
    if is_wrong := not agrees(covariance.diagonal()):
        fit.matrix = ErrorMatrix(covariance / np.outer(slopes, slopes), Quality.ACCURATE, 0.0)
        fit.edm = min(fit.edm, max(distance, 0.0))
        fit.refresh_errors()
    fit.notify(Examination((), np.sqrt(covariance.diagonal() * fit.errordef)))
    return is_wrong
