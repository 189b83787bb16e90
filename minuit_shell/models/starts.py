"""Start values and steps from the data.

A search by least squares, on at most a few thousand points, finds the region of the minimum.
Steps of Fisher's scoring on the model's own FCN then lead close to it.
"""

import math

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.models.costs import Events, LeastSquares, Model
from minuit_shell.models.projection import Points, Projection, damped_steps
from minuit_shell.models.quadrature import panels_over
from minuit_shell.models.roles import roles_in
from minuit_shell.models.search import Search

_MOST_POINTS = 3000
_FIRST_GUESS = 0.5
_ITERATIONS = 40
_CLOSE_ENOUGH = 0.01  # the gain of a last step, in units of the variance of a residual
_LIFTS = (0.03, 0.1, 0.3, 1.0, 3.0, 10.0)  # in errors of the points


@np.errstate(all="ignore")
def estimate(model: Model, given: Array, movable: list[int]) -> tuple[Array, Array]:
    """Values for those that are NaN in `given`, and a step for each; NaN if the data tell none.

    The `movable` among the others keep their values too, but the search does not rely on them.
    """
    new = np.flatnonzero(np.isnan(given)).tolist()
    wanted = [place for place in new if place in model.expected.parameters]
    values = np.where(np.isnan(given), _FIRST_GUESS, given)
    points, formula = _points_of(model, np.nan_to_num(given)), model.expected
    if wanted:
        loose = [place for place in movable if place in formula.parameters]
        projection = Projection(formula, points, sorted([*wanted, *loose]))
        curved = [place for place in wanted if place not in projection.solved]
        found = Search(projection, roles_in(formula, curved)).best(values).values[wanted]
        values[wanted] = np.where(np.isfinite(found), found, _FIRST_GUESS)
        values = descend(model, _within_domain(model, points, values, wanted), wanted)
    # Each step raises the FCN by 1 while the others stand still, which is what MINUIT supposes.
    sizes = np.linalg.norm(model.sensitivities(values), axis=0)
    steps = math.sqrt(variance_of(model, values, len(values))) / sizes
    steps[~((steps > 0) & (steps < math.inf))] = math.nan
    return _rounded(model, values, steps, new), np.array([float(f"{s:.2g}") for s in steps])


@np.errstate(all="ignore")
def descend(model: Model, values: Array, moving: list[int]) -> Array:
    """Move these parameters towards the nearest minimum."""
    lowest = model.value(values)
    for _ in range(_ITERATIONS if moving and math.isfinite(lowest) else 0):
        matrix, descent = (
            model.sensitivities(values)[:, moving],
            -model.gradient(values)[moving] / 2,
        )
        if not (np.isfinite(matrix).all() and np.isfinite(descent).all()):
            break
        before = lowest
        for step in damped_steps(matrix, descent):
            tried = values.copy()
            tried[moving] += step
            if -math.inf < (value := model.value(tried)) < lowest:
                values, lowest = tried, value
                break
        if before - lowest <= _CLOSE_ENOUGH * variance_of(model, values, len(moving)):
            break
    return values


def variance_of(model: Model, values: Array, free: int) -> float:
    """That of a residual: 1, unless the errors are unknown."""
    if model.has_errors:
        return 1.0
    return max(model.value(values) / max(model.rows - free, 1), least_variance(model))


def least_variance(model: Model) -> float:
    """For data that lie on the curve: a scatter that still stands well above the rounding."""
    return float(1e-11 * np.abs(model.sample.observed).max() or 1) ** 2


def _points_of(model: Model, values: Array) -> Points:
    observed = model.sample.observed
    if isinstance(model, Events):
        count = int(np.clip(math.sqrt(model.rows), 8, 150))
        starts, widths = panels_over(model.region, observed, count)
        counts = np.bincount(
            np.maximum(starts.searchsorted(observed, "right") - 1, 0), None, len(starts)
        )
        # An edge that lies on an event makes slivers of bins, whose densities mean nothing.
        kept = (counts > 2) | (widths > 0.1 * np.median(widths))
        centres, widths, heights = (starts + widths / 2)[kept], widths[kept], counts[kept]
        weights = widths / _errors_of(heights.astype(float), widths)
        return Points({model.column: centres}, heights / widths, weights)
    if isinstance(model, LeastSquares):
        errors = model.errors(values)
        errors = errors if ((errors > 0) & (errors < math.inf)).all() else np.ones(model.rows)
    else:
        abscissae = [model.sample.columns[name] for name in sorted(model.expected.columns)]
        order, errors = np.lexsort([np.arange(model.rows), *abscissae]), np.empty(model.rows)
        errors[order] = _errors_of(observed[order], np.ones(model.rows))
    rows = np.arange(model.rows)
    if model.rows > _MOST_POINTS:  # at random, lest a stride beat with the order of the rows
        rows = np.random.default_rng(0).choice(rows, _MOST_POINTS, replace=False)
    columns = {name: column[rows] for name, column in model.sample.columns.items()}
    return Points(columns, observed[rows], 1 / errors[rows])


def _errors_of(counts: Array, widths: Array) -> Array:
    """Of bins in order. By its own count alone, a bin that is empty by chance would be a dip."""
    sums, spans = (np.convolve(each, np.ones(5))[2:-2] for each in (counts, widths))
    return np.asarray(np.sqrt((counts + 3 * widths * sums / spans) / 4 + 0.5))


def _within_domain(model: Model, points: Points, values: Array, wanted: list[int]) -> Array:
    """Solve for the linear parameters. A likelihood needs a curve above 0, so it may be lifted."""
    first = None
    for lift in (0.0, *_LIFTS):
        lifted = points._replace(heights=points.heights + lift * np.median(1 / points.weights))
        tried = Projection(model.expected, lifted, wanted).trial(values).values
        if math.isfinite(model.value(tried)):
            return tried
        first = tried if first is None else first
    assert first is not None
    return first if np.isfinite(first).all() else values


def _rounded(model: Model, values: Array, steps: Array, places: list[int]) -> Array:
    """To the second digit of each step. On the very minimum, MIGRAD would find no improvement."""
    rounded = values.copy()
    for place in (place for place in places if steps[place] > 0):
        digits, value = 1 - math.floor(math.log10(steps[place])), float(values[place])
        is_on_it = abs(round(value, digits) - value) < 0.1 * 10.0**-digits
        rounded[place] = round(value + is_on_it * 10.0**-digits, digits) + 0.0
    return rounded if math.isfinite(model.value(rounded)) else values
