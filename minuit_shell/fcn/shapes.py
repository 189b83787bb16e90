"""The chi-square or the likelihood of PAW's shapes G, E and Pn, point by point."""

import math
from collections.abc import Sequence

from minuit_shell.engine import arithmetic
from minuit_shell.engine.arithmetic import Array


class ShapeCost:
    """An FCN. `terms` is a sum of products of shapes, each a letter and its number of parameters.

    `guards` are the largest exponent, the widest z² of a Gaussian, and its value beyond that.
    The curve is `rounded` to single precision, or not. Terms are added from first to last.
    """

    def __init__(
        self,
        terms: Sequence[Sequence[tuple[str, int]]],
        guards: tuple[float, float, float],
        rounded: bool,
        x: Array,
    ) -> None:
        self._terms = [[(letter, size) for letter, size in term] for term in terms]
        self._largest_exponent, self._widest_square, self._tail = guards
        self._rounded = rounded
        self._x: list[float] = x.tolist()

    def chi_square(self, y: Array, variances: Array) -> "ShapeCost":
        """Σ (y − f)²/variance."""
        self._y, self._weights, self._least_mean = y.tolist(), variances.tolist(), 0.0
        return self

    def likelihood(self, counts: Array, log_factorials: Array, least_mean: float) -> "ShapeCost":
        """2·Σ(μ − m·ln μ + ln m!), where μ is the curve or `least_mean`, if that is more."""
        self._y, self._weights = counts.tolist(), log_factorials.tolist()
        self._least_mean = least_mean
        return self

    def __call__(self, parameters: Array) -> float:
        p, total = parameters.tolist(), 0.0
        for x, y, weight in zip(self._x, self._y, self._weights, strict=True):
            curve = self._curve(x, p)
            if self._least_mean:
                mean = self._least_mean if curve < self._least_mean else curve
                total += 2 * (mean - y * math.log(mean) + weight)
            else:
                total += arithmetic.divide((y - curve) * (y - curve), weight)
        return total

    def _curve(self, x: float, p: list[float]) -> float:
        total, at = 0.0, 0
        for term in self._terms:
            product = 1.0
            for letter, size in term:
                product *= self._shape(letter, x, p[at : at + size])
                at += size
            total += product
        return arithmetic.single(total) if self._rounded else total

    def _shape(self, letter: str, x: float, p: list[float]) -> float:
        if letter == "G":
            z = arithmetic.divide(x - p[1], p[2])
            return p[0] * (math.exp(-0.5 * (z * z)) if z * z < self._widest_square else self._tail)
        if letter == "E":
            limit = self._largest_exponent
            return math.exp(arithmetic.clamp(p[0] + p[1] * x, -limit, limit))
        total, power = 0.0, 1.0
        for coefficient in p:
            total, power = total + coefficient * power, power * x
        return total
