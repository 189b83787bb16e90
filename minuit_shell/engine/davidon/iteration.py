"""One iteration of the full method: Ready, Aim and Fire, ending in Dress."""

from __future__ import annotations

import math
from typing import NamedTuple

from minuit_shell.engine.arithmetic import Array, divide
from minuit_shell.engine.davidon.metric import Metric
from minuit_shell.engine.davidon.terrain import Site, Terrain, skew

_PARABOLIC = 1e-4  # the skew below which a line counts as a parabola
_WILD_RISE = 1e3  # times the fall that the slope promised: no cubic would describe that
_MOST_TRIES = 30


class _Line(NamedTuple):
    """The Newton step from a site, and its length."""

    start: Site
    step: Array
    length: float

    def slope_at(self, site: Site) -> float:
        return float(self.step @ site.gradient)

    def brackets(self, end: Site) -> bool:
        return self.slope_at(end) > 0 or end.value > self.start.value

    def between(self, near: Site, far: Site) -> tuple[Array, float]:
        """The move from one site on the line to another, and its length."""
        move = far.point - near.point
        along = float(move @ self.start.gradient)
        return move, along * (along / self.length)


class _Cubic(NamedTuple):
    """The minimum of the cubic through two sites, whose distance is the unit."""

    back: float  # the report's a: from the far end towards the near one
    root: float  # its Q: half the curvature there
    fall: float  # below the far end


def iterate(terrain: Terrain, metric: Metric, start: Site) -> Site | None:
    """Return a lower site, having taught the metric; or None if there is none along the line."""
    line = _Line(start, *metric.newton_step(start.gradient))
    bounded = 2 * terrain.room(start) / line.length
    found = _ready(terrain, line, min(2.0, bounded))
    if found is None:
        return None
    end, reach = found
    if line.brackets(end):
        return _step_aside(terrain, metric, line, end) or _fire(terrain, metric, line, end)
    if reach >= 2:
        metric.stretch(line.step, line.length, 2.0)
    elif reach >= bounded:
        terrain.double_room(start, end)
    return end if (end.point != start.point).any() else None


def _ready(terrain: Terrain, line: _Line, reach: float) -> tuple[Site, float] | None:
    """Try to box the minimum in (4.3). Returns the far end, and its distance in Newton steps."""
    start, found = line.start, None
    for _ in range(_MOST_TRIES):
        ceiling = start.value + _WILD_RISE * reach * line.length
        end = terrain.visit(start.point + reach * line.step, ceiling)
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


def _aim(near: Site, far: Site) -> _Cubic:
    """(5.1) to (5.3)."""
    move = far.point - near.point
    slope, far_slope = float(move @ near.gradient), float(move @ far.gradient)
    z = 3 * (near.value - far.value) + slope + far_slope
    root = math.sqrt(max(z * z - slope * far_slope, 0.0))
    back = divide(far_slope + root - z, far_slope - slope + 2 * root)
    if not 0 < back < 1:  # rounding, or a gradient that does not go with the values
        back = 0.5
    return _Cubic(back, root, (far_slope + z + 2 * root) * back * back / 3)


def _step_aside(terrain: Terrain, metric: Metric, line: _Line, end: Site) -> Site | None:
    """Go round a bend by the perpendicular step (5.4), if that beats interpolation."""
    if skew(line.start, end) <= _PARABOLIC:
        return None  # no bend; and only exact line minima finish a quadratic in N iterations
    aside = metric.newton_step(end.gradient)[0] + line.slope_at(end) / line.length * line.step
    length, fall = -float(aside @ end.gradient), _aim(line.start, end).fall
    if not 0.5 * length > fall or length > 4 * terrain.room(end):
        return None
    site = terrain.visit(end.point + aside, ceiling=min(end.value - fall, line.start.value))
    if site is not None:
        length += line.between(line.start, end)[1]
        metric.dress(site.point - line.start.point, length, site.gradient - line.start.gradient)
    return site


def _fire(terrain: Terrain, metric: Metric, line: _Line, far: Site) -> Site | None:
    """Evaluate the interpolated point, and narrow the interval until it is the lowest."""
    near = line.start
    for _ in range(_MOST_TRIES):
        cubic = _aim(near, far)
        point = cubic.back * near.point + (1 - cubic.back) * far.point
        if (point == near.point).all() or (middle := terrain.visit(point)) is None:
            break
        if middle.value <= min(near.value, far.value):
            _learn(metric, line, (near, middle, far), cubic)
            return middle if middle.value < line.start.value else None
        near, far = (near, middle) if near.value <= far.value else (middle, far)
    lowest = min(near, far, key=lambda site: site.value)
    return lowest if lowest.value < line.start.value else None


def _learn(metric: Metric, line: _Line, sites: tuple[Site, Site, Site], cubic: _Cubic) -> None:
    """Dress with the gradient's rate of change at the middle site (6.1), if that can be trusted."""
    near, middle, far = sites
    move, length = line.between(near, far)
    ratio = cubic.back / (1 - cubic.back)
    if abs(float(move @ middle.gradient) * (ratio - 1 / ratio)) < cubic.root:  # (6.2)
        rate = (middle.gradient - near.gradient) * ratio + (far.gradient - middle.gradient) / ratio
        if metric.dress(move, length, rate):
            return
    move, length = line.between(line.start, middle)
    if not metric.dress(move, length, middle.gradient - line.start.gradient):
        metric.stretch(line.step, line.length, math.sqrt(length / line.length))
