"""Leaving a sound state behind when a method is cut short, or starts where the FCN is undefined."""

import math

from minuit_shell.engine.events import Concern
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.results import Descent, Status, Stop

_NEW_MINIMUM_GAIN = 0.01  # in units of ERRORDEF
_ESCAPE_DISTANCES = (1.0, 0.1, 3.0, 10.0, 100.0)  # in errors


def recover(fit: Fit, minimiser: str | None, first_call: int, *, interrupted: bool) -> None:
    """A `minimiser` keeps any gain; other work keeps only what would count as a new minimum."""
    _return_to_sound_state(fit, 0.0 if minimiser else _NEW_MINIMUM_GAIN * fit.errordef)
    fit.stamps.status = Status.INTERRUPTED if interrupted else Status.FAILED
    if minimiser:
        stop = Stop.INTERRUPTED if interrupted else Stop.FAILED
        fit.descent = Descent(minimiser, stop, fit.fval, fit.edm, 0.0, fit.calls - first_call)
        fit.converged = False


def _return_to_sound_state(fit: Fit, least_gain: float) -> None:
    """Return to the last sound state, then move to the lowest point seen since, if worthwhile."""
    if fit.last_sound is None:
        return
    fit.adopt(fit.last_sound)
    lowest, point = fit.objective.lowest_value, fit.objective.lowest_point
    first_of_minimisation = math.isnan(fit.fval) and not least_gain
    if point is None or not (lowest < fit.fval - least_gain or first_of_minimisation):
        return
    fit.parameters.values = point.copy()
    fit.resync()
    fit.fval, fit.edm, fit.converged = lowest, math.inf, False
    fit.soft_reset()


def reach_finite_value(fit: Fit, origin: str) -> bool:
    """If the FCN is undefined at the point, look along each axis for a place where it is not."""
    if math.isfinite(fit.fval):
        return True
    fit.report(Concern.NOT_FINITE, origin)
    start = fit.parameters.point
    lengths = [variable.to_internal_length(variable.error) for variable in fit.free]
    axes = [[length * (i == j) for j in range(len(start))] for i, length in enumerate(lengths)]
    for distance in _ESCAPE_DISTANCES:
        for direction in (*axes, lengths):
            for reach in (distance, -distance):
                point = [x + reach * d for x, d in zip(start, direction, strict=True)]
                value = fit.value_at(point)
                if math.isfinite(value):
                    fit.parameters.move_to(point)
                    fit.fval = value
                    return True
    return False
