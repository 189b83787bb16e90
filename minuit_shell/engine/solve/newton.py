"""Trust-region Newton steps in whitened coordinates, with the limits as an active set."""

import contextlib
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.cost import (
    CostFunction,
    Mask,
    OutOfCallsError,
    Sample,
    is_unbounded,
    lowest,
)
from minuit_shell.engine.solve.quadratic_model import (
    QuadraticModel,
    Stencil,
    extrapolate,
    lay_stencil,
    measure_curvature,
    moved_by,
    probe_rise,
    whiten,
    without,
)
from minuit_shell.engine.solve.survey import Survey
from minuit_shell.engine.solve.trust_region import FIRST_RADIUS, TrustPath

ALWAYS_MEASURED = 10  # with more axes than this, most Hessians are updated instead
# For a goal below the first, steps that gain less than the second use extrapolated derivatives.
_PRECISE, _ENDGAME = 1e-6, 1e-3
_MOST_IDLE_STEPS = 4
_MOST_SHRINKS, _MOST_WIDENINGS = 12, 3
_INWARD_PROBES = np.array([1e-6, 1e-4, 1e-2, 0.3])  # in widths
_SNAP = 1e-5  # in widths: this near to a limit, a parameter is on it


class NewtonResult(NamedTuple):
    sample: Sample
    axes: Array  # whitened, over the parameters that were moving
    converged: bool


