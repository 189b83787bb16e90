"""DIAGNOSE: the examination that SOLVE makes of its own result, made of any point."""

from __future__ import annotations

import math

import numpy as np

from minuit_shell.engine.fit import Fit
from minuit_shell.engine.observations import Examination, Observation, Outset, Trait
from minuit_shell.engine.solve.cost import CostFunction, OutOfCallsError, quietly
from minuit_shell.engine.solve.examine import examine
from minuit_shell.engine.solve.survey import take_survey

# These say something only of a minimum.
_SHAPES = (Trait.NO_MINIMUM, Trait.FLAT, Trait.NOT_PARABOLIC, Trait.ASYMMETRIC, Trait.CORNER)


def diagnose(fit: Fit, budget: int, outset: Outset) -> Examination:
    """Examine the current point, and leave the fit as it is."""
    try:
        with quietly():
            return _examine_here(CostFunction(fit, budget, outset))
    except np.linalg.LinAlgError:
        return Examination((Observation(Trait.ERRATIC),))
    except OutOfCallsError:
        return Examination((Observation(Trait.UNVERIFIED),))


def _examine_here(function: CostFunction) -> Examination:
    sample = function.at(function.best.point)
    if function.failure:
        raise function.failure
    if not math.isfinite(sample.cost):
        return Examination((Observation(Trait.UNDEFINED),))
    survey = take_survey(function, sample, function.steps)
    shape = examine(function, sample, survey)
    examination = Examination(tuple(shape.observations), shape.quotable_errors)
    fall = sample.cost - function.best.cost
    if fall <= survey.margin or examination.has(Trait.SADDLE):
        return examination
    moves = np.abs(function.best.point - sample.point) / survey.widths
    lower = Observation(Trait.NOT_MINIMUM, (int(moves.argmax()),), (fall,))
    others = (seen for seen in shape.observations if seen.trait not in _SHAPES)
    return Examination((lower, *others), np.full(function.size, math.nan))
