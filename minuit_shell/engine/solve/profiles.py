"""The test of an error: one error away, with the others refitted, the cost must rise by 1."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.cost import CostFunction, Sample
from minuit_shell.engine.solve.levenberg_marquardt import levenberg_marquardt
from minuit_shell.engine.solve.newton import ALWAYS_MEASURED, Newton
from minuit_shell.engine.solve.quadratic_model import moved_by, without
from minuit_shell.engine.solve.survey import Survey

_TOLERANCE = 0.003
_MOST_RETREATS = 4
_LEAST_SHARE = 0.05  # of an error: with less room than this, a side is not tested
_REFIT_ITERATIONS = 25
_LEAST_PROGRESS, _WINDOW = 0.03, 4  # a refit must lower the rise by this share in so many steps


class Profiles(NamedTuple):
    """A row for each parameter, and a column each for the way down and the way up."""

    rises: Array  # as a share of what the parabola predicts; NaN where not tested
    moves: Array  # in all parameters, to where each rise was found


def take_profiles(
    function: CostFunction,
    sample: Sample,
    survey: Survey,
    axes: Array,
    reach: float,
    low_enough: float,
) -> Profiles:
    """Go `reach` errors either way in each parameter that the axes move.

    Refitting the others can only lower a rise, so it is spared where that is `low_enough`.
    """
    size, covariance = function.size, axes.T @ axes
    slots = np.flatnonzero(covariance.diagonal() > 0)
    columns = covariance[slots] / np.sqrt(covariance.diagonal()[slots])[:, np.newaxis]
    lines = np.stack([-columns, columns], axis=1).reshape(-1, size)
    shares, points, costs = go_out(function, sample, lines, reach)

    rises, moves = np.full((size, 2), math.nan), np.zeros((size, 2, size))
    for line in np.flatnonzero(np.isfinite(costs)).tolist():
        slot, expected = int(slots[line // 2]), shares[line] ** 2
        end = Sample(points[line], costs[line])
        refuted = function.best.cost < sample.cost - survey.margin  # so no rise matters any more
        if end.cost - sample.cost > low_enough * expected and len(axes) > 1 and not refuted:
            goal = _Goal(sample.cost, expected, low_enough)
            end = _refit(function, end, survey, without(axes, slot), goal)
        rises[slot, line % 2] = (end.cost - sample.cost) / expected
        moves[slot, line % 2] = end.point - sample.point
    return Profiles(rises, moves)


def go_out(
    function: CostFunction, sample: Sample, lines: Array, reach: float
) -> tuple[Array, Array, Array]:
    """The share of each line that limits and undefined regions allow, its end, and the cost."""
    room = np.where(lines > 0, function.upper, function.lower) - sample.point
    shares = np.minimum(np.where(lines != 0, room / lines, math.inf).min(axis=1), reach)
    points, costs = np.zeros_like(lines), np.full(len(lines), math.inf)
    pending = shares >= _LEAST_SHARE
    for _ in range(_MOST_RETREATS):
        points[pending] = function.clip(sample.point + shares[pending, np.newaxis] * lines[pending])
        costs[pending] = function.costs(points[pending])
        pending &= np.isinf(costs)
        shares[pending] /= 2
    return shares, points, costs


class _Goal(NamedTuple):
    base: float  # the cost at the minimum
    expected: float  # the parabola's rise
    low_enough: float  # as a share of that

    def stopping_rule(self, size: int) -> Callable[[Sample], bool]:
        """Says of each iterate in turn whether the rise has vanished, or has ceased to fall.

        A large fit has many refits to pay for, so there a rise need only be low enough.
        """
        least = self.low_enough if size > ALWAYS_MEASURED else _TOLERANCE
        rises = deque[float](maxlen=_WINDOW + 1)

        def is_clear(sample: Sample) -> bool:
            rises.append(sample.cost - self.base)
            slow = len(rises) > _WINDOW and rises[-1] > (1 - _LEAST_PROGRESS) * rises[0]
            return slow or rises[-1] < least * self.expected

        return is_clear


def _refit(
    function: CostFunction, sample: Sample, survey: Survey, axes: Array, goal: _Goal
) -> Sample:
    held = ~moved_by(axes)
    function.require(iteration := (len(axes) + 2) ** 2)
    with function.allowing(2 * _REFIT_ITERATIONS * iteration):
        if function.has_pulls:
            sample = levenberg_marquardt(
                function, sample, survey, goal.stopping_rule(len(axes)), held
            )
        if sample.cost - goal.base > goal.low_enough * goal.expected:
            newton = Newton(function, sample, survey, held, axes)
            sample = newton.descend(
                _TOLERANCE * goal.expected, goal.stopping_rule(len(axes))
            ).sample
    function.require(iteration)  # or the refit may have been cut short
    return sample
