"""The parabola through three points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class Sample(NamedTuple):
    """A function's value at a position along a line."""

    position: float
    value: float


class Parabola(NamedTuple):
    constant: float
    linear: float
    quadratic: float

    def slope(self, position: float) -> float:
        return self.linear + 2 * self.quadratic * position


def parabola_through(samples: Sequence[Sample]) -> Parabola:
    """By least squares about the mean position; all zero if the positions do not determine one.

    Divided differences would be shorter, but this rounds as MINUIT does, and so keeps more fits
    on their old path.
    """
    mean = sum(sample.position for sample in samples) / 3
    t2 = t3 = t4 = y0 = y1 = y2 = 0.0  # sums of tⁿ and of tⁿ·y
    for position, value in samples:
        t = position - mean
        square = t * t
        t2, t3, t4 = t2 + square, t3 + t * square, t4 + square * square
        y0, y1, y2 = y0 + value, y1 + t * value, y2 + square * value
    determinant = (3 * t4 - t2 * t2) * t2 - 3 * (t3 * t3)
    if determinant == 0:
        return Parabola(0.0, 0.0, 0.0)
    quadratic = (t2 * (3 * y2 - t2 * y0) - 3 * t3 * y1) / determinant
    slope_at_mean = (y1 - t3 * quadratic) / t2
    constant = (y0 - t2 * quadratic) / 3 + mean * (mean * quadratic - slope_at_mean)
    return Parabola(constant, slope_at_mean - 2 * mean * quadratic, quadratic)
