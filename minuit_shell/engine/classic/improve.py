"""IMPROVE: Goldstein and Price's search for a lower minimum than the present one."""

import math
from collections.abc import Sequence

import numpy as np

from minuit_shell.engine.arithmetic import HUNDREDTH, TENTH, Array
from minuit_shell.engine.classic.migrad import migrad
from minuit_shell.engine.classic.minimize import minimize, prepare_minimum
from minuit_shell.engine.classic.simplex import Move, Polytope, simplex
from minuit_shell.engine.covariance import invert
from minuit_shell.engine.events import Caveat, Milestone
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.results import Quality, Status, Stop


def improve(fit: Fit, budget: int, preparation_tolerance: float) -> bool:
    """Make one attempt, and say whether it found a new minimum."""
    preparation = prepare_minimum(fit, budget, preparation_tolerance)
    if not fit.free:
        return False
    fit.ensure_value()
    fit.stamps.status = Status.UNCHANGED
    old = fit.copy()
    tolerance, last_call = TENTH * fit.errordef, fit.calls + budget

    radius = _explore(fit, old, last_call)
    if radius is not None:
        fit.fval = fit.value_at(fit.parameters.point)
        if _is_far(fit, old, radius):
            polish = simplex(fit, last_call - fit.calls, tolerance)
            if fit.fval < old.fval and _is_far(fit, old, TENTH):
                fit.matrix.doubt()
                fit.stamps.status = Status.NEW_MINIMUM
                fit.notify(Milestone.IMPROVE_NEW_MINIMUM)
                starved = any(d and d.stop is Stop.CALL_LIMIT for d in (preparation, polish))
                (migrad if starved else minimize)(fit, last_call - fit.calls, tolerance)
                return True
    _return_to_old_region(fit, old, abandon=radius is None or not fit.fval < old.fval)
    return False


def _return_to_old_region(fit: Fit, old: Fit, abandon: bool) -> None:
    if abandon:
        for variable, internal in zip(fit.free, old.parameters.point, strict=True):
            variable.internal, variable.step = internal, HUNDREDTH * variable.error
        fit.fval, fit.edm, fit.descent = old.fval, old.edm, old.descent
    fit.parameters.publish()
    fit.notify(Milestone.IMPROVE_RETURNED)
    fit.soft_reset()
    fit.notify(Milestone.IMPROVE_ENDED)
    fit.notify(Caveat.IMPROVE_DEGRADED_MATRIX)


def _is_far(fit: Fit, old: Fit, radius: float) -> bool:
    for variable, before in zip(fit.free, old.parameters.point, strict=True):
        variable.step = radius * variable.error
        if abs(variable.internal - before) > variable.step:
            return True
    return False


class _Quotient:
    """ψ = (f − f₀)/(the rise that the matrix predicts): the known minimum divided out."""

    def __init__(self, fit: Fit, old: Fit, curvature: Array) -> None:
        self._fit = fit
        self._minimum = np.array(old.parameters.point)
        self._fval = old.fval
        self._curvature = curvature

    def __call__(self, point: Sequence[float]) -> float:
        return self._divide(point, self._fit.value_at(point))

    def at_each(self, points: list[list[float]]) -> list[float]:
        fit = self._fit
        if not np.isfinite(points).all():
            return [self(point) for point in points]
        values = fit.objective.values(np.array(list(map(fit.parameters.external_point, points))))
        return [self._divide(*pair) for pair in zip(points, values.tolist(), strict=True)]

    @np.errstate(all="ignore")
    def _divide(self, point: Sequence[float], value: float) -> float:
        offset = self._minimum - point
        pull = self._curvature @ offset
        for variable, component in zip(self._fit.free, pull.tolist(), strict=True):
            variable.gradient = component  # overwritten: classic, and kept
        rise = float(pull @ offset)
        if not 0 < rise < math.inf:
            rise = 1.0
            self._fit.notify(Milestone.IMPROVE_BAD_MATRIX)
            self._fit.matrix.forget()
        return (value - self._fval) / rise


def _explore(fit: Fit, old: Fit, last_call: int) -> float | None:
    """Minimise ψ, which `fit.fval` holds meanwhile.

    Returns the distance, in errors, beyond which the end point counts as somewhere new, or None
    if the search came to nothing.
    """
    curvature = invert(fit.matrix.elements)
    if curvature is None or not math.isfinite(old.fval):
        fit.notify(Milestone.IMPROVE_BAD_MATRIX)
        return None
    quotient = _Quotient(fit, old, curvature)
    for variable in fit.free:
        variable.step = 2 * variable.error
        variable.internal += 2 * variable.step * (fit.settings.random() - 0.5)
    fit.notify(Milestone.IMPROVE_STARTED)

    polytope = _build(fit, quotient)
    previous_edm = fit.edm
    while fit.fval >= 0:
        if fit.matrix.quality < Quality.ACCURATE:
            return None
        if max(previous_edm, fit.edm) < TENTH * fit.fval:
            return 2.0
        previous_edm = fit.edm
        if fit.calls > last_call:
            return None
        if polytope.iterate(extrapolate=False) is Move.STUCK:
            polytope = _build(fit, quotient)
            previous_edm = fit.edm
    fit.notify(Milestone.IMPROVE_FOUND_LOWER)
    return TENTH


def _build(fit: Fit, quotient: _Quotient) -> Polytope:
    start = fit.parameters.point
    vertices = [start.copy() for _ in start]
    for slot, variable in enumerate(fit.free):
        vertices[slot][slot] -= variable.step * (fit.settings.random() - 0.5)
    at_start, *values = quotient.at_each([start, *vertices])
    polytope = Polytope(fit, quotient, [*vertices, start], [*values, at_start])
    fit.fval = fit.edm = polytope.values[polytope.best]
    return polytope
