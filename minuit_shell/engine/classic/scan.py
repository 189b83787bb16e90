"""SCAN and CONTOUR: the FCN along one parameter, or over two, with the rest held still."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.classic.hesse import hesse
from minuit_shell.engine.events import CallsAhead, Caveat, Milestone, ScanOutsideLimits
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.parameters import Variable
from minuit_shell.engine.ranges import round_range
from minuit_shell.engine.results import Grid, Scan, Status


def scan(
    fit: Fit, variables: Sequence[Variable], points: int, span: tuple[float, float] | None
) -> list[Scan]:
    """Scan each parameter in turn, moving it to the lowest point found."""
    fit.ensure_value()
    fit.stamps.status = Status.NO_CHANGE
    scans = []
    count = points  # passed on from one parameter to the next: classic, and kept
    for variable in variables:
        if not fit.choose_axes(variable):
            continue
        bounds = variable.bounds
        if span or bounds.periodic:
            low, high = sorted(map(bounds.clip, span or (bounds.lower, bounds.upper)))
            spacing = (high - low) / (points - 1)
            if low >= high:
                fit.notify(ScanOutsideLimits(variable.number))
                continue
            if count < points:
                fit.notify(Caveat.SCAN_CUT_SHORT)
        else:
            low, _, spacing, bins = round_range(*_within_errors(fit, variable, 1.0), points)
            count = bins + 1
        scans.append(_scan_one(fit, variable, _ladder(low, spacing, count), spacing))
        fit.mark_sound()
    fit.notify(Milestone.SCAN_ENDED)
    return scans


def _scan_one(fit: Fit, variable: Variable, ladder: Array, spacing: float) -> Scan:
    # A point that rounding has pushed over a limit is put back; those truly beyond are dropped.
    ladder = ladder[np.abs(_inside(variable, ladder) - ladder) <= 0.5 * spacing]
    values = _inside(variable, ladder)
    fvals = _evaluate_with(fit, {variable.number: values}, counted=True)
    result = Scan(variable.number, (fit.parameters.value_of(variable), fit.fval), values, fvals)
    lowest = int(fvals.argmin())
    if fvals[lowest] < fit.fval:
        fit.parameters.values[variable.number - 1] = ladder[lowest]  # resync warns of an overshoot
        fit.fval, fit.stamps.status = float(fvals[lowest]), Status.IMPROVED
    fit.resync()
    fit.notify(result)
    return result


def map_grid(fit: Fit, x: Variable, y: Variable, width: float, cells: tuple[int, int]) -> Grid:
    """Evaluate the FCN over `width` errors either way. The calls are not counted, as of old."""
    if not fit.matrix.quality:
        hesse(fit)
        fit.mark_sound()
    (left, right), (bottom, top) = _within_errors(fit, x, width), _within_errors(fit, y, width)
    columns, rows = cells
    x_edges = left + np.arange(columns + 1) * ((right - left) / columns)
    y_edges = _ladder(top, -(top - bottom) / rows, rows + 1)
    fit.ensure_value()
    xs, ys = np.meshgrid(_inside(x, x_edges), _inside(y, y_edges))
    fvals = _evaluate_with(fit, {x.number: xs.ravel(), y.number: ys.ravel()}, counted=False)
    grid = Grid(
        numbers=(x.number, y.number),
        centre=(fit.parameters.value_of(x), fit.parameters.value_of(y)),
        x_edges=x_edges,
        y_edges=y_edges,
        fvals=fvals.reshape(len(y_edges), len(x_edges)),
        fval=fit.fval,
        errordef=fit.errordef,
    )
    fit.notify(grid)
    return grid


def _evaluate_with(fit: Fit, columns: dict[int, Array], *, counted: bool) -> Array:
    """The FCN at the present point, with the numbered parameters running through given values."""
    base, fvals = fit.parameters.values_within_limits(), np.empty(min(map(len, columns.values())))
    fit.notify(CallsAhead(len(fvals)))
    for part in fit.objective.chunks(len(fvals), len(base)):
        points = np.tile(base, (len(fvals[part]), 1))
        for number, values in columns.items():
            points[:, number - 1] = values[part]
        fvals[part] = fit.objective.values(points, counted=counted)
    return fvals


def _inside(variable: Variable, values: Array) -> Array:
    return np.clip(values, variable.bounds.lower, variable.bounds.upper)


def _within_errors(fit: Fit, variable: Variable, width: float) -> tuple[float, float]:
    value, reach = variable.bounds.clip(fit.parameters.value_of(variable)), width * variable.error
    if not math.isfinite(4 * (abs(value) + reach)) or value + reach == value:
        reach = 0.1 * abs(value) or 1.0  # the error is useless as a scale
    return variable.bounds.clip(value - reach), variable.bounds.clip(value + reach)


def _ladder(start: float, spacing: float, count: int) -> Array:
    """Positions by repeated addition, which rounds as MINUIT does."""
    return np.array(list(itertools.accumulate([spacing] * (count - 1), initial=start)))
