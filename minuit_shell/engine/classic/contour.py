"""MNCONTOUR: the line on which the profile over two parameters has risen by ERRORDEF."""

import math

from minuit_shell.engine.arithmetic import TWENTIETH, divide
from minuit_shell.engine.classic.crossing import FARTHEST, Allowance, Ray, find_crossing
from minuit_shell.engine.classic.minimize import prepare_minimum
from minuit_shell.engine.classic.minos import analyse, return_to
from minuit_shell.engine.events import (
    Advance,
    Caveat,
    Concern,
    ContourStarted,
    Debug,
    DebugCurve,
    Milestone,
)
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.parameters import Variable
from minuit_shell.engine.results import Contour, Crossing, Status

Point = tuple[float, float]


def trace_contour(
    fit: Fit, x: Variable, y: Variable, count: int, tolerance: float | None = None
) -> Contour:
    """Find the four extreme points by MINOS, then keep splitting the longest chord."""
    tolerance = TWENTIETH * fit.errordef if tolerance is None else tolerance
    allowance = Allowance(100 * (count + 5) * (len(fit.free) + 1), tolerance)
    first_call = fit.calls
    prepare_minimum(fit, *allowance)
    centre, fval = (fit.parameters.value_of(x), fit.parameters.value_of(y)), fit.fval
    fit.stamp("MNContou", since=first_call)
    fit.notify(ContourStarted(count, [v.number for v in fit.free if v is not x and v is not y]))

    points = _extreme_points(fit, x, y, allowance)
    if points:
        minimum = fit.copy()
        fit.fix(x)
        fit.fix(y)
        _fill_in(fit, (x, y), points, count, allowance)
    contour = Contour(
        (x.number, y.number),
        centre,
        points,
        fval,
        fit.errordef,
        len(points) == count,
        (x.minos, y.minos),
    )
    if points:
        fit.stamps.status = Status.SUCCESSFUL if contour.complete else Status.INCOMPLETE
        fit.notify(contour)
        fit.release(y, temporary=True)
        fit.release(x, temporary=True)
        return_to(fit, minimum)
    else:
        fit.stamps.status = Status.FAILED
        fit.notify(Milestone.CONTOUR_NO_START)
    # Even after a new minimum, where the internal point and `fval` stay: classic, and kept.
    fit.parameters.set_value(x, centre[0])
    fit.parameters.set_value(y, centre[1])
    fit.stamp("MNContou", since=first_call)
    return contour


def _extreme_points(fit: Fit, x: Variable, y: Variable, allowance: Allowance) -> list[Point]:
    """Left, bottom, right and top; or none at all."""
    horizontal = _extremes_of(fit, x, y, allowance)
    vertical = horizontal and _extremes_of(fit, y, x, allowance)
    if not vertical:
        return []
    (left, right), (bottom, top) = horizontal, vertical
    points = [left, (bottom[1], bottom[0]), right, (top[1], top[0])]
    if Debug.CROSSING in fit.settings.debug:
        fit.notify(DebugCurve(Debug.CROSSING, points))
    return points


def _extremes_of(fit: Fit, along: Variable, across: Variable, allowance: Allowance) -> list[Point]:
    best, error = fit.parameters.value_of(along), along.error
    analysis = analyse(fit, fit.free.index(along), allowance)
    if analysis.found_new_minimum:
        fit.notify(Caveat.CONTOUR_NEW_MINIMUM)
        return []
    points = []
    for sign, side in zip((-1, +1), analysis.error, strict=True):
        if side.outcome is Crossing.AT_LIMIT:
            limit = along.bounds.upper if sign > 0 else along.bounds.lower
            extreme = limit if math.isfinite(limit) else best + sign * FARTHEST * error
            fit.report(Concern.CONTOUR_SQUEEZED, "MNContour")
        elif side.offset is not None and sign * side.offset > 0:
            extreme = best + side.offset
        else:
            return []
        points.append((extreme, analysis.end_points[sign].item(across.number - 1)))
    return points


def _fill_in(
    fit: Fit, axes: tuple[Variable, Variable], points: list[Point], count: int, allowance: Allowance
) -> None:
    left, bottom, right, top = points
    scales = divide(1, right[0] - left[0]), divide(1, top[1] - bottom[1])
    fval = fit.fval
    while len(points) < count:
        fit.notify(Advance(len(points), count))
        chords = list(zip(points, [*points[1:], points[0]], strict=True))
        lengths = [_squared_length(*chord, scales) for chord in chords]
        longest = max(range(len(chords)), key=lengths.__getitem__)
        for share in (0.5, 0.75):
            rays = _normal_rays(axes, *chords[longest], share, scales)
            fit.fval = fval
            outcome, position = find_crossing(fit, rays, allowance)
            if outcome in (Crossing.FOUND, Crossing.AT_LIMIT):
                points.insert(longest + 1, (rays[0].at(position), rays[1].at(position)))
                break
            if share == 0.5:
                fit.report(Concern.NO_MIDPOINT, "MNContour")
        else:
            fit.notify(Caveat.CONTOUR_LOST_POINTS)
            return


def _squared_length(start: Point, end: Point, scales: Point) -> float:
    dx, dy = scales[0] * (start[0] - end[0]), scales[1] * (start[1] - end[1])
    return dx * dx + dy * dy


def _normal_rays(
    axes: tuple[Variable, Variable], start: Point, end: Point, share: float, scales: Point
) -> list[Ray]:
    """Outwards from a point on a chord. The normal ignores the scales: classic, and kept."""
    normal = end[1] - start[1], start[0] - end[0]
    length = max(abs(normal[0] * scales[0]), abs(normal[1] * scales[1]))
    return [
        Ray(axis, share * a + (1 - share) * b, normal[i] / length if length > 0 else 0.0)
        for i, (axis, a, b) in enumerate(zip(axes, start, end, strict=True))
    ]
