"""Whether the steps of HESSE suited the FCN.

They grow with √|FCN|, so that a likelihood's constant terms can make them several errors long. Each
further HESSE shortens them, until rounding takes over. Either fault in the Hessian is magnified in
its inverse by the variance inflation factor, 1/(1 − ρ²) for a global correlation ρ.
"""

import math
from collections.abc import Iterator

import numpy as np

from minuit_shell.engine.arithmetic import Array, divide
from minuit_shell.engine.covariance import invert
from minuit_shell.engine.fit import Fit
from minuit_shell.findings.checks import ERROR_TOLERANCE
from minuit_shell.findings.finding import Code, Finding, found
from minuit_shell.findings.history import Measured

DISCORD = 1.5  # the factor between two errors that cannot both describe a smooth FCN
# The skew within a step, once magnified, is roughly the share by which an error is off. Above the
# first, MIGRAD's own matrix must agree; above the second, there must be one.
_SKEWED, _VERY_SKEWED = 0.02, 0.1
_LONG_STEP, _FAR_STEP = 0.3, 3.0  # in errors, with the other parameters fixed
_MOST_ROUNDING = 0.5  # as a share of the sagitta, magnified. MINUIT's precision has a margin of 8.

LONG_STEPS = found(
    Code.WRONG_ERRORS,
    "HESSE's steps were too long for this FCN, so the errors are unverified; "
    "try SOLVE, or HESSE again, which shortens them at strategy 1 or 2",
)
_SHORT_STEPS = found(
    Code.WRONG_ERRORS,
    "HESSE's steps were so short that rounding may have spoilt the errors; "
    "try SOLVE, or subtract a constant from the FCN",
)


def doubt_steps(measured: Measured, fit: Fit) -> Iterator[Finding]:
    if measured.prior is None or (inverse := invert(measured.matrix)) is None:
        return
    inflations = (inverse.diagonal() * measured.matrix.diagonal()).tolist()
    axes = zip(measured.prior.slopes, measured.differences, inflations, strict=True)
    rounding, bias, longest = fit.settings.epsilon * abs(fit.fval), 0.0, 0.0
    for (earlier, earlier_probe), (slope, probe, curvature, step), inflation in axes:
        sagitta = curvature * step * step / 2
        if rounding * inflation > _MOST_ROUNDING * sagitta:
            yield _SHORT_STEPS
            return
        length = math.sqrt(abs(sagitta) / fit.errordef)
        longest = max(longest, length)
        spread = abs(earlier_probe * earlier_probe - probe * probe)
        if spread > probe * probe / 2:
            # A central difference with step s gives f′ + f‴s²/6, so two tell the skew, f‴s/(3f″).
            change = max(abs(earlier - slope) - divide(rounding, probe), 0.0)
            bias = max(bias, divide(2 * change / spread * step, curvature) * inflation)
        elif length > _LONG_STEP:  # a guess, for lack of a second length of step
            bias = max(bias, _VERY_SKEWED)

    if measured.prior.matrix is None:
        is_skewed = bias > _VERY_SKEWED
    else:
        is_skewed = bias > _SKEWED and not correction_of(measured) < 1 + ERROR_TOLERANCE
    if is_skewed or (longest > _FAR_STEP and correction_of(measured) > DISCORD):  # no series holds
        yield LONG_STEPS


def correction_of(measured: Measured) -> float:
    """The largest factor by which HESSE has changed an error from the updates; NaN for none."""
    if measured.prior is None or measured.prior.matrix is None:
        return math.nan
    return float(error_factors(measured.prior.matrix.diagonal() / measured.matrix.diagonal()).max())


def error_factors(variance_ratios: Array) -> Array:
    """By how much the errors differ, either way. NaN for a negative ratio."""
    return np.asarray(np.exp(np.abs(np.log(variance_ratios)) / 2))
