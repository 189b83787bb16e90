"""Checking a parameter's definition, and deriving its first internal steps."""

import math

from minuit_shell import capacity
from minuit_shell.engine.arithmetic import TENTH, clamp
from minuit_shell.engine.bounds import UNBOUNDED, Bounds, make_bounds
from minuit_shell.engine.events import Concern
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.parameters import Variable
from minuit_shell.errors import InputError
from minuit_shell.session.messages import Defined

ORIGIN = "PARAM DEF"
_WIDEST_RANGE = 1e7
_SMALLEST_STEP, _LARGEST_STEP = 1e-150, 1e150  # their squares must be representable


def default_step(value: float) -> float:
    return 0.1 * abs(value) or 0.1


def check_definition(definition: Defined) -> None:
    number, name, value, step, given_limits = definition
    if not 1 <= number <= capacity.PARAMETER_NUMBER:
        raise InputError(
            f"parameter numbers run from 1 to {capacity.PARAMETER_NUMBER}, not {number}"
        )
    if not name.isprintable():
        raise InputError(f"the name {name!r} holds a control character")
    if not (math.isfinite(value) and math.isfinite(step)):
        raise InputError(f"the value and step of {name} must be finite")
    if step > 0 and given_limits:
        bounds_between(*given_limits)


def bounds_between(first: float, second: float) -> Bounds:
    """The transformation for two limits in either order."""
    if math.isnan(first) or math.isnan(second):
        raise InputError("a limit cannot be NaN")
    if first == second:
        raise InputError(f"both limits are {first:g}; for a constant, give a step of 0")
    bounds = make_bounds(min(first, second), max(first, second))
    if bounds.periodic and math.isinf(2 * (second - first)):
        raise InputError("the limits are too far apart; write inf for a side with no limit")
    return bounds


def review_limits(fit: Fit, definition: Defined) -> Bounds:
    """The transformation for a definition, with the classic warnings about it."""
    if definition.step <= 0 or definition.limits is None:
        return UNBOUNDED
    bounds = bounds_between(*definition.limits)
    if definition.limits[1] < definition.limits[0]:
        fit.report(Concern.LIMITS_REVERSED, ORIGIN, definition.number)
    if bounds.periodic and bounds.upper - bounds.lower > _WIDEST_RANGE:
        fit.report(Concern.LIMITS_TOO_WIDE, ORIGIN, definition.number)
    if bounds.clip(definition.value) != definition.value:
        fit.report(Concern.START_OUTSIDE_LIMITS, ORIGIN, definition.number)
    elif definition.value in (bounds.lower, bounds.upper):
        fit.report(Concern.START_AT_LIMIT, ORIGIN, definition.number)
    return bounds


def new_variable(fit: Fit, definition: Defined, bounds: Bounds) -> Variable:
    """Guess the derivatives by supposing that one step raises the FCN by ERRORDEF."""
    number, error = definition.number, definition.step
    resolution = fit.settings.resolution
    internal, value = fit.convert(number, bounds, definition.value, error)
    if bounds.periodic:  # only the sine warns of a step that crosses a limit
        above, _ = fit.convert(number, bounds, value + error, error)
        below, _ = fit.convert(number, bounds, value - error, error)
    else:
        above, _ = bounds.internal(value + error, error, resolution)
        below, _ = bounds.internal(value - error, error, resolution)
    least_probe = 8 * resolution * abs(internal)
    step = 0.5 * (abs(above - internal) + abs(below - internal)) or least_probe  # lost in rounding
    step = clamp(step, _SMALLEST_STEP, _LARGEST_STEP)
    curvature = 2 * fit.errordef / (step * step)
    probe = max(least_probe, TENTH * step)
    if bounds.periodic:
        probe = min(probe, 0.5)
    return Variable(number, bounds, internal, error, step, curvature * step, curvature, probe)
