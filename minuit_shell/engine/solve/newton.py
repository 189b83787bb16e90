"""Trust-region Newton steps in whitened coordinates, with the limits as an active set."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.bowl import (
    Bowl,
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
from minuit_shell.engine.solve.terrain import (
    Mask,
    OutOfCallsError,
    Spot,
    Terrain,
    is_bottomless,
    lowest,
)
from minuit_shell.engine.solve.trust import FIRST_RADIUS, TrustPath

_ALWAYS_MEASURED = 10  # with more axes than this, most Hessians are updated instead
# For a goal below the first, steps that gain less than the second use extrapolated derivatives.
_PRECISE, _ENDGAME = 1e-6, 1e-3
_MOST_IDLE_STEPS = 4
_MOST_SHRINKS, _MOST_WIDENINGS = 12, 3
_INWARD_PROBES = np.array([1e-6, 1e-4, 1e-2, 0.3])  # in widths
_SNAP = 1e-5  # in widths: this near to a limit, a parameter is on it


class Landing(NamedTuple):
    spot: Spot
    axes: Array  # whitened, over the parameters that were moving
    converged: bool


class Newton:
    """One descent. `held` parameters stay put, and one on a limit stays while that is lower."""

    def __init__(
        self, terrain: Terrain, spot: Spot, survey: Survey, held: Mask, axes: Array | None = None
    ) -> None:
        self._terrain, self._survey, self._held = terrain, survey, held
        self._spot = spot
        self._axes = np.diag(survey.widths)[~held] if axes is None else axes
        self._radius = FIRST_RADIUS
        self._gain = 0.0
        self._updates_left = 0 if axes is None else len(axes) // 2
        self._previous: tuple[Array, Array] | None = None  # the latest step, and the slopes before

    def descend(self, tolerance: float, done: Callable[[Spot], bool] | None = None) -> Landing:
        """Go on until the EDM is below the tolerance, or progress or the calls come to an end."""
        converged = False
        with contextlib.suppress(OutOfCallsError):
            self._pin()
            self._release()
            while True:
                converged = self._descend_between_limits(tolerance, done)
                if is_bottomless(self._spot) or (done and done(self._spot)) or not self._release():
                    break
                converged = False
        return Landing(self._spot, self._axes, converged)

    @property
    def _noise(self) -> float:
        return self._survey.noise_at(self._spot.height)

    @property
    def _scales(self) -> Array:
        return np.maximum(self._terrain.spans(self._spot.point), self._survey.widths)

    def _descend_between_limits(self, goal: float, done: Callable[[Spot], bool] | None) -> bool:
        idle = 0
        while len(self._axes):
            tolerance = max(goal, self._noise)
            bowl, before = self._model(precise=goal < _PRECISE), self._spot
            level = bowl.edm < tolerance and not bowl.blocked
            if level and bowl.signs.min() >= 0:
                self._finish(bowl)
                if bowl.white:
                    return True
            else:
                self._advance(bowl)
            self._gain = min(before.height - self._spot.height, bowl.edm)
            idle = 0 if before.height - self._spot.height > tolerance / 10 else idle + 1
            if idle >= _MOST_IDLE_STEPS or is_bottomless(self._spot) or (done and done(self._spot)):
                return level
            self._pin()
        return True

    # The model

    def _model(self, *, precise: bool) -> Bowl:
        terrain, noise = self._terrain, self._noise
        rise = probe_rise(noise, self._gain)
        stencil = lay_stencil(terrain, self._spot, self._axes, rise, self._scales)
        if len(self._axes) > _ALWAYS_MEASURED and self._updates_left:
            self._updates_left -= 1
            curvature = self._updated_curvature(stencil)
        else:
            self._updates_left = len(self._axes) // 2
            curvature = measure_curvature(terrain, self._spot, stencil)
            if precise and self._gain < _ENDGAME:
                stencil, curvature = extrapolate(terrain, self._spot, stencil, curvature, noise)
        bowl = whiten(stencil, curvature, noise)
        self._axes, self._previous = bowl.axes, None
        return bowl

    def _updated_curvature(self, stencil: Stencil) -> Array:
        """The measured diagonal, with BFGS's correction from the latest step."""
        curvature = np.diag(np.abs(stencil.sags))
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

    def _finish(self, bowl: Bowl) -> None:
        """Take the last step on the model's word, since noise may hide so small a gain."""
        last = self._terrain.at(self._spot.point - (bowl.signs * bowl.slopes / 2) @ bowl.axes)
        if last.height <= self._spot.height + 4 * self._noise:
            self._spot = last

    def _advance(self, bowl: Bowl) -> None:
        """Near a saddle the slope alone would take long to lead away, so try a push first."""
        before, concave = self._spot, bowl.signs < 0
        if bowl.edm < 1 and concave.any():
            self._step(bowl, np.where(concave, np.copysign(1.0, bowl.slopes), bowl.slopes))
        if self._spot is before:
            self._step(bowl, bowl.slopes)

    def _step(self, bowl: Bowl, slopes: Array) -> None:
        """Shrink the trust region until a step gains, or widen it while that gains more."""
        path = TrustPath(bowl.axes, slopes, self._scales)
        radius = min(self._radius, path.full_length)
        if not radius > 0:
            return
        trial, shrinks = self._try(path, radius, True), 0
        while not trial.height < self._spot.height:
            path.rule_out(radius)
            radius, shrinks = radius / 4, shrinks + 1
            if shrinks > _MOST_SHRINKS:
                self._updates_left, self._radius = 0, FIRST_RADIUS
                return
            trial = self._try(path, radius, shrinks < 3)
        for _ in range(0 if shrinks else _MOST_WIDENINGS):
            wider = self._try(path, 2 * radius, radius < path.full_length)
            if not wider.height < trial.height:
                break
            trial, radius = wider, 2 * radius
        binding = shrinks or radius < path.full_length
        self._radius = 2 * radius if binding else max(self._radius, radius)
        step = path.step(radius)
        straight = np.array_equal(trial.point, self._spot.point + step @ bowl.axes)
        self._spot, self._previous = trial, (step, bowl.slopes) if straight else None

    def _try(self, path: TrustPath, radius: float, bend: bool) -> Spot:
        terrain, origin = self._terrain, self._spot.point
        step = path.step(radius)
        move = step @ self._axes
        trial = terrain.at(origin + move)
        crossed = trial.point != origin + move
        if crossed.any():  # clipping leaves a narrow valley, so try stopping at the limit too
            shares = np.where(crossed, (trial.point - origin) / move, math.inf)
            stop = np.where(shares == shares.min(), trial.point, origin + shares.min() * move)
            return lowest(trial, terrain.at(stop))
        poor = self._spot.height - trial.height < path.gain(step) / 2
        if bend and poor and math.isfinite(trial.height):
            return self._return_to_floor(trial, path)
        return trial

    def _return_to_floor(self, trial: Spot, path: TrustPath) -> Spot:
        """A straight step climbs the side of a curved valley: come down along the stiff axes."""
        terrain = self._terrain
        length = math.sqrt(probe_rise(self._noise, abs(trial.height - self._spot.height)))
        for axis in path.stiffest_first[:-1][:_ALWAYS_MEASURED]:
            step = length * axis
            above, below = terrain.heights(trial.point + np.array([step, -step])) - trial.height
            if 0 < above + below < math.inf:
                vertex = (below - above) / (2 * (above + below))
                trial = lowest(trial, terrain.at(trial.point + vertex * step))
        return trial

    # Limits

    @property
    def _moving(self) -> Mask:
        return moved_by(self._axes)

    def _pin(self) -> None:
        """Take the parameters that have reached a limit out of the axes."""
        terrain, point = self._terrain, self._spot.point
        lower, upper = terrain.lower, terrain.upper
        nearer = np.where(point - lower < upper - point, lower, upper)
        near = self._moving & (np.abs(point - nearer) < _SNAP * self._survey.widths)
        if not near.any():
            return
        if (point != nearer)[near].any():
            snapped = terrain.at(np.where(near, nearer, point))
            if snapped.height <= self._spot.height:
                self._spot = snapped
        for slot in np.flatnonzero(terrain.on_limit(self._spot.point)).tolist():
            if self._moving[slot]:
                self._axes, self._previous = without(self._axes, slot), None

    def _release(self) -> bool:
        """Free each pinned parameter whose move inwards lowers the height."""
        terrain, released = self._terrain, False
        for slot in np.flatnonzero(~self._moving & ~self._held).tolist():
            point, axis = self._spot.point, np.zeros(terrain.size)
            inward = 1 if point[slot] < terrain.upper[slot] else -1
            axis[slot] = inward * self._survey.widths[slot]
            points = point + np.outer(_INWARD_PROBES, axis)
            heights = terrain.heights(points)
            if heights.min() < self._spot.height - 4 * self._noise:
                self._spot = Spot(points[heights.argmin()], float(heights.min()))
                self._axes, self._previous = np.vstack([self._axes, axis]), None
                self._updates_left, released = 0, True
        return released
