"""Going down to the nearest minimum, by whichever method makes headway."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.solve.crawl import crawl
from minuit_shell.engine.solve.newton import Landing, Newton
from minuit_shell.engine.solve.squares import descend_by_pulls
from minuit_shell.engine.solve.survey import Survey, take_survey
from minuit_shell.engine.solve.terrain import Mask, Spot, Terrain

EDM_GOAL = 1e-7
NEGLIGIBLE = 1e-3  # a fall in height that moves no parameter by more than 3 % of its error
_MOST_ROUNDS = 12


class Rest(NamedTuple):
    """Where a descent has ended."""

    spot: Spot
    survey: Survey
    axes: Array | None


def settle(terrain: Terrain, spot: Spot, widths: Array) -> Rest:
    """Survey and descend in turn, since scales and noise change on the way down."""
    survey, axes = take_survey(terrain, spot, widths), None
    for attempt in range(_MOST_ROUNDS):
        before = spot
        spot, axes, converged = descend(
            terrain, spot, survey, EDM_GOAL, axes, terrain.is_bottomless
        )
        if terrain.is_bottomless(spot):
            break
        noise = survey.noise_at(spot.height)
        if attempt and (not converged or survey.walled.any()):
            directions = np.diag(survey.widths)[~survey.unused] if survey.walled.any() else axes
            spot = crawl(terrain, spot, directions, max(10 * EDM_GOAL, 4 * noise))
        survey = take_survey(terrain, spot, survey.widths)
        if attempt and before.height - spot.height < max(NEGLIGIBLE / 10, 6 * noise):
            break
    return Rest(spot, survey, axes)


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
