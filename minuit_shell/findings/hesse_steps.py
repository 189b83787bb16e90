"""Whether the steps of HESSE suited the FCN.

They grow with √|FCN|, so that a likelihood's constant terms can make them several errors long. Each
further HESSE shortens them, until rounding takes over. Either fault in the Hessian is magnified in
its inverse by the variance inflation factor, 1/(1 − ρ²) for a global correlation ρ.
"""

import math
from collections.abc import Iterator

import numpy as np

from minuit_shell.engine.arithmetic import Array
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
    earlier, earlier_probes = np.array(measured.prior.slopes).T
    slopes, probes, curvatures, steps = np.array(measured.differences).T
    inflations, sagittas = (
        inverse.diagonal() * measured.matrix.diagonal(),
        curvatures * steps**2 / 2,
    )
    rounding = fit.settings.epsilon * abs(fit.fval)
    if (rounding * inflations > _MOST_ROUNDING * sagittas).any():
        yield _SHORT_STEPS
        return

    # A central difference with step s gives f′ + f‴s²/6, so two of them tell the skew, f‴s/(3f″).
    changes = np.maximum(np.abs(earlier - slopes) - rounding / probes, 0)
    spreads = np.abs(earlier_probes**2 - probes**2)
    skews, lengths = 2 * changes / spreads * steps / curvatures, np.sqrt(sagittas / fit.errordef)
    guesses = (lengths > _LONG_STEP) * _VERY_SKEWED  # for lack of a second length of step
    bias = np.where(spreads > probes**2 / 2, skews * inflations, guesses).max()
    correction = correction_of(measured)
    if measured.prior.matrix is None:
        is_skewed = bias > _VERY_SKEWED
    else:
        is_skewed = bias > _SKEWED and not correction < 1 + ERROR_TOLERANCE
    if is_skewed or (lengths.max() > _FAR_STEP and correction > DISCORD):  # no series holds there
        yield LONG_STEPS


def correction_of(measured: Measured) -> float:
    """The largest factor by which HESSE has changed an error from the updates; NaN for none."""
    if measured.prior is None or measured.prior.matrix is None:
        return math.nan
    return float(error_factors(measured.prior.matrix.diagonal() / measured.matrix.diagonal()).max())


def error_factors(variance_ratios: Array) -> Array:
    """By how much the errors differ, either way. NaN for a negative ratio."""
    return np.asarray(np.exp(np.abs(np.log(variance_ratios)) / 2))
