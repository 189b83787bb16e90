"""Minimising along a line, by parabolic interpolation."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from minuit_shell.engine import machine
from minuit_shell.engine.arithmetic import TWENTIETH, clamp, divide
from minuit_shell.engine.events import Debug, DebugCurve, Remark
from minuit_shell.engine.fit import Fit

_MOST_EVALUATIONS = 11
_MOST_RETREATS = 40

_Point = tuple[float, float]  # a position, and the value there


def search_line(fit: Fit, direction: list[float], slope: float) -> bool:
    """Move to the lowest point found along `direction`, and say whether it is an improvement.

    Only the internal values move: the gradient that follows publishes them.
    """
    search = _Search(fit, direction)
    debugging = bool(fit.settings.debug) and Debug.LINE_SEARCH in fit.settings.debug
    if debugging:
        search.value_at(0.0)
    search.run(slope, _least_step(fit, direction))
    if debugging:
        fit.notify(DebugCurve(Debug.LINE_SEARCH, search.samples))

    improved = search.lowest < fit.fval
    fit.fval = search.lowest
    for slot in range(len(direction)):
        variable = fit.parameters.free[slot]
        variable.step = direction[slot] * search.best
        variable.internal += variable.step
    if search.best < 0.0:
        fit.report(Remark.BACKWARD_STEP, "MNLINE")
    if not improved:
        fit.report(Remark.NO_IMPROVEMENT, "MNLINE")
    return improved


def _least_step(fit: Fit, direction: list[float]) -> float:
    """The position below which no coordinate would change noticeably."""
    least = 0.0
    for slot in range(len(direction)):
        variable = fit.parameters.free[slot]
        if direction[slot]:
            ratio = abs(variable.internal / direction[slot])
            # Classic, and kept: a coordinate of zero discards the ratios that came before it.
            if ratio < least or not least:
                least = ratio
    return (least or fit.settings.epsilon) * fit.settings.resolution


class _Search:
    """One search. Positions are in units of the proposed step; `best` has the `lowest` value."""

    def __init__(self, fit: Fit, direction: list[float]) -> None:
        self._fit, self._direction = fit, direction
        self._point = machine.recycled(fit.objective.spare, fit.parameters.values)
        self.best, self.lowest = 0.0, fit.fval
        self.samples = [(0.0, fit.fval)]  # the origin, then each position with its value
        self._resolution = TWENTIETH
        self._reach = 5.0
        self._floor, self._ceiling = -100.0, 1000.0

    def run(self, slope: float, least_step: float) -> None:
        samples = self.samples
        if not self._find_lower_point(slope, least_step):
            return
        triple = [samples[0], samples[-2], samples[-1]]
        while len(samples) <= _MOST_EVALUATIONS:
            worst = 1 if triple[1][1] > triple[0][1] else 0
            if triple[2][1] > triple[worst][1]:
                worst = 2
            if not self._interpolate(triple, triple[worst][1]):
                return
            triple[worst] = samples[-1]

    def value_at(self, position: float) -> float:
        for slot in range(len(self._direction)):
            variable = self._fit.parameters.free[slot]
            internal = variable.internal + position * self._direction[slot]
            if not math.isfinite(internal):
                return self._fit.beyond_reach()
            machine.put(self._point, variable.number - 1, variable.bounds.external(internal))
        return self._fit.objective.value(self._point)

    def _evaluate(self, position: float) -> float:
        value = self.value_at(position)
        self.samples.append((position, value))
        if value < self.lowest:
            self.best, self.lowest = position, value
        return value

    def _evaluate_defined(self, position: float) -> bool:
        """Add a sample, drawing back towards the best point for as long as the FCN is undefined."""
        retreats = 0
        while self._evaluate(position) == math.inf:
            self.samples.pop()
            self._ceiling = min(self._ceiling, position)
            position = self.best + 0.25 * (position - self.best)
            self._resolution = min(self._resolution, TWENTIETH * position)
            if (retreats := retreats + 1) == _MOST_RETREATS:
                return False
        return True

    def _find_lower_point(self, slope: float, least_step: float) -> bool:
        """Use the slope at the origin until there are three points, one of them lower."""
        if not self._evaluate_defined(1.0):
            return False
        (_, at_origin), (first, at_first) = self.samples
        while len(self.samples) <= _MOST_EVALUATIONS:
            position = self._predict_from_slope(at_origin, slope)
            if position < least_step:
                break
            if abs(position - first) < self._resolution:
                if at_first < at_origin:
                    break
                position = first + self._resolution
            if not self._evaluate_defined(position):
                break
            if self.lowest < at_origin:
                return True
            self._resolution = TWENTIETH * position
            self._ceiling = self._reach = position - self._resolution
        return False

    def _predict_from_slope(self, at_origin: float, slope: float) -> float:
        latest, value = self.samples[-1]
        curvature = divide(2.0 * (value - at_origin - slope * latest), latest * latest)
        position = -slope / curvature if curvature else 1.0
        return clamp(position if position >= 0.0 else self._reach, self._resolution, self._reach)

    def _interpolate(self, triple: list[_Point], highest: float) -> bool:
        """Add samples until one is lower than the highest of the three. False ends the search."""
        position = self._predict_from_parabola(triple)
        (a, _), (b, _), (c, _) = triple
        while len(self.samples) <= _MOST_EVALUATIONS and math.isfinite(position):
            gap = self._resolution * max(abs(position), 1.0)
            if abs(position - a) < gap or abs(position - b) < gap or abs(position - c) < gap:
                break
            value = self._evaluate(position)
            if position != self.best:
                self._narrow(position)
            if value < highest:
                return True
            position = 0.5 * (position + self.best)
        return False

    def _predict_from_parabola(self, triple: list[_Point]) -> float:
        best = self.best
        self._reach = reach = max(2.0 * abs(best), self._reach)
        _, linear, quadratic = parabola_through(triple)
        if quadratic <= 0.0:
            position = best + reach if linear + 2.0 * quadratic * best <= 0.0 else best - reach
        else:
            position = clamp(-linear / (2.0 * quadratic), best - reach, best + reach)
        if position > 0.0:
            return min(position, self._ceiling)
        return max(position, self._floor)

    def _narrow(self, position: float) -> None:
        """Nothing better lies at or beyond this position."""
        if position > self.best:
            self._ceiling = min(self._ceiling, position - self._resolution)
        else:
            self._floor = max(self._floor, position + self._resolution)


class Sample(NamedTuple):
    """A function's value at a position along a line."""

    position: float
    value: float


