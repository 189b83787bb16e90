"""The function as Davidon's method sees it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.fit import Fit
from minuit_shell.engine.gradient import take_gradient


class Site(NamedTuple):
    """An internal point, with the scaled function and its gradient there."""

    point: Array
    value: float
    gradient: Array
    fval: float  # the FCN itself, which scaling back would round


class OutOfCallsError(Exception):
    """The budget can run out at any depth."""


class Terrain:
    """Evaluates points within a budget, and keeps the bound on the function's least value."""

    def __init__(self, fit: Fit, budget: int, least_fval: float) -> None:
        self._fit = fit
        self._last_call = fit.calls + budget
        self.scale = 2 * fit.errordef
        self._floor = least_fval / self.scale  # the report's d
        self.lowest: Site | None = None

    def visit(self, point: Array, ceiling: float = math.inf) -> Site | None:
        """None if the function is undefined there, or too high to be worth a gradient."""
        fit = self._fit
        if fit.calls >= self._last_call:
            raise OutOfCallsError
        fval = fit.value_at(point.tolist())
        if not fval / self.scale < ceiling:
            return None
        fit.move_to(point.tolist())
        fit.fval = fval
        return self.survey()

    def survey(self) -> Site | None:
        """The fit's present point, whose value is known."""
        fit = self._fit
        if not take_gradient(fit):
            return None
        gradient = np.array([variable.gradient for variable in fit.free]) / self.scale
        if not np.isfinite(gradient).all():
            return None
        site = Site(np.array(fit.point), fit.fval / self.scale, gradient, fit.fval)
        if self.lowest is None or site.value < self.lowest.value:
            self.lowest = site
        return site

    def settle(self, site: Site) -> None:
        """Put the fit at a site."""
        self._fit.move_to(site.point.tolist())
        self._fit.fval = site.fval
        for variable, derivative in zip(self._fit.free, site.gradient.tolist(), strict=True):
            variable.gradient = derivative * self.scale

    def room(self, site: Site) -> float:
        """f − d, the largest fall to expect. A bound that proved false still gives a scale."""
        return max(abs(site.value - self._floor), 1.0)

    def double_room(self, old: Site, new: Site) -> None:
        self._floor = new.value - 2 * self.room(old)


def skew(start: Site, end: Site) -> float:
    """How far the function between two sites is from a parabola, as a share of its curvature."""
    step = end.point - start.point
    curvature = float(step @ (end.gradient - start.gradient))
    trapezium = 0.5 * float(step @ (start.gradient + end.gradient))
    return 6 * abs(end.value - start.value - trapezium) / curvature if curvature > 0 else math.inf
