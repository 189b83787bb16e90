"""The whole minimisation: descend, test, and hand the metric to the fit."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import THOUSANDTH, Array
from minuit_shell.engine.basis import rates
from minuit_shell.engine.covariance import invert
from minuit_shell.engine.davidon import iteration, rank_one
from minuit_shell.engine.davidon.closing import Tester
from minuit_shell.engine.davidon.metric import Metric
from minuit_shell.engine.davidon.terrain import OutOfCallsError, Site, Terrain
from minuit_shell.engine.events import DavidonIteration, DavidonStarted, Milestone
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.gradient import gradient_noise, take_numerical_gradient
from minuit_shell.engine.hesse import Hessian, hesse
from minuit_shell.engine.recovery import reach_finite_value
from minuit_shell.engine.results import DavidonResult, Descent, Quality, Status, Stop

_ACCURATE = 0.05  # the uncertainty below which MIGRAD, too, calls a matrix accurate
_MARGIN = 0.1  # of the goal: the EDM is only as good as the metric
_MOST_PASSES = 5
_STATUS = {Stop.CONVERGED: Status.CONVERGED, Stop.CALL_LIMIT: Status.CALL_LIMIT}


class Options(NamedTuple):
    budget: int
    tolerance: float
    rank_one: bool
    least_fval: float
    tests: int


def davidon(fit: Fit, options: Options) -> DavidonResult:
    """Minimise until the EDM is below 0.001·tolerance, or `budget` calls have been made."""
    goal = THOUSANDTH * options.tolerance
    if not fit.free:
        descent = Descent("DAVIDON", Stop.NOTHING_FREE, fit.fval, fit.edm, goal, 0)
        return DavidonResult(descent, 0, 0, math.nan)
    fit.ensure_value()
    first_call = fit.calls
    fit.status, fit.converged = Status.INITIATE, False
    fit.notify(DavidonStarted(goal, options.rank_one))

    with np.errstate(all="ignore"):
        hunt = _Hunt(fit, options, goal)
        stop = hunt.run()
        log_determinant = hunt.log_determinant

    fit.status = _STATUS.get(stop, Status.FAILED)
    fit.stamp("DAVIDON", since=first_call)
    fit.refresh_errors()
    descent = fit.conclude("DAVIDON", stop, goal, first_call)
    result = DavidonResult(descent, hunt.iterations, hunt.tester.steps, log_determinant)
    fit.notify(result)
    return result


class _Hunt:
    def __init__(self, fit: Fit, options: Options, goal: float) -> None:
        self._fit = fit
        self._goal = goal
        self._tests = options.tests
        self._iterate = rank_one.iterate if options.rank_one else iteration.iterate
        self._terrain = Terrain(fit, options.budget, options.least_fval)
        self._metric = Metric(_guessed_metric(fit))
        self.tester = Tester(self._terrain, fit.random, options.tests)
        self.iterations = 0

    @property
    def log_determinant(self) -> float:
        """Under constraints, of the product of the eigenvalues that are not zero."""
        spread = rates(self._fit)
        return self._metric.log_determinant + float(np.linalg.slogdet(spread.T @ spread)[1])

    def run(self) -> Stop:
        fit = self._fit
        site = self._terrain.survey() if reach_finite_value(fit, "DAVIDON") else None
        if site is None:
            return Stop.NOT_FINITE
        if not (fit.quality or fit.uses_fcn_gradient):
            self._metric = Metric(_measured_metric(fit))
        try:
            stop = self._make_passes(site)
        except OutOfCallsError:
            stop = Stop.CALL_LIMIT
        if stop is not Stop.CONVERGED:
            self._hand_over(self._terrain.lowest or site, math.inf)
        return stop

    def _make_passes(self, site: Site) -> Stop:
        """A pass ends in convergence, or with a better metric for the next one."""
        fit = self._fit
        for _ in range(_MOST_PASSES):
            site, mismatch = self._descend(site, counted=True), math.inf
            if self._is_minimum(site):
                site, mismatch = self._test(site)
                if not self._is_minimum(site):
                    continue
            self._hand_over(site, mismatch)
            if self._is_minimum(site) and not self._needs_verifying():
                return Stop.CONVERGED
            fit.notify(Milestone.DAVIDON_VERIFYING)
            if fit.uses_fcn_gradient:
                # Without good second derivatives HESSE widens its steps, and errs in a valley.
                take_numerical_gradient(fit)
            if hesse(fit) is Hessian.NOT_FINITE:
                return Stop.NOT_FINITE
            self._metric = Metric(fit.errordef * fit.matrix)
            site = self._terrain.survey() or site
            if self._is_minimum(site):
                fit.edm = self._edm(site)
                return Stop.CONVERGED
        return Stop.FAILED

    def _needs_verifying(self) -> bool:
        fit = self._fit
        if fit.quality is Quality.ACCURATE:
            return fit.strategy == 2
        return fit.strategy > 0 or self.tester.timid

    def _descend(self, site: Site, counted: bool) -> Site:
        """Iterate until the metric promises too little, or nothing lower can be found."""
        while _MARGIN * self._goal < self._edm(site) < math.inf:
            lower = self._iterate(self._terrain, self._metric, site)
            if lower is None:
                break
            for variable, move in zip(self._fit.free, lower.point - site.point, strict=True):
                variable.step = float(move)
            site = lower
            if counted:
                self.iterations += 1
                progress = site.fval, self._edm(site), self.log_determinant
                self._fit.notify(DavidonIteration(self.iterations, *progress))
        return site

    def _test(self, minimum: Site) -> tuple[Site, float]:
        """Where the function is not quadratic, see whether the descent finds its way back."""
        for _ in range(self._tests):
            mismatch, outlier = self.tester.test(self._metric, minimum)
            if math.isfinite(mismatch):
                return minimum, mismatch
            if outlier is not None:
                matrix = self._metric.matrix
                other = self._descend(outlier, counted=False)
                if other.value < minimum.value:
                    minimum = other
                else:  # what was learnt belongs to another place
                    self._metric = Metric(matrix)
        return minimum, math.inf

    def _edm(self, site: Site) -> float:
        return self._fit.errordef * self._metric.newton_step(site.gradient)[1]

    def _is_minimum(self, site: Site) -> bool:
        fit = self._fit
        rounding = min(100 * fit.precision.epsilon * abs(site.fval), 0.01 * fit.errordef)
        return 0 <= self._edm(site) < max(self._goal, rounding)

    def _hand_over(self, site: Site, mismatch: float) -> None:
        fit = self._fit
        self._terrain.settle(site)
        if self._metric.root() is None:
            self._metric = Metric(_guessed_metric(fit))
            mismatch = math.inf
        fit.matrix, fit.edm = self._metric.matrix / fit.errordef, self._edm(site)
        fit.quality = Quality.ACCURATE if mismatch < _ACCURATE else Quality.APPROXIMATE
        fit.drift, fit.shifted = min(mismatch, 1.0), False
        if fit.uses_fcn_gradient:
            _suit_differences(fit)


def _suit_differences(fit: Fit) -> None:
    """Leave HESSE the steps that numerical gradients would have settled on by now."""
    hessian = invert(0.5 * fit.matrix)
    if hessian is None or not (hessian.diagonal() > 0).all():
        return
    noise = gradient_noise(fit)
    for variable, curvature in zip(fit.free, hessian.diagonal().tolist(), strict=True):
        variable.curvature, variable.probe = curvature, math.sqrt(noise / curvature)
        if variable.bounds.periodic:
            variable.probe = min(variable.probe, 0.5)


def _guessed_metric(fit: Fit) -> Array:
    """The fit's matrix if it has a sound one, or else the squares of its errors (8.4)."""
    if fit.quality and Metric(fit.matrix).root() is not None:
        return fit.errordef * fit.matrix
    widths = [
        min(v.to_internal_length(v.error), 1.0 if v.bounds.periodic else 1e150) for v in fit.free
    ]
    return np.diag([width * width or 1.0 for width in widths])


def _measured_metric(fit: Fit) -> Array:
    """A numerical gradient brings second derivatives, which beat a guess if they are positive."""
    guesses = _guessed_metric(fit).diagonal()
    measured = 2 * fit.errordef / np.array([variable.curvature for variable in fit.free])
    return np.diag(np.where((measured > 0) & np.isfinite(measured), measured, guesses))
