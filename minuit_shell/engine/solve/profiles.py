"""The test of an error: one error away, with the others refitted, the height must rise by 1."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.bowl import moved_by, without
from minuit_shell.engine.solve.newton import Newton
from minuit_shell.engine.solve.survey import Survey
from minuit_shell.engine.solve.terrain import Spot, Terrain

_TOLERANCE = 0.003
_MOST_RETREATS = 4
_LEAST_SHARE = 0.05  # of an error: with less room than this, a side is not tested
_REFIT_ITERATIONS = 25


class Profiles(NamedTuple):
    """A row for each parameter, and a column each for the way down and the way up."""

    rises: Array  # as a share of what the parabola predicts; NaN where not tested
    moves: Array  # in all parameters, to where each rise was found


def take_profiles(
    terrain: Terrain, spot: Spot, survey: Survey, axes: Array, reach: float, low_enough: float
) -> Profiles:
    """Go `reach` errors either way in each parameter that the axes move.

    Refitting the others can only lower a rise, so it is spared where that is `low_enough`.
    """
    size, covariance = terrain.size, axes.T @ axes
    slots = np.flatnonzero(covariance.diagonal() > 0)
    columns = covariance[slots] / np.sqrt(covariance.diagonal()[slots])[:, np.newaxis]
    lines = np.stack([-columns, columns], axis=1).reshape(-1, size)
    shares, points, heights = go_out(terrain, spot, lines, reach)

    rises, moves = np.full((size, 2), math.nan), np.zeros((size, 2, size))
    for line in np.flatnonzero(np.isfinite(heights)).tolist():
        slot, expected = int(slots[line // 2]), shares[line] ** 2
        end = Spot(points[line], heights[line])
        if end.height - spot.height > low_enough * expected and len(axes) > 1:
            end = _refit(terrain, end, survey, without(axes, slot), _TOLERANCE * expected)
        rises[slot, line % 2] = (end.height - spot.height) / expected
        moves[slot, line % 2] = end.point - spot.point
    return Profiles(rises, moves)


def go_out(terrain: Terrain, spot: Spot, lines: Array, reach: float) -> tuple[Array, Array, Array]:
    """The share of each line that limits and undefined ground allow, its end, and the height."""
    room = np.where(lines > 0, terrain.upper, terrain.lower) - spot.point
    shares = np.minimum(np.where(lines != 0, room / lines, math.inf).min(axis=1), reach)
    points, heights = np.zeros_like(lines), np.full(len(lines), math.inf)
    pending = shares >= _LEAST_SHARE
    for _ in range(_MOST_RETREATS):
        points[pending] = terrain.clip(spot.point + shares[pending, np.newaxis] * lines[pending])
        heights[pending] = terrain.heights(points[pending])
        pending &= np.isinf(heights)
        shares[pending] /= 2
    return shares, points, heights


def _refit(terrain: Terrain, start: Spot, survey: Survey, axes: Array, tolerance: float) -> Spot:
    terrain.require(iteration := (len(axes) + 2) ** 2)
    with terrain.allowing(2 * _REFIT_ITERATIONS * iteration):
        spot = Newton(terrain, start, survey, ~moved_by(axes), axes).descend(tolerance).spot
    terrain.require(iteration)  # or the refit may have been cut short
    return spot
