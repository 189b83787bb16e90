"""The signs of trouble that the state of a fit shows, with no call to the FCN."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from minuit_shell.engine.algebra import all_finite
from minuit_shell.engine.classic.minimize import has_left_minimum
from minuit_shell.engine.events import Concern, Milestone
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.observations import Observation, Trait
from minuit_shell.engine.parameters import Variable
from minuit_shell.engine.results import Crossing, Quality, Stop
from minuit_shell.findings.finding import Code, Finding, found, listed
from minuit_shell.findings.history import Trajectory
from minuit_shell.findings.wording import put_in_words

ERROR_TOLERANCE = 0.1  # the share by which a parabolic error may be off
_LARGE_EDM = 0.02  # in ERRORDEF: a seventh of an error from the minimum
_STRONG_CORRELATION = 0.99
_WIDE_RANGE, _UNRESOLVED_RANGE = 1e7, 1e13  # in errors
_SKEWED, _CROOKED = 1.15, 1.5  # the factors between a MINOS error and the parabolic one
_SHORTFALLS = {
    Stop.CALL_LIMIT: "ran out of calls; run it again with a larger maxcalls",
    Stop.INTERRUPTED: "was interrupted; run it again to go on from here",
    Stop.NOT_FINITE: "stopped where the FCN is NaN or infinite; try SET LIMITS",
}


class Checks:
    """Each method looks at one aspect, and yields what it finds."""

    def __init__(self, fit: Fit, names: dict[int, str]) -> None:
        self._fit = fit
        self._names = names

    def of_progress(self) -> Iterator[Finding]:
        fit, descent = self._fit, self._fit.descent
        if descent is None:
            yield found(Code.NOT_MINIMISED, "this function has not been minimised; try MIGRAD")
        elif not descent.converged:
            advice = "DIAGNOSE" if descent.method == "SOLVE" else "SOLVE"
            shortfall = _SHORTFALLS.get(descent.stop, f"did not converge; try {advice}")
            yield found(Code.NOT_CONVERGED, f"{descent.method} {shortfall}")
        elif math.isnan(fit.fval) or not fit.converged or has_left_minimum(fit):
            yield found(Code.NOT_MINIMISED, "the fit has changed since its minimum; try MIGRAD")

    def of_matrix(self) -> Iterator[Finding]:
        fit = self._fit
        if fit.matrix.quality is Quality.NONE:
            yield found(Code.NO_COVARIANCE, "there is no error matrix yet; try MIGRAD or HESSE")
        elif fit.matrix.quality is Quality.FORCED or fit.matrix.shifted:
            yield found(
                Code.NOT_POSITIVE_DEFINITE,
                "the error matrix had to be forced positive-definite, so the errors are "
                "arbitrary; try DIAGNOSE or SOLVE",
            )
        elif fit.matrix.quality is Quality.APPROXIMATE or not all_finite(fit.matrix.elements):
            advice = "DIAGNOSE or SOLVE" if fit.matrix.drift >= 1 else "HESSE"
            yield found(
                Code.APPROXIMATE_COVARIANCE, f"the error matrix is only approximate; try {advice}"
            )

    def of_edm(self) -> Iterator[Finding]:
        fit, quality = self._fit, self._fit.matrix.quality
        if quality > Quality.APPROXIMATE and _LARGE_EDM * fit.errordef < fit.edm < math.inf:
            yield found(
                Code.LARGE_EDM,
                f"the EDM is {fit.edm:.2g}, so the minimum has not been reached; try SOLVE",
            )

    def of_limits(self) -> Iterator[Finding]:
        """A parameter that is flagged as at its limit, but is errors away, has too wide a range."""
        free = self._fit.free
        pinned = [v for v in free if v.at_limit and self._room(v) <= v.error]
        if pinned:
            observation = Observation(Trait.AT_LIMIT, tuple(range(len(pinned))))
            yield put_in_words(observation, self._named(pinned), self._fit.errordef)
        loose = [v for v in free if v not in pinned]
        if blurred := [v for v in loose if v.at_limit or _is_wider(v, _UNRESOLVED_RANGE)]:
            yield self._too_wide(blurred, serious=True)
        if bent := [v for v in free if v.bounds.limited and not v.at_limit and self._is_bent(v)]:
            yield found(
                Code.NEAR_LIMIT,
                f"the limits distort the error of {listed(self._named(bent))}; try MINOS or SOLVE",
            )

    def of_ranges(self) -> Iterator[Finding]:
        limited = [v for v in self._fit.free if v.bounds.limited]
        if boxed := [v for v in limited if v.bounds.upper - v.bounds.lower < 2 * v.error]:
            yield found(
                Code.NEAR_LIMIT,
                f"the limits, not the data, confine {listed(self._named(boxed))}; "
                "widen them with SET LIMITS, or try MINOS",
            )
        if near := [v for v in limited if self._room(v) < v.error and not v.at_limit]:
            yield found(
                Code.NEAR_LIMIT,
                f"a limit lies within one error of {listed(self._named(near))}; "
                "MINOS gives the interval",
                serious=False,
            )
        if wide := [v for v in limited if _is_wider(v, _WIDE_RANGE)]:
            yield self._too_wide(wide, serious=False)

    def of_minos(self) -> Iterator[Finding]:
        if not self._fit.parameters.has_minos_errors:
            return
        variables = self._fit.parameters.variables
        factors = {v: minos_factor(v) for v in variables if v.error and not v.at_limit}
        for least, serious in ((_CROOKED, True), (_SKEWED, False)):
            if names := self._named(v for v, factor in factors.items() if factor > least):
                message = f"the FCN is not parabolic in {listed(names)}; quote the MINOS errors"
                yield found(Code.NOT_PARABOLIC, message, serious=serious)

    def of_correlations(self, *, doubted: bool) -> Iterator[Finding]:
        """Exact zeros are a sign only of a matrix that is in doubt anyway."""
        fit = self._fit
        if not fit.matrix.quality or len(fit.free) < 2:
            return
        widths = np.sqrt(np.abs(fit.matrix.elements.diagonal()))
        sizes = np.nan_to_num(np.abs(fit.matrix.elements / widths / widths[:, np.newaxis]))
        np.fill_diagonal(sizes, 0.0)
        strongest = sizes.max(axis=1).tolist()
        by_variable = list(zip(fit.free, strongest, strict=True))
        if names := self._named(v for v, size in by_variable if size > _STRONG_CORRELATION):
            yield found(
                Code.STRONG_CORRELATION,
                f"{listed(names)} are correlated by up to {max(strongest):.4f}; "
                "quote the matrix with the errors (SHOW COVARIANCE)",
                serious=False,
            )
        if doubted and (names := self._named(v for v, size in by_variable if not size)):
            yield found(
                Code.ZERO_CORRELATION,
                f"the correlations of {listed(names)} are exactly 0, "
                "so they may never have been measured; try HESSE",
                serious=False,
            )

    def of_troubles(self, trajectory: Trajectory) -> Iterator[Finding]:
        if count := sum(isinstance(trouble, Concern) for trouble in trajectory.troubles):
            message = f"MIGRAD gave {count} warning{'s' * (count > 1)} on its way; try DIAGNOSE"
            yield found(Code.WARNINGS, message, serious=False)
        # With nothing left to gain, a line search fails as a matter of course.
        if Milestone.MIGRAD_STALLED in trajectory.troubles[:-1] or (
            Milestone.MIGRAD_STALLED in trajectory.troubles
            and self._fit.edm > 1e-6 * self._fit.errordef
        ):
            message = "MIGRAD failed to find an improvement that it expected; try DIAGNOSE"
            yield found(Code.NO_IMPROVEMENT, message, serious=False)

    def _named(self, variables: Iterable[Variable]) -> list[str]:
        return [name_of(variable.number, self._names) for variable in variables]

    def _room(self, variable: Variable) -> float:
        value = self._fit.parameters.value_of(variable)
        return min(value - variable.bounds.lower, variable.bounds.upper - value)

    def _is_bent(self, variable: Variable) -> bool:
        """Whether the error, which goes through the transformation, belies the covariance."""
        fit, slot = self._fit, self._fit.parameters.slot_of(variable.number)
        if not fit.matrix.quality or slot is None:
            return False
        linear = abs(variable.slope) * math.sqrt(
            abs(fit.matrix.elements[slot, slot] * fit.errordef)
        )
        return abs(variable.error - linear) > ERROR_TOLERANCE * linear

    def _too_wide(self, variables: list[Variable], *, serious: bool) -> Finding:
        return found(
            Code.WIDE_LIMITS,
            f"the limits of {listed(self._named(variables))} are far too wide for MIGRAD, HESSE "
            "and MINOS; narrow them with SET LIMITS, or write inf for an open side",
            serious=serious,
        )


def name_of(number: int, names: dict[int, str]) -> str:
    return names.get(number, "").strip() or str(number)


def _is_wider(variable: Variable, errors: float) -> bool:
    bounds = variable.bounds
    return bounds.periodic and bounds.upper - bounds.lower > errors * variable.error


def minos_factor(variable: Variable) -> float:
    """By how much a MINOS error differs from the parabolic one; ∞ if the FCN never rises enough."""
    bounds, factor = variable.bounds, 1.0
    for side, limit in zip(variable.minos, (bounds.lower, bounds.upper), strict=True):
        if side.offset:
            ratio = abs(side.offset) / variable.error
            factor = max(factor, ratio, 1 / ratio if ratio else math.inf)
        elif side.outcome is Crossing.AT_LIMIT and math.isinf(limit):
            return math.inf
    return factor
