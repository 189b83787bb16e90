"""One iteration of the full method: Ready, Aim and Fire, ending in Dress."""

import math
from typing import NamedTuple

from minuit_shell.engine.arithmetic import Array, divide
from minuit_shell.engine.davidon.metric import Metric
from minuit_shell.engine.davidon.sampling import Sample, Sampler, skew

_PARABOLIC = 1e-4  # the skew below which a line counts as a parabola
_WILD_RISE = 1e3  # times the fall that the slope promised: no cubic would describe that
_MOST_TRIES = 30


class _Line(NamedTuple):
    """The Newton step from a sample, and its length."""

    start: Sample
    step: Array
    length: float

    def slope_at(self, sample: Sample) -> float:
        return float(self.step @ sample.gradient)

    def brackets(self, end: Sample) -> bool:
        return self.slope_at(end) > 0 or end.value > self.start.value

    def between(self, near: Sample, far: Sample) -> tuple[Array, float]:
        """The move from one sample on the line to another, and its length."""
        move = far.point - near.point
        along = float(move @ self.start.gradient)
        return move, along * (along / self.length)


class _Cubic(NamedTuple):
    """The minimum of the cubic through two samples, whose distance is the unit."""

    back: float  # the report's a: from the far end towards the near one
    root: float  # its Q: half the curvature there
    fall: float  # below the far end


def iterate(sampler: Sampler, metric: Metric, start: Sample) -> Sample | None:
    """Return a lower sample, having taught the metric; or None if there is none along the line."""
    line = _Line(start, *metric.newton_step(start.gradient))
    bounded = 2 * sampler.headroom(start) / line.length
    found = _ready(sampler, line, min(2.0, bounded))
    if found is None:
        return None
    end, reach = found
    if line.brackets(end):
        return _step_aside(sampler, metric, line, end) or _fire(sampler, metric, line, end)
    if reach >= 2:
        metric.stretch(line.step, line.length, 2.0)
    elif reach >= bounded:
        sampler.double_headroom(start, end)
    return end if (end.point != start.point).any() else None


def _ready(sampler: Sampler, line: _Line, reach: float) -> tuple[Sample, float] | None:
    """Try to box the minimum in (4.3). Returns the far end, and its distance in Newton steps."""
    start, found = line.start, None
    for _ in range(_MOST_TRIES):
        ceiling = start.value + _WILD_RISE * reach * line.length
        end = sampler.visit(start.point + reach * line.step, ceiling)
        if end is None:
            if found:
                break
            reach *= 0.1
            continue
        found = end, reach
        if line.brackets(end) or skew(start, end) > _PARABOLIC:
            break
        # A parabola shows where its minimum is, which saves doubling the metric time after time.
        reach *= min(divide(2 * line.length, line.length + line.slope_at(end)), 1e3)
    return found


def _aim(near: Sample, far: Sample) -> _Cubic:
    """(5.1) to (5.3)."""
    move = far.point - near.point
    slope, far_slope = float(move @ near.gradient), float(move @ far.gradient)
    z = 3 * (near.value - far.value) + slope + far_slope
    root = math.sqrt(max(z * z - slope * far_slope, 0.0))
    back = divide(far_slope + root - z, far_slope - slope + 2 * root)
    if not 0 < back < 1:  # rounding, or a gradient that does not go with the values
        back = 0.5
    return _Cubic(back, root, (far_slope + z + 2 * root) * back * back / 3)


def _step_aside(sampler: Sampler, metric: Metric, line: _Line, end: Sample) -> Sample | None:
    """Go round a bend by the perpendicular step (5.4), if that beats interpolation."""
    if skew(line.start, end) <= _PARABOLIC:
        return None  # no bend; and only exact line minima finish a quadratic in N iterations
    aside = metric.newton_step(end.gradient)[0] + line.slope_at(end) / line.length * line.step
    length, fall = -float(aside @ end.gradient), _aim(line.start, end).fall
    if not 0.5 * length > fall or length > 4 * sampler.headroom(end):
        return None
    sample = sampler.visit(end.point + aside, ceiling=min(end.value - fall, line.start.value))
    if sample is not None:
        length += line.between(line.start, end)[1]
        metric.dress(sample.point - line.start.point, length, sample.gradient - line.start.gradient)
    return sample


def _fire(sampler: Sampler, metric: Metric, line: _Line, far: Sample) -> Sample | None:
    """Evaluate the interpolated point, and narrow the interval until it is the lowest."""
    near = line.start
    for _ in range(_MOST_TRIES):
        cubic = _aim(near, far)
        point = cubic.back * near.point + (1 - cubic.back) * far.point
        if (point == near.point).all() or (middle := sampler.visit(point)) is None:
            break
        if middle.value <= min(near.value, far.value):
            _learn(metric, line, (near, middle, far), cubic)
            return middle if middle.value < line.start.value else None
        near, far = (near, middle) if near.value <= far.value else (middle, far)
    lowest = min(near, far, key=lambda sample: sample.value)
    return lowest if lowest.value < line.start.value else None


def _learn(
    metric: Metric, line: _Line, samples: tuple[Sample, Sample, Sample], cubic: _Cubic
) -> None:
    """Dress with the gradient's rate of change at the middle (6.1), if that can be trusted."""
    near, middle, far = samples
    move, length = line.between(near, far)
    ratio = cubic.back / (1 - cubic.back)
    if abs(float(move @ middle.gradient) * (ratio - 1 / ratio)) < cubic.root:  # (6.2)
        rate = (middle.gradient - near.gradient) * ratio + (far.gradient - middle.gradient) / ratio
        if metric.dress(move, length, rate):
            return
    move, length = line.between(line.start, middle)
    if not metric.dress(move, length, middle.gradient - line.start.gradient):
        metric.stretch(line.step, line.length, math.sqrt(length / line.length))
