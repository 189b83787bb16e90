"""The parabola through three points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class Sample(NamedTuple):
    """A function's value at a position along a line."""

    position: float
    value: float


def parabola_through(samples: Sequence[tuple[float, float]]) -> tuple[float, float, float]:
    """The constant, linear and quadratic terms; all zero if the positions do not determine them.

    Divided differences would be shorter, but least squares about the mean position round as
    MINUIT does, and so keep more fits on their old path.
    """
    (a, at_a), (b, at_b), (c, at_c) = samples
    mean = (a + b + c) / 3.0
    a, b, c = a - mean, b - mean, c - mean
    a2, b2, c2 = a * a, b * b, c * c
    t2, t3, t4 = a2 + b2 + c2, a * a2 + b * b2 + c * c2, a2 * a2 + b2 * b2 + c2 * c2  # Σtⁿ
    y0 = at_a + at_b + at_c  # Σtⁿ·y
    y1 = a * at_a + b * at_b + c * at_c
    y2 = a2 * at_a + b2 * at_b + c2 * at_c
    determinant = (3.0 * t4 - t2 * t2) * t2 - 3.0 * (t3 * t3)
    if determinant == 0.0:
        return 0.0, 0.0, 0.0
    quadratic = (t2 * (3.0 * y2 - t2 * y0) - 3.0 * t3 * y1) / determinant
    slope_at_mean = (y1 - t3 * quadratic) / t2
    constant = (y0 - t2 * quadratic) / 3.0 + mean * (mean * quadratic - slope_at_mean)
    return constant, slope_at_mean - 2.0 * mean * quadratic, quadratic
