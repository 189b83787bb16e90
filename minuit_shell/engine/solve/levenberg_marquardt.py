"""Levenberg-Marquardt with geodesic acceleration, for an FCN that shows its residuals."""

import contextlib
import math
from collections.abc import Callable

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.cost import CostFunction, Mask, OutOfCallsError, Sample, lowest
from minuit_shell.engine.solve.survey import Survey
from minuit_shell.engine.solve.trust_region import FIRST_RADIUS, TrustPath

_RELATIVE_STEP = 1e-7
_LEAST_SINGULAR_VALUE = 1e-12  # relative to the largest
_PROBE_SHARE = 0.1  # of the step, for the second derivative along it
_MOST_BEND = 0.75  # the acceleration's length, relative to the step's
_MOST_SHRINKS = 20
_SMALL_GAIN = 1e-3


def levenberg_marquardt(
    function: CostFunction,
    sample: Sample,
    survey: Survey,
    done: Callable[[Sample], bool],
    held: Mask | None = None,
) -> Sample:
    """Get near the minimum cheaply. Only the FCN's own value can say that it is there."""
    descent = _Descent(function, sample.point, survey, held)
    with contextlib.suppress(OutOfCallsError):
        with function.allowing(function.calls_left - 1):
            descent.run(done)
        return lowest(sample, function.at(descent.point))
    return sample


class _Descent:
    def __init__(
        self, function: CostFunction, point: Array, survey: Survey, held: Mask | None
    ) -> None:
        self._function, self._survey, self._held = function, survey, held
        self._radius = FIRST_RADIUS
        self.point = point

    def run(self, done: Callable[[Sample], bool]) -> None:
        with contextlib.suppress(OutOfCallsError):
            pulls = self._function.pulls(self.point)
            while pulls is not None and not (done(Sample(self.point, float(pulls @ pulls)))):
                pulls = self._iterate(pulls)

    def _iterate(self, pulls: Array) -> Array | None:
        """Take one step, and return the new pulls if another is worth taking."""
        function = self._function
        model = self._whitened_jacobian(pulls)
        if model is None:
            return None
        axes, images = model
        scales = np.maximum(function.spans(self.point), self._survey.widths)
        path = TrustPath(axes, 2 * images @ pulls, scales)
        for _ in range(_MOST_SHRINKS):
            radius = min(self._radius, path.full_length)
            if not radius > 0:
                return None
            step = path.step(radius)
            move = step @ axes
            probe = function.pulls(self.point + _PROBE_SHARE * move)
            if probe is not None:  # r(x + h·v) = r + h·J·v + h²·r_vv/2
                bend = ((probe - pulls) / _PROBE_SHARE - step @ images) / _PROBE_SHARE
                correction = path.damped(2 * images @ bend, radius) @ axes
                if 2 * math.hypot(*(correction / scales)) < _MOST_BEND * radius:
                    move = move + correction
            point = function.clip(self.point + move)
            trial = function.pulls(point)
            gain = -math.inf if trial is None else float(pulls @ pulls - trial @ trial)
            good = gain > path.gain(step) / 2
            self._radius = max(self._radius, 2 * radius) if good else radius / 2
            if gain > 0:
                self.point = point
                return trial if gain > _SMALL_GAIN or (good and radius < path.full_length) else None
            path.rule_out(radius)
        return None

    def _whitened_jacobian(self, pulls: Array) -> tuple[Array, Array] | None:
        """Axes in the parameters, and the orthonormal changes of the pulls along them."""
        function, point = self._function, self.point
        steps = _RELATIVE_STEP * np.maximum(np.abs(point), self._survey.widths)
        steps = np.where(point + steps > function.upper, -steps, steps)
        moves, changes = [], []
        for slot, move in enumerate(np.diag((point + steps) - point)):
            if self._held is not None and self._held[slot]:
                continue
            moved = function.pulls(point + move)
            if moved is None or moved.shape != pulls.shape:
                return None
            size = float(np.linalg.norm(moved - pulls))
            pinned = function.on_limit(point)[slot] and (moved - pulls) @ pulls >= 0
            if size and not pinned:
                moves.append(move / size)
                changes.append((moved - pulls) / size)
        if not moves or not np.isfinite(moves).all():
            return None
        turn, sizes, images = np.linalg.svd(np.array(changes), full_matrices=False)
        kept = sizes > _LEAST_SINGULAR_VALUE * sizes[0]
        return (turn / sizes).T[kept] @ np.array(moves), images[kept]
