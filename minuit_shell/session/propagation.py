"""The value and the error of a function of the parameters, to first order."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.covariance import external_covariance
from minuit_shell.engine.fit import Fit
from minuit_shell.errors import InputError
from minuit_shell.session.formulas import evaluate, spelled

_CANCELLATION = 1e-14  # a variance this far below its terms is 0 but for rounding


class Propagated(NamedTuple):
    value: float
    error: float


@np.errstate(all="ignore")
def propagate(fit: Fit, names: Mapping[int, str], formula: str) -> Propagated:
    """σ² = (∂u/∂x)' V (∂u/∂x). Fixed parameters and constants contribute no error."""
    value, slopes = evaluate(formula, names, lambda number: fit.parameters.values.item(number - 1))
    if not math.isfinite(value):
        raise InputError("the formula has no finite value here")
    used = {slot: v.number for slot, v in enumerate(fit.parameters.variables) if v.number in slopes}
    for number in used.values():
        if not math.isfinite(slopes[number]):
            raise InputError(f"the formula has no derivative by {spelled(number, names)} here")
    if not (used and fit.free):
        return Propagated(value, 0.0)
    if not fit.matrix.quality:
        raise InputError("there is no covariance matrix yet; run MIGRAD or HESSE first")
    covariance = external_covariance(fit)
    gradient = np.array([slopes[number] for number in used.values()])
    terms = np.outer(gradient, gradient) * covariance[np.ix_(list(used), list(used))]
    variance, size = float(terms.sum()), float(np.abs(terms).sum())
    if not (math.isfinite(size) and variance >= -math.sqrt(_CANCELLATION) * size):
        raise InputError("the covariance matrix gives this formula no error; try HESSE")
    return Propagated(value, math.sqrt(variance) if variance > _CANCELLATION * size else 0.0)
