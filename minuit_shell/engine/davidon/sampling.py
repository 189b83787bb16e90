"""The function as Davidon's method sees it."""

import math
from typing import NamedTuple

import numpy as np

from minuit_shell.engine.arithmetic import Array
from minuit_shell.engine.classic.gradient import take_gradient
from minuit_shell.engine.fit import Fit


class Sample(NamedTuple):
    """An internal point, with the scaled function and its gradient there."""

    point: Array
    value: float
    gradient: Array
    fval: float  # the FCN itself, which scaling back would round


class OutOfCallsError(Exception):
    """The budget can run out at any depth."""


class Sampler:
    """Evaluates points within a budget, and keeps the bound on the function's least value."""

    def __init__(self, fit: Fit, budget: int, least_fval: float) -> None:
        self._fit = fit
        self._last_call = fit.calls + budget
        self.scale = 2 * fit.errordef
        self._floor = least_fval / self.scale  # the report's d
        self.lowest: Sample | None = None

    def visit(self, point: Array, ceiling: float = math.inf) -> Sample | None:
        """None if the function is undefined there, or too high to be worth a gradient."""
        fit = self._fit
        if fit.calls >= self._last_call:
            raise OutOfCallsError
        fval = fit.value_at(point.tolist())
        if not fval / self.scale < ceiling:
            return None
        fit.parameters.move_to(point.tolist())
        fit.fval = fval
        return self.here()

    def here(self) -> Sample | None:
        """The fit's present point, whose value is known."""
        fit = self._fit
        if not take_gradient(fit):
            return None
        gradient = np.array([variable.gradient for variable in fit.free]) / self.scale
        if not np.isfinite(gradient).all():
            return None
        sample = Sample(np.array(fit.parameters.point), fit.fval / self.scale, gradient, fit.fval)
        if self.lowest is None or sample.value < self.lowest.value:
            self.lowest = sample
        return sample

    def settle(self, sample: Sample) -> None:
        """Put the fit at a sample."""
        self._fit.parameters.move_to(sample.point.tolist())
        self._fit.fval = sample.fval
        for variable, derivative in zip(self._fit.free, sample.gradient.tolist(), strict=True):
            variable.gradient = derivative * self.scale

    def headroom(self, sample: Sample) -> float:
        """f − d, the largest fall to expect. A bound that proved false still gives a scale."""
        return max(abs(sample.value - self._floor), 1.0)

    def double_headroom(self, old: Sample, new: Sample) -> None:
        self._floor = new.value - 2 * self.headroom(old)


def skew(start: Sample, end: Sample) -> float:
    """How far the function between two samples is from a parabola, as a share of its curvature."""
    step = end.point - start.point
    curvature = float(step @ (end.gradient - start.gradient))
    trapezium = 0.5 * float(step @ (start.gradient + end.gradient))
    return 6 * abs(end.value - start.value - trapezium) / curvature if curvature > 0 else math.inf