class Newton:
    """One descent. `held` parameters stay put, and one on a limit stays while that is lower."""

    def __init__(
        self,
        function: CostFunction,
        sample: Sample,
        survey: Survey,
        held: Mask,
        axes: Array | None = None,
    ) -> None:
        self._function, self._survey, self._held = function, survey, held
        self._sample = sample
        self._axes = np.diag(survey.widths)[~held] if axes is None else axes
        self._radius = FIRST_RADIUS
        self._gain = 0.0
        self._by_gradient = False  # whether the model is, so that another is cheaper than a bend
        self._updates_left = 0 if axes is None and function.gradient_trials else self._most_updates
        self._previous: tuple[Array, Array] | None = None  # the latest step, and the slopes before

    def descend(
        self, tolerance: float, done: Callable[[Sample], bool] | None = None
    ) -> NewtonResult:
        """Go on until the EDM is below the tolerance, or progress or the calls come to an end."""
        converged = False
        with contextlib.suppress(OutOfCallsError):
            self._pin()
            self._release()
            while True:
                converged = self._descend_between_limits(tolerance, done)
                if (
                    is_unbounded(self._sample)
                    or (done and done(self._sample))
                    or not self._release()
                ):
                    break
                converged = False
        return NewtonResult(self._sample, self._axes, converged)

    @property
    def _noise(self) -> float:
        return self._survey.noise_at(self._sample.cost)

    @property
    def _most_updates(self) -> int:
        """Between measured Hessians, which then take about half the calls."""
        size = len(self._axes)
        if self._function.uses_gradient:
            return size + 2
        return size // 2 if size > ALWAYS_MEASURED else 0

    @property
    def _scales(self) -> Array:
        return np.maximum(self._function.spans(self._sample.point), self._survey.widths)

    def _descend_between_limits(self, goal: float, done: Callable[[Sample], bool] | None) -> bool:
        idle = 0
        while len(self._axes):
            tolerance = max(goal, self._noise)
            model, before = self._model(precise=goal < _PRECISE), self._sample
            level = model.edm < tolerance and not model.blocked
            if level and model.signs.min() >= 0:
                self._finish(model)
                if model.white:
                    return True
                self._updates_left = 0
            else:
                self._advance(model)
            self._gain = min(before.cost - self._sample.cost, model.edm)
            idle = 0 if before.cost - self._sample.cost > tolerance / 10 else idle + 1
            if (
                idle >= _MOST_IDLE_STEPS
                or is_unbounded(self._sample)
                or (done and done(self._sample))
            ):
                return level
            self._pin()
        return True

    # The model

    def _model(self, *, precise: bool) -> QuadraticModel:
        function, noise = self._function, self._noise
        model = self._model_by_gradient() if self._updates_left and function.uses_gradient else None
        self._by_gradient = model is not None
        if model:
            return model
        rise = probe_rise(noise, self._gain)
        stencil = lay_stencil(function, self._sample, self._axes, rise, self._scales)
        if self._updates_left and not function.uses_gradient:
            self._updates_left -= 1
            curvature = self._updated_curvature(stencil)
        else:
            curvature = measure_curvature(function, self._sample, stencil, noise)
            self._updates_left = self._most_updates
            if precise and self._gain < _ENDGAME:
                stencil, curvature = extrapolate(function, self._sample, stencil, curvature, noise)
        model = whiten(stencil, curvature, noise)
        self._axes, self._previous = model.axes, None
        return model

    def _model_by_gradient(self) -> QuadraticModel | None:
        """A quasi-Newton model for one call. It is never `white`, so it cannot end a descent."""
        size, slopes = len(self._axes), self._axes @ self._function.gradient(self._sample.point)
        if not np.isfinite(slopes).all():
            return None
        self._updates_left -= 1
        stencil = Stencil(self._axes, slopes, np.ones(size), np.zeros(size, dtype=bool))
        model = whiten(stencil, self._updated_curvature(stencil), 0.0)
        self._axes, self._previous = model.axes, None
        return model._replace(white=False)

    def _updated_curvature(self, stencil: Stencil) -> Array:
        """The measured diagonal, with BFGS's correction from the latest step."""
        curvature = np.diag(np.abs(stencil.sagittas))
        if self._previous is None:
            return curvature
        factors = np.abs(stencil.steps).max(axis=1) / np.abs(self._axes).max(axis=1)
        step = self._previous[0] / factors
        change = (stencil.slopes - self._previous[1] * factors) / 2
        expected = curvature @ step
        if step @ change > 0.1 * (step @ expected) > 0:
            curvature += np.outer(change, change) / (step @ change)
            curvature -= np.outer(expected, expected) / (step @ expected)
        return curvature

    # Steps

    def _finish(self, model: QuadraticModel) -> None:
        """Take the last step on the model's word, since noise may hide so small a gain."""
        last = self._function.at(self._sample.point - (model.signs * model.slopes / 2) @ model.axes)
        if last.cost <= self._sample.cost + 4 * self._noise:
            self._sample = last

    def _advance(self, model: QuadraticModel) -> None:
        """Near a saddle the slope alone would take long to lead away, so try a push first."""
        before, concave = self._sample, model.signs < 0
        if model.edm < 1 and concave.any():
            self._step(model, np.where(concave, np.copysign(1.0, model.slopes), model.slopes))
        if self._sample is before:
            self._step(model, model.slopes)

    def _step(self, model: QuadraticModel, slopes: Array) -> None:
        """Shrink the trust region until a step gains, or widen it while that gains more."""
        path = TrustPath(model.axes, slopes, self._scales)
        radius = min(self._radius, path.full_length)
        if not radius > 0:
            return
        trial, shrinks = self._try(path, radius, True), 0
        while not trial.cost < self._sample.cost:
            path.rule_out(radius)
            radius, shrinks = radius / 4, shrinks + 1
            if shrinks > _MOST_SHRINKS:
                self._updates_left, self._radius = 0, FIRST_RADIUS
                return
            trial = self._try(path, radius, shrinks < 3)
        for _ in range(0 if shrinks else _MOST_WIDENINGS):
            wider = self._try(path, 2 * radius, radius < path.full_length)
            if not wider.cost < trial.cost:
                break
            trial, radius = wider, 2 * radius
        binding = shrinks or radius < path.full_length
        self._radius = 2 * radius if binding else max(self._radius, radius)
        step = path.step(radius)
        straight = np.array_equal(trial.point, self._sample.point + step @ model.axes)
        self._sample, self._previous = trial, (step, model.slopes) if straight else None

    def _try(self, path: TrustPath, radius: float, bend: bool) -> Sample:
        function, origin = self._function, self._sample.point
        step = path.step(radius)
        move = step @ self._axes
        trial = function.at(origin + move)
        crossed = trial.point != origin + move
        if crossed.any():  # clipping leaves a narrow valley, so try stopping at the limit too
            shares = np.where(crossed, (trial.point - origin) / move, math.inf)
            stop = np.where(shares == shares.min(), trial.point, origin + shares.min() * move)
            return lowest(trial, function.at(stop))
        poor = self._sample.cost - trial.cost < path.gain(step) / 2
        if bend and poor and not self._by_gradient and math.isfinite(trial.cost):
            return self._return_to_valley(trial, path)
        return trial

    def _return_to_valley(self, trial: Sample, path: TrustPath) -> Sample:
        """A straight step climbs the side of a curved valley: come down along the stiff axes."""
        function = self._function
        length = math.sqrt(probe_rise(self._noise, abs(trial.cost - self._sample.cost)))
        for axis in path.stiffest_first[:-1][:ALWAYS_MEASURED]:
            step = length * axis
            above, below = function.costs(trial.point + np.array([step, -step])) - trial.cost
            if 0 < above + below < math.inf:
                vertex = (below - above) / (2 * (above + below))
                trial = lowest(trial, function.at(trial.point + vertex * step))
        return trial

    # Limits

    @property
    def _moving(self) -> Mask:
        return moved_by(self._axes)

    def _pin(self) -> None:
        """Take the parameters that have reached a limit out of the axes."""
        function, point = self._function, self._sample.point
        lower, upper = function.lower, function.upper
        nearer = np.where(point - lower < upper - point, lower, upper)
        near = self._moving & (np.abs(point - nearer) < _SNAP * self._survey.widths)
        if not near.any():
            return
        if (point != nearer)[near].any():
            snapped = function.at(np.where(near, nearer, point))
            if snapped.cost <= self._sample.cost:
                self._sample = snapped
        for slot in np.flatnonzero(function.on_limit(self._sample.point)).tolist():
            if self._moving[slot]:
                self._axes, self._previous = without(self._axes, slot), None

    def _release(self) -> bool:
        """Free each pinned parameter whose move inwards lowers the cost."""
        function, released = self._function, False
        for slot in np.flatnonzero(~self._moving & ~self._held).tolist():
            point, axis = self._sample.point, np.zeros(function.size)
            inward = 1 if point[slot] < function.upper[slot] else -1
            axis[slot] = inward * self._survey.widths[slot]
            points = point + np.outer(_INWARD_PROBES, axis)
            costs = function.costs(points)
            if costs.min() < self._sample.cost - 4 * self._noise:
                self._sample = Sample(points[costs.argmin()], float(costs.min()))
                self._axes, self._previous = np.vstack([self._axes, axis]), None
                self._updates_left, released = 0, True
        return released
