"""Going down to the nearest minimum, by whichever method makes headway."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.crawl import crawl
from minuit_shell.engine.solve.newton import Landing, Newton
from minuit_shell.engine.solve.squares import descend_by_pulls
from minuit_shell.engine.solve.survey import Survey, take_survey
from minuit_shell.engine.solve.terrain import Mask, Spot, Terrain, is_bottomless

_EDM_GOAL = 1e-9  # in a curved valley the least slope across it changes the curvature along it
_CRAWL_GOAL = 1e-6
NEGLIGIBLE = 1e-3  # a fall in height that moves no parameter by more than 3 % of its error
_MOST_ROUNDS, _MOST_ITERATIONS = 12, 300


class Rest(NamedTuple):
    """Where a descent has ended."""

    spot: Spot
    survey: Survey
    axes: Array
    settled: bool  # False if it was still gaining when its time was up


def iteration_cost(size: int) -> int:
    """Roughly the calls in one Newton step, most Hessians of a large fit being updates."""
    return (min(size, 10) + 1) * (size + 2)


def settle(terrain: Terrain, spot: Spot, widths: Array) -> Rest:
    """Survey and descend in turn, since scales and noise change on the way down."""
    survey = take_survey(terrain, spot, widths)
    axes = np.zeros((0, terrain.size))
    last_call = terrain.spent + _MOST_ITERATIONS * iteration_cost(terrain.size)

    def is_late(_: Spot) -> bool:
        return terrain.spent > last_call

    for attempt in itertools.count():
        before = spot
        spot, axes, converged = descend(
            terrain, spot, survey, _EDM_GOAL, axes if attempt else None, is_late
        )
        noise = survey.noise_at(spot.height)
        if is_bottomless(spot):
            return Rest(spot, survey, axes, settled=True)
        if attempt and (not converged or survey.walled.any()) and not is_late(spot):
            directions = np.diag(survey.widths)[~survey.unused] if survey.walled.any() else axes
            spot = crawl(terrain, spot, directions, max(_CRAWL_GOAL, 4 * noise))
        survey, fall = take_survey(terrain, spot, survey.widths), before.height - spot.height
        if is_late(spot) or attempt == _MOST_ROUNDS:
            break
        if attempt and fall < max(NEGLIGIBLE / 10, 6 * noise):
            return Rest(spot, survey, axes, settled=True)
    return Rest(spot, survey, axes, settled=fall < survey.margin)


def descend(
    terrain: Terrain,
    spot: Spot,
    survey: Survey,
    tolerance: float,
    axes: Array | None = None,
    done: Callable[[Spot], bool] | None = None,
) -> Landing:
    """Descend once. Without axes from an earlier descent, any residuals lead the way."""
    if terrain.has_pulls and axes is None:
        spot = descend_by_pulls(terrain, spot, survey, done)
    held = survey.unused | survey.walled
    return Newton(terrain, spot, survey, held, fitting_axes(axes, ~held)).descend(tolerance, done)


def fitting_axes(axes: Array | None, moving: Mask) -> Array | None:
    """The axes, if they move just these parameters."""
    return axes if axes is not None and np.array_equal(axes.any(axis=0), moving) else None
