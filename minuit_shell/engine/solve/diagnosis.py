"""DIAGNOSE: the examination that SOLVE makes of its own result, made of any point."""

from __future__ import annotations

import math

import numpy as np

from minuit_shell.engine.fit import Fit
from minuit_shell.engine.observations import Examination, Observation, Outset, Trait
from minuit_shell.engine.solve.examine import examine
from minuit_shell.engine.solve.survey import take_survey
from minuit_shell.engine.solve.terrain import OutOfCallsError, Terrain, quietly

# These say something only of a minimum.
_SHAPES = (Trait.NO_MINIMUM, Trait.FLAT, Trait.NOT_PARABOLIC, Trait.ASYMMETRIC, Trait.CORNER)


def diagnose(fit: Fit, budget: int, outset: Outset) -> Examination:
    """Examine the current point, and leave the fit as it is."""
    try:
        with quietly():
            return _examine_here(Terrain(fit, budget, outset))
    except np.linalg.LinAlgError:
        return Examination((Observation(Trait.ERRATIC),))
    except OutOfCallsError:
        return Examination((Observation(Trait.UNVERIFIED),))


def _examine_here(terrain: Terrain) -> Examination:
    spot = terrain.at(terrain.best.point)
    if terrain.failure:
        raise terrain.failure
    if not math.isfinite(spot.height):
        return Examination((Observation(Trait.UNDEFINED),))
    survey = take_survey(terrain, spot, terrain.steps)
    shape = examine(terrain, spot, survey)
    examination = Examination(tuple(shape.observations), shape.quotable_errors)
    fall = spot.height - terrain.best.height
    if fall <= survey.margin or examination.has(Trait.SADDLE):
        return examination
    moves = np.abs(terrain.best.point - spot.point) / survey.widths
    lower = Observation(Trait.NOT_MINIMUM, (int(moves.argmax()),), (fall,))
    others = (seen for seen in shape.observations if seen.trait not in _SHAPES)
    return Examination((lower, *others), np.full(terrain.size, math.nan))