def parabola_through(samples: Sequence[tuple[float, float]]) -> tuple[float, float, float]:
    """The constant, linear and quadratic terms; all zero if the positions do not determine them.

    Divided differences would be shorter, but least squares about the mean position round as
    MINUIT does, and so keep more fits on their old path.
    """
    (a, at_a), (b, at_b), (c, at_c) = samples
    mean = (a + b + c) / 3.0
    a, b, c = a - mean, b - mean, c - mean
    a2, b2, c2 = a * a, b * b, c * c
    t2, t3, t4 = a2 + b2 + c2, a * a2 + b * b2 + c * c2, a2 * a2 + b2 * b2 + c2 * c2  # Σtⁿ
    y0 = at_a + at_b + at_c  # Σtⁿ·y
    y1 = a * at_a + b * at_b + c * at_c
    y2 = a2 * at_a + b2 * at_b + c2 * at_c
    determinant = (3.0 * t4 - t2 * t2) * t2 - 3.0 * (t3 * t3)
    if determinant == 0.0:
        return 0.0, 0.0, 0.0
    quadratic = (t2 * (3.0 * y2 - t2 * y0) - 3.0 * t3 * y1) / determinant
    slope_at_mean = (y1 - t3 * quadratic) / t2
    constant = (y0 - t2 * quadratic) / 3.0 + mean * (mean * quadratic - slope_at_mean)
    return constant, slope_at_mean - 2.0 * mean * quadratic, quadratic
