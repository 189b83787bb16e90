"""Minimising along a line, by parabolic interpolation."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from minuit_shell.engine.arithmetic import TWENTIETH, Precision, divide
from minuit_shell.engine.events import Debug, DebugCurve, Remark
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.parabola import Sample, parabola_through

_MOST_EVALUATIONS = 11
_MOST_RETREATS = 40


def search_line(fit: Fit, direction: Sequence[float], slope: float) -> bool:
    """Move to the lowest point found along `direction`, and say whether it is an improvement."""
    base = fit.point

    def along(position: float) -> float:
        return fit.value_at([x + position * d for x, d in zip(base, direction, strict=True)])

    debugging = Debug.LINE_SEARCH in fit.debug
    if debugging:
        along(0.0)
    search = _Search(along, fit.fval, slope, _least_step(base, direction, fit.precision))
    best = search.run()
    if debugging:
        fit.notify(DebugCurve(Debug.LINE_SEARCH, [search.origin, *search.samples]))

    improved = best.value < fit.fval
    fit.fval = best.value
    for variable, component in zip(fit.free, direction, strict=True):
        variable.step = component * best.position
        variable.internal += variable.step
    fit.publish()
    if best.position < 0:
        fit.report(Remark.BACKWARD_STEP, "MNLINE")
    if not improved:
        fit.report(Remark.NO_IMPROVEMENT, "MNLINE")
    return improved


def _least_step(base: Sequence[float], direction: Sequence[float], precision: Precision) -> float:
    """The position below which no coordinate would change noticeably."""
    least = 0.0
    for x, d in zip(base, direction, strict=True):
        if d:
            # Classic, and kept: a coordinate of zero discards the ratios that came before it.
            least = min(least, abs(x / d)) if least else abs(x / d)
    return (least or precision.epsilon) * precision.resolution


class _Search:
    """One search. Positions are in units of the proposed step."""

    def __init__(
        self, along: Callable[[float], float], value: float, slope: float, least_step: float
    ) -> None:
        self._along = along
        self._slope = slope
        self._least_step = least_step
        self.origin = self._best = Sample(0.0, value)
        self.samples: list[Sample] = []
        self._resolution = TWENTIETH
        self._reach = 5.0
        self._floor, self._ceiling = -100.0, 1000.0

    def run(self) -> Sample:
        if self._find_lower_point():
            triple = [self.origin, *self.samples[-2:]]
            while not self._exhausted and (sample := self._interpolate(triple)):
                triple[triple.index(max(triple, key=_value))] = sample
        return self._best

    @property
    def _exhausted(self) -> bool:
        return len(self.samples) >= _MOST_EVALUATIONS

    def _evaluate(self, position: float) -> Sample:
        sample = Sample(position, self._along(position))
        self.samples.append(sample)
        if sample.value < self._best.value:
            self._best = sample
        return sample

    def _evaluate_defined(self, position: float) -> Sample | None:
        """Evaluate, drawing back towards the best point for as long as the FCN is undefined."""
        for _ in range(_MOST_RETREATS):
            sample = self._evaluate(position)
            if math.isfinite(sample.value):
                return sample
            self.samples.pop()
            self._ceiling = min(self._ceiling, position)
            position = self._best.position + 0.25 * (position - self._best.position)
            self._resolution = min(self._resolution, TWENTIETH * position)
        return None

    def _find_lower_point(self) -> bool:
        """Use the slope at the origin until there are three points, one of them lower."""
        first = latest = self._evaluate_defined(1.0)
        while first and latest:
            position = self._predict_from_slope(latest)
            if position < self._least_step or self._exhausted:
                return False
            if abs(position - first.position) < self._resolution:
                if first.value < self.origin.value:
                    return False
                position = first.position + self._resolution
            latest = self._evaluate_defined(position)
            if latest and self._best is not self.origin:
                return True
            self._resolution = TWENTIETH * position
            self._ceiling = self._reach = position - self._resolution
        return False

    def _predict_from_slope(self, sample: Sample) -> float:
        rise = sample.value - self.origin.value - self._slope * sample.position
        curvature = divide(2 * rise, sample.position * sample.position)
        position = -self._slope / curvature if curvature else 1.0
        if not position >= 0:
            position = self._reach
        return max(min(position, self._reach), self._resolution)

    def _interpolate(self, triple: list[Sample]) -> Sample | None:
        """A point lower than the highest of the three, or None when the search is over."""
        position = self._predict_from_parabola(triple)
        highest = max(triple, key=_value).value
        while not self._exhausted and math.isfinite(position):
            spacing = max(self._resolution, abs(self._resolution * position))
            if any(abs(position - known.position) < spacing for known in triple):
                break
            sample = self._evaluate(position)
            if sample is not self._best:
                self._narrow(position)
            if sample.value < highest:
                return sample
            position = 0.5 * (position + self._best.position)
        return None

    def _predict_from_parabola(self, triple: list[Sample]) -> float:
        best = self._best.position
        self._reach = reach = max(self._reach, 2 * abs(best))
        parabola = parabola_through(triple)
        if parabola.quadratic <= 0:
            position = best + reach if parabola.slope(best) <= 0 else best - reach
        else:
            vertex = -parabola.linear / (2 * parabola.quadratic)
            position = max(min(vertex, best + reach), best - reach)
        return min(position, self._ceiling) if position > 0 else max(position, self._floor)

    def _narrow(self, position: float) -> None:
        """Nothing better lies at or beyond this position."""
        if position > self._best.position:
            self._ceiling = min(self._ceiling, position - self._resolution)
        elif position < self._best.position:
            self._floor = max(self._floor, position + self._resolution)


def _value(sample: Sample) -> float:
    return sample.value
