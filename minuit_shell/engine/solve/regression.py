"""A least-squares parabola through many points, for an FCN that is rough.

A descent on such an FCN ends in a chance dip, and every difference from that one value is too
large. A staircase, as from a fixed sample of simulated events, is besides rougher over an error
than over the short pieces on which the survey measures noise.
"""

import math
import random
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.cost import CostFunction, Sample
from minuit_shell.engine.solve.quadratic_model import QuadraticModel, Stencil, whiten

MOST_REGRESSED_AXES = 30  # the design matrix has about 2n⁴ elements
_LEAST_RADIUS, _LARGEST_RADIUS = 0.5, 3.0  # in errors
_SCATTER_SHARE = 0.005  # of the rise at the radius
_LEAST_PAIRS, _PAIRS_PER_TERM = 200, 12
_MOST_PASSES = 5
_SETTLED = 0.5  # in errors: a pass that moves the vertex less is the last
_MOST_BEND = 1.6  # the inner points' curvature against that of all: 2 at a corner, 1/4 for x⁴
_VERTEX_RADII = (0.2, 0.2, 0.2, 0.3, 0.3)  # in errors
_VERTEX_POINTS, _ON_LEVEL = 40, 0.01


class Regression(NamedTuple):
    sample: Sample  # at the vertex, with a cost that is neither a dip nor a bump
    model: QuadraticModel
    scatter: float


def regress(function: CostFunction, sample: Sample, axes: Array) -> Regression | None:
    """None if no parabola describes the cost. The axes are a first guess at the errors."""
    draw, centre = random.Random(0), sample.point
    pairs = max(_LEAST_PAIRS, _PAIRS_PER_TERM * len(axes) * (len(axes) + 1) // 2)
    radius = _LARGEST_RADIUS
    for count in range(_MOST_PASSES):
        fitted = _fit(function, centre, axes, radius * _in_ball(draw, pairs, len(axes)))
        if fitted is None:
            return None
        level, model, scatter, is_parabolic = fitted
        axes, centre = model.axes, centre - model.slopes / 2 @ model.axes
        # What a parabola misses of a smooth FCN shrinks fast with the radius, and noise does not.
        enough = min(max(math.sqrt(scatter / _SCATTER_SHARE), _LEAST_RADIUS), _LARGEST_RADIUS)
        if count and model.white and model.edm < _SETTLED**2 and enough > radius * 2 / 3:
            break
        radius = enough if model.white else radius
    else:
        return None
    if not is_parabolic:
        return None
    typical = _typical_sample(function, draw, Sample(centre, level - model.edm), axes)
    if not math.isfinite(typical.cost):
        return None
    return Regression(typical, model._replace(slopes=np.zeros(len(axes))), scatter)


def _typical_sample(
    function: CostFunction, draw: random.Random, vertex: Sample, axes: Array
) -> Sample:
    """A point close to the vertex at which the FCN has the parabola's value, or nearly."""
    samples: list[Sample] = []
    for radius in _VERTEX_RADII:
        points = vertex.point + radius * _in_ball(draw, _VERTEX_POINTS, len(axes)) @ axes
        samples += map(Sample, points, function.costs(points).tolist())
        typical = min(samples, key=lambda sample: abs(sample.cost - vertex.cost))
        if abs(typical.cost - vertex.cost) < _ON_LEVEL:
            break
    return typical


def _fit(
    function: CostFunction, centre: Array, axes: Array, offsets: Array
) -> tuple[float, QuadraticModel, float, bool] | None:
    """The level, the model, the scatter, and whether the inner points have the same curvature."""
    above, below = (function.costs(centre + way * offsets @ axes) for way in (1, -1))
    defined = np.isfinite(above + below)
    if defined.mean() < 0.5:
        return None
    above, below, offsets = above[defined], below[defined], offsets[defined]
    squares = (offsets**2).sum(axis=1)
    means, inner = (above + below) / 2, squares < np.median(squares)
    level, curvature, scatter = _fit_even(offsets, means)
    # These cubic terms keep a skew from passing for a slope.
    odd_terms = np.hstack([offsets, offsets * squares[:, np.newaxis]])
    slopes = np.linalg.lstsq(odd_terms, (above - below) / 2)[0][: len(axes)].astype(float)
    stencil = Stencil(axes, slopes, curvature.diagonal(), np.zeros(len(axes), dtype=bool))
    model = whiten(stencil, curvature, 0.0)
    if model.signs.min() <= 0:
        return None
    ratios = np.linalg.eigvals(
        np.linalg.solve(curvature, _fit_even(offsets[inner], means[inner])[1])
    )
    is_parabolic = ((ratios.real > 1 / _MOST_BEND) & (ratios.real < _MOST_BEND)).all()
    return level, model, scatter, bool(is_parabolic)


def _fit_even(offsets: Array, means: Array) -> tuple[float, Array, float]:
    """The level, half the Hessian, and the scatter of a single value."""
    size, base = offsets.shape[1], means.min()
    rows, columns = np.triu_indices(size)
    terms = np.column_stack([np.ones(len(means)), offsets[:, rows] * offsets[:, columns]])
    factors = np.linalg.lstsq(terms, means - base)[0]
    curvature = np.zeros((size, size))
    curvature[rows, columns] = factors[1:] / 2
    misses = means - base - terms @ factors
    scatter = math.sqrt(2 * (misses @ misses) / (len(means) - len(factors)))
    return base + factors[0], curvature + curvature.T, scatter


def _in_ball(draw: random.Random, count: int, size: int) -> Array:
    """Random points within a radius of 1, few of them near the centre, which may be a dip."""
    directions = np.array([[draw.gauss() for _ in range(size)] for _ in range(count)])
    radii = np.sqrt((np.arange(count) + 0.5) / count)
    return np.asarray(directions * (radii / np.linalg.norm(directions, axis=1))[:, np.newaxis])
