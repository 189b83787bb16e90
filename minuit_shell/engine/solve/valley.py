"""Following a thin curved valley by continuation in one parameter.

Newton steps are straight, and must stay short to stay near the floor. With one parameter held the
valley is gone, and the others are quickly refitted. A polynomial through the points so found
predicts the next, so that the strides can double.
"""

import contextlib
import itertools
from collections.abc import Callable, Sequence

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.cost import CostFunction, OutOfCallsError, Sample, is_unbounded
from minuit_shell.engine.solve.newton import Newton, NewtonResult
from minuit_shell.engine.solve.quadratic_model import moved_by, without
from minuit_shell.engine.solve.survey import Survey

_STRAIGHT = 0.9  # the net move of the latest steps, as a share of their summed lengths
_NODES = 4  # of the polynomial
_MOST_STRIDES, _MOST_FAILURES = 40, 3
_QUICK_REFIT, _LONGEST_REFIT = 4, 8  # in iterations
_TOLERANCE = 1e-5
_REFIT_SHARE = 1e-3  # a refit's tolerance, relative to the latest gain


def is_in_valley(function: CostFunction, iterates: Sequence[Sample]) -> bool:
    """Whether these steps have all gone the same way."""
    points = np.array([sample.point for sample in iterates])
    steps = np.diff(points, axis=0) / function.spans(points[-1])
    return bool(np.linalg.norm(steps.sum(axis=0)) > _STRAIGHT * np.linalg.norm(steps, axis=1).sum())


def follow_valley(
    function: CostFunction,
    descent: NewtonResult,
    move: Array,
    survey: Survey,
    done: Callable[[Sample], bool],
) -> NewtonResult:
    """Go on from a descent whose latest steps add up to `move`, to the bottom of the valley."""
    sample, axes = descent.sample, descent.axes
    scales = np.maximum(function.spans(sample.point), np.abs(sample.point))
    slot = int((np.abs(move) / scales * moved_by(axes)).argmax())
    if len(axes) < 2 or not (move[slot] and axes[:, slot].any()):
        return descent
    floor = _Floor(function, survey, slot, without(axes, slot), move)
    with contextlib.suppress(OutOfCallsError):
        floor.follow(sample, done)
    if not floor.samples or not floor.lowest.cost < sample.cost:
        return descent
    error = float(np.linalg.norm(axes[:, slot]))
    return NewtonResult(floor.lowest, np.vstack([floor.axes, error * floor.tangent()]), False)


class _Floor:
    """The minima at several values of the held parameter."""

    def __init__(
        self, function: CostFunction, survey: Survey, slot: int, axes: Array, move: Array
    ) -> None:
        self._function, self._survey, self._slot, self._move = function, survey, slot, move
        self.axes = axes  # of the others, at the lowest
        self.samples: list[Sample] = []

    @property
    def lowest(self) -> Sample:
        return min(self.samples, key=lambda sample: sample.cost)

    def tangent(self) -> Array:
        """For a unit change of the held parameter."""
        value, step = self.lowest.point[self._slot], 1e-3 * self._move[self._slot]
        return np.asarray((self._predict(value + step) - self._predict(value - step)) / (2 * step))

    def follow(self, start: Sample, done: Callable[[Sample], bool]) -> None:
        stride, failures, gain = abs(self._move.item(self._slot)), 0, 0.0
        if not self._refit(start, gain):
            return
        for _ in range(_MOST_STRIDES):
            before = self.lowest
            if (value := self._next_value(stride)) is None:
                return
            iterations = self._refit(self._function.at(self._predict(value)), gain)
            if not iterations:
                stride, failures = abs(value - before.point[self._slot]) / 3, failures + 1
            elif self.lowest is not before:
                stride *= 2 if iterations <= _QUICK_REFIT else 1.2
                gain, failures = before.cost - self.lowest.cost, 0
                if gain < _TOLERANCE or is_unbounded(self.lowest) or done(self.lowest):
                    return
            else:
                gain, failures = 0.0, failures + 1
            if failures == _MOST_FAILURES:
                return

    def _next_value(self, stride: float) -> float | None:
        """A stride further, or the vertex of a parabola once the floor rises on both sides."""
        way = np.sign(self._move[self._slot])
        nodes = sorted((way * sample.point[self._slot], sample.cost) for sample in self.samples)
        place = min(range(len(nodes)), key=lambda place: nodes[place][1])
        value, cost = nodes[place]
        if place == len(nodes) - 1:
            step = stride
        elif place == 0:
            step = -min(stride, nodes[1][0] - value)
        else:
            (left, above), (right, beyond) = nodes[place - 1], nodes[place + 1]
            falling, rising = (cost - above) / (value - left), (beyond - cost) / (right - value)
            curvature = (rising - falling) / (right - left)
            step = np.clip(-(falling / curvature + value - left) / 2, -stride, stride)
            if not curvature * step**2 > _TOLERANCE:
                return None
        target = float(way * (value + step))
        inside = self._function.lower[self._slot] < target < self._function.upper[self._slot]
        return target if inside else None

    def _predict(self, value: float) -> Array:
        """Lagrange's polynomial through the nearest samples."""
        slot = self._slot
        nodes = sorted((s.point for s in self.samples), key=lambda point: abs(point[slot] - value))
        point = nodes[0].copy()
        if len(nodes) == 1:
            point += self._move * (value - point[slot]) / self._move[slot]
        places = [node[slot] for node in nodes[:_NODES]]
        for k, node in enumerate(nodes[1:_NODES], start=1):
            factors = [(value - x) / (places[k] - x) for x in places[:k] + places[k + 1 :]]
            point += np.prod(factors) * (node - nodes[0])
        return point

    def _refit(self, start: Sample, gain: float) -> int:
        """Add a sample, and count the iterations that it took; 0 if the floor was not reached."""
        if not np.isfinite(start.cost):
            return 0
        count = itertools.count(1)
        newton = Newton(self._function, start, self._survey, ~moved_by(self.axes), self.axes)
        tolerance = max(_TOLERANCE / 10, _REFIT_SHARE * gain)
        end, axes, converged = newton.descend(tolerance, lambda _: next(count) >= _LONGEST_REFIT)
        if not self.samples or end.cost < self.lowest.cost:
            self.axes = axes
        elif not converged:
            return 0
        self.samples.append(end)
        return next(count)
