"""The whole minimisation: descend, test, and hand the metric to the fit."""

import math
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import THOUSANDTH, Array
from minuit_shell.engine.classic.gradient import gradient_noise, take_numerical_gradient
from minuit_shell.engine.classic.hesse import Hessian, hesse
from minuit_shell.engine.covariance import invert
from minuit_shell.engine.davidon import iteration, rank_one
from minuit_shell.engine.davidon.closing import Tester
from minuit_shell.engine.davidon.metric import Metric
from minuit_shell.engine.davidon.sampling import OutOfCallsError, Sample, Sampler
from minuit_shell.engine.error_matrix import ErrorMatrix
from minuit_shell.engine.events import DavidonIteration, DavidonStarted, Milestone
from minuit_shell.engine.fit import Fit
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
    fit.stamps.status, fit.converged = Status.INITIATE, False
    fit.notify(DavidonStarted(goal, options.rank_one))

    with np.errstate(all="ignore"):
        run = _Run(fit, options, goal)
        stop = run.run()
        log_determinant = run.log_determinant

    fit.stamps.status = _STATUS.get(stop, Status.FAILED)
    fit.stamp("DAVIDON", since=first_call)
    fit.refresh_errors()
    descent = fit.conclude("DAVIDON", stop, goal, first_call)
    result = DavidonResult(descent, run.iterations, run.tester.steps, log_determinant)
    fit.notify(result)
    return result


class _Run:
    def __init__(self, fit: Fit, options: Options, goal: float) -> None:
        self._fit = fit
        self._goal = goal
        self._tests = options.tests
        self._iterate = rank_one.iterate if options.rank_one else iteration.iterate
        self._sampler = Sampler(fit, options.budget, options.least_fval)
        self._metric = Metric(_guessed_metric(fit))
        self.tester = Tester(self._sampler, fit.settings.random, options.tests)
        self.iterations = 0

    @property
    def log_determinant(self) -> float:
        """Under constraints, of the product of the eigenvalues that are not zero."""
        spread = self._fit.parameters.rates()
        return self._metric.log_determinant + float(np.linalg.slogdet(spread.T @ spread)[1])

    def run(self) -> Stop:
        fit = self._fit
        sample = self._sampler.here() if reach_finite_value(fit, "DAVIDON") else None
        if sample is None:
            return Stop.NOT_FINITE
        if not (fit.matrix.quality or fit.settings.uses_fcn_gradient):
            self._metric = Metric(_measured_metric(fit))
        try:
            stop = self._make_passes(sample)
        except OutOfCallsError:
            stop = Stop.CALL_LIMIT
        if stop is not Stop.CONVERGED:
            self._hand_over(self._sampler.lowest or sample, math.inf)
        return stop

    def _make_passes(self, sample: Sample) -> Stop:
        """A pass ends in convergence, or with a better metric for the next one."""
        fit = self._fit
        for _ in range(_MOST_PASSES):
            sample, mismatch = self._descend(sample, counted=True), math.inf
            if self._is_minimum(sample):
                sample, mismatch = self._test(sample)
                if not self._is_minimum(sample):
                    continue
            self._hand_over(sample, mismatch)
            if self._is_minimum(sample) and not self._needs_verifying():
                return Stop.CONVERGED
            fit.notify(Milestone.DAVIDON_VERIFYING)
            if fit.settings.uses_fcn_gradient:
                # Without good second derivatives HESSE widens its steps, and errs in a valley.
                take_numerical_gradient(fit)
            if hesse(fit) is Hessian.NOT_FINITE:
                return Stop.NOT_FINITE
            self._metric = Metric(fit.errordef * fit.matrix.elements)
            sample = self._sampler.here() or sample
            if self._is_minimum(sample):
                fit.edm = self._edm(sample)
                return Stop.CONVERGED
        return Stop.FAILED

    def _needs_verifying(self) -> bool:
        fit = self._fit
        if fit.matrix.quality is Quality.ACCURATE:
            return fit.settings.strategy == 2
        return fit.settings.strategy > 0 or self.tester.timid

    def _descend(self, sample: Sample, counted: bool) -> Sample:
        """Iterate until the metric promises too little, or nothing lower can be found."""
        while _MARGIN * self._goal < self._edm(sample) < math.inf:
            lower = self._iterate(self._sampler, self._metric, sample)
            if lower is None:
                break
            for variable, move in zip(self._fit.free, lower.point - sample.point, strict=True):
                variable.step = float(move)
            sample = lower
            if counted:
                self.iterations += 1
                progress = sample.fval, self._edm(sample), self.log_determinant
                self._fit.notify(DavidonIteration(self.iterations, *progress))
        return sample

    def _test(self, minimum: Sample) -> tuple[Sample, float]:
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

    def _edm(self, sample: Sample) -> float:
        return self._fit.errordef * self._metric.newton_step(sample.gradient)[1]

    def _is_minimum(self, sample: Sample) -> bool:
        fit = self._fit
        rounding = min(100 * fit.settings.precision.epsilon * abs(sample.fval), 0.01 * fit.errordef)
        return 0 <= self._edm(sample) < max(self._goal, rounding)

    def _hand_over(self, sample: Sample, mismatch: float) -> None:
        fit = self._fit
        self._sampler.settle(sample)
        if self._metric.root() is None:
            self._metric = Metric(_guessed_metric(fit))
            mismatch = math.inf
        quality = Quality.ACCURATE if mismatch < _ACCURATE else Quality.APPROXIMATE
        fit.matrix = ErrorMatrix(self._metric.matrix / fit.errordef, quality, min(mismatch, 1.0))
        fit.edm = self._edm(sample)
        if fit.settings.uses_fcn_gradient:
            _suit_differences(fit)


def _suit_differences(fit: Fit) -> None:
    """Leave HESSE the steps that numerical gradients would have settled on by now."""
    hessian = invert(0.5 * fit.matrix.elements)
    if hessian is None or not (hessian.diagonal() > 0).all():
        return
    noise = gradient_noise(fit)
    for variable, curvature in zip(fit.free, hessian.diagonal().tolist(), strict=True):
        variable.curvature, variable.probe = curvature, math.sqrt(noise / curvature)
        if variable.bounds.periodic:
            variable.probe = min(variable.probe, 0.5)


def _guessed_metric(fit: Fit) -> Array:
    """The fit's matrix if it has a sound one, or else the squares of its errors (8.4)."""
    if fit.matrix.quality and Metric(fit.matrix.elements).root() is not None:
        return fit.errordef * fit.matrix.elements
    widths = [
        min(v.to_internal_length(v.error), 1.0 if v.bounds.periodic else 1e150) for v in fit.free
    ]
    return np.diag([width * width or 1.0 for width in widths])


def _measured_metric(fit: Fit) -> Array:
    """A numerical gradient brings second derivatives, which beat a guess if they are positive."""
    guesses = _guessed_metric(fit).diagonal()
    measured = 2 * fit.errordef / np.array([variable.curvature for variable in fit.free])
    return np.diag(np.where((measured > 0) & np.isfinite(measured), measured, guesses))
